//! `llnsim` turns a scenario file into runs of ns-3, and their output into figures.
//!
//! The library is the command, and [`inspect`] for the project's own tests. It is no stable interface.

mod campaign;
mod commands;
mod input;
pub mod inspect;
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
    /// Feed a node's recording to its protocol again, without ns-3
    Replay(commands::replay::Args),
    /// Build a C++ program against the module, and run it
    Scratch(commands::scratch::Args),
    /// One task of a Slurm job array
    #[command(hide = true)]
    Task(campaign::slurm::Task),
    #[command(flatten)]
    Learning(learning::Command),
}

/// Carries out the command line of this process.
pub fn main() -> ExitCode {
    if let Err(fault) = lln_extensions::check(lln_extensions::OWN) {
        eprintln!("error: {fault}");
        return ExitCode::FAILURE;
    }
    let outcome = match Cli::parse().command {
        Command::Run(args) => commands::run::run(&args),
        Command::Init(args) => commands::init::run(&args),
        Command::Report(args) => commands::report::run(&args),
        Command::Task(task) => task.run(),
        Command::Check(args) => commands::check::run(&args),
        Command::Protocols(args) => commands::protocols::run(&args),
        Command::Replay(args) => commands::replay::run(&args),
        Command::Scratch(args) => commands::scratch::run(&args),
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
