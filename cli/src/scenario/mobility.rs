//! `[[mobility]]`: which nodes move, and how. Every way becomes waypoints in the plan.

use super::import::Import;
use super::section::{COORDINATE, Given, Section};
use super::selection::Selection;
use super::topology::{SIDE, Start, Topology};
use crate::input::movement::{self, Track, distance, end_at};
use crate::input::{Format, Problem};
use crate::plan::Plan;
use lln_protocols::params::Param;
use lln_protocols::{choice, parameters};
use std::collections::BTreeSet;
use std::f64::consts::TAU;
use std::time::Duration;

/// About the most waypoints that one table may make for a run.
const MAX_WAYPOINTS: f64 = 1e6;
/// The sides of the polygon that stands for a smooth circle; it is within 0.04 % of the radius.
const SIDES: u16 = 120;
const SPEED: Param = Param::of::<f64>("", "1").range("0.001", "1000").unit("m/s");

choice! {
    enum Model {
        RandomWaypoint = "random-waypoint",
        Circle = "circle",
        Trace = "trace",
    }
}

parameters! {
    struct Span {
        /// When the nodes set off.
        start: Duration = "0s";
        /// When they halt; auto is never.
        stop: Option<Duration> = "auto";
    }
}

parameters! {
    struct Pauses {
        /// How long a node rests at each waypoint.
        pause: Duration = "0s";
    }
}

parameters! {
    struct Laps {
        /// The circle's radius; auto makes it pass through the node's own place.
        radius: Option<f64> = "auto", range = "0.001" ..= "1000000", unit = "m";
        /// The time of one lap, which goes anticlockwise.
        period: Duration = "10min", range = "1ms" ..= "3650d";
        /// In how many jumps a lap is made; auto moves smoothly.
        steps: Option<u16> = "auto", range = "2" ..= "10000";
    }
}

enum Way {
    Random {
        field: [[f64; 3]; 2],
        speed: [f64; 2],
        pause: f64,
    },
    Circle {
        centre: [f64; 3],
        period: f64,
        steps: Option<u16>,
    },
    /// A track for each of the nodes.
    Trace(Vec<Track>),
}

/// Times are in seconds.
pub struct Mobility {
    nodes: Selection,
    way: Way,
    start: f64,
    stop: f64,
}

fn model(section: &Section<'_>) -> Result<Model, Problem> {
    section.allow(
        &["model", "nodes", "speed", "area", "centre", "file"],
        &[Span::PARAMS, Pauses::PARAMS, Laps::PARAMS],
    )?;
    let usual = if section.has("file") { Model::Trace } else { Model::RandomWaypoint };
    section.get("model").map_or(Ok(usual), |model| model.parse(Param::of::<Model>("", "")))
}

/// The file of the first table that replays one on nodes that it does not name.
pub fn first_trace<'a>(top: &Section<'a>) -> Result<Option<Given<'a>>, Problem> {
    for section in top.sections("mobility")? {
        if model(&section)? == Model::Trace && !section.has("nodes") {
            return Ok(section.get("file"));
        }
    }
    Ok(None)
}

fn all_of(nodes: Vec<usize>) -> Selection {
    Selection { count: nodes.len(), among: nodes }
}

fn random(section: &Section<'_>, topology: &Topology) -> Result<(Selection, Way), Problem> {
    let speeds = section.get("speed").iter().flat_map(Given::each).collect::<Vec<_>>();
    let speeds = speeds.iter().map(|speed| speed.parse(SPEED)).collect::<Result<Vec<f64>, _>>()?;
    let speed = match speeds[..] {
        [] => [1.0; 2],
        [speed] => [speed; 2],
        [least, most] if least <= most => [least, most],
        _ => {
            return Err(section.problem(
                "speed",
                "this is not a range",
                "write [least, most], or one speed",
            ));
        }
    };
    let area = section.get("area").map(|area| area.vector(SIDE)).transpose()?;
    let field = area.map_or(topology.field(), |area| [[0.0; 3], area]);
    let pause = Pauses::from(&section.settings(Pauses::PARAMS)?).pause.as_secs_f64();
    Ok((Selection::read(section, "nodes", topology, true)?, Way::Random { field, speed, pause }))
}

fn circle(section: &Section<'_>, topology: &mut Topology) -> Result<(Selection, Way), Problem> {
    let Laps { radius, period, steps } = Laps::from(&section.settings(Laps::PARAMS)?);
    let [low, high] = topology.field();
    let middle = [0, 1, 2].map(|i| low[i].midpoint(high[i]));
    let centre = section.get("centre").map_or(Ok(middle), |centre| centre.vector(COORDINATE))?;
    let nodes = match section.get("nodes") {
        None => vec![topology.sinks[0]],
        Some(given) if given.is_list() => topology.nodes(&given)?,
        Some(given) => return Err(given.problem("a list belongs here", "write ids such as [3]")),
    };
    let places = topology.place(1);
    for node in &nodes {
        match radius {
            Some(radius) => topology.start(*node, Start::OnCircle { centre, radius }),
            None if (places[*node][0] - centre[0]).hypot(places[*node][1] - centre[1]) < 1e-3 => {
                let message = format!("node {} stands at the centre", topology.ids[*node]);
                return Err(section.problem("radius", message, "give a radius"));
            }
            None => {}
        }
    }
    Ok((all_of(nodes), Way::Circle { centre, period: period.as_secs_f64(), steps }))
}

/// The tracks of the file that gave the topology its nodes.
fn own_trace(import: &Import) -> Result<(Selection, Way), Problem> {
    let scaled =
        |track: Track| track.iter().map(|(t, at)| (*t, at.map(|c| c * import.scale))).collect();
    let tracks: Vec<_> = movement::read(&import.source)?.into_values().map(scaled).collect();
    Ok((all_of((0..tracks.len()).collect()), Way::Trace(tracks)))
}

fn trace(
    section: &Section<'_>,
    import: Option<&Import>,
    topology: &mut Topology,
) -> Result<(Selection, Way), Problem> {
    let file = section.require("file", "\"walk.movements\"")?;
    let source = file.read_file()?;
    if let Some(import) = import.filter(|i| i.source.name == source.name && !section.has("nodes")) {
        return own_trace(import);
    }
    let tracks = movement::read(&source)?;
    let nodes = match section.get("nodes") {
        Some(given) if given.is_list() => topology.nodes(&given)?,
        Some(given) => return Err(given.problem("a list belongs here", "write ids such as [3]")),
        None => tracks.keys().copied().collect(),
    };
    if tracks.is_empty()
        || nodes.len() > tracks.len()
        || nodes.iter().any(|n| *n >= topology.ids.len())
    {
        return Err(file.problem(
            format!("its {} tracks do not fit the nodes", tracks.len()),
            "list under `nodes` those that follow the first tracks, or leave [topology] out",
        ));
    }
    let tracks: Vec<_> = tracks.into_values().take(nodes.len()).collect();
    for (node, track) in nodes.iter().zip(&tracks) {
        topology.start(*node, Start::At(track[0].1));
    }
    Ok((all_of(nodes), Way::Trace(tracks)))
}

/// Reads all tables. `taken` holds the nodes that events move.
pub fn read(
    top: &Section<'_>,
    duration: Duration,
    import: Option<&Import>,
    mut taken: BTreeSet<usize>,
    topology: &mut Topology,
) -> Result<Vec<Mobility>, Problem> {
    let mut all = Vec::new();
    let own = import.filter(|import| import.format == Format::Movement && !top.has("mobility"));
    let tables =
        if own.is_some() { vec![top.section("mobility")?] } else { top.sections("mobility")? };
    for section in &tables {
        let (nodes, way) = match (own, model(section)?) {
            (Some(import), _) => own_trace(import)?,
            (_, Model::RandomWaypoint) => random(section, topology)?,
            (_, Model::Circle) => circle(section, topology)?,
            (_, Model::Trace) => trace(section, import, topology)?,
        };
        if let Some(node) = nodes.among.iter().find(|node| !taken.insert(**node)) {
            return Err(section.problem(
                "nodes",
                format!(
                    "node {} may be moved by another table or by an event too",
                    topology.ids[*node]
                ),
                "list the nodes, so that each moves in one way",
            ));
        }
        let Span { start, stop } = Span::from(&section.settings(Span::PARAMS)?);
        let stop = stop.unwrap_or(duration).min(duration);
        if stop <= start {
            return Err(section.problem(
                "start",
                "the movement or the run is over by then",
                "start earlier",
            ));
        }
        let mobility =
            Mobility { nodes, way, start: start.as_secs_f64(), stop: stop.as_secs_f64() };
        if mobility.expected_waypoints() > MAX_WAYPOINTS {
            return Err(section.problem(
                "model",
                format!("the movement takes more than {MAX_WAYPOINTS} waypoints"),
                "move more slowly, in a larger area or for less time",
            ));
        }
        all.push(mobility);
    }
    Ok(all)
}

impl Mobility {
    /// Whether a movement file says where the node is.
    pub fn traces(&self, node: usize) -> bool {
        matches!(self.way, Way::Trace(_)) && self.nodes.among.contains(&node)
    }

    fn expected_waypoints(&self) -> f64 {
        let leg = match self.way {
            // The mean distance between two points of a box is at least a third of its diagonal.
            Way::Random { field: [low, high], speed, pause } => {
                distance(low, high) / 3.0 / speed[1] + pause
            }
            Way::Circle { period, steps, .. } => period / f64::from(steps.unwrap_or(SIDES)),
            Way::Trace(_) => return 0.0,
        };
        self.nodes.count as f64 * (self.stop - self.start) / leg
    }

    /// The track of the table's node of that index.
    fn track(&self, index: usize, home: [f64; 3], mut rng: fastrand::Rng) -> Track {
        let mut track = vec![(0.0, home), (self.start, home)];
        let (mut now, mut here) = (self.start, home);
        match &self.way {
            Way::Random { field: [low, high], speed, pause } => {
                while now < self.stop {
                    let mut to = [0, 1, 2].map(|i| low[i] + (high[i] - low[i]) * rng.f64());
                    if low[2] == high[2] {
                        to[2] = home[2];
                    }
                    now += distance(here, to) / (speed[0] + (speed[1] - speed[0]) * rng.f64());
                    track.extend([(now, to), (now + pause, to)]);
                    (now, here) = (now + pause, to);
                }
            }
            Way::Circle { centre, period, steps } => {
                let (x, y) = (home[0] - centre[0], home[1] - centre[1]);
                let mut step = 0.0;
                while now < self.stop {
                    step += 1.0;
                    let laps = step / f64::from(steps.unwrap_or(SIDES));
                    let (sin, cos) = (TAU * laps).sin_cos();
                    now = self.start + laps * period;
                    track.extend(steps.map(|_| (now, here)));
                    here = [centre[0] + x * cos - y * sin, centre[1] + x * sin + y * cos, home[2]];
                    track.push((now, here));
                }
            }
            Way::Trace(tracks) => {
                track.extend(tracks[index].iter().map(|(t, at)| (t + self.start, *at)))
            }
        }
        end_at(&mut track, self.stop);
        track.dedup();
        track
    }

    pub fn plan(&self, plan: &mut Plan, places: &[[f64; 3]], mut rng: fastrand::Rng) {
        // A node's way is the same however many others move.
        let ways: Vec<_> = places.iter().map(|_| rng.fork()).collect();
        for (index, node) in self.nodes.draw(&mut rng).into_iter().enumerate() {
            let mut earliest = Duration::ZERO;
            for (time, position) in self.track(index, places[node], ways[node].clone()) {
                // A jump takes a nanosecond.
                let at = Duration::from_secs_f64(time).max(earliest);
                earliest = at + Duration::from_nanos(1);
                plan.record("waypoint").field("node", node).time("at", at).position(position);
            }
        }
    }
}
