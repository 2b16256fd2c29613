//! Ways into the readers of input files and the declarations that start no process and print nothing.

use crate::input::{Problem, Source, cooja, k7, movement, positions};
use crate::scenario::Sweep;
use std::path::Path;

pub use crate::commands::protocols::reference;
pub use crate::input::Format;

fn render(outcome: Result<Vec<Problem>, Problem>) -> Result<String, String> {
    let warnings = outcome.map_err(|problem| problem.render("error"))?;
    Ok(warnings.iter().map(|warning| warning.render("warning")).collect())
}

/// Reads bytes as a file of that format. Returns the warnings or the error, as the user would see them.
pub fn import(format: Format, bytes: &[u8]) -> Result<String, String> {
    render(Source::from_bytes(Path::new("input"), bytes, None).and_then(|source| {
        let mut warnings = Vec::new();
        match format {
            Format::Positions => drop(positions::read(&source, &mut warnings)?),
            Format::Cooja => drop(cooja::read(&source)?),
            Format::K7 => warnings.clone_from(&k7::read(&source)?.warnings),
            Format::Movement => drop(movement::read(&source)?),
        }
        Ok(warnings)
    }))
}

/// Reads a scenario and the files that it names, and plans its first run, as `llnsim check --plan`
/// does. Returns the warnings or the error, as the user would see them.
pub fn scenario(file: &Path) -> Result<String, String> {
    render(Sweep::load(file, &[]).and_then(|sweep| {
        crate::results::Layout::of(&sweep).chosen_baseline(&sweep)?;
        let first = &sweep.points[0].scenario;
        first.plan(first.seeds[0], false);
        Ok(sweep.warnings)
    }))
}
