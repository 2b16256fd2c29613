//! Figures from `counts.csv`, in which the simulator leaves every number that is not the ledger's.

use super::Row;
use anyhow::{Context, ensure};
use lln_protocols::Tally;
use lln_protocols::contract::Summary;
use serde::{Deserialize, Serialize};
use std::path::Path;

/// The columns of a run that are worked out after these.
const LATER: [&str; 2] = ["routing_load", "warnings"];

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    /// The run's figure is the sum over the nodes.
    Count,
    /// The run's figure is the mean over the nodes.
    Average,
    /// It describes the node alone.
    State,
    /// It describes the run alone.
    Run,
    /// The protocol declares how it combines.
    Figure,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Summary")]
enum StoredSummary {
    Sum,
    Mean,
    Max,
}

/// A figure that the protocol declares.
#[derive(Serialize, Deserialize)]
pub struct Figure {
    pub name: String,
    #[serde(with = "StoredSummary")]
    pub summary: Summary,
}

#[derive(Deserialize)]
struct Line {
    node: usize,
    kind: Kind,
    name: String,
    count: u64,
    sum: f64,
    max: f64,
}

/// Adds the numbers to the rows of the nodes and of the run.
pub fn read(
    path: &Path,
    figures: &[Figure],
    nodes: &mut [Row],
    run: &mut Row,
) -> anyhow::Result<()> {
    let mut totals: Vec<(String, Summary, Tally)> = Vec::new();
    for line in csv::Reader::from_path(path)?.deserialize() {
        let Line { node, kind, name, count, sum, max } = line?;
        let tally = Tally { count, sum, max };
        let summary = match kind {
            Kind::Count | Kind::State => Summary::Sum,
            Kind::Average | Kind::Run => Summary::Mean,
            Kind::Figure => {
                figures
                    .iter()
                    .find(|f| f.name == name)
                    .with_context(|| format!("{name} is not declared"))?
                    .summary
            }
        };
        // A protocol of the user's may name a number as a column is named already.
        let on_node = nodes.get(node).is_some_and(|row| row.has(&name));
        let taken = match kind {
            Kind::Figure => on_node || run.has(&name) || LATER.contains(&name.as_str()),
            Kind::State => on_node,
            _ => figures.iter().any(|figure| figure.name == name),
        };
        ensure!(!taken, "the results have a column {name}; give the protocol's own another name");
        if kind != Kind::Run {
            nodes
                .get_mut(node)
                .context("there is no such node")?
                .set_number(&name, tally.value(summary));
        }
        if kind != Kind::State {
            match totals.iter_mut().find(|(other, ..)| *other == name) {
                Some((.., total)) => total.merge(tally),
                None => totals.push((name, summary, tally)),
            }
        }
    }
    for (name, summary, total) in totals {
        run.set_number(&name, total.value(summary));
    }
    Ok(())
}
