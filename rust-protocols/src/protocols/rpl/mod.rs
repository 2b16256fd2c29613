//! RPL (RFC 6550), and QU-MRPL on top of it.
//!
//! `docs/rpl.md` gives the rules and where they depart from the standards. A new objective function
//! is an [`Objective`] and a [variant](Descriptor::variant):
//!
//! ```
//! use lln_protocols::contract::{Descriptor, Duration};
//! use lln_protocols::protocols::rpl::{self, Candidate, Objective};
//! use lln_protocols::testnet::{Graph, Network};
//!
//! /// Nodes with little charge left look far from the root, so that others avoid them.
//! struct SpareTheWeak;
//!
//! impl Objective for SpareTheWeak {
//!     fn code_point(&self) -> u16 {
//!         100
//!     }
//!
//!     fn hops(&self, candidate: &Candidate) -> f64 {
//!         1.0 + 4.0 * (1.0 - candidate.own.battery)
//!     }
//! }
//!
//! static DESCRIPTOR: Descriptor =
//!     rpl::DESCRIPTOR.variant("rpl-battery", "RPL that spares weak nodes", |settings, setup| {
//!         rpl::build(settings, setup, SpareTheWeak)
//!     });
//!
//! let diamond = Graph::new(4, &[(0, 1), (0, 2), (1, 3), (2, 3)]);
//! let mut net = Network::builder(&DESCRIPTOR).build(&diamond);
//! net.set_battery(1, 0.2);
//! net.run_for(Duration::from_secs(60));
//! assert_eq!(net.next_hop(3, 0), Some(2));
//! ```

mod announcer;
mod config;
mod dodag;
mod downward;
mod forwarding;
mod lollipop;
mod machine;
mod multipath;
mod neighbours;
mod objective;
mod probing;
mod rank;
mod routes;
mod trickle;
mod upward;
pub mod wire;

pub use config::{Config, Mode, ObjectiveName};
pub use lollipop::Lollipop;
pub use multipath::QU_MRPL;
pub use objective::{Candidate, Mrhof, Objective, Of0};
pub use rank::Rank;

use crate::common::figures;
use crate::contract::{Descriptor, Figure, Host, Profile, Protocol, Roots, Setup, Summary};
use crate::params::{BadValue, Conflict, Settings};
use machine::Rpl;

/// The protocol `rpl`.
pub static DESCRIPTOR: Descriptor = Descriptor::new(
    "rpl",
    "The IPv6 Routing Protocol for Low-Power and Lossy Networks (RFC 6550), over 6LoWPAN",
    profile,
    |settings, setup| Box::new(Rpl::standard(settings.into(), setup)),
)
.with_params(Config::PARAMS)
.with_messages(&wire::NAMES)
.with_figures(&[
    &figures::JOIN_TIME,
    &figures::PARENT_CHANGES,
    &LOCAL_REPAIRS,
    &GLOBAL_REPAIRS,
    &RANK_ERRORS,
    &ROUTES_REFUSED,
])
.on_ipv6(wire::ICMPV6_TYPE);

/// A node of RPL that uses `objective`, whatever the parameter of that name says.
pub fn build(
    settings: &Settings,
    setup: &Setup,
    objective: impl Objective + 'static,
) -> Box<dyn Protocol> {
    Box::new(Rpl::new(settings.into(), setup, Box::new(objective)))
}

static LOCAL_REPAIRS: Figure = Figure {
    name: "local_repairs",
    help: "Times that a node lost its last parent and poisoned its routes.",
    summary: Summary::Sum,
};

static GLOBAL_REPAIRS: Figure = Figure {
    name: "global_repairs",
    help: "New DODAG versions that a root began.",
    summary: Summary::Sum,
};

static RANK_ERRORS: Figure = Figure {
    name: "rank_errors",
    help: "Packets whose direction did not match the ranks of their sender and receiver.",
    summary: Summary::Sum,
};

static ROUTES_REFUSED: Figure = Figure {
    name: "routes_refused",
    help: "Targets of DAOs that found the routing table full.",
    summary: Summary::Sum,
};

fn profile(settings: &Settings) -> Result<Profile, Conflict> {
    let config = Config::from(settings);
    if config.dio_interval_min + config.dio_interval_doublings > dodag::LONGEST_INTERVAL {
        let reason = BadValue::new(
            "the longest Trickle interval would be more than 2^31 ms",
            "lower dio_interval_doublings or dio_interval_min",
        );
        return Err(Conflict { key: "dio_interval_doublings", reason });
    }
    let downward = config.mode != Mode::NoDownward;
    if downward && config.dao_delay * 8 > config.route_lifetime {
        let reason = BadValue::new(
            "routes could expire before they are renewed",
            "make route_lifetime at least 8 times dao_delay",
        );
        return Err(Conflict { key: "route_lifetime", reason });
    }
    Ok(Profile {
        roots: Roots::Several,
        downward,
        peer_to_peer: downward,
        ..Profile::on(Host::Ipv6)
    })
}
