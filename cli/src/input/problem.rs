use super::Place;
use lln_protocols::params::BadValue;
use std::fmt;

/// How much of a line a message shows.
const SHOWN: usize = 160;

/// Something wrong with the user's input. As an error it gives exit status 2.
#[derive(Clone, Debug)]
pub struct Problem {
    pub message: String,
    pub fix: String,
    pub place: Option<Place>,
}

impl Problem {
    pub fn new(message: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { message: message.into(), fix: fix.into(), place: None }
    }

    /// The message as compilers write theirs: file and line, the line itself, and the fix.
    pub fn render(&self, severity: &str) -> String {
        let printable = |text: &str| text.replace(char::is_control, " ");
        let mut text = format!("{severity}: {}\n", printable(&self.to_string()));
        if let Some(Place { source, span }) = &self.place
            && let Some((before, after)) = source.text.split_at_checked(span.start)
        {
            let before = before.rsplit('\n').next().unwrap_or_default();
            let after = after.split('\n').next().unwrap_or_default();
            let line: String = before.chars().chain(after.chars()).take(SHOWN).collect();
            let indent = before.chars().count().min(SHOWN);
            let marked = after.char_indices().take_while(|(at, _)| *at < span.len()).count();
            let marks = "^".repeat(marked.min(SHOWN - indent).max(1));
            text += &format!("    {}\n    {:indent$}{marks}\n", printable(&line), "");
        }
        text + &format!("  fix: {}\n", printable(&self.fix))
    }
}

impl Place {
    pub fn problem(&self, message: impl Into<String>, fix: impl Into<String>) -> Problem {
        Problem { place: Some(self.clone()), ..Problem::new(message, fix) }
    }

    /// A refused value of the thing called `what`.
    pub fn bad_value(&self, what: &str, reason: BadValue) -> Problem {
        self.problem(format!("{what}: {}", reason.problem), reason.fix)
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some(place) if place.source.name.starts_with("--") => {
                write!(f, "{}: ", place.source.name)?
            }
            Some(place) => write!(f, "{}:{}: ", place.source.name, place.line())?,
            None => {}
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Problem {}
