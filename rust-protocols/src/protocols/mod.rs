//! The protocols that come with the crate. `docs/extending.md` shows how to write another.

pub mod aodv;
pub mod collect;
pub mod l2r;
pub mod loadng;
pub mod rpl;

use crate::contract::Descriptor;

/// The descriptor of each.
pub static ALL: &[&Descriptor] = &[
    &l2r::DESCRIPTOR,
    &collect::DESCRIPTOR,
    &loadng::DESCRIPTOR,
    &loadng::CLUSTER_DESCRIPTOR,
    &aodv::DESCRIPTOR,
    &rpl::DESCRIPTOR,
    &rpl::QU_MRPL,
];
