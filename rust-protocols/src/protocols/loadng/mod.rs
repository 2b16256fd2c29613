//! LOADng, after draft-clausen-lln-loadng-15, and a variant that searches through clusters.
//!
//! Section numbers are the draft's. `docs/loadng.md` gives the rules and where they depart from it.

mod cluster;
pub mod clustering;
mod config;
mod control;
mod discovery;
mod expiring;
mod machine;
mod neighbours;
mod outbox;
pub mod rfc5444;
mod routes;
mod seq;
mod tree;
pub mod wire;

pub use cluster::{CLUSTER_DESCRIPTOR, ClusterConfig, Knowledge};
pub use config::{Carrier, Config, Metric};
pub use seq::Seq;

use crate::common::figures;
use crate::contract::{Descriptor, Figure, Summary};

/// The protocol `loadng`.
pub static DESCRIPTOR: Descriptor = Descriptor::new(
    "loadng",
    "LOADng (draft 15): routes found on demand, over IPv4 or mesh-under",
    |settings| Config::from(settings).profile(),
    |settings, setup| Box::new(machine::Loadng::new(settings.into(), setup, None)),
)
.with_params(Config::PARAMS)
.with_messages(&["rreq", "rrep", "rrep_ack", "rerr", "hello"])
.with_figures(&[&DISCOVERIES, &DISCOVERY_FAILURES, &figures::DISCOVERY_DELAY, &LINK_BREAKS])
.on_mesh(2)
.on_ipv4(269);

static DISCOVERIES: Figure = Figure {
    name: "discoveries",
    help: "Route discoveries begun; the retries of one do not count.",
    summary: Summary::Sum,
};

static DISCOVERY_FAILURES: Figure = Figure {
    name: "discovery_failures",
    help: "Route discoveries given up after the last retry.",
    summary: Summary::Sum,
};

static LINK_BREAKS: Figure = Figure {
    name: "link_breaks",
    help: "Links judged broken or one-way, for lack of a MAC acknowledgement or an RREP_ACK.",
    summary: Summary::Sum,
};
