//! Clustered LOADng: a first RREQ travels only through cluster heads and the gateways between them.

mod backbone;
mod layer;
mod roles;

pub(super) use layer::Clusters;

use super::clustering::Linkage;
use super::config::conflict;
use super::machine::Loadng;
use super::{Config, DESCRIPTOR};
use crate::contract::{Descriptor, Duration, Figure, Profile, Roots, Summary};
use crate::params::{Conflict, Settings};
use crate::{choice, parameters};

choice! {
    /// How the nodes come by their roles.
    pub enum Knowledge {
        /// Every node is told all positions, and works the roles out.
        Known = "known",
        /// Nodes report to the sink, which sends the roles out.
        InBand = "in-band",
    }
}

parameters! {
    /// The parameters that clustering adds to LOADng's.
    pub struct ClusterConfig {
        /// Whether every node is told all positions, or the nodes report theirs to the sink, which
        /// sends the roles out.
        positions: Knowledge = "known";
        /// The distance between two clusters: that of their nearest nodes, that of their furthest,
        /// or the mean.
        linkage: Linkage = "average";
        /// Cuts the dendrogram at this many clusters; auto is the square root of the number of
        /// nodes, unless cut_distance is set.
        clusters: Option<u16> = "auto", range = "1" ..= "65535";
        /// Cuts the dendrogram at this height instead.
        cut_distance: Option<f64> = "auto", range = "0" ..= "1000000", unit = "m";
        /// With known positions, nodes up to this far apart are taken to hear each other; auto is
        /// the least distance that connects them all.
        link_range: Option<f64> = "auto", range = "0.001" ..= "1000000", unit = "m";
        /// The weight of remaining energy in the choice of a head; centrality has the rest.
        energy_weight: f64 = "0.5", range = "0" ..= "1";
        /// How long a head serves. In-band, this also takes the place of tree_interval.
        rotation_interval: Duration = "5min", range = "1s" ..= "30d";
        /// In-band, the time over which the nodes spread their reports.
        report_window: Duration = "20s", range = "100ms" ..= "1h";
    }
}

/// The protocol `loadng-cluster`.
pub static CLUSTER_DESCRIPTOR: Descriptor = DESCRIPTOR
    .variant(
        "loadng-cluster",
        "LOADng whose route requests travel through the heads of hierarchical clusters",
        |settings, setup| {
            let clusters = Clusters::new(settings.into(), setup);
            Box::new(Loadng::new(base_config(settings), setup, Some(clusters)))
        },
    )
    .with_params(ClusterConfig::PARAMS)
    .with_messages(&["report", "roles", "status"])
    .with_figures(&[&FLOOD_FALLBACKS, &HEADS_LOST])
    .with_profile(profile);

pub(super) static FLOOD_FALLBACKS: Figure = Figure {
    name: "flood_fallbacks",
    help: "Route discoveries that got no answer through the clusters, and flooded.",
    summary: Summary::Sum,
};

static HEADS_LOST: Figure = Figure {
    name: "heads_lost",
    help: "Times that a node announced a head dead, rightly or not.",
    summary: Summary::Sum,
};

/// LOADng's own parameters. In-band, the reports travel up a collection tree.
fn base_config(settings: &Settings) -> Config {
    let (base, own) = (Config::from(settings), ClusterConfig::from(settings));
    match own.positions {
        Knowledge::Known => base,
        Knowledge::InBand => {
            Config { collection_tree: true, tree_interval: Some(own.rotation_interval), ..base }
        }
    }
}

fn profile(settings: &Settings) -> Result<Profile, Conflict> {
    let (base, own) = (base_config(settings), ClusterConfig::from(settings));
    if own.clusters.is_some() && own.cut_distance.is_some() {
        let fix = "set only one of clusters and cut_distance";
        return Err(conflict("cut_distance", "the dendrogram can be cut only once", fix));
    }
    if own.positions == Knowledge::Known {
        let assumptions = vec!["all positions known", "synchronised clocks"];
        return Ok(Profile { knows_positions: true, assumptions, ..base.profile()? });
    }
    if own.rotation_interval < own.report_window + base.message_lifetime() * 2 {
        let fix =
            "make rotation_interval at least report_window plus eight times net_traversal_time";
        return Err(conflict("rotation_interval", "a round of reports would not end in time", fix));
    }
    if base.route_hold_time < own.report_window + base.round_trip() {
        let fix = "shorten report_window or lengthen route_hold_time";
        return Err(conflict("report_window", "the routes to the sink would expire first", fix));
    }
    Ok(Profile { roots: Roots::One, assumptions: vec!["own position known"], ..base.profile()? })
}
