//! The commands of learned congestion control.

mod env;
mod episode;
mod train;

use crate::commands::ScenarioArgs;
use crate::input::Problem;
use crate::scenario::{Scenario, Sweep};
use lln_protocols::protocols::l2r::{self, Config};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Learn a policy for L2R's congestion controller
    Train(train::Args),
    /// Serve a scenario to an outside agent, such as the Gymnasium environment
    Env(ScenarioArgs),
}

pub fn run(command: &Command) -> anyhow::Result<()> {
    match command {
        Command::Train(args) => train::run(args),
        Command::Env(args) => env::run(args),
    }
}

/// Reads a scenario in which this program is the agent. The policy that the scenario names is set
/// aside, since it may be the one that is yet to be learned.
fn load(args: &ScenarioArgs) -> Result<(Scenario, Config), Problem> {
    let aside = ["protocol.l2r.controller=off", "protocol.l2r.policy=\"\""].map(String::from);
    let changes = [&args.changes[..], &aside].concat();
    let mut sweep = Sweep::load(&args.file, &changes)?;
    sweep.warnings.iter().for_each(|warning| eprint!("{}", warning.render("warning")));
    if let Some(key) = sweep.keys.first().filter(|_| sweep.points.len() > 1) {
        let fix = format!("choose one value with --set {key}=VALUE");
        return Err(Problem::new(format!("an agent cannot learn on a sweep of {key}"), fix));
    }
    let scenario = sweep.points.swap_remove(0).scenario;
    let name = scenario.protocol.name();
    if name != l2r::DESCRIPTOR.name {
        let message = format!("{name} has no congestion controller");
        return Err(Problem::new(message, "use --set protocol.name=l2r"));
    }
    let config = Config::from(&scenario.protocol.settings);
    if scenario.duration <= config.controller_interval {
        return Err(Problem::new(
            "the scenario ends before the controller's first step",
            "lengthen duration or shorten protocol.l2r.controller_interval",
        ));
    }
    Ok((scenario, config))
}
