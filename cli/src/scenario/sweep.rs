//! From a file, its `--set` changes and its `[sweep]` to one scenario for each point.

use super::Scenario;
use super::section::Given;
use super::tree::{Data, Item, join};
use crate::input::{Place, Problem, Source};
use std::collections::BTreeMap;
use std::path::Path;

const MAX_POINTS: usize = 10_000;

/// All that a scenario file asks for.
pub struct Sweep {
    /// The keys that are swept.
    pub keys: Vec<String>,
    /// Every combination of their values, the last key's changing fastest; at least one.
    pub points: Vec<Point>,
    pub warnings: Vec<Problem>,
}

pub struct Point {
    /// Each swept key with its value here.
    pub values: Vec<(String, String)>,
    pub scenario: Scenario,
}

struct Axis {
    key: String,
    place: Place,
    values: Vec<Item>,
}

/// Collects the axes under `path`. A dotted key may be quoted or not, which makes it nested tables.
fn read_axes(item: &Item, path: &str, place: &Place, axes: &mut Vec<Axis>) -> Result<(), Problem> {
    match &item.data {
        Data::Table(entries) => entries
            .iter()
            .try_for_each(|e| read_axes(&e.item, &join(path, &e.key), &e.key_place, axes)),
        Data::List(values) if !values.is_empty() && !path.is_empty() => {
            let labels: Vec<_> = values.iter().map(Item::to_string).collect();
            if let Some(again) = (0..labels.len()).find(|i| labels[..*i].contains(&labels[*i])) {
                return Err(values[again].place.problem(
                    format!("sweep: {path} takes {} twice", labels[again]),
                    "list each value once",
                ));
            }
            axes.retain(|axis| axis.key != path);
            axes.push(Axis { key: path.into(), place: place.clone(), values: values.clone() });
            Ok(())
        }
        _ => Err(item.place.problem(
            "sweep: a list of values belongs here",
            "write a line such as \"topology.nodes\" = [25, 49]",
        )),
    }
}

impl Sweep {
    pub fn load(file: &Path, changes: &[String]) -> Result<Self, Problem> {
        let mut tree = Item::parse(&Source::read(file, None)?)?;
        let mut axes = Vec::new();
        if let Some(sweep) = tree.remove("sweep") {
            read_axes(&sweep, "", &sweep.place, &mut axes)?;
        }
        for change in changes {
            apply(change, &mut tree, &mut axes)?;
        }
        let size = axes.iter().try_fold(1, |size: usize, axis| {
            let size = size.saturating_mul(axis.values.len());
            if size <= MAX_POINTS {
                Ok(size)
            } else {
                Err(axis.place.problem(
                    format!("the sweep has more than {MAX_POINTS} points"),
                    "sweep fewer keys or values",
                ))
            }
        })?;

        let mut warnings = Vec::new();
        // For each path: where it is written, and whether any point reads it.
        let mut keys = BTreeMap::new();
        let mut points = Vec::new();
        for index in 0..size {
            let mut tree = tree.clone();
            let mut values = Vec::new();
            let mut stride = size;
            for axis in &axes {
                stride /= axis.values.len();
                let value = &axis.values[index / stride % axis.values.len()];
                tree.set(&axis.key, &axis.place, value)?;
                values.push((axis.key.clone(), value.to_string()));
            }
            let top = Given { path: String::new(), item: &tree }.section()?;
            points.push(Point { values, scenario: Scenario::read(&top, &mut warnings)? });
            tree.walk("", &mut |path, entry| {
                let place = &entry.key_place;
                keys.entry((place.span.start, path.to_owned()))
                    .or_insert((place.clone(), false))
                    .1 |= entry.used.get();
            });
        }
        for ((_, path), (place, _)) in keys.into_iter().filter(|(_, (_, used))| !used) {
            warnings.push(place.problem(
                format!("`{path}` has no effect in this scenario"),
                "remove it, or choose the kind or model that it belongs to",
            ));
        }
        let mut seen = std::collections::BTreeSet::new();
        warnings.retain(|warning| seen.insert(warning.to_string()));
        Ok(Self { keys: axes.into_iter().map(|axis| axis.key).collect(), points, warnings })
    }
}

/// Applies one `--set KEY=VALUE`. A key that is swept stops being so; `sweep.KEY` sweeps it.
fn apply(change: &str, tree: &mut Item, axes: &mut Vec<Axis>) -> Result<(), Problem> {
    let source = Source::argument("--set", change);
    let Some((key, text)) = change.split_once('=').filter(|(key, _)| !key.trim().is_empty()) else {
        return Err(source
            .place(0..change.len())
            .problem("this is not KEY=VALUE", "write something like topology.nodes=100"));
    };
    let place = source.place(0..key.len());
    let value = Item::parse_argument(text.trim(), &source.place(key.len() + 1..change.len()));
    let key = key.trim().replace('"', "");
    if let Some(swept) = key.strip_prefix("sweep.") {
        return read_axes(&value, swept, &place, axes);
    }
    axes.retain(|axis| axis.key != key);
    tree.set(&key, &place, &value)
}
