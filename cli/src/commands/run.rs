//! `llnsim run`.

use super::{ScenarioArgs, counted, print};
use crate::campaign::{self, Folder, Run, Runner};
use crate::results::{Row, summary};
use std::num::NonZeroUsize;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// The folder for the results [default: results/NAME, after the scenario file]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// How many runs go on at once [default: the number of cores]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Write every frame of each run to its capture.pcap
    #[arg(long)]
    pcap: bool,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let sweep = args.scenario.load()?;
    let runs = Run::all(&sweep);
    let runner = Runner::find()?;
    let folder = Folder::claim(args.out.as_deref(), &args.scenario.file, &runs, &runner)?;
    let jobs = args.jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);

    let mut finished = Vec::new();
    for (run, outcome) in
        runs.iter().zip(campaign::execute(&runs, &runner, &folder, jobs, args.pcap))
    {
        match outcome {
            Ok(digest) => {
                for warning in &digest.warnings {
                    eprintln!("warning: {}: {warning}", run.name);
                }
                finished.push(digest.row);
            }
            Err(error) => eprintln!("error: {}: {error:#}", run.name),
        }
    }
    Row::write_all(&finished, &folder.path().join("runs.csv"))?;
    if !finished.is_empty() {
        print(&format!(
            "{}\nResults are in {}\n",
            summary::table(&sweep.keys, &finished),
            folder.path().display()
        ))?;
    }
    let failed = runs.len() - finished.len();
    anyhow::ensure!(failed == 0, "{failed} of {} failed", counted(runs.len(), "run"));
    Ok(())
}
