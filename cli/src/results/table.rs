//! The table that `llnsim run` prints.

use super::Row;
use crate::commands::columns;
use std::collections::BTreeMap;

/// Heading, column of `runs.csv`, factor and decimals.
const FIGURES: [(&str, &str, f64, usize); 9] = [
    ("sent", "sent", 1.0, 0),
    ("delivered", "delivered", 1.0, 0),
    ("dropped", "dropped", 1.0, 0),
    ("in flight", "in_flight", 1.0, 0),
    ("pdr", "pdr", 1.0, 4),
    ("delay ms", "delay_mean_s", 1e3, 1),
    ("p95 ms", "delay_p95_s", 1e3, 1),
    ("hops", "hops_mean", 1.0, 2),
    ("control frames", "control_frames", 1.0, 0),
];

/// One line for each point of the sweep, with means over its seeds, and why packets were lost.
pub fn brief(keys: &[String], runs: &[Row]) -> String {
    let protocol = ["protocol".to_owned()];
    let keys = if keys.is_empty() { &protocol } else { keys };
    let headings = ["seeds"].into_iter().chain(FIGURES.map(|(heading, ..)| heading));
    let mut lines = vec![keys.iter().cloned().chain(headings.map(Into::into)).collect()];
    for point in runs.chunk_by(|a, b| keys.iter().all(|key| a.get(key) == b.get(key))) {
        let mut line: Vec<String> = keys.iter().map(|key| point[0].get(key).into()).collect();
        line.push(point.len().to_string());
        line.extend(FIGURES.map(|(_, column, factor, decimals)| {
            let values: Vec<_> = point.iter().filter_map(|run| run.number(column)).collect();
            let mean = factor * values.iter().sum::<f64>() / values.len() as f64;
            if values.is_empty() { "-".into() } else { format!("{mean:.decimals$}") }
        }));
        lines.push(line);
    }
    columns(&lines, keys.len()) + "\nFigures are means over the seeds." + &drops(runs)
}

fn drops(runs: &[Row]) -> String {
    let mut causes = BTreeMap::<_, u64>::new();
    for (column, cell) in runs.iter().flat_map(Row::cells) {
        if let (Some(cause), Ok(count @ 1..)) = (column.strip_prefix("drop_"), cell.parse::<u64>())
        {
            *causes.entry(cause).or_default() += count;
        }
    }
    let parts: Vec<_> = causes.iter().map(|(cause, count)| format!("{cause} {count}")).collect();
    if parts.is_empty() {
        String::new()
    } else {
        format!(" Drops in all runs: {}.", parts.join(", "))
    }
}
