//! The protocols. To add one, write its module and put its descriptor in [`ALL`].

pub mod aodv;
pub mod collect;
pub mod l2r;
pub mod loadng;
pub mod rpl;

use crate::contract::Descriptor;

/// Every protocol that scenario files and ns-3 programs can name.
pub static ALL: &[&Descriptor] = &[
    &l2r::DESCRIPTOR,
    &collect::DESCRIPTOR,
    &loadng::DESCRIPTOR,
    &loadng::CLUSTER_DESCRIPTOR,
    &aodv::DESCRIPTOR,
    &rpl::DESCRIPTOR,
    &rpl::QU_MRPL,
];

/// The protocol of that name, in any letter case.
pub fn find(name: &str) -> Option<&'static Descriptor> {
    ALL.iter().copied().find(|d| d.name.eq_ignore_ascii_case(name))
}
