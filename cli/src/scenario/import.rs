//! The file that gives a scenario its nodes, and whatever else it brings.

use super::mobility;
use super::radio::Radio;
use super::section::{Given, Section};
use super::topology::Topology;
use crate::input::cooja::{self, Medium};
use crate::input::positions::{self, Located};
use crate::input::{Format, MAX_NODES, Place, Problem, Source, k7, movement};
use lln_protocols::params::Param;
use std::sync::Arc;

const SCALE: Param = Param::of::<f64>("", "1").range("0.000001", "1000000");
/// Nodes that have no positions are drawn on a circle of this radius, in metres.
const CIRCLE: f64 = 10.0;

pub struct Import {
    pub source: Arc<Source>,
    pub format: Format,
    /// Where the scenario names the file.
    pub place: Place,
    pub ids: Vec<String>,
    pub places: Vec<[f64; 3]>,
    /// Whether `places` are real, and not only for drawing.
    pub located: bool,
    /// The metres in one unit of the file.
    pub scale: f64,
    pub medium: Option<Medium>,
    pub seed: Option<u32>,
}

/// The topology's own file or, if that table does not say which nodes there are, a trace.
fn choose<'a>(top: &Section<'a>) -> Result<Option<(Given<'a>, Option<Format>)>, Problem> {
    let (topology, radio) = (top.section("topology")?, top.section("radio")?);
    if let Some(file) = Topology::file(&topology)? {
        Ok(Some((file, None)))
    } else if Topology::is_given(&topology) {
        Ok(None)
    } else if Radio::has_trace(&radio)? {
        Ok(radio.get("file").map(|file| (file, None)))
    } else {
        Ok(mobility::first_trace(top)?.map(|file| (file, Some(Format::Movement))))
    }
}

fn on_circle(ids: &[String]) -> Vec<Located> {
    let place = |(index, id): (usize, &String)| {
        let (sin, cos) = (std::f64::consts::TAU * index as f64 / ids.len() as f64).sin_cos();
        Located { id: id.clone(), position: [CIRCLE * cos, CIRCLE * sin, 0.0] }
    };
    ids.iter().enumerate().map(place).collect()
}

/// The nodes that `only` lists, in the file's order.
fn keep(mut nodes: Vec<Located>, only: &Given<'_>) -> Result<Vec<Located>, Problem> {
    let listed = only.each();
    let mut ids = Vec::new();
    for each in &listed {
        let id = each.text()?;
        if !nodes.iter().any(|node| node.id.eq_ignore_ascii_case(id)) {
            return Err(each.problem(format!("the file has no node {id}"), "list only its own ids"));
        }
        ids.push(id);
    }
    nodes.retain(|node| ids.iter().any(|id| node.id.eq_ignore_ascii_case(id)));
    if nodes.len() < 2 {
        return Err(only.problem("a network needs two nodes", "write a list of ids such as [3, 7]"));
    }
    Ok(nodes)
}

impl Import {
    pub fn read(top: &Section<'_>, warnings: &mut Vec<Problem>) -> Result<Option<Self>, Problem> {
        let Some((file, format)) = choose(top)? else { return Ok(None) };
        let source = file.read_file()?;
        let format = format.unwrap_or(Format::of(&source));
        let (mut medium, mut seed, mut unit) = (None, None, 1.0);
        let nodes = match format {
            Format::Positions => {
                let table = positions::read(&source, warnings)?;
                unit = table.unit;
                match top.section("topology")?.get("only") {
                    Some(only) => keep(table.nodes, &only)?,
                    None => table.nodes,
                }
            }
            Format::Cooja => {
                let simulation = cooja::read(&source)?;
                if !simulation.left_out.is_empty() {
                    let names = Vec::from_iter(simulation.left_out).join(", ");
                    warnings.push(file.problem(
                        format!("not carried over from Cooja: {names}"),
                        "give the protocol, the traffic and any events in the scenario",
                    ));
                }
                (medium, seed) = (Some(simulation.medium), simulation.seed);
                simulation.nodes
            }
            Format::K7 => on_circle(&k7::read(&source)?.ids),
            Format::Movement => movement::read(&source)?
                .iter()
                .map(|(number, track)| Located { id: number.to_string(), position: track[0].1 })
                .collect(),
        };
        if nodes.len() < 2 {
            return Err(file.problem(
                format!("the file holds {}", crate::commands::counted(nodes.len(), "node")),
                match format {
                    Format::Movement if nodes.len() == 1 => {
                        "lay out more under [topology], and name this file under [[mobility]]"
                            .into()
                    }
                    _ => format!("a network has 2 to {MAX_NODES}"),
                },
            ));
        }
        let scale = top.section("topology")?.get("scale").map_or(Ok(unit), |s| s.parse(SCALE))?;
        if let Some(Medium::UnitDisk { range, interference_range, .. }) = &mut medium {
            *range *= scale;
            *interference_range *= scale;
        }
        let (ids, places) =
            nodes.into_iter().map(|node| (node.id, node.position.map(|c| c * scale))).unzip();
        let (place, located) = (file.item.place.clone(), format != Format::K7);
        Ok(Some(Self { source, format, place, ids, places, located, scale, medium, seed }))
    }
}
