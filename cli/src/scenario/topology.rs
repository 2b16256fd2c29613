//! `[topology]`: which nodes there are and where they stand.

use super::Draw;
use super::import::Import;
use super::protocol::Protocol;
use super::section::{COORDINATE, Given, Section};
use crate::input::Problem;
use crate::plan::Plan;
use crate::results::cell;
use lln_protocols::contract::Roots;
use lln_protocols::params::{BadValue, Param, closest};
use lln_protocols::{choice, parameters};

pub const SIDE: Param = Param::of::<f64>("", "0").range("0", "1e6").unit("m");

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

/// Where a moving node starts.
pub enum Start {
    At([f64; 3]),
    /// The point of a level circle that is nearest to the node's own place.
    OnCircle {
        centre: [f64; 3],
        radius: f64,
    },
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
    starts: Vec<(usize, Start)>,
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

impl Topology {
    /// Whether the table says which nodes there are; if not, a trace may.
    pub fn is_given(section: &Section<'_>) -> bool {
        ["kind", "nodes", "spacing", "columns", "area"].iter().any(|key| section.has(key))
    }

    pub fn read(
        section: &Section<'_>,
        protocol: &Protocol,
        import: Option<&Import>,
    ) -> Result<Self, Problem> {
        let (ids, layout) = match import {
            Some(import) => (import.ids.clone(), Layout::Fixed(import.places.clone())),
            None => generate(Self::kind(section)?, section)?,
        };
        let sink_position =
            section.get("sink_position").map(|at| at.vector(COORDINATE)).transpose()?;
        let mut topology = Self { ids, sinks: vec![0], layout, sink_position, starts: Vec::new() };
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

    fn kind(section: &Section<'_>) -> Result<Kind, Problem> {
        section.allow(
            &["kind", "sink", "sink_position", "area", "file", "scale", "only"],
            &[Generated::PARAMS, Regular::PARAMS, Grid::PARAMS],
        )?;
        match section.get("kind") {
            Some(kind) => kind.parse(Param::of::<Kind>("", "")),
            None if section.has("file") => Ok(Kind::File),
            None => Ok(Kind::Grid),
        }
    }

    /// The file that the table takes its nodes from.
    pub fn file<'a>(section: &Section<'a>) -> Result<Option<Given<'a>>, Problem> {
        let wanted = Self::kind(section)? == Kind::File;
        wanted.then(|| section.require("file", "\"motes.csv\"")).transpose()
    }

    /// Has a node start where its movement does.
    pub fn start(&mut self, node: usize, start: Start) {
        self.starts.push((node, start));
    }

    /// The lowest and the highest corner of the box that the nodes are laid out in.
    pub fn field(&self) -> [[f64; 3]; 2] {
        match &self.layout {
            Layout::Random(area) => [[0.0; 3], *area],
            Layout::Fixed(places) => [f64::min, f64::max].map(|outer| {
                [0, 1, 2].map(|i| places.iter().map(|place| place[i]).fold(places[0][i], outer))
            }),
        }
    }

    /// The node that a value names by id.
    pub fn node(&self, given: &Given<'_>) -> Result<usize, Problem> {
        self.find(given.text()?).map_err(|reason| given.problem(reason.problem, reason.fix))
    }

    /// The node that has an id, in any letter case.
    pub fn find(&self, id: &str) -> Result<usize, BadValue> {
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
                BadValue::new(format!("there is no node {id}"), fix)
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
        for (node, start) in &self.starts {
            let [x, y, z] = places[*node];
            places[*node] = match *start {
                Start::At(position) => position,
                Start::OnCircle { centre, radius } => {
                    let (sin, cos) = (y - centre[1]).atan2(x - centre[0]).sin_cos();
                    [centre[0] + radius * cos, centre[1] + radius * sin, z]
                }
            };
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
