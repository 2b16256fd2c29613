//! From a file, its `--set` changes and its `[sweep]` to one scenario for each point.

use super::Scenario;
use super::section::Given;
use super::tree::{Data, Item, join};
use crate::input::{Place, Problem, Source};
use lln_protocols::parameters;
use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

const MAX_POINTS: usize = 10_000;

parameters! {
    struct Campaign {
        /// The wall-clock time after which a run is stopped and counts as failed; auto is no limit.
        time_limit: Option<Duration> = "auto", range = "1ms" ..= "3650d";
    }
}

/// All that a scenario file asks for.
pub struct Sweep {
    /// The keys that are swept.
    pub keys: Vec<String>,
    /// Every combination of their values, the last key's changing fastest; at least one.
    pub points: Vec<Point>,
    pub warnings: Vec<Problem>,
    /// The scenario with its `--set` changes, as TOML.
    pub text: String,
    /// The baseline that `[campaign]` chooses, and where.
    pub baseline: Option<(String, Place)>,
    pub time_limit: Option<Duration>,
    /// Whether `--set` has fixed a swept key or given it other values, and left the baseline alone.
    pub narrowed: bool,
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
        let swept: Vec<_> = axes.iter().map(|axis| axis.key.clone()).collect();
        let mut fixed = Vec::new();
        for change in changes {
            fixed.extend(apply(change, &mut tree, &mut axes)?);
        }
        let kept =
            |key: &String| axes.iter().any(|a| a.key == *key && a.place.source.name != "--set");
        let narrowed =
            !swept.iter().all(kept) && !fixed.iter().any(|(key, ..)| key.starts_with("campaign"));
        let text = to_toml(&tree, &axes);
        let (baseline, time_limit) = match tree.remove("campaign") {
            Some(item) => read_campaign(&item)?,
            None => (None, None),
        };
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
            let mut chosen = Vec::new();
            let mut stride = size;
            for axis in &axes {
                stride /= axis.values.len();
                let value = &axis.values[index / stride % axis.values.len()];
                chosen.push((&axis.key, &axis.place, value));
                values.push((axis.key.clone(), value.to_string()));
            }
            let inner = fixed.iter().filter(|(key, ..)| axes.iter().any(|a| within(key, &a.key)));
            chosen.extend(inner.map(|(key, place, value)| (key, place, value)));
            // A whole table must not undo what is set inside it.
            chosen.sort_by_key(|(key, ..)| key.matches('.').count());
            for (key, place, value) in chosen {
                tree.set(key, place, value)?;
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
        let keys = axes.into_iter().map(|axis| axis.key).collect();
        Ok(Self { keys, points, warnings, text, baseline, time_limit, narrowed })
    }
}

/// Whether `key` names a part of what `outer` names: `a.b` and `a.0.b` are within `a`, and `a.0.b`
/// is within `a.b`.
fn within(key: &str, outer: &str) -> bool {
    let general: Vec<_> = key.split('.').filter(|part| part.parse::<usize>().is_err()).collect();
    key.starts_with(&format!("{outer}.")) || (key != outer && general.join(".") == outer)
}

type CampaignKeys = (Option<(String, Place)>, Option<Duration>);

fn read_campaign(item: &Item) -> Result<CampaignKeys, Problem> {
    let section = Given { path: "campaign".into(), item }.section()?;
    section.allow(&["baseline"], &[Campaign::PARAMS])?;
    let Campaign { time_limit } = Campaign::from(&section.settings(Campaign::PARAMS)?);
    let baseline = section.get("baseline");
    Ok((baseline.map(|given| (given.item.to_string(), given.item.place.clone())), time_limit))
}

/// Writes the tree back, with a line for each of its top keys and axes.
fn to_toml(tree: &Item, axes: &[Axis]) -> String {
    // A JSON string is a TOML string.
    let quoted = |text: &str| serde_json::Value::from(text).to_string();
    let line = |key: &str, item: &Item| {
        let bare = key.chars().all(|c| c.is_ascii_alphabetic());
        format!("{} = {}\n", if bare { key.into() } else { quoted(key) }, value_to_toml(item))
    };
    let mut text = String::new();
    if let Data::Table(entries) = &tree.data {
        text.extend(entries.iter().map(|entry| line(&entry.key, &entry.item)));
    }
    if !axes.is_empty() {
        text += "\n[sweep]\n";
    }
    for Axis { key, place, values } in axes {
        text += &line(key, &Item { data: Data::List(values.clone()), place: place.clone() });
    }
    text
}

fn value_to_toml(item: &Item) -> String {
    match &item.data {
        Data::Text(text)
            if text.parse::<f64>().is_ok_and(|n| n.abs() < 1e15 && n.to_string() == *text) =>
        {
            text.clone()
        }
        Data::Text(text) => serde_json::Value::from(text.as_str()).to_string(),
        Data::List(items) => {
            format!("[{}]", items.iter().map(value_to_toml).collect::<Vec<_>>().join(", "))
        }
        Data::Table(entries) => {
            let pairs = entries.iter().map(|e| format!("{} = {}", e.key, value_to_toml(&e.item)));
            format!("{{ {} }}", pairs.collect::<Vec<_>>().join(", "))
        }
    }
}

/// Applies one `--set KEY=VALUE`. A key that is swept stops being so; `sweep.KEY` sweeps it.
/// Returns what it has set.
fn apply(
    change: &str,
    tree: &mut Item,
    axes: &mut Vec<Axis>,
) -> Result<Option<(String, Place, Item)>, Problem> {
    let source = Source::argument("--set", change);
    let Some((key, text)) = change.split_once('=').filter(|(key, _)| !key.trim().is_empty()) else {
        return Err(source
            .place(0..change.len())
            .problem("this is not KEY=VALUE", "write something like topology.nodes=100"));
    };
    let place = source.place(0..key.len());
    let value = Item::parse_argument(text.trim(), &source.place(key.len() + 1..change.len()))?;
    let key = key.trim().replace('"', "");
    if let Some(swept) = key.strip_prefix("sweep.") {
        return read_axes(&value, swept, &place, axes).map(|()| None);
    }
    axes.retain(|axis| axis.key != key);
    tree.set(&key, &place, &value)?;
    Ok(Some((key, place, value)))
}
