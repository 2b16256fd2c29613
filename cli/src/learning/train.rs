//! `llnsim train`.

use super::episode::Simulator;
use crate::commands::{ScenarioArgs, counted, print};
use crate::input::Problem;
use crate::scenario::Scenario;
use anyhow::Context;
use indicatif::{ProgressBar, ProgressStyle};
use lln_protocols::protocols::l2r::agent::{Learner, Training};
use std::fs;
use std::path::{Path, PathBuf};

/// Exploration falls evenly from 1 in the first episode to this in the last.
const LAST_EXPLORATION: f64 = 0.1;
const POLICY: &str = "policy.json";
const CURVE: &str = "curve.csv";

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// The folder for the policy and its learning curve [default: results/NAME-policy]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// How many runs of the scenario to learn from
    #[arg(long, value_name = "N", default_value_t = 50, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    episodes: u32,
    /// What a reward one step later is worth, from 0 to 0.99
    #[arg(long, value_name = "X", default_value_t = 0.95, value_parser = discount)]
    discount: f64,
    /// The first episode's seed. The scenario's own seeds are skipped, so that they test the policy
    #[arg(long, value_name = "N", default_value_t = 1_000_001)]
    first_seed: u32,
}

fn discount(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|x| (0.0..=0.99).contains(x)).ok_or("use a number from 0 to 0.99")
}

/// A row of the learning curve.
#[derive(Default, serde::Serialize)]
struct Outcome {
    episode: u32,
    seed: u64,
    exploration: f64,
    reward_mean: f64,
    action_mean: f64,
    sent: u64,
    delivered: u64,
    pdr: Option<f64>,
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let pdr = self.pdr.map_or("-".into(), |pdr| format!("{pdr:.4}"));
        let Self { episode, exploration, reward_mean, .. } = self;
        write!(
            f,
            "episode {episode}: exploration {exploration:.2}, reward {reward_mean:.4}, pdr {pdr}"
        )
    }
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let (scenario, config) = super::load(&args.scenario)?;
    let folder = choose_folder(args)?;
    let simulator = Simulator::new()?;
    let mut learner = Learner::new(args.discount, args.first_seed.into());
    let mut training = Training {
        interval_s: config.controller_interval.as_secs_f64(),
        reward: config.reward.to_string(),
        discount: args.discount,
        seeds: Vec::new(),
    };
    let seeds = (args.first_seed.into()..).filter(|seed| !scenario.seeds.contains(seed));

    let style = ProgressStyle::with_template("{wide_bar} {msg}  {elapsed}, {eta} left ");
    let bar = ProgressBar::new(args.episodes.into()).with_style(style?);
    fs::create_dir_all(&folder).map_err(|error| {
        Problem::new(format!("cannot create {}: {error}", folder.display()), "choose another --out")
    })?;
    let mut curve = csv::Writer::from_path(folder.join(CURVE)).context("cannot write the curve")?;
    let mut states = 0;
    for (episode, seed) in (1..=args.episodes).zip(seeds) {
        let progress = f64::from(episode - 1) / f64::from((args.episodes - 1).max(1));
        let exploration = ((1.0 - (1.0 - LAST_EXPLORATION) * progress) * 1e4).round() / 1e4;
        let mut outcome = Outcome { episode, seed, exploration, ..Outcome::default() };
        play(&simulator, &scenario, &mut learner, &mut outcome)
            .with_context(|| format!("episode {episode}, with seed {seed}"))?;
        if outcome.sent == 0 {
            let fix = "check the traffic's start, stop and interval";
            return Err(
                Problem::new("no packet was sent, so there is nothing to learn", fix).into()
            );
        }
        learner.replay();
        training.seeds.push(seed);

        // After every episode, so that an interrupted training leaves what it has learned.
        curve.serialize(&outcome)?;
        curve.flush().context("cannot write the curve")?;
        if let Some(policy) = learner.policy(training.clone()) {
            states = policy.states();
            replace(&folder.join(POLICY), &policy.to_json()).context("cannot write the policy")?;
        }
        if bar.is_hidden() {
            eprintln!("{outcome}");
        }
        bar.set_message(outcome.to_string());
        bar.inc(1);
    }
    bar.finish_and_clear();
    anyhow::ensure!(states > 0, "no state was seen often enough to learn from; raise --episodes");
    let policy = folder.join(POLICY);
    print(&format!(
        "Learned {} in {}.\nThe learning curve is {}\nTo use the policy: ./llnsim run {} --set protocol.l2r.policy={}\n",
        counted(states, "state"),
        counted(training.seeds.len(), "episode"),
        folder.join(CURVE).display(),
        args.scenario.file.display(),
        policy.display(),
    ))
}

/// A folder that holds no earlier training.
fn choose_folder(args: &Args) -> Result<PathBuf, Problem> {
    let free = |folder: &Path| {
        let written = |name| folder.join(name).metadata().is_ok_and(|file| file.len() > 0);
        !written(POLICY) && !written(CURVE)
    };
    let name = args.scenario.file.file_stem().unwrap_or_default().to_string_lossy();
    let numbered = |n| match n {
        1 => format!("results/{name}-policy"),
        _ => format!("results/{name}-policy-{n}"),
    };
    let default = || (1..).map(numbered).map(PathBuf::from).find(|folder| free(folder));
    let folder = args.out.clone().or_else(default).unwrap_or_default();
    if !free(&folder) {
        let message = format!("{} holds an earlier training", folder.display());
        return Err(Problem::new(message, "remove it, or choose another --out"));
    }
    Ok(folder)
}

/// Learns from one run.
fn play(
    simulator: &Simulator,
    scenario: &Scenario,
    learner: &mut Learner,
    outcome: &mut Outcome,
) -> anyhow::Result<()> {
    let (mut episode, mut step) = simulator.start(scenario, outcome.seed)?;
    (outcome.sent, outcome.delivered) = (step.sent, step.delivered);
    let (mut steps, mut rewards, mut actions) = (0.0, 0.0, 0.0);
    while !step.last {
        let seen = step.observation;
        let action = learner.act(seen, outcome.exploration);
        step = episode.step(action)?;
        learner.remember(seen, action, step.reward, step.observation);
        steps += 1.0;
        rewards += step.reward;
        actions += f64::from(action.number());
        outcome.sent += step.sent;
        outcome.delivered += step.delivered;
    }
    (outcome.reward_mean, outcome.action_mean) = (rewards / steps, actions / steps);
    outcome.pdr = (outcome.sent > 0).then(|| outcome.delivered as f64 / outcome.sent as f64);
    Ok(())
}

/// Writes a file so that it is never seen half written.
fn replace(path: &Path, text: &str) -> std::io::Result<()> {
    let partial = path.with_extension("partial");
    fs::write(&partial, text)?;
    fs::rename(partial, path)
}
