//! A folder of results, which belongs to one scenario and one build.
//!
//! Everything is written under `.work` and gets its real name when it is whole.

use super::manifest::{Entry, Manifest};
use super::order::Record;
use super::{Run, disk};
use crate::input::Problem;
use crate::results::{Finished, Results, Row};
use anyhow::Context;
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

const MANIFEST: &str = "manifest.json";
/// What a campaign writes, and so must not find in a folder that is not its own.
const OWN_NAMES: [&str; 6] = ["runs", "runs.csv", "summary.csv", "report.html", "charts", "failed"];
pub const WORK: &str = ".work";
/// Under [`WORK`]: the runs that are going on.
pub const PARTIAL: &str = "partial";
const DISCARDED: &str = "discarded";
pub const FAILED: &str = "failed";
pub const ERROR: &str = "error.txt";

pub struct Folder {
    path: PathBuf,
    pub manifest: Manifest,
    /// Keeps other campaigns out.
    _lock: Option<File>,
}

fn read_manifest(folder: &Path) -> Result<Option<Manifest>, Problem> {
    let path = folder.join(MANIFEST);
    match fs::read(&path) {
        Ok(bytes) => Manifest::parse(&bytes, &path).map(Some),
        Err(error) if [ErrorKind::NotFound, ErrorKind::NotADirectory].contains(&error.kind()) => {
            Ok(None)
        }
        Err(error) => {
            Err(Problem::new(format!("cannot read {}: {error}", path.display()), "check the path"))
        }
    }
}

/// Why a folder cannot take the runs of `manifest`.
fn conflict(folder: &Path, manifest: &Manifest) -> Option<String> {
    // In this order, because another command writes the manifest before all else.
    let taken = OWN_NAMES.iter().find(|name| folder.join(name).exists());
    let any_finished =
        fs::read_dir(folder.join("runs")).is_ok_and(|mut runs| runs.next().is_some());
    let any_row = fs::metadata(folder.join("runs.csv")).is_ok_and(|file| file.len() > 0);
    match read_manifest(folder) {
        Ok(Some(old)) => manifest
            .conflict(&old)
            .filter(|_| any_finished || any_row)
            .map(|reason| format!("{} holds the results of {reason}", folder.display())),
        Ok(None) => taken
            .map(|name| format!("{} already has a `{name}` of unknown origin", folder.display())),
        Err(problem) => Some(problem.message),
    }
}

/// Takes a folder away at once, so that nobody who still writes to it can finish it.
pub fn discard(root: &Path, path: &Path) -> io::Result<()> {
    let aside = root.join(WORK).join(disk::unique_name(DISCARDED));
    match fs::rename(path, &aside) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        // A full disk may have no room even for a name.
        Err(_) => return fs::remove_dir_all(path),
        Ok(()) => {}
    }
    // What cannot be removed now is rubbish, not an error.
    let _ = fs::remove_dir_all(aside);
    Ok(())
}

impl Folder {
    /// Takes `out`, or else the first of `results/NAME`, `results/NAME-2` ... that is free or holds
    /// runs of this campaign. Waits for any other command that is running there.
    pub fn claim(out: Option<&Path>, file: &Path, manifest: Manifest) -> anyhow::Result<Self> {
        disk::survive_size_limits();
        let name = file.file_stem().unwrap_or_default().to_string_lossy();
        for number in 1.. {
            let suffix = if number == 1 { String::new() } else { format!("-{number}") };
            let path = out.map_or(Path::new("results").join(format!("{name}{suffix}")), Into::into);
            let mut reason = conflict(&path, &manifest);
            if reason.is_none() {
                let lock = Self::lock(&path)?;
                reason = conflict(&path, &manifest);
                if reason.is_none() {
                    let folder = Self { path, manifest, _lock: Some(lock) };
                    folder.prepare().map_err(|error| folder.explain(error))?;
                    return Ok(folder);
                }
            }
            let reason = reason.unwrap_or_default();
            if out.is_some() || !path.is_dir() {
                let fix = "choose another folder with --out, or remove that one";
                return Err(Problem::new(reason, fix).into());
            }
            eprintln!("note: {reason}");
        }
        unreachable!("some name is free")
    }

    fn lock(path: &Path) -> anyhow::Result<File> {
        let waiting =
            || eprintln!("note: waiting for another llnsim that is using {}", path.display());
        let work = path.join(WORK);
        fs::create_dir_all(&work).and_then(|()| disk::lock(&work.join("lock"), waiting)).map_err(
            |error| {
                let message = format!("cannot write to {}: {error}", path.display());
                match anyhow::Error::from(error) {
                    error if disk::is_full(&error) => disk::full(path),
                    _ => Problem::new(message, "choose another folder with --out").into(),
                }
            },
        )
    }

    fn prepare(&self) -> anyhow::Result<()> {
        self.save_manifest()?;
        discard(&self.path, &self.path.join(FAILED))?;
        Ok(fs::create_dir_all(self.path.join("runs"))?)
    }

    fn save_manifest(&self) -> anyhow::Result<()> {
        self.write(MANIFEST, serde_json::to_string_pretty(&self.manifest)? + "\n")
    }

    /// Opens results to read them, also while their campaign goes on.
    pub fn open(path: &Path) -> Result<Self, Problem> {
        disk::survive_size_limits();
        let manifest = read_manifest(path)?.ok_or_else(|| {
            let message =
                format!("{} is not a folder of results: it has no {MANIFEST}", path.display());
            Problem::new(message, "name the folder that `llnsim run` wrote")
        })?;
        Ok(Self { path: path.into(), manifest, _lock: None })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn run_path(&self, name: &str) -> PathBuf {
        self.path.join("runs").join(name)
    }

    /// Removes what killed runs have left.
    pub fn tidy(&self) -> io::Result<()> {
        for entry in fs::read_dir(self.path.join(WORK))? {
            let entry = entry?;
            if entry.file_name().to_string_lossy().starts_with(DISCARDED) {
                let _ = fs::remove_dir_all(entry.path());
            }
        }
        discard(&self.path, &self.path.join(WORK).join(PARTIAL))
    }

    /// Says so plainly if an error comes of a full disk.
    pub fn explain(&self, error: anyhow::Error) -> anyhow::Error {
        if disk::is_full(&error) { disk::full(&self.path) } else { error }
    }

    /// Keeps others from writing the tables and the report, so that older never replace newer.
    pub fn lock_reports(&self) -> anyhow::Result<File> {
        let work = self.path.join(WORK);
        fs::create_dir_all(&work)
            .and_then(|()| disk::lock(&work.join("report-lock"), || {}))
            .with_context(|| format!("cannot write to {}", self.path.display()))
    }

    /// Writes a file whole, or leaves the old one.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> anyhow::Result<()> {
        let path = self.path.join(name);
        if fs::read(&path).is_ok_and(|old| old == content.as_ref()) {
            return Ok(());
        }
        let draft = self.path.join(WORK).join(disk::unique_name("draft"));
        let written = File::create(&draft).and_then(|mut file| {
            file.write_all(content.as_ref())?;
            // A chart is made again in a moment, and there are many.
            if !name.ends_with(".svg") {
                file.sync_all()?;
            }
            fs::rename(&draft, &path)
        });
        if written.is_err() {
            let _ = fs::remove_file(draft);
        }
        written.with_context(|| format!("cannot write {}", path.display()))
    }

    /// A finished run's record. One that was made from something else is an error.
    pub fn read_run(&self, entry: &Entry) -> Result<Option<Record>, Problem> {
        let path = self.run_path(&entry.name);
        match Record::read(&path) {
            Some(record)
                if record.sha256 != entry.sha256 || record.build != self.manifest.build =>
            {
                let message = format!("{} is a run of another scenario or build", path.display());
                Err(Problem::new(message, "move it out of the folder"))
            }
            record => Ok(record),
        }
    }

    /// Why a run failed at its last try.
    pub fn failure(&self, name: &str) -> Option<String> {
        fs::read_to_string(self.path.join(FAILED).join(name).join(ERROR)).ok()
    }

    pub fn results(&self) -> Result<Results, Problem> {
        let (mut points, mut missing) = (Vec::new(), Vec::new());
        for point in &self.manifest.points {
            let mut finished = Vec::new();
            for entry in &point.runs {
                let (name, seed) = (entry.name.clone(), entry.seed);
                finished.extend(self.read_run(entry)?.map(|r| Finished {
                    name,
                    seed,
                    digest: r.digest,
                }));
            }
            missing.push(point.runs.len() - finished.len());
            points.push(finished);
        }
        let (layout, baseline) = (self.manifest.sweep.clone(), self.manifest.baseline());
        Ok(Results { layout, baseline, points, missing })
    }

    /// Refuses to go on if `runs.csv` is all that is left of some run.
    pub fn check_nothing_is_lost(&self, results: &Results) -> Result<(), Problem> {
        let there: BTreeSet<_> = results.runs().map(|run| run.name.as_str()).collect();
        let listed = Row::read_all(&self.path.join("runs.csv")).unwrap_or_default();
        let Some(row) = listed.iter().find(|row| !there.contains(row.get("run"))) else {
            return Ok(());
        };
        let message = format!(
            "{} is in runs.csv, but damaged or gone",
            self.run_path(row.get("run")).display()
        );
        Err(Problem::new(
            message,
            "run the scenario again, or remove runs.csv to report without that run",
        ))
    }

    /// Prints the errors of those of `runs` that failed, and counts them.
    pub fn report_failures<'a>(&self, runs: impl Iterator<Item = &'a Run<'a>>) -> usize {
        let errors = runs.filter_map(|run| Some((&run.name, self.failure(&run.name)?)));
        errors.inspect(|(name, error)| eprint!("error: {name}: {error}")).count()
    }
}
