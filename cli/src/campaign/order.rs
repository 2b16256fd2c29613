//! One run from plan to finished folder, the same on this machine and on a cluster's worker.

use super::folder::{ERROR, FAILED, PARTIAL, WORK, discard};
use super::manifest::{Build, Input, Manifest};
use super::{Extras, Run, Runner, disk, interrupt};
use crate::results::{Digest, Profile, Subject};
use anyhow::{Context, ensure};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::Path;
use std::time::Duration;

const RECORD: &str = "run.json";

/// A finished run's `run.json`.
#[derive(Serialize, Deserialize)]
pub struct Record {
    /// As in the manifest.
    pub sha256: String,
    pub build: Build,
    /// The size of each file beside it.
    files: BTreeMap<String, u64>,
    pub digest: Digest,
}

impl Record {
    pub fn read(run: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(run.join(RECORD)).ok()?).ok()
    }

    /// Whether the run's files are still there in full. Optional ones may have been removed.
    pub fn is_whole(&self, run: &Path) -> bool {
        self.files.iter().all(|(name, size)| {
            let optional = Extras::is_optional(name);
            fs::metadata(run.join(name)).map_or(optional, |file| file.len() == *size)
        })
    }
}

/// All that it takes to carry out one run.
#[derive(Serialize, Deserialize)]
pub struct Order {
    subject: Subject,
    plan: String,
    sha256: String,
    build: Build,
    /// The files that the simulator reads itself.
    inputs: Vec<Input>,
    time_limit: Option<Duration>,
}

impl Order {
    pub fn new(
        run: &Run<'_>,
        extras: &Extras,
        manifest: &Manifest,
        time_limit: Option<Duration>,
    ) -> Self {
        let step = Profile::step(run.point.scenario.duration).as_nanos();
        let plan = format!("{}snapshots\tstep={step}\n{}", run.plan(extras.pcap), extras.plan(run));
        Self {
            subject: Subject::of(run),
            sha256: manifest.identify(run),
            build: manifest.build.clone(),
            inputs: manifest
                .inputs
                .iter()
                .filter(|i| plan.contains(&format!("={}", i.path)))
                .cloned()
                .collect(),
            plan,
            time_limit,
        }
    }

    /// Leaves the run in `runs` or in `failed` under `root`. An error is one that ends the campaign:
    /// an interruption or a full disk. `build` is that of this process and of `runner`.
    pub fn carry_out(
        &self,
        root: &Path,
        runner: &Runner,
        build: &Build,
        progress: impl Fn(),
    ) -> anyhow::Result<()> {
        let name = &self.subject.name;
        let partial = root.join(WORK).join(PARTIAL).join(disk::unique_name(name));
        let outcome = self.make(&partial, runner, build, progress).and_then(|()| {
            let whole = root.join("runs").join(name);
            discard(root, &whole)?;
            fs::rename(&partial, &whole).with_context(|| format!("cannot make {}", whole.display()))
        });
        let Err(error) = outcome else { return Ok(()) };
        let outcome = match interrupt::check() {
            Err(interrupted) => Err(interrupted.into()),
            Ok(()) if disk::is_full(&error) || disk::has_little_room(root) => Err(disk::full(root)),
            Ok(()) => self
                .keep_failure(root, &partial, runner, &error)
                .context(format!("{name}: {error:#}")),
        };
        let _ = fs::remove_dir_all(&partial);
        outcome
    }

    fn make(
        &self,
        folder: &Path,
        runner: &Runner,
        build: &Build,
        progress: impl Fn(),
    ) -> anyhow::Result<()> {
        const REBUILT: &str = "the programs have been rebuilt since the campaign began";
        fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
        ensure!(*build == self.build, REBUILT);
        runner.run(folder, &self.plan, self.time_limit, progress)?;
        // A capture that is cut short gives no error of its own.
        ensure!(!disk::has_little_room(folder), "the disk is full");
        let ran =
            fs::read_to_string(folder.join("build.txt")).context("the simulator wrote nothing")?;
        ensure!(ran.trim() == self.build.simulator, REBUILT);
        fs::remove_file(folder.join("build.txt"))?;
        for Input { path, sha256 } in &self.inputs {
            ensure!(
                disk::hash_file(path.as_ref())? == *sha256,
                "{path} has changed since the campaign began"
            );
        }

        let digest = Digest::make(&self.subject, folder)?;
        let mut files = BTreeMap::new();
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            File::open(entry.path())?.sync_all()?;
            files.insert(entry.file_name().to_string_lossy().into(), entry.metadata()?.len());
        }
        let record =
            Record { sha256: self.sha256.clone(), build: self.build.clone(), files, digest };
        fs::write(folder.join(RECORD), serde_json::to_string(&record)? + "\n")?;
        Ok(File::open(folder.join(RECORD))?.sync_all()?)
    }

    fn keep_failure(
        &self,
        root: &Path,
        partial: &Path,
        runner: &Runner,
        error: &anyhow::Error,
    ) -> anyhow::Result<()> {
        let kept = std::path::absolute(root.join(FAILED).join(&self.subject.name))?;
        let mut text = format!("{error:#}\n");
        if partial.join("log.txt").exists() {
            let (log, command) = (kept.join("log.txt"), runner.command_line(&kept));
            text += &format!("  Its log: {}\n  To repeat it: {command}\n", log.display());
        }
        if let Some(name) = Extras::recordings_in(partial).first() {
            text += &format!("  To replay a node: llnsim replay {}\n", kept.join(name).display());
        }
        fs::write(partial.join(ERROR), text)?;
        fs::create_dir_all(root.join(FAILED))?;
        discard(root, &kept)?;
        Ok(fs::rename(partial, kept)?)
    }
}
