//! How a campaign's points are set side by side and named.

use super::svg::Style;
use crate::campaign::Manifest;
use crate::results::{Layout, Results};
use serde::Serialize;

/// A chart, or the reason why there is none.
#[derive(Serialize)]
pub struct Chart {
    pub name: String,
    pub title: String,
    pub note: String,
    pub svg: Option<String>,
}

/// A figure of `runs.csv` as a reader wants it.
pub struct Metric {
    pub column: &'static str,
    pub title: &'static str,
    pub unit: &'static str,
    pub factor: f64,
}

const fn metric(
    column: &'static str,
    title: &'static str,
    unit: &'static str,
    factor: f64,
) -> Metric {
    Metric { column, title, unit, factor }
}

pub const METRICS: [Metric; 7] = [
    metric("pdr", "Packets delivered", "%", 100.0),
    metric("delay_mean_s", "Mean delay", "ms", 1e3),
    metric("control_frames", "Control frames", "", 1.0),
    metric("delay_p95_s", "95th percentile of delay", "ms", 1e3),
    metric("hops_mean", "Mean hops", "", 1.0),
    metric("energy_j", "Energy of all nodes", "J", 1.0),
    metric("duty_cycle", "Radio duty cycle", "%", 100.0),
];

impl Metric {
    /// Its title with the unit of its values, or of their differences.
    pub fn heading(&self, difference: bool) -> String {
        match self.unit {
            "" => self.title.into(),
            "%" if difference => format!("{} (% points)", self.title),
            unit => format!("{} ({unit})", self.title),
        }
    }
}

pub struct Study<'a> {
    pub manifest: &'a Manifest,
    pub results: &'a Results,
}

impl Study<'_> {
    pub fn layout(&self) -> &Layout {
        &self.results.layout
    }

    /// The axis whose values stand side by side in every chart.
    pub fn compared(&self) -> Option<usize> {
        self.results.baseline.map(|baseline| baseline.axis)
    }

    /// The points that differ from `point` on one axis only, and itself.
    pub fn along(&self, point: usize, axis: Option<usize>) -> Vec<usize> {
        let Some(axis) = axis else { return vec![point] };
        (0..self.layout().axes[axis].values.len())
            .map(|v| self.layout().with(point, axis, v))
            .collect()
    }

    /// The first point of each group of those that differ only on the axes `within`.
    pub fn groups(&self, within: &[usize]) -> Vec<usize> {
        let first =
            |point: &usize| within.iter().all(|axis| self.layout().index(*point, *axis) == 0);
        (0..self.layout().size()).filter(first).collect()
    }

    /// A point's values on the axes other than `without`.
    pub fn describe(&self, point: usize, without: &[usize]) -> String {
        let axes =
            self.layout().axes.iter().enumerate().filter(|(axis, _)| !without.contains(axis));
        let pairs =
            axes.map(|(axis, each)| format!("{} = {}", each.key, self.layout().value(point, axis)));
        pairs.collect::<Vec<_>>().join(", ")
    }

    /// The name and look of a point among those that it is compared with.
    pub fn series(&self, point: usize) -> (String, Style) {
        let Some(axis) = self.compared() else {
            return (self.manifest.points[point].protocol.clone(), Style(0));
        };
        let (key, value) = (&self.layout().axes[axis].key, self.layout().value(point, axis));
        let speaks =
            value.starts_with(char::is_alphabetic) && !["true", "false", "auto"].contains(&value);
        let last = key.rsplit('.').next().unwrap_or(key);
        let name = if speaks { value.into() } else { format!("{last} = {value}") };
        (name, Style(self.layout().index(point, axis)))
    }

    /// Those of [`METRICS`] that some run has. Radios that never sleep have no duty cycle to show.
    pub fn metrics(&self) -> impl Iterator<Item = &'static Metric> {
        METRICS.iter().filter(|Metric { column, .. }| {
            let mut values = self.results.runs().filter_map(|run| run.digest.row.number(column));
            values.any(|value| *column != "duty_cycle" || value < 1.0)
        })
    }
}
