//! Ad hoc On-Demand Distance Vector routing (RFC 3561), with four ways to mend a broken route.
//!
//! `docs/aodv.md` gives the rules, the extensions and where they depart from the RFC.

mod buffer;
mod config;
mod discovery;
mod figures;
mod flood;
mod forwarding;
mod limits;
mod machine;
mod maintenance;
mod neighbours;
mod outbox;
mod sequence;
mod table;
pub mod wire;

pub use config::{Config, Detection, Repair};
pub use sequence::Sequence;

use crate::contract::{Descriptor, Host, Profile};

/// The protocol `aodv`.
pub static DESCRIPTOR: Descriptor = Descriptor {
    name: "aodv",
    help: "AODV (RFC 3561): routes found on demand, with source, local or two-hop repair",
    base: None,
    params: Config::PARAMS,
    messages: &[wire::RREQ, wire::RREP, wire::RERR, wire::RREP_ACK, wire::HELLO],
    figures: figures::ALL,
    mesh_number: None,
    udp_port: Some(wire::PORT),
    icmpv6_type: None,
    profile: |settings| Config::from(settings).check().map(|()| Profile::on(Host::Ipv4)),
    build: |settings, setup| Box::new(machine::Aodv::new(settings.into(), setup.address)),
};
