//! A collection tree that the sink builds with beacons, and source routing back down it.
//!
//! `docs/collect.md` gives the rules and the frame layouts.

mod config;
mod machine;
mod reporter;
mod sink;
mod tree;
pub mod wire;

pub use config::{Config, Metric};

use crate::common::figures;
use crate::contract::{Descriptor, Figure, Host, Profile, Roots, Summary};
use crate::params::{BadValue, Conflict, Settings};

/// The protocol `collect`.
pub static DESCRIPTOR: Descriptor = Descriptor::new(
    "collect",
    "A collection tree built by the sink's beacons, with source routing from the sink",
    profile,
    |settings, setup| Box::new(machine::Collect::new(settings.into(), setup)),
)
.with_params(Config::PARAMS)
.with_messages(&[wire::BEACON, wire::REPORT, wire::RECEIPT])
.with_figures(&[&figures::JOIN_TIME, &figures::PARENT_CHANGES, &REPORTS, &REPEATED, &PIGGYBACKED])
.on_mesh(1);

static REPORTS: Figure = Figure {
    name: "reports",
    help: "Reports of a parent that nodes sent, piggybacked or dedicated.",
    summary: Summary::Sum,
};

static REPEATED: Figure = Figure {
    name: "reports_repeated",
    help: "Those of the reports that healing sent again for want of a receipt.",
    summary: Summary::Sum,
};

static PIGGYBACKED: Figure = Figure {
    name: "piggybacked_share",
    help: "The share of the reports that rode in a data packet, from 0 to 1.",
    summary: Summary::Mean,
};

fn profile(settings: &Settings) -> Result<Profile, Conflict> {
    let config = Config::from(settings);
    if config.jitter() * 4 > config.beacon_interval {
        let reason = BadValue::new(
            "the jitter is more than a quarter of beacon_interval",
            "shorten jitter or lengthen beacon_interval",
        );
        return Err(Conflict { key: "jitter", reason });
    }
    Ok(Profile {
        roots: Roots::One,
        peer_to_peer: false,
        header_room: wire::Header::room(config.reserved_hops),
        ..Profile::on(Host::Mesh)
    })
}
