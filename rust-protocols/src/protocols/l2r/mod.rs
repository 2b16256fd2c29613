//! Layer 2 routing after IEEE 802.15.10: a mesh that a root builds with periodic floods.
//!
//! `docs/l2r.md` gives the rules, the frame layouts and where they depart from the standard.

mod config;
mod load;
mod machine;
mod metric;
mod msn;
mod neighbours;
pub mod wire;

pub use config::{Config, Metric};
pub use metric::Quality;
pub use msn::Msn;
pub use neighbours::{Candidate, choose_next_hop};

use crate::common::figures;
use crate::contract::{Descriptor, Host, Profile, Roots};
use crate::params::{BadValue, Conflict, Settings};

/// The protocol `l2r`.
pub static DESCRIPTOR: Descriptor = Descriptor {
    name: "l2r",
    help: "Layer 2 routing after IEEE 802.15.10: a mesh built by the root's periodic floods",
    base: None,
    params: Config::PARAMS,
    messages: &[wire::DISCOVERY, wire::TC],
    figures: &[&figures::JOIN_TIME, &figures::PARENT_CHANGES],
    mesh_number: Some(0),
    udp_port: None,
    icmpv6_type: None,
    profile,
    build: |settings, setup| Box::new(machine::L2r::new(settings.into(), setup)),
};

fn profile(settings: &Settings) -> Result<Profile, Conflict> {
    let config = Config::from(settings);
    if config.jitter() * 2 > config.tc_interval {
        let reason = BadValue::new(
            "the jitter is more than half of tc_interval",
            "shorten jitter or lengthen tc_interval",
        );
        return Err(Conflict { key: "jitter", reason });
    }
    Ok(Profile {
        roots: Roots::One,
        downward: false,
        peer_to_peer: false,
        header_room: 1,
        ..Profile::on(Host::Mesh)
    })
}
