//! Charts of means and of paired differences across the sweep.

use super::plot::{self, Axis, Drawn, Mark, Series};
use super::scale::{Scale, extent, is_wide};
use super::study::{Chart, Metric, Study};
use super::svg::Style;
use lln_protocols::params::parse_duration;

/// The swept key that runs along the foot of the charts.
pub struct Across {
    pub axis: usize,
    /// Where each of its values lies, if they are quantities.
    numbers: Option<Vec<f64>>,
}

/// Values that are all times, or all numbers in one unit, and all different.
fn quantities(values: &[String]) -> Option<Vec<f64>> {
    fn split(text: &str) -> (&str, &str) {
        text.split_at(text.trim_end_matches(|c: char| !c.is_ascii_digit()).len())
    }
    let time = |text: &String| parse_duration(text).ok().map(|span| span.as_secs_f64());
    let number = |text: &String| {
        let (digits, unit) = split(text);
        digits.parse().ok().filter(|n: &f64| n.is_finite() && unit == split(&values[0]).1)
    };
    let times: Option<Vec<f64>> = values.iter().map(time).collect();
    let all = times.or_else(|| values.iter().map(number).collect())?;
    (0..all.len()).all(|i| !all[..i].contains(&all[i])).then_some(all)
}

impl Across {
    /// Another key than the compared one if there is any, and for choice one with many quantities.
    pub fn choose(study: &Study<'_>) -> Option<Self> {
        let axes = study.layout().axes.iter().enumerate().filter(|(_, axis)| axis.values.len() > 1);
        let other = |across: &Self| Some(across.axis) != study.compared();
        axes.map(|(axis, each)| Self { axis, numbers: quantities(&each.values) })
            .filter(|across| other(across) || across.numbers.is_some())
            .max_by_key(|across| (other(across), across.numbers.as_ref().map(Vec::len)))
    }

    fn place(&self, value: usize) -> f64 {
        self.numbers.as_ref().map_or(value as f64 + 100.0, |numbers| numbers[value])
    }

    fn foot(&self, study: &Study<'_>) -> Axis {
        let axis = &study.layout().axes[self.axis];
        let mut ticks: Vec<_> =
            axis.values.iter().enumerate().map(|(i, v)| (self.place(i), v.clone())).collect();
        ticks.sort_by(|a, b| a.0.total_cmp(&b.0));
        Axis { scale: Scale::through(ticks), title: axis.key.clone() }
    }
}

fn mark(study: &Study<'_>, point: usize, metric: &Metric, difference: bool) -> Option<Mark> {
    let estimate = match difference {
        true => study.results.difference(point, metric.column)?,
        false => study.results.estimate(point, metric.column),
    };
    let most = if metric.unit == "%" { 100.0 } else { f64::INFINITY };
    let shown =
        |value: f64| (value * metric.factor).clamp(if difference { -most } else { 0.0 }, most);
    let interval = estimate.interval().map(|(low, high)| (shown(low), shown(high)));
    Some(Mark { value: shown(estimate.mean?), interval })
}

fn value_axis(all: &[Series], metric: &Metric, difference: bool) -> Axis {
    let marks = || all.iter().flat_map(|series| &series.points).filter_map(|(_, mark)| *mark);
    let means = extent(marks().map(|mark| mark.value));
    let (low, high) = extent(marks().flat_map(Mark::values));
    let scale = if difference {
        Scale::linear((low.min(0.0), high.max(0.0)), 0.0)
    } else if metric.column == "pdr" {
        Scale::linear((low.min(99.0), 100.0), 0.0)
    } else if is_wide(means) {
        Scale::logarithmic((low.max(means.0 / 4.0), high))
    } else {
        Scale::linear((0.0, high), 0.0)
    };
    Axis {
        scale,
        title: format!("{}{}", if difference { "Δ " } else { "" }, metric.heading(difference)),
    }
}

fn chart(
    study: &Study<'_>,
    first: usize,
    across: Option<&Across>,
    metric: &Metric,
    difference: bool,
) -> Chart {
    // With one key along the foot, and none to compare, there is one series.
    let compared = study.compared().filter(|axis| across.is_none_or(|across| across.axis != *axis));
    let series = |start: usize| {
        let (name, style) = match compared {
            Some(_) => study.series(start),
            None => (study.manifest.points[start].protocol.clone(), Style(0)),
        };
        let each = study.along(start, across.map(|across| across.axis)).into_iter().enumerate();
        let mut points: Vec<_> = each
            .map(|(i, point)| {
                (across.map_or(0.0, |a| a.place(i)), mark(study, point, metric, difference))
            })
            .collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Series { name, style, points }
    };
    let wanted = |start: &usize| {
        !difference || compared.is_none() || study.results.base_of(*start).is_some()
    };
    let all: Vec<_> = study.along(first, compared).into_iter().filter(wanted).map(series).collect();
    let (axis, title) = (value_axis(&all, metric, difference), metric.title);
    let any = all.iter().flat_map(|series| &series.points).any(|(_, mark)| mark.is_some());
    let svg = any.then(|| match across {
        None => plot::side_by_side(title, &axis, &all),
        Some(across) => {
            let drawn = if across.numbers.is_some() { Drawn::JoinedMarks } else { Drawn::Marks };
            plot::series(title, &across.foot(study), &axis, &all, drawn)
        }
    });
    Chart {
        name: format!("{}{}", metric.column, if difference { "-difference" } else { "" }),
        title: title.into(),
        note: if any { "" } else { "Not defined in any of these runs." }.into(),
        svg,
    }
}

/// The charts of the group of points that begins with `first`.
pub fn charts(
    study: &Study<'_>,
    first: usize,
    across: Option<&Across>,
    difference: bool,
) -> Vec<Chart> {
    study.metrics().map(|metric| chart(study, first, across, metric, difference)).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_like_quantities_lie_along_an_axis() {
        let read = |values: [&str; 2]| super::quantities(&values.map(String::from));
        assert_eq!(read(["1min", "500ms"]), Some(vec![60.0, 0.5]));
        assert_eq!(read(["-5 dBm", "0 dBm"]), Some(vec![-5.0, 0.0]));
        assert_eq!([["1min", "60s"], ["1 km", "5 m"], ["etx", "4"]].map(read), [None, None, None]);
    }
}
