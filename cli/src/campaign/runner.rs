//! The ns-3 program that carries out one run.

use anyhow::{Context, bail};
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// How many of the log's last lines an error shows.
const LOG_LINES: usize = 12;

pub struct Runner {
    program: PathBuf,
    /// The release of ns-3 that it is built on.
    pub ns3: String,
}

impl Runner {
    /// The program that `LLN_RUNNER` names, or else the `lln-runner` beside this one.
    pub fn find() -> anyhow::Result<Self> {
        let program = match std::env::var_os("LLN_RUNNER") {
            Some(path) => path.into(),
            None => std::env::current_exe()?.with_file_name("lln-runner"),
        };
        let answer = Command::new(&program).arg("--version").stderr(Stdio::inherit()).output();
        match answer {
            Ok(answer) if answer.status.success() => {
                Ok(Self { ns3: String::from_utf8_lossy(&answer.stdout).trim().into(), program })
            }
            _ => bail!("cannot start {}; use ./llnsim, which builds it", program.display()),
        }
    }

    /// Simulates a plan in a folder, and calls `progress` for each per cent.
    pub fn run(&self, folder: &Path, plan: &str, progress: impl Fn()) -> anyhow::Result<()> {
        fs::write(folder.join("plan.txt"), plan).context("cannot write the plan")?;
        let log = folder.join("log.txt");
        let mut child = Command::new(&self.program)
            .arg(folder)
            // These would change the results with no trace in them.
            .env_remove("NS_ATTRIBUTE_DEFAULT")
            .env_remove("NS_GLOBAL_VALUE")
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(File::create(&log).context("cannot write the log")?)
            .spawn()
            .context("cannot start the simulator")?;
        let lines = BufReader::new(child.stdout.take().expect("it is piped")).split(b'\n');
        lines.map_while(Result::ok).for_each(|_| progress());
        let status = child.wait()?;
        if !status.success() {
            let text = String::from_utf8_lossy(&fs::read(&log).unwrap_or_default()).into_owned();
            let lines: Vec<_> = text.lines().collect();
            let tail = lines[lines.len().saturating_sub(LOG_LINES)..].join("\n    ");
            bail!(
                "the simulator failed ({status})\n    {tail}\n  To repeat it: {} {}",
                self.program.display(),
                folder.display()
            );
        }
        Ok(())
    }
}
