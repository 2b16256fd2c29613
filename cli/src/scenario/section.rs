//! Typed reading of a scenario's tables, with errors that name the place and the fix.

use super::tree::{Data, Entry, Item, join};
use crate::input::{Place, Problem, Source};
use lln_protocols::params::{Field, Kind, Param, Settings, Value, closest};
use std::path::PathBuf;
use std::sync::Arc;

/// A coordinate in metres.
pub const COORDINATE: Param = Param::of::<f64>("", "0").range("-1e7", "1e7").unit("m");

/// A table of the scenario; one that is left out reads as empty.
pub struct Section<'a> {
    path: String,
    entries: &'a [Entry],
    place: Place,
}

/// A value of the scenario, with the path of its key.
pub struct Given<'a> {
    pub path: String,
    pub item: &'a Item,
}

impl<'a> Section<'a> {
    /// Refuses any key that is neither among `keys` nor declared in `params`.
    pub fn allow(&self, keys: &[&str], params: &[&[Param]]) -> Result<(), Problem> {
        let declared = params.iter().copied().flatten().map(|param| param.key);
        let known: Vec<_> = keys.iter().copied().chain(declared).collect();
        match self.entries.iter().find(|entry| !known.contains(&entry.key.as_str())) {
            None => Ok(()),
            Some(Entry { key, key_place, .. }) => Err(key_place.problem(
                format!("there is no key `{}`", join(&self.path, key)),
                closest(key, &known),
            )),
        }
    }

    /// Whether a key is there; this does not count as reading it.
    pub fn has(&self, key: &str) -> bool {
        self.entries.iter().any(|entry| entry.key == key)
    }

    pub fn get(&self, key: &str) -> Option<Given<'a>> {
        let entry = self.entries.iter().find(|entry| entry.key == key)?;
        entry.used.set(true);
        Some(Given { path: join(&self.path, key), item: &entry.item })
    }

    /// A key that has no default; `example` is a value for it.
    pub fn require(&self, key: &str, example: &str) -> Result<Given<'a>, Problem> {
        self.get(key).ok_or_else(|| {
            self.problem(
                key,
                "this key is missing",
                format!("add a line such as {key} = {example}"),
            )
        })
    }

    /// A problem with a key, at its value or, if it is left out, at the table.
    pub fn problem(
        &self,
        key: &str,
        message: impl std::fmt::Display,
        fix: impl Into<String>,
    ) -> Problem {
        let entry = self.entries.iter().find(|entry| entry.key == key);
        let place = entry.map_or(&self.place, |entry| &entry.item.place);
        place.problem(format!("{}: {message}", join(&self.path, key)), fix)
    }

    /// The table under a key.
    pub fn section(&self, key: &str) -> Result<Self, Problem> {
        match self.get(key) {
            Some(given) => given.section(),
            None => {
                Ok(Self { path: join(&self.path, key), entries: &[], place: self.place.clone() })
            }
        }
    }

    /// The tables of `[[key]]`, or the one of `[key]`.
    pub fn sections(&self, key: &str) -> Result<Vec<Self>, Problem> {
        self.get(key).iter().flat_map(Given::each).map(|given| given.section()).collect()
    }

    /// The values of `params`, with defaults for those that are left out.
    pub fn settings(&self, params: &'static [Param]) -> Result<Settings, Problem> {
        let mut settings = Settings::new(params);
        self.apply(params, &mut settings)?;
        Ok(settings)
    }

    /// Puts the values that are given for `params` into `settings`.
    pub fn apply(&self, params: &[Param], settings: &mut Settings) -> Result<(), Problem> {
        for param in params {
            let Some(given) = self.get(param.key) else { continue };
            let text = match (param.kind, given.text()?) {
                (Kind::File, text) if !text.is_empty() => {
                    given.existing_file()?.display().to_string()
                }
                (_, text) => text.into(),
            };
            settings
                .set(param.key, &text)
                .map_err(|reason| given.item.place.bad_value(&given.path, reason))?;
        }
        Ok(())
    }
}

impl<'a> Given<'a> {
    pub fn problem(&self, message: impl std::fmt::Display, fix: impl Into<String>) -> Problem {
        self.item.place.problem(format!("{}: {message}", self.path), fix)
    }

    pub fn section(&self) -> Result<Section<'a>, Problem> {
        match &self.item.data {
            Data::Table(entries) => {
                Ok(Section { path: self.path.clone(), entries, place: self.item.place.clone() })
            }
            _ => Err(self.problem(
                "a table belongs here",
                format!("write [{}] on a line of its own, with its keys below", self.path),
            )),
        }
    }

    pub fn is_list(&self) -> bool {
        matches!(self.item.data, Data::List(_))
    }

    /// The values of a list, or the one value.
    pub fn each(&self) -> Vec<Self> {
        let items = match &self.item.data {
            Data::List(items) => &items[..],
            _ => std::slice::from_ref(self.item),
        };
        items.iter().map(|item| Self { path: self.path.clone(), item }).collect()
    }

    pub fn text(&self) -> Result<&'a str, Problem> {
        match &self.item.data {
            Data::Text(text) if text.contains(char::is_control) => Err(self.problem(
                "the text holds a control character",
                "write paths with / between folders",
            )),
            Data::Text(text) => Ok(text),
            _ => Err(self.problem(
                "one value belongs here",
                "to try several values, list them under [sweep]",
            )),
        }
    }

    /// The value as a `T` that is within the range and in the unit of `param`.
    pub fn parse<T: Field>(&self, param: Param) -> Result<T, Problem> {
        let param = Param { kind: T::KIND, ..param };
        let value: Value = param
            .parse(self.text()?)
            .map_err(|reason| self.item.place.bad_value(&self.path, reason))?;
        Ok(T::from_value(&value).expect("the value was read as this type"))
    }

    /// A list of two or three numbers; a missing third is 0.
    pub fn vector(&self, each: Param) -> Result<[f64; 3], Problem> {
        let values = self.each();
        if !(2..=3).contains(&values.len()) {
            return Err(
                self.problem("two or three numbers belong here", "write a list such as [100, 50]")
            );
        }
        let mut vector = [0.0; 3];
        for (number, given) in vector.iter_mut().zip(values) {
            *number = given.parse(each)?;
        }
        Ok(vector)
    }

    /// A path, which starts from the folder of the file that gives it.
    pub fn path(&self) -> Result<PathBuf, Problem> {
        Ok(self.item.place.source.folder.join(self.text()?))
    }

    /// The text of the file that the value names.
    pub fn read_file(&self) -> Result<Arc<Source>, Problem> {
        Source::read(&self.path()?, Some(&self.item.place))
    }

    fn existing_file(&self) -> Result<PathBuf, Problem> {
        let path = self.path()?;
        path.canonicalize().map_err(|error| {
            self.problem(format!("cannot read {}: {error}", path.display()), "check the path")
        })
    }
}
