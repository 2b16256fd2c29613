//! `[topology]`: which nodes there are and where they stand.

use super::Draw;
use super::protocol::Protocol;
use super::section::{COORDINATE, Given, Section};
use crate::input::{Problem, Source, positions};
use crate::plan::Plan;
use crate::results::cell;
use lln_protocols::contract::Roots;
use lln_protocols::params::{Param, closest};
use lln_protocols::{choice, parameters};

/// Short addresses from 0x8000 on are for multicast, and 0 is not used.
const MAX_NODES: usize = 0x7fff;
const SIDE: Param = Param::of::<f64>("", "0").range("0", "1e6").unit("m");

choice! {
    enum Kind {
        Grid = "grid",
        Line = "line",
        Rings = "rings",
        Random = "random",
        File = "file",
    }
}

parameters! {
    struct Generated {
        /// How many nodes there are, sinks included.
        nodes: u16 = "25", range = "2" ..= "32767";
    }
}

parameters! {
    struct Regular {
        /// The distance between neighbouring nodes, or between rings.
        spacing: f64 = "30", range = "0.001" ..= "100000", unit = "m";
    }
}

parameters! {
    struct Grid {
        /// The length of a row; auto makes the grid as square as it can be.
        columns: Option<u16> = "auto", range = "1" ..= "32767";
    }
}

parameters! {
    struct File {
        /// The metres in one unit of the file.
        scale: f64 = "1", range = "0.000001" ..= "1000000";
    }
}

enum Layout {
    Fixed(Vec<[f64; 3]>),
    /// Uniform in a box, drawn anew for each seed.
    Random([f64; 3]),
}

pub struct Topology {
    /// The nodes' ids. Everywhere else a node is an index into this.
    pub ids: Vec<String>,
    pub sinks: Vec<usize>,
    layout: Layout,
    /// Where the first sink stands instead.
    sink_position: Option<[f64; 3]>,
}

/// Node 0 in the middle, and 6, 12, 18 ... nodes on the rings round it. The last ring's nodes are
/// spread evenly however few they are.
fn rings(nodes: usize, spacing: f64) -> Vec<[f64; 3]> {
    let mut places = vec![[0.0; 3]];
    let mut ring = 0;
    while places.len() < nodes {
        ring += 1;
        let count = (6 * ring).min(nodes - places.len());
        let radius = ring as f64 * spacing;
        places.extend((0..count).map(|i| {
            let (sin, cos) = (std::f64::consts::TAU * i as f64 / count as f64).sin_cos();
            [radius * cos, radius * sin, 0.0]
        }));
    }
    places
}

fn generate(kind: Kind, section: &Section<'_>) -> Result<(Vec<String>, Layout), Problem> {
    let nodes = usize::from(Generated::from(&section.settings(Generated::PARAMS)?).nodes);
    let ids = (0..nodes).map(|id| id.to_string()).collect();
    if kind == Kind::Random {
        let area = section.get("area").map_or(Ok([100.0, 100.0, 0.0]), |area| area.vector(SIDE))?;
        return Ok((ids, Layout::Random(area)));
    }
    let Regular { spacing } = Regular::from(&section.settings(Regular::PARAMS)?);
    let columns = match kind {
        Kind::Rings => return Ok((ids, Layout::Fixed(rings(nodes, spacing)))),
        Kind::Grid => Grid::from(&section.settings(Grid::PARAMS)?)
            .columns
            .map_or((nodes - 1).isqrt() + 1, usize::from),
        _ => nodes,
    };
    let place = |i: usize| [(i % columns) as f64 * spacing, (i / columns) as f64 * spacing, 0.0];
    Ok((ids, Layout::Fixed((0..nodes).map(place).collect())))
}

fn load(section: &Section<'_>) -> Result<(Vec<String>, Layout), Problem> {
    let File { scale } = File::from(&section.settings(File::PARAMS)?);
    let file = section.require("file", "\"motes.csv\"")?;
    let nodes = positions::read(&Source::read(&file.path()?, Some(&file.item.place))?)?;
    if !(2..=MAX_NODES).contains(&nodes.len()) {
        return Err(file.problem(
            format!("the file holds {} nodes", nodes.len()),
            format!("a network has 2 to {MAX_NODES}"),
        ));
    }
    let (ids, places) =
        nodes.into_iter().map(|node| (node.id, node.position.map(|c| c * scale))).unzip();
    Ok((ids, Layout::Fixed(places)))
}

impl Topology {
    pub fn read(section: &Section<'_>, protocol: &Protocol) -> Result<Self, Problem> {
        section.allow(
            &["kind", "sink", "sink_position", "area", "file"],
            &[Generated::PARAMS, Regular::PARAMS, Grid::PARAMS, File::PARAMS],
        )?;
        let kind = match section.get("kind") {
            Some(kind) => kind.parse(Param::of::<Kind>("", ""))?,
            None if section.has("file") => Kind::File,
            None => Kind::Grid,
        };
        let (ids, layout) =
            if kind == Kind::File { load(section)? } else { generate(kind, section)? };
        let sink_position =
            section.get("sink_position").map(|at| at.vector(COORDINATE)).transpose()?;
        let mut topology = Self { ids, sinks: vec![0], layout, sink_position };
        if let Some(sink) = section.get("sink") {
            topology.sinks = topology.nodes(&sink)?;
            if topology.sinks.len() > 1 && protocol.profile.roots == Roots::One {
                return Err(
                    sink.problem(format!("{} takes one root", protocol.name()), "name one node")
                );
            }
        }
        Ok(topology)
    }

    /// The node that a value names by id.
    pub fn node(&self, given: &Given<'_>) -> Result<usize, Problem> {
        let id = given.text()?;
        let exact = self.ids.iter().position(|other| other == id);
        exact
            .or_else(|| self.ids.iter().position(|other| other.eq_ignore_ascii_case(id)))
            .ok_or_else(|| {
                let fix = match &self.ids[..] {
                    [first, .., last] if self.ids.len() > 8 => format!(
                        "the ids run from {first} to {last}; `llnsim check --nodes` lists them"
                    ),
                    ids => closest(id, &ids.iter().map(String::as_str).collect::<Vec<_>>()),
                };
                given.problem(format!("there is no node {id}"), fix)
            })
    }

    /// The nodes that a value or a list names: at least one, and none twice.
    pub fn nodes(&self, given: &Given<'_>) -> Result<Vec<usize>, Problem> {
        let mut nodes = Vec::new();
        for each in given.each() {
            let node = self.node(&each)?;
            if nodes.contains(&node) {
                return Err(each.problem(
                    format!("node {} is there twice", self.ids[node]),
                    "list each node once",
                ));
            }
            nodes.push(node);
        }
        if nodes.is_empty() {
            Err(given.problem("the list is empty", "name at least one node"))
        } else {
            Ok(nodes)
        }
    }

    /// Where the nodes stand at the start of the run with that seed.
    pub fn place(&self, seed: u64) -> Vec<[f64; 3]> {
        let mut places = match &self.layout {
            Layout::Fixed(places) => places.clone(),
            Layout::Random(area) => {
                let mut rng = Draw::Placement.rng(seed);
                self.ids.iter().map(|_| area.map(|side| side * rng.f64())).collect()
            }
        };
        if let Some(position) = self.sink_position {
            places[self.sinks[0]] = position;
        }
        places
    }

    pub fn plan(&self, plan: &mut Plan, places: &[[f64; 3]]) {
        for (id, place) in self.ids.iter().zip(places) {
            plan.record("node").field("name", cell::quoted_name(id)).position(*place);
        }
        for sink in &self.sinks {
            plan.record("sink").field("node", sink);
        }
    }
}
