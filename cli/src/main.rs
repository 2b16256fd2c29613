//! `llnsim` turns a scenario file into runs of ns-3, and their output into figures.

mod campaign;
mod commands;
mod input;
mod learning;
mod plan;
mod report;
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
    /// Write a commented scenario to start from
    Init(commands::init::Args),
    /// Simulate a scenario
    Run(commands::run::Args),
    /// Write the report and the summary of a folder of results again
    Report(commands::report::Args),
    /// Check a scenario without simulating it
    Check(commands::check::Args),
    /// List the protocols, or one protocol's parameters
    Protocols(commands::protocols::Args),
    /// One task of a Slurm job array
    #[command(hide = true)]
    Task(campaign::slurm::Task),
    #[command(flatten)]
    Learning(learning::Command),
}

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Run(args) => commands::run::run(&args),
        Command::Init(args) => commands::init::run(&args),
        Command::Report(args) => commands::report::run(&args),
        Command::Task(task) => task.run(),
        Command::Check(args) => commands::check::run(&args),
        Command::Protocols(args) => commands::protocols::run(&args),
        Command::Learning(command) => learning::run(&command),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    if let Some(problem) = error.downcast_ref::<input::Problem>() {
        eprint!("{}", problem.render("error"));
        return ExitCode::from(2);
    }
    if let Some(stopped) = error.downcast_ref::<campaign::Interrupted>() {
        eprintln!("{stopped}");
        stopped.end_process();
    }
    eprintln!("error: {error:#}");
    ExitCode::FAILURE
}
