//! Charts of what lies behind the means, for points that differ only in the compared key.

use super::plot::{self, Axis, Drawn, Mark, Series};
use super::scale::{Scale, extent};
use super::study::{Chart, Study};
use super::svg::Style;
use crate::results::{Profile, Row};
use std::collections::BTreeMap;

/// Hop counts are told in at most this many parts.
const HOP_PARTS: u64 = 6;

/// Points that have finished runs.
struct Group<'a> {
    study: &'a Study<'a>,
    points: Vec<usize>,
}

fn chart(
    name: &str,
    title: &str,
    note: &str,
    absent: &str,
    draw: impl FnOnce(&str) -> Option<String>,
) -> Chart {
    let svg = draw(title);
    let note = if svg.is_some() { note } else { absent };
    Chart { name: name.into(), title: title.into(), note: note.into(), svg }
}

/// Lines over an axis that `x_scale` makes, and one that starts at 0.
fn lines(
    title: &str,
    all: &[Series],
    x_scale: impl Fn((f64, f64)) -> Scale,
    [x, y]: [&str; 2],
) -> Option<String> {
    let points = || all.iter().flat_map(|series| &series.points);
    points().next()?;
    let (_, top) = extent(points().filter_map(|(_, mark)| Some((*mark)?.value)));
    let x = Axis { scale: x_scale(extent(points().map(|(x, _)| *x))), title: x.into() };
    let y = Axis { scale: Scale::linear((0.0, top), 0.0), title: y.into() };
    Some(plot::series(title, &x, &y, all, Drawn::Lines))
}

fn from_zero((_, high): (f64, f64)) -> Scale {
    Scale::linear((0.0, high), 0.0)
}

impl Group<'_> {
    fn profiles(&self, point: usize) -> impl Iterator<Item = &Profile> + Clone {
        self.study.results.points[point].iter().map(|run| &run.digest.profile)
    }

    /// The mean over a point's seeds.
    fn mean(&self, point: usize, value: impl Fn(&Profile) -> f64) -> f64 {
        self.profiles(point).map(value).sum::<f64>() / self.profiles(point).count() as f64
    }

    fn series(&self, curve: impl Fn(usize) -> Vec<(f64, f64)>) -> Vec<Series> {
        let series = |point: &usize| {
            let (name, style) = self.study.series(*point);
            let points: Vec<_> =
                curve(*point).into_iter().map(|(x, y)| (x, Some(Mark::at(y)))).collect();
            (!points.is_empty()).then_some(Series { name, style, points })
        };
        self.points.iter().filter_map(series).collect()
    }

    fn delays(&self, title: &str) -> Option<String> {
        let all = self.series(|point| {
            let mut classes = BTreeMap::<i32, f64>::new();
            for (class, count) in self.profiles(point).flat_map(|profile| &profile.delays) {
                *classes.entry(*class).or_default() += *count as f64;
            }
            let (total, mut sum) = (classes.values().sum::<f64>(), 0.0);
            let mut curve = Vec::new();
            for (class, count) in classes {
                let limit = |back: f64| 1e3 * Profile::class_limit(f64::from(class) - back);
                curve.extend([
                    (limit(1.0), 100.0 * sum / total),
                    (limit(0.0), 100.0 * (sum + count) / total),
                ]);
                sum += count;
            }
            curve.dedup();
            curve
        });
        lines(title, &all, Scale::logarithmic, ["Delay (ms)", "Delivered within it (%)"])
    }

    fn throughput(&self, title: &str) -> Option<String> {
        let ends = |point: usize| self.profiles(point).next().map_or(&[][..], |p| &p.ends_s);
        let longest =
            self.points.iter().filter_map(|point| ends(*point).last()).fold(0.0, |a, b| b.max(a));
        let units =
            [(3.0 * 86400.0, 86400.0, "d"), (3.0 * 3600.0, 3600.0, "h"), (900.0, 60.0, "min")];
        let (_, unit, name) =
            units.into_iter().find(|(from, ..)| longest >= *from).unwrap_or((0.0, 1.0, "s"));
        let rates = |point: usize, counts: fn(&Profile) -> &Vec<u64>| -> Vec<(f64, f64)> {
            let starts = std::iter::once(&0.0).chain(ends(point));
            let rate = |(step, (start, end)): (usize, (&f64, &f64))| {
                let count = self.mean(point, |p| counts(p).get(step).map_or(0.0, |n| *n as f64));
                ((start + end) / 2.0 / unit, count / (end - start))
            };
            starts.zip(ends(point)).enumerate().map(rate).collect()
        };
        let mut all = self.series(|point| rates(point, |profile| &profile.arrived));
        let sent = rates(*self.points.first()?, |profile| &profile.sent);
        if self.points.iter().all(|point| rates(*point, |profile| &profile.sent) == sent) {
            let points = sent.into_iter().map(|(x, y)| (x, Some(Mark::at(y)))).collect();
            all.insert(0, Series { name: "sent".into(), style: Style::REFERENCE, points });
        }
        lines(title, &all, from_zero, [&format!("Time ({name})"), "Packets delivered a second"])
    }

    fn energy(&self, title: &str) -> Option<String> {
        let all = self.series(|point| {
            let ranks =
                self.profiles(point).map(|profile| profile.energy_j.len()).min().unwrap_or(0);
            let share = |rank: usize| 100.0 * rank as f64 / (ranks - 1).max(1) as f64;
            (0..ranks).map(|rank| (share(rank), self.mean(point, |p| p.energy_j[rank]))).collect()
        });
        lines(
            title,
            &all,
            from_zero,
            ["Nodes, from the least energy to the most (%)", "Energy of a node (J)"],
        )
    }

    /// A bar for each point. Parts that are empty in all are left out.
    fn bars(
        &self,
        title: &str,
        unit: &str,
        parts: Vec<String>,
        size: impl Fn(usize, usize) -> f64,
        keep_colours: bool,
    ) -> Option<String> {
        let used = |part: &usize| self.points.iter().any(|point| size(*point, *part) > 0.0);
        let used: Vec<_> = (0..parts.len()).filter(used).collect();
        used.first()?;
        let names: Vec<_> = self.points.iter().map(|point| self.study.series(*point).0).collect();
        let sizes = |point: &usize| used.iter().map(|part| size(*point, *part)).collect();
        let bars: Vec<_> =
            names.iter().map(String::as_str).zip(self.points.iter().map(sizes)).collect();
        let key = |(rank, part): (usize, &usize)| {
            (parts[*part].clone(), Style(if keep_colours { *part } else { rank }))
        };
        Some(plot::stacked(
            title,
            unit,
            &used.iter().enumerate().map(key).collect::<Vec<_>>(),
            &bars,
        ))
    }

    fn column(&self, point: usize, column: &str) -> f64 {
        self.study.results.estimate(point, column).mean.unwrap_or(0.0)
    }

    /// The campaign's columns that begin with `prefix`, without it.
    fn columns(&self, prefix: &str) -> Vec<String> {
        let rows = self.study.results.points.iter().flat_map(|runs| runs.first());
        let all = Row::columns(rows.map(|run| &run.digest.row));
        all.iter().filter_map(|column| column.strip_prefix(prefix)).map(Into::into).collect()
    }

    /// A mean count of packets as a percentage of those sent.
    fn of_sent(&self, point: usize, count: f64) -> f64 {
        if count > 0.0 { 100.0 * count / self.column(point, "sent") } else { 0.0 }
    }

    fn causes(&self, title: &str) -> Option<String> {
        let causes = self.columns("drop_");
        let mut columns: Vec<_> = causes.iter().map(|cause| format!("drop_{cause}")).collect();
        columns.push("in_flight".into());
        let mut names: Vec<_> = causes.iter().map(|cause| cause.replace('_', " ")).collect();
        names.push("still in flight".into());
        let size = |point, part: usize| self.of_sent(point, self.column(point, &columns[part]));
        self.bars(title, "Share of packets sent (%)", names, size, true)
    }

    fn places(&self, title: &str) -> Option<String> {
        let profiles = self.points.iter().flat_map(|point| self.profiles(*point));
        let furthest = *profiles.filter_map(|p| p.lost_after_hops.keys().next_back()).max()?;
        let width = furthest.div_ceil(HOP_PARTS - 1).max(1);
        let name = |part: u64| match (part, width) {
            (0, _) => "at the source".into(),
            (1, 1) => "after 1 hop".into(),
            (_, 1) => format!("after {part} hops"),
            _ => format!("after {}–{} hops", (part - 1) * width + 1, part.saturating_mul(width)),
        };
        let size = |point, part: usize| {
            let lost = |profile: &Profile| {
                let within = profile
                    .lost_after_hops
                    .iter()
                    .filter(|(hops, _)| hops.div_ceil(width) == part as u64);
                within.map(|(_, count)| *count as f64).sum()
            };
            self.of_sent(point, self.mean(point, lost))
        };
        self.bars(
            title,
            "Share of packets sent (%)",
            (0..HOP_PARTS).map(name).collect(),
            size,
            true,
        )
    }

    fn control(&self, title: &str) -> Option<String> {
        let mut types = self.columns("control_");
        types.retain(|name| name != "frames" && name != "bytes");
        let size = |point, part: usize| self.column(point, &format!("control_{}", types[part]));
        self.bars(title, "Control frames in a run", types.clone(), size, false)
    }
}

/// The charts of the group of points that begins with `first`.
pub fn charts<'a>(study: &'a Study<'a>, first: usize) -> Vec<Chart> {
    let mut points = study.along(first, study.compared());
    points.retain(|point| !study.results.points[*point].is_empty());
    if points.is_empty() {
        return vec![chart("none", "No results", "", "None of these runs has finished.", |_| None)];
    }
    let group = Group { study, points };
    let no_loss = "No packet was dropped.";
    vec![
        chart(
            "delay",
            "Distribution of delay",
            "Of the delivered packets of all seeds.",
            "No packet arrived.",
            |t| group.delays(t),
        ),
        chart(
            "throughput",
            "Throughput over time",
            "By time of arrival; the mean of the seeds.",
            "",
            |t| group.throughput(t),
        ),
        chart(
            "energy",
            "Energy by node",
            "The mean of the seeds at each rank.",
            "These runs did not measure energy.",
            |t| group.energy(t),
        ),
        chart("loss-causes", "Why packets were lost", "Over all seeds.", no_loss, |t| {
            group.causes(t)
        }),
        chart(
            "loss-places",
            "Where packets were dropped",
            "The network's map shows it node by node.",
            no_loss,
            |t| group.places(t),
        ),
        chart(
            "control",
            "Control traffic by type",
            "Repeats included; the mean of the seeds.",
            "No control frame was sent.",
            |t| group.control(t),
        ),
    ]
}
