//! One run of the simulator, taken a step of the controller at a time over its standard streams.

use crate::campaign::Runner;
use crate::scenario::Scenario;
use anyhow::{Context, anyhow, bail};
use lln_protocols::protocols::l2r::agent::{Action, Observation};
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, ChildStdout, Stdio};

/// What the network did in one step.
#[derive(Clone, Copy)]
pub struct Step {
    pub time_s: f64,
    pub observation: Observation,
    pub reward: f64,
    pub sent: u64,
    pub delivered: u64,
    pub dropped: u64,
    /// Whether the run is over, and has passed its checks.
    pub last: bool,
}

/// The simulator, and a folder for what its runs write that goes when this does.
pub struct Simulator {
    runner: Runner,
    folder: PathBuf,
}

impl Simulator {
    pub fn new() -> anyhow::Result<Self> {
        let runner = Runner::find()?;
        let nanos = std::time::UNIX_EPOCH.elapsed().unwrap_or_default().subsec_nanos();
        let folder = std::env::temp_dir().join(format!("llnsim-{}-{nanos}", std::process::id()));
        fs::create_dir(&folder).with_context(|| format!("cannot create {}", folder.display()))?;
        Ok(Self { runner, folder })
    }

    /// Starts a run, and takes it to the agent's first choice. The one before must be gone.
    pub fn start(&self, scenario: &Scenario, seed: u64) -> anyhow::Result<(Episode, Step)> {
        let plan = scenario.plan(seed, false) + "agent\n";
        fs::write(self.folder.join("plan.txt"), plan).context("cannot write the plan")?;
        let log = self.folder.join("log.txt");
        let mut child = self
            .runner
            .command(&self.folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(File::create(&log).context("cannot write the log")?)
            .spawn()
            .context("cannot start the simulator")?;
        let actions = child.stdin.take().expect("it is piped");
        let steps = BufReader::new(child.stdout.take().expect("it is piped"));
        let mut episode = Episode { child, actions, steps, log };
        let first = episode.read()?;
        Ok((episode, first))
    }
}

impl Drop for Simulator {
    fn drop(&mut self) {
        fs::remove_dir_all(&self.folder).ok();
    }
}

/// A run in progress, which ends when this goes.
pub struct Episode {
    child: Child,
    actions: ChildStdin,
    steps: BufReader<ChildStdout>,
    log: PathBuf,
}

impl Episode {
    /// Takes an action, and simulates the step that follows.
    pub fn step(&mut self, action: Action) -> anyhow::Result<Step> {
        // If the simulator has died, reading says how.
        self.actions.write_all(format!("{}\n", action.number()).as_bytes()).ok();
        self.read()
    }

    fn read(&mut self) -> anyhow::Result<Step> {
        let mut last = None;
        for line in (&mut self.steps).lines() {
            match line?.split_once(' ') {
                Some(("step", numbers)) => return parse(numbers, false),
                Some(("last", numbers)) => last = Some(parse(numbers, true)?),
                _ => {}
            }
        }
        let status = self.child.wait()?;
        last.filter(|_| status.success()).ok_or_else(|| {
            let log = fs::read(&self.log).unwrap_or_default();
            let said =
                format!("the simulator failed ({status})\n{}", String::from_utf8_lossy(&log));
            anyhow!(said.trim_end().to_owned())
        })
    }
}

impl Drop for Episode {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

fn parse(text: &str, last: bool) -> anyhow::Result<Step> {
    let numbers: Vec<f64> = text.split(' ').map_while(|word| word.parse().ok()).collect();
    let [time_s, queue_length, arrival_rate, delay_s, reward, sent, delivered, dropped] =
        numbers[..]
    else {
        bail!("the simulator sent a step that cannot be read: {text}");
    };
    let observation = Observation { queue_length, arrival_rate, delay_s };
    let [sent, delivered, dropped] = [sent, delivered, dropped].map(|count| count as u64);
    Ok(Step { time_s, observation, reward, sent, delivered, dropped, last })
}
