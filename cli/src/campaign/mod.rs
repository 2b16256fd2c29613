//! Carrying out all the runs of a scenario file, each in a process of its own.

mod folder;
mod runner;

pub use folder::Folder;
pub use runner::Runner;

use crate::results::Digest;
use crate::scenario::{Point, Sweep};
use indicatif::{ProgressBar, ProgressStyle};
use std::sync::atomic::{AtomicUsize, Ordering};

/// One point of the sweep with one seed.
pub struct Run<'a> {
    /// The name of its folder.
    pub name: String,
    pub point: &'a Point,
    pub seed: u64,
}

impl<'a> Run<'a> {
    pub fn all(sweep: &'a Sweep) -> Vec<Self> {
        let mut runs = Vec::new();
        for (index, point) in sweep.points.iter().enumerate() {
            let prefix =
                if sweep.keys.is_empty() { String::new() } else { format!("point-{}-", index + 1) };
            runs.extend(point.scenario.seeds.iter().map(|&seed| Self {
                name: format!("{prefix}seed-{seed}"),
                point,
                seed,
            }));
        }
        runs
    }

    pub fn plan(&self, pcap: bool) -> String {
        self.point.scenario.plan(self.seed, pcap)
    }
}

/// Carries out the runs, `jobs` at a time, and returns their outcomes in order.
pub fn execute(
    runs: &[Run<'_>],
    runner: &Runner,
    folder: &Folder,
    jobs: usize,
    pcap: bool,
) -> Vec<anyhow::Result<Digest>> {
    let style =
        ProgressStyle::with_template("{wide_bar} {percent:>3}%  {msg}  {elapsed}, {eta} left ");
    let bar =
        ProgressBar::new(100 * runs.len() as u64).with_style(style.expect("the template is valid"));
    let (next, done) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let show = |done: usize| bar.set_message(format!("{done} of {} runs done", runs.len()));
    show(0);
    let work = || {
        let mut outcomes = Vec::new();
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(run) = runs.get(index) else { break outcomes };
            let outcome = folder.fill(&run.name, |path| {
                runner.run(path, &run.plan(pcap), || bar.inc(1))?;
                Digest::make(run, path)
            });
            outcomes.push((index, outcome));
            show(done.fetch_add(1, Ordering::Relaxed) + 1);
        }
    };
    let mut outcomes: Vec<_> = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..jobs.min(runs.len())).map(|_| scope.spawn(work)).collect();
        workers
            .into_iter()
            .flat_map(|worker| worker.join().expect("a worker does not panic"))
            .collect()
    });
    bar.finish_and_clear();
    outcomes.sort_by_key(|(index, _)| *index);
    outcomes.into_iter().map(|(_, outcome)| outcome).collect()
}
