//! `[[traffic]]`: who sends what to whom.

use super::protocol::Protocol;
use super::section::Section;
use super::selection::Selection;
use super::topology::Topology;
use crate::input::Problem;
use crate::plan::Plan;
use lln_protocols::params::{Settings, format_duration};
use lln_protocols::{choice, parameters};
use std::time::Duration;

choice! {
    enum Pattern {
        ToSink = "to-sink",
        FromSink = "from-sink",
        Peer = "peer",
    }
}

choice! {
    enum Timing {
        Periodic = "periodic",
        Poisson = "poisson",
        OnOff = "on-off",
    }
}

parameters! {
    struct Bursts {
        /// The mean length of a spell of sending.
        on: Duration = "30s", range = "1ms" ..= "3650d";
        /// The mean length of a silence.
        off: Duration = "30s", range = "1ms" ..= "3650d";
    }
}

parameters! {
    struct Config {
        /// Who sends to whom.
        pattern: Pattern = "to-sink";
        /// How a flow's packets are spread in time.
        timing: Timing = "periodic";
        /// The time between the packets of one flow, or its mean.
        interval: Duration = "10s", range = "100us" ..= "3650d";
        /// The application's bytes in a packet.
        payload: u16 = "30", range = "1" ..= "65535", unit = "B";
        /// When the flows begin; auto is 60 s, or half the duration if that is less.
        start: Option<Duration> = "auto";
        /// When they end; auto is 10 s before the end, or a tenth of the time left if that is less.
        stop: Option<Duration> = "auto";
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
    timing: Timing,
    bursts: Settings,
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
        section.allow(&["sources", "destinations"], &[Config::PARAMS, Bursts::PARAMS])?;
        let Config { pattern, timing, interval, payload, start, stop } =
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
            timing,
            bursts: section.settings(if timing == Timing::OnOff { Bursts::PARAMS } else { &[] })?,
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
            plan.field("timing", self.timing).settings(&self.bursts);
        }
    }
}
