//! A scenario as a tree in which every value remembers where it was written.

use crate::input::{Place, Problem, Source};
use std::cell::Cell;
use std::sync::Arc;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// The tree is worked on by recursion, and no scenario is more than a few tables deep.
const MAX_DEPTH: usize = 32;

#[derive(Clone, Debug)]
pub enum Data {
    /// A string, number or truth value. Each key's declaration says how to read it.
    Text(String),
    List(Vec<Item>),
    Table(Vec<Entry>),
}

#[derive(Clone, Debug)]
pub struct Item {
    pub data: Data,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: String,
    pub key_place: Place,
    pub item: Item,
    /// Whether anything has read it.
    pub used: Cell<bool>,
}

/// TOML knows `true` and `false` in lower case only. Every span stays as it is.
fn lower_truth_values(text: &str) -> String {
    let mut lowered = text.to_owned();
    for error in DeTable::parse_recoverable(text).1 {
        let word = error.span().and_then(|span| lowered.get_mut(span));
        if let Some(word) = word.filter(|w| ["true", "false"].contains(&&*w.to_lowercase())) {
            word.make_ascii_lowercase();
        }
    }
    lowered
}

impl Item {
    /// Reads a TOML document.
    pub fn parse(source: &Arc<Source>) -> Result<Self, Problem> {
        let text = lower_truth_values(&source.text);
        let table = DeTable::parse(&text).map_err(|error| {
            let fix = match error.message() {
                message if message.contains("duplicate") => "give each key and table once",
                _ => {
                    "check the TOML here; words and values with a unit go in quotes, as in \"10s\""
                }
            };
            source.place(error.span().unwrap_or_default()).problem(error.message(), fix)
        })?;
        let top = Spanned::new(0..0, DeValue::Table(table.into_inner()));
        Self::convert(&top, 0, &|span| source.place(span))
    }

    /// Reads a value from the command line: a TOML value if it is one, and otherwise plain text.
    pub fn parse_argument(text: &str, place: &Place) -> Result<Self, Problem> {
        match DeValue::parse(text) {
            Ok(value) => Self::convert(&value, 0, &|_| place.clone()),
            Err(_) => Ok(Self { data: Data::Text(text.into()), place: place.clone() }),
        }
    }

    fn convert(
        value: &Spanned<DeValue<'_>>,
        depth: usize,
        locate: &dyn Fn(std::ops::Range<usize>) -> Place,
    ) -> Result<Self, Problem> {
        if depth > MAX_DEPTH {
            let message = format!("tables and lists are nested more than {MAX_DEPTH} deep");
            return Err(locate(value.span()).problem(message, "check the keys and brackets here"));
        }
        let inner = |value| Self::convert(value, depth + 1, locate);
        let data = match value.get_ref() {
            DeValue::String(text) => Data::Text(text.to_string()),
            DeValue::Integer(n) => Data::Text(
                i128::from_str_radix(n.as_str(), n.radix())
                    .map_or_else(|_| n.to_string(), |n| n.to_string()),
            ),
            DeValue::Float(number) => Data::Text(number.as_str().into()),
            DeValue::Boolean(flag) => Data::Text(flag.to_string()),
            DeValue::Datetime(moment) => Data::Text(moment.to_string()),
            DeValue::Array(values) => {
                Data::List(values.iter().map(inner).collect::<Result<_, _>>()?)
            }
            DeValue::Table(table) => {
                let entry = |(key, value): (&Spanned<std::borrow::Cow<'_, str>>, _)| {
                    Ok(Entry {
                        key: key.get_ref().to_string(),
                        key_place: locate(key.span()),
                        item: inner(value)?,
                        used: Cell::new(false),
                    })
                };
                Data::Table(table.iter().map(entry).collect::<Result<_, Problem>>()?)
            }
        };
        Ok(Self { data, place: locate(value.span()) })
    }

    /// Puts a value at a dotted `path`, which was written at `place`. In a list of tables, such as
    /// `traffic`, a number picks one from 0, and any other key means all of them.
    pub fn set(&mut self, path: &str, place: &Place, value: &Self) -> Result<(), Problem> {
        if path.is_empty() {
            *self = value.clone();
            return Ok(());
        }
        if path.split('.').nth(MAX_DEPTH).is_some() {
            let message = format!("this key has more than {MAX_DEPTH} parts");
            return Err(place.problem(message, "check the key's path"));
        }
        let (key, rest) = path.split_once('.').unwrap_or((path, ""));
        match (&mut self.data, key.parse::<usize>()) {
            (Data::Table(_), Ok(0)) => self.set(rest, place, value),
            (Data::Table(entries), _) => {
                let index =
                    entries.iter().position(|entry| entry.key == key).unwrap_or_else(|| {
                        let item = Self { data: Data::Table(Vec::new()), place: place.clone() };
                        entries.push(Entry {
                            key: key.into(),
                            key_place: place.clone(),
                            item,
                            used: Cell::new(false),
                        });
                        entries.len() - 1
                    });
                entries[index].item.set(rest, place, value)
            }
            (Data::List(items), Ok(index)) if index < items.len() => {
                items[index].set(rest, place, value)
            }
            (Data::List(items), Err(_)) if !items.is_empty() => {
                items.iter_mut().try_for_each(|item| item.set(path, place, value))
            }
            (Data::List(items), _) => Err(place.problem(
                format!("the list has {} entries, and none is `{key}`", items.len()),
                "entries count from 0",
            )),
            (Data::Text(_), _) => Err(place
                .problem(format!("`{key}` is put inside a plain value"), "check the key's path")),
        }
    }

    /// Takes an entry out of a table.
    pub fn remove(&mut self, key: &str) -> Option<Self> {
        let Data::Table(entries) = &mut self.data else { return None };
        Some(entries.remove(entries.iter().position(|entry| entry.key == key)?).item)
    }

    /// Calls `visit` with the path of each entry, and goes into those that have been read.
    pub fn walk(&self, path: &str, visit: &mut dyn FnMut(&str, &Entry)) {
        match &self.data {
            Data::Text(_) => {}
            Data::List(items) => items.iter().for_each(|item| item.walk(path, visit)),
            Data::Table(entries) => {
                for entry in entries {
                    let path = join(path, &entry.key);
                    visit(&path, entry);
                    if entry.used.get() {
                        entry.item.walk(&path, visit);
                    }
                }
            }
        }
    }
}

/// The path of `key` in the table at `path`.
pub fn join(path: &str, key: &str) -> String {
    if path.is_empty() { key.into() } else { format!("{path}.{key}") }
}

impl std::fmt::Display for Item {
    /// The value in short, for a column of the results.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.data {
            Data::Text(text) => f.write_str(text),
            Data::List(items) => {
                write!(f, "[{}]", items.iter().map(Self::to_string).collect::<Vec<_>>().join(", "))
            }
            Data::Table(entries) => {
                let pairs: Vec<_> =
                    entries.iter().map(|e| format!("{} = {}", e.key, e.item)).collect();
                write!(f, "{{{}}}", pairs.join(", "))
            }
        }
    }
}
