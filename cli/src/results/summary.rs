//! Figures over the seeds of each point, and `summary.csv`.

use super::{Baseline, Digest, Estimate, Layout, Row, cell};
use std::collections::BTreeMap;

/// The columns of `runs.csv` that say which run it is.
const NOT_FIGURES: [&str; 4] = ["seed", "run", "protocol", "assumptions"];

/// The figures that are undefined in just those runs in which they would be greatest.
const TIMES_OF_DEATH: [&str; 2] = ["first_death_s", "half_dead_s"];

pub struct Finished {
    pub name: String,
    pub seed: u64,
    pub digest: Digest,
}

/// The finished runs of a campaign.
pub struct Results {
    pub layout: Layout,
    pub baseline: Option<Baseline>,
    /// The runs of each point.
    pub points: Vec<Vec<Finished>>,
    /// For each point, how many runs are not finished.
    pub missing: Vec<usize>,
}

impl Results {
    pub fn runs(&self) -> impl Iterator<Item = &Finished> {
        self.points.iter().flatten()
    }

    pub fn rows(&self) -> Vec<Row> {
        self.runs().map(|run| run.digest.row.clone()).collect()
    }

    /// The columns of `runs.csv` that hold figures.
    pub fn metrics(&self) -> Vec<&str> {
        let mut columns = Row::columns(self.runs().map(|run| &run.digest.row));
        columns.retain(|name| {
            !NOT_FIGURES.contains(name) && self.layout.axes.iter().all(|axis| axis.key != *name)
        });
        columns
    }

    /// What to be wary of: each run's own warnings, and times of death that some seeds lack.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for run in self.runs() {
            warnings.extend(run.digest.warnings.iter().map(|text| format!("{}: {text}", run.name)));
        }
        for (runs, time) in self.points.iter().flat_map(|runs| TIMES_OF_DEATH.map(|t| (runs, t))) {
            let outlived = runs.iter().filter(|run| run.digest.row.number(time).is_none());
            let names: Vec<_> = outlived.map(|run| run.name.as_str()).collect();
            if (1..runs.len()).contains(&names.len()) {
                warnings.push(format!(
                    "{}: the run ended before {time}, so the mean over the other seeds is too low; \
                     lengthen the duration",
                    names.join(", ")
                ));
            }
        }
        warnings
    }

    /// Over the seeds on which the figure is defined.
    pub fn estimate(&self, point: usize, metric: &str) -> Estimate {
        Estimate::of(self.points[point].iter().filter_map(|run| run.digest.row.number(metric)))
    }

    /// The point that `point` is compared with; none for a point of the baseline itself.
    pub fn base_of(&self, point: usize) -> Option<usize> {
        let Baseline { axis, value } = self.baseline?;
        Some(self.layout.with(point, axis, value)).filter(|base| *base != point)
    }

    /// The figure less the baseline's, seed by seed, over the seeds on which both are defined.
    pub fn difference(&self, point: usize, metric: &str) -> Option<Estimate> {
        let values = |point: usize| {
            let runs = self.points[point].iter();
            runs.filter_map(|run| Some((run.seed, run.digest.row.number(metric)?)))
        };
        let base: BTreeMap<_, _> = values(self.base_of(point)?).collect();
        Some(Estimate::of(values(point).filter_map(|(seed, value)| Some(value - base.get(&seed)?))))
    }

    /// One row for each point and figure.
    pub fn summary(&self) -> Vec<Row> {
        let metrics = self.metrics();
        let mut rows = Vec::new();
        for point in 0..self.points.len() {
            for metric in &metrics {
                let mut row = Row::default();
                for (index, axis) in self.layout.axes.iter().enumerate() {
                    row.set(&axis.key, cell::name(self.layout.value(point, index)));
                }
                row.set("metric", metric);
                let estimate = self.estimate(point, metric);
                row.set("n", estimate.n);
                write(&mut row, "", estimate);
                let difference = self.difference(point, metric);
                let baseline = difference.and(self.baseline).map(|b| self.layout.name(b));
                row.set("baseline", cell::name(&baseline.unwrap_or_default()));
                row.set("pairs", cell::number(difference.map(|d| d.n as f64)));
                write(&mut row, "diff_", difference.unwrap_or_default());
                row.set("p_value", cell::statistic(difference.and_then(|d| d.p_value())));
                row.set("runs_missing", self.missing[point]);
                rows.push(row);
            }
        }
        rows
    }
}

fn write(row: &mut Row, prefix: &str, estimate: Estimate) {
    let (low, high) = estimate.interval().unzip();
    let cells =
        [("mean", estimate.mean), ("sd", estimate.sd), ("ci95_low", low), ("ci95_high", high)];
    for (name, value) in cells {
        row.set(&format!("{prefix}{name}"), cell::statistic(value));
    }
}
