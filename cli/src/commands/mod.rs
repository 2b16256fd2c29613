//! One module for each subcommand.

pub mod check;
pub mod init;
pub mod protocols;
pub mod replay;
pub mod report;
pub mod run;
pub mod scratch;

use crate::input::Problem;
use crate::results::Layout;
use crate::scenario::Sweep;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

/// A scenario file and changes to it.
#[derive(clap::Args)]
pub struct ScenarioArgs {
    /// The scenario file
    pub file: PathBuf,
    /// Change a key of the scenario, such as topology.nodes=100
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub changes: Vec<String>,
}

impl ScenarioArgs {
    /// Reads and checks every point of the scenario's sweep, and prints the warnings.
    pub fn load(&self) -> Result<Sweep, Problem> {
        let sweep = Sweep::load(&self.file, &self.changes)?;
        Layout::of(&sweep).chosen_baseline(&sweep)?;
        for warning in &sweep.warnings {
            eprint!("{}", warning.render("warning"));
        }
        Ok(sweep)
    }
}

/// Writes to standard output. A reader that has gone, such as `head`, is no error.
pub fn print(text: &str) -> anyhow::Result<()> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// A count with its noun, such as `1 run` or `2 runs`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Lays rows out in columns; the first `left` columns are flush left and the rest flush right.
pub fn columns(rows: &[Vec<String>], left: usize) -> String {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<_> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).enumerate();
        let pad =
            |(i, (cell, &w))| if i < left { format!("{cell:<w$}") } else { format!("{cell:>w$}") };
        cells.map(pad).collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}
