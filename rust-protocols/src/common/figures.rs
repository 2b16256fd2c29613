//! Figures that mean the same in several protocols, so that results compare.

use crate::contract::{Figure, Summary};

/// How often a node moved from one parent to another.
pub static PARENT_CHANGES: Figure = Figure {
    name: "parent_changes",
    help: "Moves from one parent to another.",
    summary: Summary::Sum,
};

/// The time from a node's boot to its first way to a root.
pub static JOIN_TIME: Figure = Figure {
    name: "join_time_s",
    help: "Mean time from a boot to the first way to a root, over the nodes that found one.",
    summary: Summary::Mean,
};

/// The time from the start of a route discovery to its route.
pub static DISCOVERY_DELAY: Figure = Figure {
    name: "discovery_delay_s",
    help: "Mean time from the start of a route discovery to its route, over those that worked.",
    summary: Summary::Mean,
};
