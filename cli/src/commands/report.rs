//! `llnsim report`.

use super::{counted, print};
use crate::campaign::Folder;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// The folder of results
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The swept value that the others are compared with [default: that of the run]
    #[arg(long, value_name = "[KEY=]VALUE")]
    baseline: Option<String>,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let folder = Folder::open(&args.folder)?;
    let results = crate::report::publish(&folder, |results| {
        if let Some(text) = &args.baseline {
            results.baseline = Some(results.layout.baseline(text)?);
        }
        folder.check_nothing_is_lost(results)
    })?;
    let missing = results.missing.iter().sum();
    if missing > 0 {
        eprintln!("warning: the report lacks {}, failed or not yet done", counted(missing, "run"));
    }
    print(&format!("{}\n", folder.path().join("report.html").display()))
}
