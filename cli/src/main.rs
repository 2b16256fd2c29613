//! `llnsim` turns a scenario file into runs of ns-3, and their output into figures.

mod campaign;
mod commands;
mod input;
mod learning;
mod plan;
mod results;
mod scenario;

use clap::{Parser, Subcommand};
use std::process::ExitCode;

/// Multi-hop routing for IEEE 802.15.4 networks, simulated in ns-3.
#[derive(Parser)]
#[command(version, after_help = "Exit status: 0 done, 1 a run failed, 2 bad input.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Simulate a scenario
    Run(commands::run::Args),
    /// Check a scenario without simulating it
    Check(commands::check::Args),
    /// List the protocols, or one protocol's parameters
    Protocols(commands::protocols::Args),
    #[command(flatten)]
    Learning(learning::Command),
}

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Run(args) => commands::run::run(&args),
        Command::Check(args) => commands::check::run(&args),
        Command::Protocols(args) => commands::protocols::run(&args),
        Command::Learning(command) => learning::run(&command),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    if let Some(problem) = error.downcast_ref::<input::Problem>() {
        eprint!("{}", problem.render("error"));
        return ExitCode::from(2);
    }
    eprintln!("error: {error:#}");
    ExitCode::FAILURE
}
