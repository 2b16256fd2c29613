//! `llnsim env`: a request on each line of standard input, and a line of JSON in answer.

use super::episode::{Episode, Simulator, Step};
use crate::commands::{ScenarioArgs, print};
use crate::input::Problem;
use lln_protocols::protocols::l2r::agent::Action;
use serde_json::json;

/// The version of the requests and answers.
const VERSION: u32 = 1;

pub fn run(args: &ScenarioArgs) -> anyhow::Result<()> {
    let (scenario, config) = super::load(args)?;
    let simulator = Simulator::new()?;
    let greeting = json!({
        "format": "lln-env",
        "version": VERSION,
        "actions": Action::COUNT,
        "interval_s": config.controller_interval.as_secs_f64(),
        "duration_s": scenario.duration.as_secs_f64(),
    });
    print(&format!("{greeting}\n"))?;

    let mut running: Option<Episode> = None;
    for line in std::io::stdin().lines() {
        let line = line?;
        let refuse = |fix: &str| Problem::new(format!("cannot carry out `{line}`"), fix);
        let (word, number) = line.trim().split_once(' ').unwrap_or((&line, ""));
        let step = match (word, number.parse::<u32>()) {
            ("reset", Ok(seed)) => {
                drop(running.take());
                let (episode, first) = simulator.start(&scenario, seed.into())?;
                running = Some(episode);
                first
            }
            ("step", Ok(number)) => {
                let action = Action::new(number as usize).ok_or_else(|| refuse("use 0 to 5"))?;
                running.as_mut().ok_or_else(|| refuse("send `reset SEED` first"))?.step(action)?
            }
            _ => return Err(refuse("send `reset SEED` or `step ACTION`").into()),
        };
        running.take_if(|_| step.last);
        print(&format!("{}\n", answer(step)))?;
    }
    Ok(())
}

fn answer(step: Step) -> serde_json::Value {
    let seen = step.observation;
    json!({
        "time_s": step.time_s,
        "observation": [seen.queue_length, seen.arrival_rate, seen.delay_s],
        "reward": step.reward,
        "sent": step.sent,
        "delivered": step.delivered,
        "dropped": step.dropped,
        "last": step.last,
    })
}
