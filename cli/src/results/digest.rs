//! One run's figures and warnings.

use super::ledger::Ledger;
use super::{Profile, Row, cell, counts};
use crate::campaign::Run;
use crate::commands::counted;
use anyhow::Context;
use serde::{Deserialize, Serialize};
use std::fs;
use std::path::Path;
use std::time::Duration;

/// How many nodes a warning names.
const NAMED: usize = 8;
/// A larger share of packets still on their way at the end makes delivery look worse than it is.
const MUCH_IN_FLIGHT: f64 = 0.01;

/// What must be known of a run to make its figures. A cluster's worker gets this, and not the
/// scenario file, which may have been edited by the time that the worker starts.
#[derive(Serialize, Deserialize)]
pub struct Subject {
    pub name: String,
    values: Vec<(String, String)>,
    seed: u64,
    duration: Duration,
    protocol: String,
    assumptions: String,
    messages: Vec<String>,
    figures: Vec<counts::Figure>,
    /// The nodes' ids, as cells.
    names: Vec<String>,
    places: Vec<[String; 3]>,
    sinks: Vec<usize>,
}

impl Subject {
    pub fn of(run: &Run<'_>) -> Self {
        let scenario = &run.point.scenario;
        let (topology, protocol) = (&scenario.topology, &scenario.protocol);
        let figures = protocol.descriptor().all_figures();
        Self {
            name: run.name.clone(),
            values: run.point.values.clone(),
            seed: run.seed,
            duration: scenario.duration,
            protocol: protocol.name().into(),
            assumptions: protocol.profile.assumptions_with(topology.sinks.len()).join("; "),
            messages: protocol.descriptor().all_messages().map(|kind| kind.to_string()).collect(),
            figures: figures
                .map(|f| counts::Figure { name: f.name.into(), summary: f.summary })
                .collect(),
            names: topology.ids.iter().map(|id| cell::name(id)).collect(),
            places: topology.place(run.seed).iter().map(|at| at.map(cell::number)).collect(),
            sinks: topology.sinks.clone(),
        }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Digest {
    /// The run's row of `runs.csv`.
    pub row: Row,
    pub warnings: Vec<String>,
    pub profile: Profile,
}

impl Digest {
    /// Reads what the simulator wrote to `folder`, and adds `nodes.csv` and `warnings.txt`.
    pub fn make(run: &Subject, folder: &Path) -> anyhow::Result<Self> {
        let names = &run.names;
        let ledger = Ledger::read(&folder.join("ledger.csv"), names, &run.sinks, run.duration)
            .context("cannot read ledger.csv")?;

        let mut row = Row::default();
        for (key, value) in &run.values {
            row.set(key, cell::name(value));
        }
        row.set("seed", run.seed);
        row.set("nodes", names.len());
        ledger.all.write(&mut row);
        for column in ["control_frames", "control_bytes", "energy_j", "duty_cycle"] {
            row.set(column, "");
        }
        row.set("run", &run.name);
        // Where whole `[protocol]` tables are swept, the column holds them.
        if row.get("protocol").is_empty() {
            row.set("protocol", &run.protocol);
        }
        row.set("assumptions", &run.assumptions);
        row.set_number("pdr_up", ledger.up.pdr());
        row.set_number("pdr_down", ledger.down.pdr());
        ledger.drops.write(&mut row);

        let mut nodes = Vec::new();
        for (index, [x, y, z]) in run.places.iter().enumerate() {
            let mut node = Row::default();
            node.set("node", &names[index]);
            for (column, value) in [("x", x), ("y", y), ("z", z)] {
                node.set(column, value);
            }
            node.set("sink", u8::from(run.sinks.contains(&index)));
            ledger.from[index].write(&mut node);
            node.set("received", ledger.to[index].delivered);
            ledger.drops_at[index].write(&mut node);
            nodes.push(node);
        }
        // The simulator lists only the message types that a node has sent.
        for kind in &run.messages {
            nodes
                .iter_mut()
                .chain([&mut row])
                .for_each(|row| row.set(&format!("control_{kind}"), 0));
        }
        let raw = folder.join("counts.csv");
        counts::read(&raw, &run.figures, &mut nodes, &mut row).context("cannot read counts.csv")?;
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
        let mut profile = ledger.profile;
        profile.set_energy(nodes.iter().filter_map(|node| node.number("energy_j")).collect());
        Ok(Self { row, warnings, profile })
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
