//! Values as people write them.

use super::{BadValue, Kind, Value};
use std::time::Duration;

const SECOND: u64 = 1_000_000_000;

/// Units of time in nanoseconds, the largest first; the first spelling is the one we write.
const TIME_UNITS: [(&[&str], u64); 7] = [
    (&["d", "day", "days"], 86_400 * SECOND),
    (&["h", "hr", "hour", "hours"], 3_600 * SECOND),
    (&["min", "mins", "minute", "minutes"], 60 * SECOND),
    (&["s", "sec", "secs", "second", "seconds"], SECOND),
    (&["ms"], 1_000_000),
    (&["us", "µs"], 1_000),
    (&["ns"], 1),
];

pub(super) fn parse(kind: Kind, unit: &str, text: &str) -> Result<Value, BadValue> {
    match kind {
        Kind::Flag => choose(text, &["true", "false"]).map(|word| Value::Flag(word == "true")),
        Kind::Count(most) => {
            let number = parse_number(text, unit)?;
            if number.fract() != 0.0 {
                Err(BadValue::new(
                    format!("{text} is not a whole number"),
                    "leave out the fraction",
                ))
            } else if number < 0.0 {
                Err(BadValue::new(format!("{text} is out of range"), "it cannot be negative"))
            } else if number > most as f64 {
                Err(BadValue::new(format!("{text} is out of range"), "use a smaller number"))
            } else {
                Ok(Value::Count(number as u64))
            }
        }
        Kind::Number => parse_number(text, unit).map(Value::Number),
        Kind::Time => parse_duration(text).map(Value::Time),
        Kind::Choice(words) => choose(text, words).map(Value::Choice),
        Kind::File => Ok(Value::File(text.into())),
    }
}

fn choose(text: &str, words: &[&'static str]) -> Result<&'static str, BadValue> {
    let found = words.iter().find(|word| word.eq_ignore_ascii_case(text));
    found.copied().ok_or_else(|| {
        BadValue::new(format!("`{text}` is not a choice here"), closest(text, words))
    })
}

/// Splits text into a finite number and the unit after it.
fn split_unit(text: &str) -> Option<(f64, &str)> {
    let digits = text.trim_end_matches(|c: char| !c.is_ascii_digit() && c != '.');
    let number: f64 = digits.trim().parse().ok()?;
    number.is_finite().then(|| (number, text[digits.len()..].trim()))
}

/// Reads a number, with or without its `unit` after it.
pub fn parse_number(text: &str, unit: &str) -> Result<f64, BadValue> {
    let Some((number, given)) = split_unit(text) else {
        return Err(BadValue::new(
            format!("`{text}` is not a number"),
            "write digits, with a point for decimals",
        ));
    };
    if given.is_empty() || given.eq_ignore_ascii_case(unit) {
        return Ok(number);
    }
    let fix = match unit {
        "" => "this value has no unit: write the number alone".into(),
        _ => format!("give the value in {unit}"),
    };
    Err(BadValue::new(format!("`{given}` is the wrong unit"), fix))
}

/// Reads a span of time such as `500ms`, `1.5 s` or `10min`. Only zero needs no unit.
pub fn parse_duration(text: &str) -> Result<Duration, BadValue> {
    let Some((number, unit)) = split_unit(text) else {
        let fix = "write one number and a unit, such as \"90s\" or \"10min\"";
        return Err(BadValue::new(format!("`{text}` is not a time"), fix));
    };
    let known =
        TIME_UNITS.iter().find(|(names, _)| names.iter().any(|n| n.eq_ignore_ascii_case(unit)));
    let nanos = match (known, unit) {
        (Some((_, nanos)), _) => (number * *nanos as f64).round(),
        (None, "") if number == 0.0 => 0.0,
        (None, "") => {
            let fix = format!("write \"{number}s\" if you mean seconds");
            return Err(BadValue::new(format!("the time {text} has no unit"), fix));
        }
        (None, _) => {
            let fix = match unit {
                "m" | "M" => {
                    format!("write \"{number}min\" for minutes or \"{number}ms\" for milliseconds")
                }
                _ => "use us, ms, s, min, h or d".into(),
            };
            return Err(BadValue::new(format!("`{unit}` is not a unit of time"), fix));
        }
    };
    // ns-3 counts nanoseconds in 63 bits; this leaves room to add times.
    if !(0.0..=1e18).contains(&nanos) {
        return Err(BadValue::new(
            format!("{text} is out of range"),
            "use a time from 0 to 10000d",
        ));
    }
    Ok(Duration::from_nanos(nanos as u64))
}

/// Writes a span of time exactly, in the largest unit that it is a whole number of.
pub fn format_duration(span: Duration) -> String {
    let nanos = span.as_nanos();
    match TIME_UNITS.iter().find(|(_, unit)| nanos.is_multiple_of(u128::from(*unit))) {
        Some((names, unit)) if nanos > 0 => format!("{}{}", nanos / u128::from(*unit), names[0]),
        _ => "0s".into(),
    }
}

/// The likely fix for a `word` that is not among the `known` ones.
pub fn closest(word: &str, known: &[&str]) -> String {
    let word = word.to_lowercase();
    let likeness = |other: &str| strsim::jaro_winkler(&word, &other.to_lowercase());
    match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(best) if likeness(best) > 0.8 => format!("did you mean `{best}`?"),
        Some(_) => format!("use one of: {}", known.join(", ")),
        None => "remove it".into(),
    }
}
