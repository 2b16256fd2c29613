//! What `lln-runner` is told: one run with every choice made.
//!
//! A line is a word and then fields of the form `key=value`, with tabs between. Times are in
//! nanoseconds, and nodes are named by index.

use lln_protocols::params::{Settings, Value};
use std::fmt::{Display, Write};
use std::time::Duration;

pub struct Plan(String);

impl Plan {
    pub fn new() -> Self {
        Self("lln-plan\tformat=1".into())
    }

    /// Starts a line.
    pub fn record(&mut self, kind: &str) -> &mut Self {
        self.0 += "\n";
        self.0 += kind;
        self
    }

    /// Adds a field to the last line. No value has a control character: input with one is refused.
    pub fn field(&mut self, key: &str, value: impl Display) -> &mut Self {
        write!(self.0, "\t{key}={value}").expect("a string takes any text");
        self
    }

    pub fn time(&mut self, key: &str, time: Duration) -> &mut Self {
        self.field(key, time.as_nanos())
    }

    pub fn position(&mut self, [x, y, z]: [f64; 3]) -> &mut Self {
        self.field("x", x).field("y", y).field("z", z)
    }

    /// Adds a field for each setting that is not `auto`.
    pub fn settings(&mut self, settings: &Settings) -> &mut Self {
        for (param, value) in settings.iter() {
            match value {
                Value::Auto => continue,
                Value::Time(time) => self.time(param.key, *time),
                _ => self.field(param.key, value),
            };
        }
        self
    }

    pub fn into_text(self) -> String {
        self.0 + "\n"
    }
}
