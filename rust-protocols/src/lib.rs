//! Routing protocols for IEEE 802.15.4 networks, as state machines with no I/O, clock or global.
//!
//! - [`contract`] is what every protocol implements and every host calls.
//! - [`params`] declares a parameter once, for scenario files, ns-3 attributes and help text.
//! - [`protocols`] holds the protocols and the list of them.
//! - [`Node`] runs one protocol on one node, for ns-3 and for the [`testnet`] alike.
//! - [`recording`] saves what happened to a node, and replays it.

#![forbid(unsafe_code)]

pub mod common;
pub mod contract;
pub mod lpl;
pub mod mesh;
mod node;
pub mod params;
pub mod protocols;
pub mod recording;
pub mod testnet;
pub mod wire;

pub use node::{Node, Tally};
