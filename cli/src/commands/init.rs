//! `llnsim init`.

use super::print;
use crate::input::Problem;
use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// The file to write
    #[arg(default_value = "scenario.toml")]
    file: PathBuf,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let name = args.file.display();
    File::create_new(&args.file)
        .and_then(|mut file| file.write_all(include_bytes!("init.toml")))
        .map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => {
            Problem::new(format!("{name} is there already"), "name another file")
        }
        _ => Problem::new(format!("cannot write {name}: {error}"), "check the path"),
    })?;
    print(&format!("Wrote {name}. Edit it, and then: llnsim run {name}\n"))
}
