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
pub static DESCRIPTOR: Descriptor = Descriptor {
    name: "loadng",
    help: "LOADng (draft 15): routes found on demand, over IPv4 or mesh-under",
    base: None,
    params: Config::PARAMS,
    messages: &["rreq", "rrep", "rrep_ack", "rerr", "hello"],
    figures: &[&DISCOVERIES, &DISCOVERY_FAILURES, &figures::DISCOVERY_DELAY, &LINK_BREAKS],
    mesh_number: Some(2),
    udp_port: Some(269),
    icmpv6_type: None,
    profile: |settings| Config::from(settings).profile(),
    build: |settings, setup| Box::new(machine::Loadng::new(settings.into(), setup, None)),
};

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
