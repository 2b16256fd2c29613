//! `manifest.json`: which runs a folder is for, and what they were made from and with.

use super::{Run, Runner, disk};
use crate::input::{Problem, files_read};
use crate::results::{Baseline, Layout};
use crate::scenario::Sweep;
use lln_protocols::params::Value;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const FORMAT: u64 = 1;
/// The lines of a plan that differ from seed to seed, or that there are many of.
const NOT_SETTINGS: [&str; 9] =
    ["lln-plan", "run", "node", "sink", "flow", "event", "cut", "link", "waypoint"];

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    format: u64,
    pub llnsim: String,
    pub ns3: String,
    pub build: Build,
    /// The scenario file, and its text with the `--set` changes.
    pub file: Input,
    pub scenario: String,
    /// The other files that were read.
    pub inputs: Vec<Input>,
    pub sweep: Layout,
    /// `KEY=VALUE`, if one was chosen.
    pub baseline: Option<String>,
    pub points: Vec<Point>,
}

/// Hashes of the programs, which tell two builds of one version apart.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Build {
    pub llnsim: String,
    pub simulator: String,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Input {
    pub path: String,
    pub sha256: String,
}

#[derive(Serialize, Deserialize)]
pub struct Point {
    pub protocol: String,
    /// What the simulator is told, defaults included.
    pub settings: BTreeMap<String, BTreeMap<String, String>>,
    pub runs: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
pub struct Entry {
    pub name: String,
    pub seed: u64,
    /// From [`Manifest::identify`].
    pub sha256: String,
}

impl Build {
    pub fn of(runner: &Runner) -> anyhow::Result<Self> {
        // Unlike the program's path, this is what runs even after a rebuild.
        let llnsim = disk::hash_file(Path::new("/proc/self/exe"))?;
        Ok(Self { llnsim, simulator: runner.build.clone() })
    }
}

impl Input {
    fn read(path: &Path) -> anyhow::Result<Self> {
        let full = path.canonicalize().unwrap_or(path.into());
        // A pipe cannot be read twice. What came through it is in the plans.
        let sha256 = if path.is_file() { disk::hash_file(path)? } else { String::new() };
        Ok(Self { path: full.display().to_string(), sha256 })
    }
}

fn settings(plan: &str) -> BTreeMap<String, BTreeMap<String, String>> {
    let mut kinds = BTreeMap::<_, Vec<_>>::new();
    for (kind, fields) in plan.lines().filter_map(|line| line.split_once('\t')) {
        kinds.entry(kind).or_default().push(fields);
    }
    kinds.retain(|kind, lines| lines.len() == 1 && !NOT_SETTINGS.contains(kind));
    let fields = |line: &str| {
        let pairs = line.split('\t').filter_map(|field| field.split_once('='));
        pairs.map(|(key, value)| (key.into(), value.into())).collect()
    };
    kinds.into_iter().map(|(kind, lines)| (kind.into(), fields(lines[0]))).collect()
}

/// The files besides the scenario that it reads, or has a protocol read.
fn inputs(file: &Path, sweep: &Sweep) -> anyhow::Result<Vec<Input>> {
    let mut paths: Vec<PathBuf> = files_read().into_iter().filter(|path| path != file).collect();
    for (_, value) in sweep.points.iter().flat_map(|p| p.scenario.protocol.settings.iter()) {
        match value {
            Value::File(path) if path.is_file() && !paths.contains(path) => {
                paths.push(path.clone())
            }
            _ => {}
        }
    }
    paths.iter().map(|path| Input::read(path)).collect()
}

impl Manifest {
    pub fn new(
        file: &Path,
        sweep: &Sweep,
        runs: &[Run<'_>],
        runner: &Runner,
    ) -> anyhow::Result<Self> {
        let layout = Layout::of(sweep);
        let mut manifest = Self {
            format: FORMAT,
            llnsim: env!("CARGO_PKG_VERSION").into(),
            ns3: runner.ns3.clone(),
            build: Build::of(runner)?,
            file: Input::read(file)?,
            scenario: sweep.text.clone(),
            inputs: inputs(file, sweep)?,
            baseline: layout.chosen_baseline(sweep)?.map(|baseline| layout.name(baseline)),
            sweep: layout,
            points: Vec::new(),
        };
        for runs in runs.chunk_by(|a, b| std::ptr::eq(a.point, b.point)) {
            let entry = |run: &Run<'_>| Entry {
                name: run.name.clone(),
                seed: run.seed,
                sha256: manifest.identify(run),
            };
            manifest.points.push(Point {
                protocol: runs[0].point.scenario.protocol.name().into(),
                settings: settings(&runs[0].plan(false)),
                runs: runs.iter().map(entry).collect(),
            });
        }
        Ok(manifest)
    }

    /// A hash of all that decides a run's row but the build. A file counts by its content, so that
    /// a study can be moved.
    pub fn identify(&self, run: &Run<'_>) -> String {
        let mut plan = run.plan(false);
        for Input { path, sha256 } in &self.inputs {
            for end in ['\t', '\n'] {
                plan = plan.replace(&format!("={path}{end}"), &format!("={sha256}{end}"));
            }
        }
        disk::hash(format!("{}\n{plan}", serde_json::json!(run.point.values)))
    }

    pub fn parse(bytes: &[u8], path: &Path) -> Result<Self, Problem> {
        let damaged = |cause: String| {
            let message = format!("{} is damaged, or not llnsim's: {cause}", path.display());
            Problem::new(message, "restore it, or run the scenario into another folder")
        };
        let tree: serde_json::Value =
            serde_json::from_slice(bytes).map_err(|e| damaged(e.to_string()))?;
        if let Some(format) = tree["format"].as_u64().filter(|format| *format > FORMAT) {
            let message = format!(
                "{} has format {format}, and this llnsim reads up to {FORMAT}",
                path.display()
            );
            return Err(Problem::new(message, "use a newer llnsim"));
        }
        let manifest: Self = serde_json::from_value(tree).map_err(|e| damaged(e.to_string()))?;
        let plain = |name: &str| {
            !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
        };
        if manifest.points.is_empty() || manifest.sweep.size() != manifest.points.len() {
            return Err(damaged("its points are not those of its sweep".into()));
        }
        if !manifest.runs().all(|run| plain(&run.name)) {
            return Err(damaged("a run has a name that llnsim does not give".into()));
        }
        Ok(manifest)
    }

    pub fn runs(&self) -> impl Iterator<Item = &Entry> {
        self.points.iter().flat_map(|point| &point.runs)
    }

    pub fn baseline(&self) -> Option<Baseline> {
        let chosen = self.baseline.as_ref().and_then(|name| self.sweep.baseline(name).ok());
        chosen.or(self.sweep.default_baseline())
    }

    /// Why the runs of `old` do not belong with these. More seeds or points are no reason.
    pub fn conflict(&self, old: &Self) -> Option<String> {
        let changed = |was: &&Input| {
            let same = |input: &Input| input.sha256 == was.sha256;
            !self.inputs.iter().any(same) && self.inputs.iter().any(|input| input.path == was.path)
        };
        let runs: BTreeMap<_, _> = self.runs().map(|run| (&run.name, &run.sha256)).collect();
        if let Some(input) = old.inputs.iter().find(changed) {
            Some(format!("another scenario: {} has changed", input.path))
        } else if self.build != old.build || self.ns3 != old.ns3 {
            Some(format!("another build (of llnsim {} on ns-3 {})", old.llnsim, old.ns3))
        } else if old.runs().any(|run| runs.get(&run.name) != Some(&&run.sha256)) {
            Some("another scenario".into())
        } else {
            None
        }
    }
}
