//! One run's network through time: the data of the page's map, and a still picture of it.

use super::scale::{extent, rounded};
use super::svg::{Canvas, INK, Style, WIDTH, escape, shorten, text_width};
use crate::results::{Finished, Row, cell};
use anyhow::Context;
use serde::Serialize;
use std::collections::{BTreeMap, HashMap};
use std::path::Path;

/// In a picture of more nodes than this, names would only hide them.
const MAX_NAMED: usize = 50;

#[derive(Serialize)]
struct Node {
    name: String,
    sink: bool,
    pdr: Option<f64>,
    energy: Option<f64>,
    /// Packets dropped here, by cause.
    drops: BTreeMap<String, u64>,
}

/// Node, x, y, whether it is on, next hop and cluster head.
#[derive(Clone, Copy, Serialize)]
struct State(usize, f64, f64, bool, Option<usize>, Option<usize>);

#[derive(Default, Serialize)]
struct Step {
    end: f64,
    /// The nodes that have changed since the step before.
    states: Vec<State>,
    /// Sender, receiver and packets.
    loads: Vec<(usize, usize, u64)>,
}

#[derive(Serialize)]
pub struct Network {
    pub label: String,
    pub run: String,
    nodes: Vec<Node>,
    steps: Vec<Step>,
}

fn node(row: &Row) -> Node {
    let drop = |(column, count): (&str, &str)| {
        Some((column.strip_prefix("drop_")?.into(), count.parse().ok().filter(|n| *n > 0)?))
    };
    Node {
        name: cell::plain_name(row.get("node")).into(),
        sink: row.get("sink") == "1",
        pdr: row.number("pdr"),
        energy: row.number("energy_j"),
        drops: row.cells().filter_map(drop).collect(),
    }
}

/// Leaves out each name that would run into an earlier one.
fn write_names(canvas: &mut Canvas, names: Vec<((f64, f64), String)>) {
    let mut written: Vec<(f64, f64, f64)> = Vec::new();
    for ((x, y), name) in names {
        let half = text_width(&name) / 2.0 + 1.0;
        if written.iter().all(|(a, b, other)| (x - a).abs() > half + other || (y - b).abs() > 11.0)
        {
            canvas.text((x, y), "middle", &name);
            written.push((x, y, half));
        }
    }
}

impl Network {
    pub fn read(folder: &Path, run: &Finished, label: String) -> anyhow::Result<Self> {
        let rows = Row::read_all(&folder.join("nodes.csv"))?;
        let indices: HashMap<_, _> =
            rows.iter().map(|row| row.get("node")).zip(0_usize..).collect();
        let index = |name: &str| indices.get(name).copied();
        let known = |name: &str| index(name).with_context(|| format!("there is no node `{name}`"));
        let ends = &run.digest.profile.ends_s;
        let last = ends.len().checked_sub(1).context("the run has no duration")?;
        let step_at = |time: f64| ends.partition_point(|end| *end < time * (1.0 - 1e-12)).min(last);
        let mut steps: Vec<_> = ends.iter().map(|&end| Step { end, ..Step::default() }).collect();

        for line in csv::Reader::from_path(folder.join("snapshots.csv"))?.into_records() {
            let line = line?;
            let (time, node, x, y, on, next, head): (f64, &str, f64, f64, u8, &str, &str) =
                line.deserialize(None)?;
            let [x, y] = [x, y].map(|metres| (metres * 1e3).round() / 1e3);
            steps[step_at(time)].states.push(State(
                known(node)?,
                x,
                y,
                on != 0,
                index(next),
                index(head),
            ));
        }
        for line in csv::Reader::from_path(folder.join("link_load.csv"))?.into_records() {
            let line = line?;
            let (time, from, to, packets): (f64, &str, &str, u64) = line.deserialize(None)?;
            steps[step_at(time)].loads.push((known(from)?, known(to)?, packets));
        }
        let all_placed = steps[0].states.iter().map(|state| state.0).eq(0..rows.len());
        anyhow::ensure!(all_placed, "snapshots.csv does not begin with every node");
        Ok(Self { label, run: run.name.clone(), nodes: rows.iter().map(node).collect(), steps })
    }

    /// About how many rows it adds to the page.
    pub fn size(&self) -> usize {
        self.steps.iter().map(|step| step.states.len() + step.loads.len()).sum()
    }

    /// The nodes, routes and clusters at the end, and the load of the whole run.
    pub fn picture(&self) -> String {
        let mut states = self.steps[0].states.clone();
        let mut loads = BTreeMap::<_, f64>::new();
        for step in &self.steps {
            step.states.iter().for_each(|state| states[state.0] = *state);
            for (from, to, packets) in &step.loads {
                *loads.entry((*from.min(to), *from.max(to))).or_default() += *packets as f64;
            }
        }
        let (xs, ys) = (extent(states.iter().map(|s| s.1)), extent(states.iter().map(|s| s.2)));
        let side = (xs.1 - xs.0).max(ys.1 - ys.0).max(1e-3);
        let zoom = (WIDTH - 60.0) / side;
        let (left, bottom) = ((WIDTH - (xs.1 - xs.0) * zoom) / 2.0, 30.0 + (ys.1 - ys.0) * zoom);
        let at =
            |n: usize| (left + (states[n].1 - xs.0) * zoom, bottom - (states[n].2 - ys.0) * zoom);
        let radius = (70.0 / (states.len() as f64).sqrt()).clamp(1.2, 6.0);

        let mut canvas = Canvas::default();
        for state in &states {
            state.4.into_iter().for_each(|next| canvas.line(at(state.0), at(next), "#bbb", 0.8));
        }
        let busiest = loads.values().fold(0.0, |most, load| load.max(most));
        for ((from, to), load) in loads {
            canvas.line(at(from), at(to), "#56b4e9", 0.3 + 1.2 * radius * (load / busiest).sqrt());
        }
        let mut heads: Vec<_> = states.iter().filter_map(|state| state.5).collect();
        heads.sort_unstable();
        heads.dedup();
        let mut names = Vec::new();
        for (State(index, .., on, _, head), node) in states.iter().zip(&self.nodes) {
            let cluster = head.and_then(|head| heads.binary_search(&head).ok());
            let fill = if *on { cluster.map_or("#555", |n| Style(n).colour()) } else { "#fff" };
            let (x, y) = at(*index);
            let r =
                if node.sink || *head == Some(*index) { (1.5 * radius).max(5.0) } else { radius };
            if node.sink {
                canvas.block((x - r, y - r), (2.0 * r, 2.0 * r), INK, &node.name);
            } else {
                let name = escape(&node.name);
                canvas.add(format_args!(
                    r#"<circle cx="{x:.1}" cy="{y:.1}" r="{r:.1}" fill="{fill}" stroke="{INK}" stroke-width="0.5"><title>{name}</title></circle>"#
                ));
            }
            names.push(((x, y - r - 8.0), shorten(&node.name, 60.0)));
        }
        if names.len() <= MAX_NAMED {
            write_names(&mut canvas, names);
        }
        let caption = format!(
            "{} m × {} m. Square: sink. Widest link: {busiest} packets.",
            rounded(xs.1 - xs.0, 3),
            rounded(ys.1 - ys.0, 3)
        );
        canvas.text((WIDTH / 2.0, bottom + 28.0), "middle", &caption);
        canvas.finish(bottom + 44.0, &self.label)
    }
}
