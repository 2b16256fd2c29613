//! Carrying out all the runs of a scenario file, each in a process of its own.

mod disk;
mod extras;
mod folder;
mod interrupt;
pub mod local;
mod manifest;
mod order;
mod runner;
pub mod slurm;

pub use extras::{Extras, Wishes};
pub use folder::Folder;
pub use interrupt::Interrupted;
pub use manifest::Manifest;
pub use runner::Runner;

use crate::scenario::{Point, Sweep};
use indicatif::{ProgressBar, ProgressStyle};
use order::Order;
use std::time::Duration;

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

/// What a backend is to do.
pub struct Work<'a> {
    pub folder: &'a Folder,
    pub runner: &'a Runner,
    /// The runs that are missing, each with the optional files that it is to have.
    pub runs: Vec<(&'a Run<'a>, Extras)>,
    pub time_limit: Option<Duration>,
}

impl<'a> Work<'a> {
    /// Finds the runs that are not whole, or that lack a file that is wished for.
    pub fn missing(
        folder: &'a Folder,
        runner: &'a Runner,
        all: &'a [Run<'a>],
        wishes: &Wishes,
        time_limit: Option<Duration>,
    ) -> anyhow::Result<Self> {
        let mut runs = Vec::new();
        for (run, entry) in all.iter().zip(folder.manifest.runs()) {
            let path = folder.run_path(&run.name);
            let whole = folder.read_run(entry)?.is_some_and(|record| record.is_whole(&path));
            if !whole && path.exists() {
                eprintln!("warning: files of {} are damaged or gone, so it runs again", run.name);
            }
            let there = Extras::in_folder(run, &path);
            let extras = wishes.of(run)?.or(&there);
            if !whole || extras != there {
                runs.push((run, extras));
            }
        }
        Ok(Self { folder, runner, runs, time_limit })
    }

    fn order(&self, index: usize) -> Order {
        let (run, extras) = &self.runs[index];
        Order::new(run, extras, &self.folder.manifest, self.time_limit)
    }

    /// A bar of a hundred steps for each run.
    fn progress_bar(&self) -> ProgressBar {
        let style =
            ProgressStyle::with_template("{wide_bar} {percent:>3}%  {msg}  {elapsed}, {eta} left ");
        ProgressBar::new(100 * self.runs.len() as u64)
            .with_style(style.expect("the template is valid"))
            .with_finish(indicatif::ProgressFinish::AndClear)
    }
}
