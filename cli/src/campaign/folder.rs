//! A folder of results, which belongs to one scenario.

use super::{Run, Runner};
use crate::input::Problem;
use anyhow::Context;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::fs;
use std::path::{Path, PathBuf};

const FORMAT: u32 = 1;
const MANIFEST: &str = "manifest.json";

#[derive(PartialEq, Serialize, Deserialize)]
struct Manifest {
    format: u32,
    llnsim: String,
    ns3: String,
    /// The SHA-256 of all runs' names and plans.
    plans: String,
}

pub struct Folder(PathBuf);

impl Folder {
    /// Takes `out`, or else the first of `results/NAME`, `results/NAME-2` ... that is free or holds
    /// these same runs. Nothing else is ever overwritten.
    pub fn claim(
        out: Option<&Path>,
        file: &Path,
        runs: &[Run<'_>],
        runner: &Runner,
    ) -> anyhow::Result<Self> {
        let plans = runs.iter().fold(Sha256::new(), |hash, run| {
            hash.chain_update(&run.name).chain_update(run.plan(false))
        });
        let manifest = Manifest {
            format: FORMAT,
            llnsim: env!("CARGO_PKG_VERSION").into(),
            ns3: runner.ns3.clone(),
            plans: format!("{:x}", plans.finalize()),
        };
        let usable = |path: &Path| match fs::read(path.join(MANIFEST)) {
            Ok(bytes) => serde_json::from_slice(&bytes).is_ok_and(|old: Manifest| old == manifest),
            Err(_) => !path.join("runs").exists() && !path.join("runs.csv").exists(),
        };
        let path = match out {
            Some(out) if usable(out) => out.into(),
            Some(out) => {
                let message =
                    format!("{} holds the results of another scenario or build", out.display());
                return Err(Problem::new(
                    message,
                    "choose another folder with --out, or remove that one",
                )
                .into());
            }
            None => {
                let name = file.file_stem().unwrap_or_default().to_string_lossy();
                let numbered = (1..).map(|n| {
                    Path::new("results").join(if n == 1 {
                        name.to_string()
                    } else {
                        format!("{name}-{n}")
                    })
                });
                numbered.into_iter().find(|path| usable(path)).expect("some name is free")
            }
        };
        fs::create_dir_all(path.join("runs"))
            .and_then(|()| {
                fs::write(path.join(MANIFEST), serde_json::to_string_pretty(&manifest)? + "\n")
            })
            .map_err(|error| {
                Problem::new(
                    format!("cannot write to {}: {error}", path.display()),
                    "choose another folder with --out",
                )
            })?;
        Ok(Self(path))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Has `make` fill a run's folder, which gets its name only when it is whole.
    pub fn fill<T>(
        &self,
        name: &str,
        make: impl FnOnce(&Path) -> anyhow::Result<T>,
    ) -> anyhow::Result<T> {
        let whole = self.0.join("runs").join(name);
        let partial = whole.with_extension("partial");
        let remove = |path: &Path| if path.exists() { fs::remove_dir_all(path) } else { Ok(()) };
        remove(&partial)
            .and_then(|()| fs::create_dir(&partial))
            .with_context(|| format!("cannot make {}", partial.display()))?;
        let made = make(&partial)?;
        remove(&whole)
            .and_then(|()| fs::rename(&partial, &whole))
            .with_context(|| format!("cannot make {}", whole.display()))?;
        Ok(made)
    }
}
