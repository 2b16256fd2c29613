//! Runs as a Slurm job array, on a folder that all machines share.
//!
//! Each missing run is an order in `.work/slurm`, which a task removes when the run is finished or
//! has failed. The job is named after the folder, so a later command finds it again.

use super::folder::{WORK, discard};
use super::manifest::Build;
use super::{Order, Runner, Work, disk, interrupt};
use crate::commands::counted;
use crate::input::Problem;
use anyhow::{Context, bail, ensure};
use indicatif::ProgressBar;
use std::collections::BTreeMap;
use std::fs;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// The whole batch script. Every name reaches it as an argument, so none can be read as code.
const SCRIPT: &str = r#"#!/bin/sh
# Arguments: llnsim, the simulator, the folder of results, and the number of tasks.
exec "$1" task -- "$2" "$3" "$SLURM_ARRAY_TASK_ID" "$4" >>"$3/.work/slurm/$SLURM_ARRAY_TASK_ID.log" 2>&1
"#;
/// Slurm's own default for the size of an array.
const MAX_TASKS: usize = 1000;
/// How many arrays in a row may end with no run done.
const MAX_IDLE_ROUNDS: usize = 3;
/// How long the controller may fail to answer.
const MAX_SILENCE: Duration = Duration::from_secs(600);

fn orders_folder(root: &Path) -> PathBuf {
    root.join(WORK).join("slurm")
}

/// The orders that are still open, by number.
fn open_orders(root: &Path) -> Vec<(usize, PathBuf)> {
    let paths = fs::read_dir(orders_folder(root)).into_iter().flatten().flatten().map(|e| e.path());
    let numbered = |path: PathBuf| {
        Some((path.file_name()?.to_str()?.strip_suffix(".json")?.parse().ok()?, path))
    };
    let mut orders: Vec<_> = paths.filter_map(numbered).collect();
    orders.sort();
    orders
}

/// What the batch script starts: task `index` of `tasks` takes every `tasks`th order.
#[derive(clap::Args)]
pub struct Task {
    runner: PathBuf,
    folder: PathBuf,
    index: usize,
    tasks: std::num::NonZeroUsize,
}

impl Task {
    pub fn run(&self) -> anyhow::Result<()> {
        disk::survive_size_limits();
        let _watch = interrupt::Watch::start();
        let runner = Runner::at(&self.runner)?;
        let build = Build::of(&runner)?;
        for (number, path) in open_orders(&self.folder) {
            if number % self.tasks == self.index {
                let order: Order = serde_json::from_slice(&fs::read(&path)?)?;
                order.carry_out(&self.folder, &runner, &build, || {})?;
                fs::remove_file(path)?;
            }
        }
        Ok(())
    }
}

/// Runs one of Slurm's commands, out of reach of Ctrl-C, and returns what it prints.
fn ask(command: &mut Command) -> anyhow::Result<String> {
    let name = command.get_program().to_string_lossy().into_owned();
    let answer = command.stdin(Stdio::null()).process_group(0).output().map_err(|error| {
        Problem::new(
            format!("cannot start {name}: {error}"),
            "use --backend slurm on a cluster's login node",
        )
    })?;
    ensure!(
        answer.status.success(),
        "{name} failed: {}",
        String::from_utf8_lossy(&answer.stderr).trim()
    );
    Ok(String::from_utf8_lossy(&answer.stdout).into())
}

/// The job array of one folder.
pub struct Array {
    root: PathBuf,
    name: String,
}

impl Array {
    pub fn of(folder: &Path) -> anyhow::Result<Self> {
        let root = folder.canonicalize()?;
        let name =
            format!("--name=llnsim-{}", &disk::hash(root.as_os_str().as_encoded_bytes())[..12]);
        Ok(Self { root, name })
    }

    /// The state of each task that is in the queue, with its reason if it waits.
    fn queue(&self) -> anyhow::Result<Vec<String>> {
        let mut squeue = Command::new("squeue");
        // A user's own defaults could hide the job.
        for (variable, _) in
            std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"SQUEUE_"))
        {
            squeue.env_remove(variable);
        }
        let text =
            ask(squeue.args(["--all", "--noheader", "--array", "--format=%T (%r)", &self.name]))?;
        Ok(text
            .lines()
            .map(|line| line.trim().trim_end_matches(" (None)").to_lowercase())
            .collect())
    }

    fn cancel(&self) {
        if let Err(error) = ask(Command::new("scancel").arg(&self.name)) {
            eprintln!("warning: {error:#}");
        }
    }

    /// Waits for a job that an earlier command has left running.
    pub fn await_earlier(&self) -> anyhow::Result<()> {
        if !self.queue()?.is_empty() {
            eprintln!("note: waiting for the Slurm job that is already working on this folder");
            self.wait(&ProgressBar::hidden(), 0)?;
        }
        Ok(())
    }

    /// Waits until the job has left the queue, and cancels it if this program is interrupted.
    fn wait(&self, bar: &ProgressBar, total: usize) -> anyhow::Result<()> {
        let _watch = interrupt::Watch::start();
        let (start, mut answered, mut shown) = (Instant::now(), Instant::now(), String::new());
        loop {
            match self.queue() {
                Ok(tasks) if tasks.is_empty() => return Ok(interrupt::check()?),
                // Slurm holds a task whose start failed, and would never run it.
                Ok(tasks) if tasks.iter().all(|task| task.contains("requeued held")) => {
                    self.cancel()
                }
                Ok(tasks) => {
                    answered = Instant::now();
                    let open = open_orders(&self.root).len();
                    let mut states = BTreeMap::<_, usize>::new();
                    tasks.iter().for_each(|task| *states.entry(task).or_default() += 1);
                    let states: Vec<_> =
                        states.iter().map(|(state, n)| format!("{n} {state}")).collect();
                    let message =
                        format!("{} to do; tasks: {}", counted(open, "run"), states.join(", "));
                    if bar.is_hidden() && message != shown {
                        eprintln!("{message}");
                    }
                    bar.set_position(100 * total.saturating_sub(open) as u64);
                    bar.set_message(message.clone());
                    shown = message;
                }
                Err(error) if answered.elapsed() > MAX_SILENCE => {
                    return Err(error.context("the job may go on; the same command finds it again"));
                }
                Err(_) => {}
            }
            // Often at first, and then seldom enough for a busy controller.
            let pause =
                (start.elapsed() / 20).clamp(Duration::from_millis(500), Duration::from_secs(30));
            interrupt::sleep(pause).inspect_err(|_| self.cancel())?;
        }
    }

    /// Writes the orders of those runs, and submits an array for them.
    fn submit(
        &self,
        work: &Work<'_>,
        runs: &[usize],
        jobs: Option<usize>,
        options: &[String],
    ) -> anyhow::Result<String> {
        let folder = orders_folder(&self.root);
        work.folder.tidy()?;
        discard(&self.root, &folder)?;
        fs::create_dir_all(&folder)?;
        for (number, index) in runs.iter().enumerate() {
            fs::write(
                folder.join(format!("{number}.json")),
                serde_json::to_vec(&work.order(*index))?,
            )?;
        }
        fs::write(folder.join("job.sh"), SCRIPT)?;

        let config = ask(Command::new("scontrol").args(["show", "config"])).unwrap_or_default();
        let limit = config.lines().find_map(|line| {
            line.strip_prefix("MaxArraySize")?.rsplit('=').next()?.trim().parse().ok()
        });
        let tasks = runs.len().min(limit.unwrap_or(MAX_TASKS).clamp(1, MAX_TASKS));
        let at_once = jobs.map_or(String::new(), |jobs| format!("%{jobs}"));
        let answer = ask(Command::new("sbatch")
            .args(["--ntasks=1", "--requeue", "--output=/dev/null"])
            .args(options)
            .args(["--parsable", &self.name.replace("--name", "--job-name")])
            .arg(format!("--array=0-{}{at_once}", tasks - 1))
            .args([
                &folder.join("job.sh"),
                &std::env::current_exe()?,
                &work.runner.program,
                &self.root,
            ])
            .arg(tasks.to_string()))?;
        Ok(answer.trim().into())
    }

    /// Carries out the runs, at most `jobs` at a time. Those of a task that is lost, with its
    /// machine or otherwise, are submitted again.
    pub fn execute(
        &self,
        work: &Work<'_>,
        jobs: Option<usize>,
        options: &[String],
    ) -> anyhow::Result<()> {
        let _watch = interrupt::Watch::start();
        let bar = work.progress_bar();
        let mut runs: Vec<_> = (0..work.runs.len()).collect();
        let mut idle_rounds = 0;
        while !runs.is_empty() {
            let job = self.submit(work, &runs, jobs, options).context("cannot submit the job")?;
            bar.suspend(|| eprintln!("Slurm job {job} has {}", counted(runs.len(), "run")));
            self.wait(&bar, work.runs.len())?;
            let open: Vec<_> =
                open_orders(&self.root).iter().filter_map(|(n, _)| runs.get(*n).copied()).collect();
            idle_rounds = if open.len() == runs.len() { idle_rounds + 1 } else { 0 };
            if !open.is_empty() && disk::has_little_room(&self.root) {
                return Err(disk::full(work.folder.path()));
            }
            if idle_rounds == MAX_IDLE_ROUNDS {
                let log = fs::read_to_string(orders_folder(&self.root).join("0.log"));
                bail!(
                    "{MAX_IDLE_ROUNDS} Slurm jobs in a row finished none of the {} left\n  {}",
                    counted(open.len(), "run"),
                    log.map_or(
                        "No task wrote a log. Do the workers see this folder, under the same path?"
                            .into(),
                        |log| format!(
                            "Are its limits of time and memory enough? The first task's log: {}",
                            log.trim()
                        )
                    )
                );
            }
            runs = open;
        }
        Ok(work.folder.tidy()?)
    }
}
