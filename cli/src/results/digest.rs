//! One run's figures and warnings.

use super::ledger::Ledger;
use super::{Row, cell, counts};
use crate::campaign::Run;
use crate::commands::counted;
use anyhow::Context;
use std::fs;
use std::path::Path;

/// How many nodes a warning names.
const NAMED: usize = 8;
/// A larger share of packets still on their way at the end makes delivery look worse than it is.
const MUCH_IN_FLIGHT: f64 = 0.01;

pub struct Digest {
    /// The run's row of `runs.csv`.
    pub row: Row,
    pub warnings: Vec<String>,
}

impl Digest {
    /// Reads what the simulator wrote to `folder`, and adds `nodes.csv` and `warnings.txt`.
    pub fn make(run: &Run<'_>, folder: &Path) -> anyhow::Result<Self> {
        let scenario = &run.point.scenario;
        let (topology, protocol) = (&scenario.topology, &scenario.protocol);
        let names: Vec<_> = topology.ids.iter().map(|id| cell::name(id)).collect();
        let ledger = Ledger::read(&folder.join("ledger.csv"), &names, &topology.sinks)
            .context("cannot read ledger.csv")?;

        let mut row = Row::default();
        for (key, value) in &run.point.values {
            row.set(key, cell::name(value));
        }
        row.set("seed", run.seed);
        row.set("nodes", names.len());
        ledger.all.write(&mut row);
        for column in ["control_frames", "control_bytes", "energy_j", "duty_cycle"] {
            row.set(column, "");
        }
        row.set("run", &run.name);
        row.set("protocol", protocol.name());
        row.set("assumptions", protocol.profile.assumptions.join("; "));
        row.set_number("pdr_up", ledger.up.pdr());
        row.set_number("pdr_down", ledger.down.pdr());
        ledger.drops.write(&mut row);

        let mut nodes = Vec::new();
        for (index, [x, y, z]) in topology.place(run.seed).into_iter().enumerate() {
            let mut node = Row::default();
            node.set("node", &names[index]);
            for (column, value) in [("x", x), ("y", y), ("z", z)] {
                node.set_number(column, value);
            }
            node.set("sink", u8::from(topology.sinks.contains(&index)));
            ledger.from[index].write(&mut node);
            node.set("received", ledger.to[index].delivered);
            ledger.drops_at[index].write(&mut node);
            nodes.push(node);
        }
        // The simulator lists only the message types that a node has sent.
        for kind in protocol.descriptor().all_messages() {
            nodes
                .iter_mut()
                .chain([&mut row])
                .for_each(|row| row.set(&format!("control_{kind}"), 0));
        }
        let figures: Vec<_> = protocol.descriptor().all_figures().collect();
        let raw = folder.join("counts.csv");
        counts::read(&raw, &figures, &mut nodes, &mut row).context("cannot read counts.csv")?;
        let control = row.number("control_frames").filter(|_| ledger.all.delivered > 0);
        row.set_number("routing_load", control.map(|frames| frames / ledger.all.delivered as f64));

        let warnings = warnings(&ledger, &nodes);
        row.set("warnings", warnings.len());
        Row::write_all(&nodes, &folder.join("nodes.csv"))?;
        fs::write(
            folder.join("warnings.txt"),
            warnings.iter().map(|line| format!("{line}\n")).collect::<String>(),
        )?;
        fs::remove_file(raw)?;
        Ok(Self { row, warnings })
    }
}

fn warnings(ledger: &Ledger, nodes: &[Row]) -> Vec<String> {
    let mut warnings = Vec::new();
    let mut name_nodes = |text: &str, chosen: &dyn Fn(usize) -> bool| {
        let ids: Vec<_> = (0..nodes.len())
            .filter(|node| chosen(*node))
            .map(|node| nodes[node].get("node"))
            .collect();
        if !ids.is_empty() {
            let more = if ids.len() > NAMED { ", ..." } else { "" };
            warnings.push(format!(
                "{} {text}: {}{more}",
                counted(ids.len(), "node"),
                ids[..ids.len().min(NAMED)].join(", ")
            ));
        }
    };
    let connected = |node: usize| nodes[node].get("connected") != "0";
    name_nodes(
        "out of range at the start, with no route to a sink over any chain of links",
        &|node| !connected(node),
    );
    name_nodes("in range from which no packet arrived", &|node| {
        connected(node) && ledger.from[node].pdr() == Some(0.0)
    });
    if ledger.all.sent == 0 {
        warnings.push("no packet was sent; check the traffic's start, stop and interval".into());
    } else if ledger.all.in_flight as f64 > MUCH_IN_FLIGHT * ledger.all.sent as f64 {
        warnings.push(format!("{} of {} packets were still on their way at the end and count as not delivered; stop the traffic earlier", ledger.all.in_flight, ledger.all.sent));
    }
    warnings
}
