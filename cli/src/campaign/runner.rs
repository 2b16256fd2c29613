//! The ns-3 program that carries out one run.

use super::interrupt::{self, PATIENCE};
use anyhow::{Context, bail};
use lln_protocols::params::format_duration;
use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom};
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

/// How many of the log's last lines an error shows, out of how many bytes.
const LOG_LINES: usize = 12;
const LOG_BYTES: i64 = 4096;
/// ns-3 allocates and frees in bursts that overflow glibc's usual cache of 7 blocks, and a large
/// network misses the TLB.
const MALLOC_TUNING: &str = "glibc.malloc.tcache_count=1024:glibc.malloc.hugetlb=1";

pub struct Runner {
    pub program: PathBuf,
    /// The release of ns-3 that it is built on.
    pub ns3: String,
    /// A hash of its code, with that of the protocols and of ns-3.
    pub build: String,
}

/// A simulator that does not outlive this value.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Runner {
    /// The program that `LLN_RUNNER` names, or else the `lln-runner` beside this one.
    pub fn find() -> anyhow::Result<Self> {
        Self::at(&match std::env::var_os("LLN_RUNNER") {
            Some(path) => path.into(),
            None => std::env::current_exe()?.with_file_name("lln-runner"),
        })
    }

    pub fn at(program: &Path) -> anyhow::Result<Self> {
        let program = std::path::absolute(program)?;
        let answer = Command::new(&program).arg("--version").stderr(Stdio::inherit()).output();
        match answer {
            Ok(answer) if answer.status.success() => {
                let text = String::from_utf8_lossy(&answer.stdout);
                let mut lines = text.lines().map(String::from);
                let (ns3, build) =
                    (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
                Ok(Self { program, ns3, build })
            }
            _ => bail!("cannot start {}; use ./llnsim, which builds it", program.display()),
        }
    }

    /// What to type to simulate the plan in a folder.
    pub fn command_line(&self, folder: &Path) -> String {
        let word = |path: &Path| {
            let text = path.display().to_string();
            let plain = text.chars().all(|c| c.is_ascii_alphanumeric() || "/._-".contains(c));
            if plain { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
        };
        format!("{} {}", word(&self.program), word(folder))
    }

    /// The command that simulates the plan in a folder. Its process dies with the thread that
    /// starts it, even by `kill -9`.
    pub fn command(&self, folder: &Path) -> Command {
        let mut command = Command::new(&self.program);
        // These would change the results with no trace in them.
        command.arg(folder).env_remove("NS_ATTRIBUTE_DEFAULT").env_remove("NS_GLOBAL_VALUE");
        if std::env::var_os("GLIBC_TUNABLES").is_none() {
            command.env("GLIBC_TUNABLES", MALLOC_TUNING);
        }
        let parent = std::process::id();
        // SAFETY: these are plain system calls, which may follow a fork.
        unsafe {
            command.pre_exec(move || {
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
                if libc::getppid().cast_unsigned() != parent {
                    libc::_exit(1);
                }
                Ok(())
            })
        };
        command
    }

    /// Simulates a plan in a folder, and calls `progress` for each per cent.
    pub fn run(
        &self,
        folder: &Path,
        plan: &str,
        time_limit: Option<Duration>,
        progress: impl Fn(),
    ) -> anyhow::Result<()> {
        fs::write(folder.join("plan.txt"), plan).context("cannot write the plan")?;
        let log = folder.join("log.txt");
        let child = self
            .command(folder)
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(File::create(&log).context("cannot write the log")?)
            .spawn()
            .context("cannot start the simulator")?;
        match (Process(child).watch(time_limit, progress)?, time_limit) {
            (Some(status), _) if status.success() => Ok(()),
            (Some(status), _) => bail!("the simulator failed ({status}){}", tail(&log)),
            (None, limit) => bail!(
                "the run passed its time limit of {}{}",
                format_duration(limit.unwrap_or_default()),
                tail(&log)
            ),
        }
    }
}

impl Process {
    /// Waits for the end, or returns `None` at the time limit.
    fn watch(
        mut self,
        time_limit: Option<Duration>,
        progress: impl Fn(),
    ) -> anyhow::Result<Option<ExitStatus>> {
        let start = Instant::now();
        let mut output = self.0.stdout.take().expect("it is piped");
        let mut buffer = [0; 1024];
        loop {
            let size = if has_news(&output) { output.read(&mut buffer).ok() } else { None };
            buffer[..size.unwrap_or(0)].iter().filter(|b| **b == b'\n').for_each(|_| progress());
            interrupt::check()?;
            if size.unwrap_or(0) == 0
                && let Some(status) = self.0.try_wait()?
            {
                return Ok(Some(status));
            }
            if time_limit.is_some_and(|limit| start.elapsed() > limit) {
                return Ok(self.0.try_wait()?);
            }
            if size == Some(0) {
                // It has closed its output, and is about to end.
                std::thread::sleep(PATIENCE / 25);
            }
        }
    }
}

/// Waits a moment for something to read, or for the end of the output.
fn has_news(output: &ChildStdout) -> bool {
    let mut wanted = libc::pollfd { fd: output.as_raw_fd(), events: libc::POLLIN, revents: 0 };
    // SAFETY: it is one valid structure with an open descriptor.
    unsafe { libc::poll(&raw mut wanted, 1, PATIENCE.as_millis() as i32) > 0 }
}

/// The last lines of a log, each on a new line and indented.
fn tail(log: &Path) -> String {
    let mut bytes = Vec::new();
    if let Ok(mut file) = File::open(log) {
        // A shorter file is read from its start.
        let _ = file.seek(SeekFrom::End(-LOG_BYTES));
        let _ = file.read_to_end(&mut bytes);
    }
    let text = String::from_utf8_lossy(&bytes);
    let lines: Vec<_> = text.lines().collect();
    lines[lines.len().saturating_sub(LOG_LINES)..]
        .iter()
        .flat_map(|line| ["\n    ", line])
        .collect()
}
