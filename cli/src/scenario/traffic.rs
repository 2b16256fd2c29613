//! `[[traffic]]`: who sends what to whom.

use super::protocol::Protocol;
use super::section::Section;
use super::topology::Topology;
use crate::input::Problem;
use crate::plan::Plan;
use lln_protocols::params::{Param, format_duration};
use lln_protocols::{choice, parameters};
use std::time::Duration;

choice! {
    enum Pattern {
        ToSink = "to-sink",
        FromSink = "from-sink",
        Peer = "peer",
    }
}

parameters! {
    struct Config {
        /// Who sends to whom.
        pattern: Pattern = "to-sink";
        /// The time between the packets of one flow.
        interval: Duration = "10s", range = "100us" ..= "3650d";
        /// The application's bytes in a packet.
        payload: u16 = "30", range = "1" ..= "65535", unit = "B";
        /// When the flows begin; auto is 60 s, or half the duration if that is less.
        start: Option<Duration> = "auto";
        /// When they end; auto is 10 s before the end, or a tenth of the time left if that is less.
        stop: Option<Duration> = "auto";
    }
}

/// Some nodes: `count` of `among`, drawn for each seed.
struct Selection {
    among: Vec<usize>,
    count: usize,
}

impl Selection {
    /// A list of ids or a count; by default, all but the sinks.
    fn read(
        section: &Section<'_>,
        key: &str,
        topology: &Topology,
        sinks_allowed: bool,
    ) -> Result<Self, Problem> {
        let others: Vec<_> =
            (0..topology.ids.len()).filter(|node| !topology.sinks.contains(node)).collect();
        let (count, among) = match section.get(key) {
            None => (others.len(), others),
            Some(given) if given.is_list() => {
                let nodes = topology.nodes(&given)?;
                if let Some(sink) =
                    nodes.iter().find(|node| !sinks_allowed && topology.sinks.contains(node))
                {
                    return Err(given.problem(
                        format!("node {} is a sink", topology.ids[*sink]),
                        "leave it out of the list",
                    ));
                }
                (nodes.len(), nodes)
            }
            Some(given) => (given.parse::<u32>(Param::of::<u32>("", ""))? as usize, others),
        };
        if !(1..=among.len()).contains(&count) {
            let fix = format!(
                "there are {} nodes besides sinks; to name nodes, write a list such as [3, 7]",
                among.len()
            );
            return Err(section.problem(key, format!("a count of {count} is out of range"), fix));
        }
        Ok(Self { among, count })
    }

    fn draw(&self, rng: &mut fastrand::Rng) -> Vec<usize> {
        let mut nodes = self.among.clone();
        if self.count < nodes.len() {
            rng.shuffle(&mut nodes);
            nodes.truncate(self.count);
            nodes.sort_unstable();
        }
        nodes
    }
}

enum Ends {
    ToSink(Selection),
    FromSink(Selection),
    /// Each source sends to one of the destinations.
    Peer(Selection, Selection),
}

pub struct Traffic {
    ends: Ends,
    interval: Duration,
    payload: u16,
    start: Duration,
    stop: Duration,
}

fn read_ends(
    section: &Section<'_>,
    pattern: Pattern,
    topology: &Topology,
    protocol: &Protocol,
) -> Result<Ends, Problem> {
    let select = |key| Selection::read(section, key, topology, pattern == Pattern::Peer);
    match pattern {
        Pattern::ToSink => Ok(Ends::ToSink(select("sources")?)),
        Pattern::FromSink if protocol.profile.downward => {
            Ok(Ends::FromSink(select("destinations")?))
        }
        Pattern::Peer if protocol.profile.peer_to_peer => {
            let (sources, destinations) = (select("sources")?, select("destinations")?);
            if destinations.count == 1
                && destinations.among.iter().any(|node| sources.among.contains(node))
            {
                return Err(section.problem(
                    "destinations",
                    "the only destination could be a source too",
                    "list sources and destinations that differ",
                ));
            }
            Ok(Ends::Peer(sources, destinations))
        }
        _ => {
            let fix = format!(
                "use another pattern or protocol, or see `llnsim protocols {}`",
                protocol.name()
            );
            Err(section.problem(
                "pattern",
                format!("{} does not route {pattern} traffic with these settings", protocol.name()),
                fix,
            ))
        }
    }
}

impl Traffic {
    pub fn read(
        section: &Section<'_>,
        duration: Duration,
        topology: &Topology,
        protocol: &Protocol,
    ) -> Result<Self, Problem> {
        section.allow(&["sources", "destinations"], &[Config::PARAMS])?;
        let Config { pattern, interval, payload, start, stop } =
            Config::from(&section.settings(Config::PARAMS)?);
        let most = protocol.max_payload();
        if usize::from(payload) > most {
            return Err(section.problem(
                "payload",
                format!("{payload} is out of range for {}", protocol.name()),
                format!("use 1 to {most}"),
            ));
        }
        let start = start.unwrap_or((duration / 2).min(Duration::from_secs(60)));
        if start >= duration {
            return Err(section.problem(
                "start",
                format!("the run is over at {}", format_duration(duration)),
                "start earlier or lengthen the duration",
            ));
        }
        let stop =
            stop.unwrap_or(duration - ((duration - start) / 10).min(Duration::from_secs(10)));
        if stop <= start {
            return Err(section.problem(
                "stop",
                format!("it is not after the start, {}", format_duration(start)),
                "stop later or start earlier",
            ));
        }
        Ok(Self {
            ends: read_ends(section, pattern, topology, protocol)?,
            interval,
            payload,
            start,
            stop,
        })
    }

    /// The pairs of source and destination. With several sinks, a node's is the nearest.
    fn flows(
        &self,
        sinks: &[usize],
        places: &[[f64; 3]],
        mut rng: fastrand::Rng,
    ) -> Vec<(usize, usize)> {
        let sink_of = |node: usize| {
            let square = |sink: &usize| {
                (0..3).map(|i| (places[*sink][i] - places[node][i]).powi(2)).sum::<f64>()
            };
            sinks
                .iter()
                .copied()
                .min_by(|a, b| square(a).total_cmp(&square(b)))
                .expect("there is a sink")
        };
        match &self.ends {
            Ends::ToSink(sources) => {
                sources.draw(&mut rng).into_iter().map(|node| (node, sink_of(node))).collect()
            }
            Ends::FromSink(destinations) => {
                destinations.draw(&mut rng).into_iter().map(|node| (sink_of(node), node)).collect()
            }
            Ends::Peer(sources, destinations) => {
                let (sources, destinations) = (sources.draw(&mut rng), destinations.draw(&mut rng));
                let pair = |source: usize| loop {
                    let destination = destinations[rng.usize(..destinations.len())];
                    if destination != source {
                        break (source, destination);
                    }
                };
                sources.into_iter().map(pair).collect()
            }
        }
    }

    pub fn plan(&self, plan: &mut Plan, sinks: &[usize], places: &[[f64; 3]], rng: fastrand::Rng) {
        for (from, to) in self.flows(sinks, places, rng) {
            plan.record("flow").field("from", from).field("to", to).field("payload", self.payload);
            plan.time("interval", self.interval).time("start", self.start).time("stop", self.stop);
        }
    }
}
