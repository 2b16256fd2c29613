//! Movement traces: ns-2's `setdest` scripts, which are read and never run, and BonnMotion's own.

use super::{Place, Problem, Source, cells, check_room};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Where a node is at some times, in seconds, that never fall. Between two it moves in a straight
/// line; two at one time are a jump.
pub type Track = Vec<(f64, [f64; 3])>;

pub fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    (0..3).map(|i| (a[i] - b[i]).powi(2)).sum::<f64>().sqrt()
}

/// Ends a track at a time that is not before its start, and returns where the node is then.
pub fn end_at(track: &mut Track, time: f64) -> [f64; 3] {
    let past = track.partition_point(|(at, _)| *at <= time).max(1);
    let (since, from) = track[past - 1];
    let here = track.get(past).map_or(from, |(until, to)| {
        [0, 1, 2].map(|i| from[i] + (to[i] - from[i]) * (time - since) / (until - since))
    });
    track.truncate(past);
    track.push((time, here));
    here
}

fn time(text: &str, place: &Place) -> Result<f64, Problem> {
    match cells::number(text, "the time", place)? {
        time if time < 0.0 => Err(place.problem(format!("the time is {time}"), "times start at 0")),
        time => Ok(time),
    }
}

enum Order {
    Set { axis: usize, value: f64 },
    Go { x: f64, y: f64, speed: f64 },
}

/// What an ns-2 script says about one node.
struct Script {
    first_line: Place,
    start: [Option<f64>; 3],
    orders: Vec<(f64, Order)>,
}

impl Script {
    fn into_track(mut self) -> Result<Track, Problem> {
        self.orders.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (at, order) in &self.orders {
            if let (0.0, Order::Set { axis, value }) = (*at, order) {
                self.start[*axis] = Some(*value);
            }
        }
        let [Some(x), Some(y), z] = self.start else {
            return Err(self
                .first_line
                .problem("this node has no place to start from", "set its X_ and Y_"));
        };
        let mut track = vec![(0.0, [x, y, z.unwrap_or(0.0)])];
        for (at, order) in self.orders {
            let mut here = end_at(&mut track, at);
            match order {
                Order::Set { axis, value } => {
                    here[axis] = value;
                    track.push((at, here));
                }
                Order::Go { x, y, speed } if speed > 0.0 => {
                    let to = [x, y, here[2]];
                    track.push((at + distance(here, to) / speed, to));
                }
                Order::Go { .. } => {}
            }
        }
        Ok(track)
    }
}

pub(super) fn is_ns2(source: &Source) -> bool {
    source.text.contains("$node_(")
}

fn read_ns2(source: &Arc<Source>) -> Result<BTreeMap<usize, Track>, Problem> {
    let mut scripts = BTreeMap::new();
    for (line, place) in source.content().filter(|(line, _)| !line.contains("god_")) {
        let unknown = || {
            let fix = "use `$node_(0) set X_ 1.5` or `$ns_ at 2 \"$node_(0) setdest X Y SPEED\"`";
            place.problem("this is not a line of movement", fix)
        };
        let code =
            line.split('#').next().unwrap_or_default().replace(['"', ';'], " ").to_lowercase();
        let words: Vec<_> = code.split_whitespace().collect();
        let (at, node, command) = match &words[..] {
            ["$ns_" | "$ns", "at", at, node, command @ ..] => {
                (Some(time(at, &place)?), node, command)
            }
            [node, command @ ..] => (None, node, command),
            [] => continue,
        };
        let node = node.trim_start_matches('\\').strip_prefix("$node_(");
        let node: usize =
            node.and_then(|n| n.strip_suffix(')')?.parse().ok()).ok_or_else(unknown)?;
        check_room(node, &place)?;
        let number = |text| cells::number(text, "each coordinate and speed", &place);
        let order = match command {
            ["set", axis, value] => Order::Set {
                axis: ["x_", "y_", "z_"]
                    .iter()
                    .position(|name| name == axis)
                    .ok_or_else(unknown)?,
                value: number(value)?,
            },
            ["setdest", x, y, speed] if !speed.starts_with('-') => {
                Order::Go { x: number(x)?, y: number(y)?, speed: number(speed)? }
            }
            _ => return Err(unknown()),
        };
        let new = || Script { first_line: place.clone(), start: [None; 3], orders: Vec::new() };
        let script = scripts.entry(node).or_insert_with(new);
        match (at, order) {
            (None, Order::Set { axis, value }) => script.start[axis] = Some(value),
            (at, order) => script.orders.push((at.unwrap_or(0.0), order)),
        }
    }
    scripts.into_iter().map(|(node, script)| Ok((node, script.into_track()?))).collect()
}

/// One line for each node, with `time x y` for each waypoint, or `time x y z` after a line `#3D`.
fn read_bonnmotion(source: &Arc<Source>) -> Result<BTreeMap<usize, Track>, Problem> {
    let solid = source.lines().take(10).any(|(line, _)| line.trim().eq_ignore_ascii_case("#3D"));
    let fix = "give `time x y` for each waypoint, in order; with heights, start the file with #3D";
    let width = if solid { 4 } else { 3 };
    let mut tracks = BTreeMap::new();
    for (line, place) in source.content() {
        check_room(tracks.len(), &place)?;
        let words: Vec<_> = line.split_whitespace().collect();
        if words.len() % width != 0 {
            return Err(
                place.problem(format!("{} values do not make whole waypoints", words.len()), fix)
            );
        }
        let mut track = Track::new();
        for waypoint in words.chunks(width) {
            let at = time(waypoint[0], &place)?;
            let mut position = [0.0; 3];
            for (value, text) in position.iter_mut().zip(&waypoint[1..]) {
                *value = cells::number(text, "each coordinate", &place)?;
            }
            match track.last() {
                None => track.push((0.0, position)),
                Some((last, _)) if at < *last => {
                    return Err(place.problem(format!("the time {at} comes after {last}"), fix));
                }
                Some(_) => {}
            }
            track.push((at, position));
        }
        tracks.insert(tracks.len(), track);
    }
    Ok(tracks)
}

/// Each node's track, which starts at time 0, by the node's number.
pub fn read(source: &Arc<Source>) -> Result<BTreeMap<usize, Track>, Problem> {
    if is_ns2(source) { read_ns2(source) } else { read_bonnmotion(source) }
}
