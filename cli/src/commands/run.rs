//! `llnsim run`.

use super::{ScenarioArgs, counted, print};
use crate::campaign::{Folder, Manifest, Run, Runner, Wishes, Work, local, slurm};
use crate::input::Problem;
use crate::results::table;
use lln_protocols::params::parse_duration;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Backend {
    /// This machine
    Local,
    /// A Slurm job array; the workers must see the programs and the results under the same paths
    Slurm,
}

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// The folder for the results [default: results/NAME, after the scenario file]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// How many runs go on at once [default: the number of cores, or all that Slurm allows]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    wishes: Wishes,
    /// The swept value that the others are compared with [default: the first protocol]
    #[arg(long, value_name = "[KEY=]VALUE")]
    baseline: Option<String>,
    /// Stop a run after this much wall-clock time, such as 30min
    #[arg(long, value_name = "TIME", value_parser = time_limit)]
    time_limit: Option<Duration>,
    /// Where the runs are carried out
    #[arg(long, value_enum, default_value = "local")]
    backend: Backend,
    /// An option for sbatch, such as --sbatch=--partition=short
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    sbatch: Vec<String>,
}

fn time_limit(text: &str) -> anyhow::Result<Duration> {
    let limit = parse_duration(text)?;
    anyhow::ensure!(!limit.is_zero(), "no run is that quick; leave the option out for no limit");
    Ok(limit)
}

/// Carries out the runs that the folder lacks, and returns how many of them failed.
fn complete(
    args: &Args,
    folder: &Folder,
    runner: &Runner,
    runs: &[Run<'_>],
    time_limit: Option<Duration>,
) -> anyhow::Result<usize> {
    let array =
        (args.backend == Backend::Slurm).then(|| slurm::Array::of(folder.path())).transpose()?;
    array.iter().try_for_each(slurm::Array::await_earlier)?;
    let mut work = Work::missing(folder, runner, runs, &args.wishes, time_limit)?;
    let missing: Vec<_> = work.runs.iter().map(|(run, _)| *run).collect();
    if missing.len() < runs.len() {
        eprintln!(
            "note: {} of {} already done",
            runs.len() - missing.len(),
            counted(runs.len(), "run")
        );
    }
    // These failed in the job that was just waited for.
    work.runs.retain(|(run, _)| folder.failure(&run.name).is_none());
    let jobs = args.jobs.map(NonZeroUsize::get);
    let cores = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let outcome = match array {
        Some(array) => array.execute(&work, jobs, &args.sbatch),
        None => local::execute(&work, jobs.unwrap_or(cores)),
    };
    let failed = folder.report_failures(missing.into_iter());
    outcome.map(|()| failed)
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    if args.backend == Backend::Local && !args.sbatch.is_empty() {
        return Err(
            Problem::new("--sbatch has no effect on this machine", "add --backend slurm").into()
        );
    }
    let sweep = args.scenario.load()?;
    let runs = Run::all(&sweep);
    args.wishes.check(&runs)?;
    let runner = Runner::find()?;
    let mut manifest = Manifest::new(&args.scenario.file, &sweep, &runs, &runner)?;
    if let Some(text) = &args.baseline {
        manifest.baseline = Some(manifest.sweep.name(manifest.sweep.baseline(text)?));
    }
    let folder = Folder::claim(args.out.as_deref(), &args.scenario.file, manifest)?;
    let failed = complete(args, &folder, &runner, &runs, args.time_limit.or(sweep.time_limit))
        .map_err(|error| folder.explain(error))?;

    let results = crate::report::publish(&folder, |_| Ok(()))?;
    for warning in results.warnings() {
        eprintln!("warning: {warning}");
    }
    if results.runs().next().is_some() {
        print(&format!(
            "{}\nResults are in {}\nThe report is {}\n",
            table::brief(&sweep.keys, &results.rows()),
            folder.path().display(),
            folder.path().join("report.html").display()
        ))?;
    }
    let failed = failed.max(results.missing.iter().sum());
    anyhow::ensure!(failed == 0, "{failed} of {} failed", counted(runs.len(), "run"));
    Ok(())
}
