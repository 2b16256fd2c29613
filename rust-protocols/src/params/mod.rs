//! Parameters, declared once.
//!
//! [`parameters!`](crate::parameters) makes a typed struct for the protocol and a list of [`Param`]s.
//! The scenario key, the ns-3 attribute, the checks and the help text all come from that list.
//!
//! ```
//! use lln_protocols::{choice, contract::Duration, parameters, params::Settings};
//!
//! choice! {
//!     /// What makes a link good.
//!     pub enum Metric {
//!         /// Every link costs 1.
//!         Hops = "hops",
//!         /// Expected transmissions.
//!         Etx = "etx",
//!     }
//! }
//!
//! parameters! {
//!     /// The settings of a protocol.
//!     pub struct Config {
//!         /// The time between beacons.
//!         interval: Duration = "10s", range = "100ms" ..= "1h";
//!         /// Weaker links are ignored.
//!         threshold: f64 = "-95", range = "-120" ..= "0", unit = "dBm";
//!         /// The link metric.
//!         metric: Metric = "hops";
//!     }
//! }
//!
//! let mut settings = Settings::new(Config::PARAMS);
//! settings.set("interval", "2min").unwrap();
//! assert_eq!(Config::from(&settings).interval, Duration::from_secs(120));
//! assert!(settings.set("threshold", "3 dBm").is_err());
//! ```

mod field;
mod macros;
mod text;

pub use field::Field;
pub use text::{closest, format_duration, parse_duration, parse_number};

use std::path::PathBuf;
use std::time::Duration;

/// The type of a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// True or false.
    Flag,
    /// A whole number from zero to the given most.
    Count(u64),
    /// A real number.
    Number,
    /// A span of time.
    Time,
    /// One of the given words.
    Choice(&'static [&'static str]),
    /// A file, or the empty text for none. Scenario files give it relative to themselves.
    File,
}

/// The value of a parameter.
#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub enum Value {
    /// Left for the protocol to derive from other parameters.
    Auto,
    /// Of [`Kind::Flag`].
    Flag(bool),
    /// Of [`Kind::Count`].
    Count(u64),
    /// Of [`Kind::Number`].
    Number(f64),
    /// Of [`Kind::Time`].
    Time(Duration),
    /// Of [`Kind::Choice`].
    Choice(&'static str),
    /// Of [`Kind::File`].
    File(PathBuf),
}

impl std::fmt::Display for Value {
    /// Writes text that [`Param::parse`] reads back as the same value.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Auto => f.write_str("auto"),
            Self::Flag(flag) => flag.fmt(f),
            Self::Count(count) => count.fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Time(span) => f.write_str(&format_duration(*span)),
            Self::Choice(word) => f.write_str(word),
            Self::File(path) => path.display().fmt(f),
        }
    }
}

/// A value that was refused, and what to write instead.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{problem}; {fix}")]
pub struct BadValue {
    /// What is wrong.
    pub problem: String,
    /// The likely fix.
    pub fix: String,
}

impl BadValue {
    /// A refusal.
    pub fn new(problem: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { problem: problem.into(), fix: fix.into() }
    }
}

/// A setting that is valid alone but not beside the others.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{key}: {reason}")]
pub struct Conflict {
    /// The parameter to change.
    pub key: &'static str,
    /// Why, and how.
    pub reason: BadValue,
}

/// The declaration of a parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Param {
    /// Its scenario key, such as `tc_interval`.
    pub key: &'static str,
    /// What it does.
    pub help: &'static str,
    /// Its type.
    pub kind: Kind,
    /// Whether it also takes `auto`.
    pub auto: bool,
    /// The unit of a number; may be empty.
    pub unit: &'static str,
    /// Its default, as a user would write it.
    pub default: &'static str,
    /// Its least and greatest value, as a user would write them.
    pub range: Option<(&'static str, &'static str)>,
}

impl Param {
    /// A parameter of type `T` with no help, unit or range.
    pub const fn of<T: Field>(key: &'static str, default: &'static str) -> Self {
        Self { key, help: "", kind: T::KIND, auto: T::AUTO, unit: "", default, range: None }
    }

    /// The same with a range.
    pub const fn range(self, least: &'static str, most: &'static str) -> Self {
        Self { range: Some((least, most)), ..self }
    }

    /// The same with a unit.
    pub const fn unit(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    /// The same with help text.
    pub const fn help(self, help: &'static str) -> Self {
        Self { help: help.trim_ascii(), ..self }
    }

    /// Reads and checks a value. Words may be in any letter case.
    pub fn parse(&self, text: &str) -> Result<Value, BadValue> {
        let text = text.trim();
        if self.auto && text.eq_ignore_ascii_case("auto") {
            return Ok(Value::Auto);
        }
        let value = text::parse(self.kind, self.unit, text)?;
        if let Some((least, most)) = self.range {
            let bound = |text| text::parse(self.kind, self.unit, text);
            if value < bound(least)? || value > bound(most)? {
                let fix = format!("use {}", self.values());
                return Err(BadValue::new(format!("{text} is out of range"), fix));
            }
        }
        Ok(value)
    }

    /// The values that it takes, in words.
    pub fn values(&self) -> String {
        let values = match (self.range, self.kind) {
            (Some((least, most)), _) => format!("{least} to {most} {}", self.unit),
            (_, Kind::Flag) => "true, false".into(),
            (_, Kind::Count(most)) => format!("0 to {most} {}", self.unit),
            (_, Kind::Number) => format!("a number {}", self.unit),
            (_, Kind::Time) => "a time".into(),
            (_, Kind::Choice(words)) => words.join(", "),
            (_, Kind::File) => "a file".into(),
        };
        format!("{}{}", values.trim_end(), if self.auto { ", or auto" } else { "" })
    }
}

/// The ns-3 spelling of a key or a protocol's name: `tc_interval` gives `TcInterval`.
pub fn camel_case(name: &str) -> String {
    let capitalised = |word: &str| {
        let mut letters = word.chars();
        let first = letters.next().map(|c| c.to_ascii_uppercase());
        first.into_iter().chain(letters).collect::<String>()
    };
    name.split(['_', '-']).map(capitalised).collect()
}

/// A checked value for each of a protocol's parameters.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings(Vec<(&'static Param, Value)>);

impl Settings {
    /// The defaults of `params`.
    ///
    /// # Panics
    /// If a declared default is not valid.
    pub fn new(params: impl IntoIterator<Item = &'static Param>) -> Self {
        let default = |param: &'static Param| match param.parse(param.default) {
            Ok(value) => (param, value),
            Err(error) => panic!("the default of {} is not valid: {error}", param.key),
        };
        Self(params.into_iter().map(default).collect())
    }

    /// Changes one value.
    pub fn set(&mut self, key: &str, text: &str) -> Result<(), BadValue> {
        let Some((param, value)) = self.0.iter_mut().find(|(param, _)| param.key == key) else {
            let keys: Vec<_> = self.0.iter().map(|(param, _)| param.key).collect();
            return Err(BadValue::new(
                format!("there is no parameter `{key}`"),
                closest(key, &keys),
            ));
        };
        *value = param.parse(text)?;
        Ok(())
    }

    /// One value.
    ///
    /// # Panics
    /// If no parameter of that key and type is declared.
    pub fn get<T: Field>(&self, key: &str) -> T {
        self.iter()
            .find(|(param, _)| param.key == key)
            .and_then(|(_, value)| T::from_value(value))
            .unwrap_or_else(|| panic!("the protocol's descriptor lacks the parameter {key}"))
    }

    /// Every parameter with its value.
    pub fn iter(&self) -> impl Iterator<Item = (&'static Param, &Value)> {
        self.0.iter().map(|(param, value)| (*param, value))
    }
}
