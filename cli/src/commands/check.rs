//! `llnsim check`.

use super::{ScenarioArgs, counted, print};
use crate::results::cell;
use lln_protocols::params::format_duration;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// Print the nodes of the first run as CSV: id,x,y,z
    #[arg(long)]
    nodes: bool,
    /// Print the plan of the first run, which lln::WorldHelper reads in a C++ program
    #[arg(long, conflicts_with = "nodes")]
    plan: bool,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let sweep = args.scenario.load()?;
    let first = &sweep.points[0].scenario;
    if args.plan {
        return print(&first.plan(first.seeds[0], false));
    }
    if args.nodes {
        let places = first.topology.place(first.seeds[0]);
        let row = |(id, [x, y, z]): (&String, [f64; 3])| {
            format!("{},{x},{y},{z}\n", cell::quoted_name(id))
        };
        return print(&format!(
            "id,x,y,z\n{}",
            first.topology.ids.iter().zip(places).map(row).collect::<String>()
        ));
    }
    print(&format!(
        "{} is valid: {}{}, {} on {} for {}\n",
        args.scenario.file.display(),
        counted(sweep.points.iter().map(|point| point.scenario.seeds.len()).sum(), "run"),
        if sweep.points.len() > 1 { ", the first" } else { "" },
        first.protocol.name(),
        counted(first.topology.ids.len(), "node"),
        format_duration(first.duration),
    ))
}
