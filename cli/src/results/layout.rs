//! The shape of a sweep, and the baseline in it.

use crate::input::Problem;
use crate::scenario::Sweep;
use lln_protocols::params::closest;
use serde::{Deserialize, Serialize};

/// The swept keys with their values. Points count through them, the last key's changing fastest.
#[derive(Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Layout {
    pub axes: Vec<Axis>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Axis {
    pub key: String,
    pub values: Vec<String>,
}

/// The value of one key that its other values are compared with, both by index.
#[derive(Clone, Copy)]
pub struct Baseline {
    pub axis: usize,
    pub value: usize,
}

impl Layout {
    pub fn of(sweep: &Sweep) -> Self {
        let axis = |(index, key): (usize, &String)| {
            let all = sweep.points.iter().map(|point| &point.values[index].1);
            let mut seen = std::collections::HashSet::new();
            Axis { key: key.clone(), values: all.filter(|v| seen.insert(*v)).cloned().collect() }
        };
        Self { axes: sweep.keys.iter().enumerate().map(axis).collect() }
    }

    /// The number of points.
    pub fn size(&self) -> usize {
        self.stride_from(0)
    }

    fn stride_from(&self, axis: usize) -> usize {
        self.axes[axis..].iter().fold(1, |size, axis| size.saturating_mul(axis.values.len()))
    }

    /// Which of an axis's values a point has.
    pub fn index(&self, point: usize, axis: usize) -> usize {
        point / self.stride_from(axis + 1) % self.axes[axis].values.len()
    }

    pub fn value(&self, point: usize, axis: usize) -> &str {
        &self.axes[axis].values[self.index(point, axis)]
    }

    /// The point that differs from `point` only in having that value on that axis.
    pub fn with(&self, point: usize, axis: usize, value: usize) -> usize {
        let stride = self.stride_from(axis + 1);
        point - self.index(point, axis) * stride + value * stride
    }

    /// Reads `VALUE` or `KEY=VALUE`.
    pub fn baseline(&self, text: &str) -> Result<Baseline, Problem> {
        let all = self.axes.iter().enumerate().flat_map(|(axis, Axis { values, .. })| {
            (0..values.len()).map(move |value| Baseline { axis, value })
        });
        let tight = |text: &str| text.replace(' ', "");
        let names = |b: &Baseline| [self.name(*b), self.axes[b.axis].values[b.value].clone()];
        let found: Vec<_> = all
            .clone()
            .filter(|b| names(b).iter().any(|name| tight(name) == tight(text)))
            .collect();
        let (message, fix) = match found[..] {
            [baseline] => return Ok(baseline),
            [first, ..] => {
                ("is a value of several swept keys", format!("write {}", self.name(first)))
            }
            [] if self.axes.is_empty() => {
                ("has nothing to be compared with", "list values under [sweep]".into())
            }
            [] => {
                let known: Vec<_> =
                    all.map(|b| names(&b)[usize::from(!text.contains('='))].clone()).collect();
                let known: Vec<_> = known.iter().map(String::as_str).collect();
                ("is not a value of a swept key", closest(text, &known))
            }
        };
        Err(Problem::new(format!("the baseline `{text}` {message}"), fix))
    }

    /// The baseline that the scenario file chooses.
    pub fn chosen_baseline(&self, sweep: &Sweep) -> Result<Option<Baseline>, Problem> {
        let Some((text, place)) = &sweep.baseline else { return Ok(None) };
        match self.baseline(text) {
            Ok(baseline) => Ok(Some(baseline)),
            // `--set` has fixed what the file sweeps, as one does to try a single point.
            Err(_) if sweep.narrowed => Ok(None),
            Err(problem) => Err(place.problem(problem.message, problem.fix)),
        }
    }

    /// The first protocol, or else the first value of the first key that is best compared.
    pub fn default_baseline(&self) -> Option<Baseline> {
        let varied = (0..self.axes.len()).filter(|axis| self.axes[*axis].values.len() > 1);
        let rank = |axis: &usize| {
            let Axis { key, values } = &self.axes[*axis];
            let numeric = values[0].starts_with(|c: char| c.is_ascii_digit() || c == '-');
            (key != "protocol.name", !key.starts_with("protocol"), numeric)
        };
        varied.min_by_key(rank).map(|axis| Baseline { axis, value: 0 })
    }

    /// `KEY=VALUE`.
    pub fn name(&self, Baseline { axis, value }: Baseline) -> String {
        format!("{}={}", self.axes[axis].key, self.axes[axis].values[value])
    }
}
