//! Layer 2 routing after IEEE 802.15.10: a mesh that a root builds with periodic floods.
//!
//! `docs/l2r.md` gives the rules, the frame layouts and where they depart from the standard.

pub mod agent;
mod config;
mod downstream;
mod forwarding;
mod load;
mod machine;
mod metric;
mod msn;
mod neighbours;
pub mod wire;

pub use config::{Config, Controller, Metric, Reward};
pub use metric::Quality;
pub use msn::Msn;
pub use neighbours::{Candidate, choose_next_hop};

use crate::common::figures;
use crate::contract::{Descriptor, Figure, FileCheck, Host, Profile, Roots, Summary};
use crate::params::{BadValue, Conflict, Settings};

/// The protocol `l2r`.
pub static DESCRIPTOR: Descriptor = Descriptor::new(
    "l2r",
    "Layer 2 routing after IEEE 802.15.10: a mesh built by the root's periodic floods",
    profile,
    |settings, setup| Box::new(machine::L2r::new(settings.into(), setup)),
)
.with_params(Config::PARAMS)
.with_messages(&[wire::DISCOVERY, wire::TC, wire::RA])
.with_figures(&[&figures::JOIN_TIME, &figures::PARENT_CHANGES, &SIBLING_HOPS, &ROUTES_REFUSED])
.on_mesh(0);

static SIBLING_HOPS: Figure = Figure {
    name: "sibling_hops",
    help: "Times that a packet was sent to a neighbour of the same depth.",
    summary: Summary::Sum,
};

static ROUTES_REFUSED: Figure = Figure {
    name: "routes_refused",
    help: "Announced routes that found a table full; if not 0, raise max_routes.",
    summary: Summary::Sum,
};

fn check_policy(settings: &Settings, text: &str) -> Result<(), BadValue> {
    let interval_s = Config::from(settings).controller_interval.as_secs_f64();
    agent::Policy::from_json(text, interval_s).map(drop).map_err(|error| {
        BadValue::new(error.to_string(), "make one for this scenario with `llnsim train`")
    })
}

fn profile(settings: &Settings) -> Result<Profile, Conflict> {
    let config = Config::from(settings);
    if config.jitter() * 2 > config.tc_interval {
        let reason = BadValue::new(
            "the jitter is more than half of tc_interval",
            "shorten jitter or lengthen tc_interval",
        );
        return Err(Conflict { key: "jitter", reason });
    }
    let central = config.controller() == Controller::Policy;
    if central && config.policy.as_os_str().is_empty() {
        let reason =
            BadValue::new("no policy is named", "set policy to a file that `llnsim train` wrote");
        return Err(Conflict { key: "controller", reason });
    }
    Ok(Profile {
        roots: Roots::One,
        downward: config.downstream,
        peer_to_peer: config.downstream,
        header_room: 1 + u8::from(config.siblings),
        assumptions: central.then_some("central agent").into_iter().collect(),
        file_checks: Vec::from_iter(
            central.then_some(FileCheck { key: "policy", check: check_policy }),
        ),
        ..Profile::on(Host::Mesh)
    })
}
