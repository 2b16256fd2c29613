//! The report's table of means, and its lists of what to be wary of.

use super::scale::{rounded, with_margin};
use super::study::{Metric, Study};
use crate::campaign::Folder;
use crate::commands::counted;
use crate::results::Estimate;
use serde::Serialize;
use std::collections::BTreeSet;

/// How many entries a list shows.
const LISTED: usize = 50;

#[derive(Serialize)]
pub struct Table {
    keys: Vec<String>,
    headings: Vec<String>,
    rows: Vec<Line>,
}

#[derive(Serialize)]
struct Line {
    values: Vec<String>,
    seeds: String,
    cells: Vec<Cell>,
}

#[derive(Serialize)]
struct Cell {
    mean: String,
    difference: Option<String>,
    /// Whether the difference's interval leaves 0 out.
    clear: bool,
}

/// `MEAN ± MARGIN`, and the number of values if that is not the number of runs.
fn words(estimate: Estimate, metric: &Metric, runs: usize) -> String {
    let Some(mean) = estimate.mean else { return "–".into() };
    let text = match estimate.margin {
        Some(margin) => with_margin(mean * metric.factor, margin * metric.factor),
        None => rounded(mean * metric.factor, 4),
    };
    if estimate.n == runs { text } else { format!("{text} (n = {})", estimate.n) }
}

pub fn means(study: &Study<'_>, most: usize) -> Table {
    let (results, layout) = (study.results, study.layout());
    let metrics: Vec<_> = study.metrics().collect();
    let line = |point: usize| {
        let (runs, missing) = (results.points[point].len(), results.missing[point]);
        let cell = |metric: &&Metric| {
            let difference = results.difference(point, metric.column).filter(|d| d.n > 0);
            let sign = |d: Estimate| if d.mean > Some(0.0) { "+" } else { "" };
            Cell {
                mean: words(results.estimate(point, metric.column), metric, runs),
                difference: difference.map(|d| format!("Δ {}{}", sign(d), words(d, metric, runs))),
                clear: difference
                    .and_then(|d| d.interval())
                    .is_some_and(|(a, b)| a > 0.0 || b < 0.0),
            }
        };
        let mut values: Vec<_> =
            (0..layout.axes.len()).map(|axis| layout.value(point, axis).into()).collect();
        if values.is_empty() {
            values.push(study.manifest.points[point].protocol.clone());
        }
        let seeds =
            if missing > 0 { format!("{runs} of {}", runs + missing) } else { runs.to_string() };
        Line { values, seeds, cells: metrics.iter().map(cell).collect() }
    };
    let mut keys: Vec<_> = layout.axes.iter().map(|axis| axis.key.clone()).collect();
    if keys.is_empty() {
        keys.push("protocol".into());
    }
    let groups = study.groups(study.compared().as_slice());
    let points = groups.into_iter().flat_map(|first| study.along(first, study.compared()));
    Table {
        keys,
        headings: metrics.iter().map(|metric| metric.heading(false)).collect(),
        rows: points.take(most).map(line).collect(),
    }
}

/// A heading that is always seen, over entries that unfold.
#[derive(Serialize)]
pub struct Notice {
    heading: String,
    entries: Vec<String>,
    grave: bool,
}

pub fn notices(study: &Study<'_>, folder: &Folder, mut left_out: Vec<String>) -> Vec<Notice> {
    let results = study.results;
    let finished: BTreeSet<_> = results.runs().map(|run| &run.name).collect();
    let missing: Vec<_> = (study.manifest.runs().filter(|run| !finished.contains(&run.name)))
        .map(|run| {
            format!("{}: {}", run.name, folder.failure(&run.name).unwrap_or("not yet done".into()))
        })
        .collect();
    let warnings = results.warnings();
    let assumed: BTreeSet<_> = (results.runs().map(|run| &run.digest.row))
        .filter(|row| !row.get("assumptions").is_empty())
        .map(|row| format!("{}: {}", row.get("protocol"), row.get("assumptions")))
        .collect();
    left_out.dedup();
    let total = counted(study.manifest.runs().count(), "run");
    let lists = [
        (
            format!(
                "{} of {total} failed or not yet done. The figures are without them.",
                missing.len()
            ),
            missing,
            true,
        ),
        (format!("{} from the runs", counted(warnings.len(), "warning")), warnings, false),
        (
            "Some protocols were told more than real hardware could know".into(),
            assumed.into_iter().collect(),
            false,
        ),
        ("This page leaves some things out".into(), left_out, false),
    ];
    let notice = |(heading, mut entries, grave): (String, Vec<String>, bool)| {
        if entries.len() > LISTED {
            let more = entries.split_off(LISTED).len();
            entries.push(format!("and {more} more"));
        }
        (!entries.is_empty()).then_some(Notice { heading, entries, grave })
    };
    lists.into_iter().filter_map(notice).collect()
}
