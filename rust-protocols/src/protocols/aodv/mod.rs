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

use crate::contract::{Descriptor, Host, Patience, Profile};
use crate::params::{Conflict, Settings};

/// The protocol `aodv`.
pub static DESCRIPTOR: Descriptor = Descriptor::new(
    "aodv",
    "AODV (RFC 3561): routes found on demand, with source, local or two-hop repair",
    profile,
    |settings, setup| Box::new(machine::Aodv::new(settings.into(), setup.address)),
)
.with_params(Config::PARAMS)
.with_messages(&[wire::RREQ, wire::RREP, wire::RERR, wire::RREP_ACK, wire::HELLO])
.with_figures(figures::ALL)
.on_ipv4(wire::PORT);

fn profile(settings: &Settings) -> Result<Profile, Conflict> {
    Config::from(settings).check()?;
    let patience = Some(Patience { key: "node_traversal_time", hops: 1 });
    Ok(Profile { patience, ..Profile::on(Host::Ipv4) })
}
