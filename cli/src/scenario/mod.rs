//! Scenario files. Each table has a module that reads it and writes its lines of a run's plan.

mod energy;
mod events;
mod import;
mod links;
mod mac;
mod mobility;
mod protocol;
mod radio;
mod section;
mod selection;
mod sweep;
mod topology;
mod traffic;
mod tree;

pub use sweep::{Point, Sweep};

use crate::input::Problem;
use crate::plan::Plan;
use lln_protocols::parameters;
use lln_protocols::params::Param;
use section::{Given, Section};
use std::time::Duration;

const MAX_SEEDS: &str = "10000";

parameters! {
    struct Top {
        /// How much time is simulated.
        duration: Duration = "10min", range = "1ms" ..= "3650d";
    }
}

/// One point of a sweep: everything but the seed is fixed.
pub struct Scenario {
    pub duration: Duration,
    pub seeds: Vec<u64>,
    pub topology: topology::Topology,
    pub protocol: protocol::Protocol,
    radio: radio::Radio,
    mac: mac::Mac,
    energy: energy::Energy,
    mobility: Vec<mobility::Mobility>,
    traffic: Vec<traffic::Traffic>,
    events: Vec<events::Event>,
}

/// What a run draws at random before it starts. Each has its own generator, so that a change to
/// one leaves the others as they were.
#[derive(Clone, Copy)]
enum Draw {
    Placement,
    /// The nodes of the traffic table of that index.
    Traffic(usize),
    /// The nodes and the ways of the mobility table of that index.
    Mobility(usize),
}

impl Draw {
    fn rng(self, seed: u64) -> fastrand::Rng {
        let purpose = match self {
            Self::Placement => 0,
            Self::Traffic(index) => 1000 + index as u64,
            Self::Mobility(index) => (1 << 30) + index as u64,
        };
        fastrand::Rng::with_seed(purpose << 32 | seed).fork()
    }
}

impl Scenario {
    fn read(top: &Section<'_>, warnings: &mut Vec<Problem>) -> Result<Self, Problem> {
        top.allow(
            &[
                "seeds", "topology", "radio", "mac", "protocol", "traffic", "event", "sweep",
                "energy", "mobility", "campaign",
            ],
            &[Top::PARAMS],
        )?;
        let Top { duration } = Top::from(&top.settings(Top::PARAMS)?);
        let seeds = top.get("seeds").as_ref().map(read_seeds).transpose()?;
        let protocol = protocol::Protocol::read(&top.section("protocol")?)?;
        let import = import::Import::read(top, warnings)?;
        let seeds = seeds.unwrap_or(vec![import.as_ref().and_then(|i| i.seed).unwrap_or(1).into()]);
        let mut topology =
            topology::Topology::read(&top.section("topology")?, &protocol, import.as_ref())?;
        let radio = top.section("radio")?;
        let radio = radio::Radio::read(&radio, duration, import.as_ref(), &topology, warnings)?;
        let mac = top.section("mac")?;
        let mac = mac::Mac::read(&mac, &protocol, topology.ids.len(), warnings)?;
        let energy = energy::Energy::read(&top.section("energy")?, &radio)?;
        if let Some(import) = import.as_ref().filter(|import| !import.located)
            && (protocol.profile.knows_positions || energy.needs_positions())
        {
            return Err(import.place.problem(
                "the trace has no positions, and the protocol or the energy model needs them",
                "give a position file under [topology], and the trace under [radio]",
            ));
        }
        let tables = if top.has("traffic") {
            top.sections("traffic")?
        } else {
            vec![top.section("traffic")?]
        };
        let read_traffic = |table| traffic::Traffic::read(table, duration, &topology, &protocol);
        let traffic = tables.iter().map(read_traffic).collect::<Result<_, _>>()?;
        let read_event = |table| events::Event::read(table, duration, &topology, &radio, warnings);
        let tables = top.sections("event")?;
        let events: Vec<_> = tables.iter().map(read_event).collect::<Result<_, _>>()?;
        let moved = events.iter().flat_map(events::Event::moved).copied().collect();
        let mobility = mobility::read(top, duration, import.as_ref(), moved, &mut topology)?;
        let table = top.section("topology")?;
        if table.has("sink_position") && mobility.iter().any(|m| m.traces(topology.sinks[0])) {
            warnings.push(table.problem(
                "sink_position",
                "the movement file says where the sink starts, so this has no effect",
                "remove it, or leave the sink out of the nodes that move",
            ));
        }
        if !mobility.is_empty() && radio.is_trace() {
            warnings.push(top.problem(
                "mobility",
                "the links come from a trace, so movement does not change them",
                "use another radio model",
            ));
        }
        Ok(Self {
            duration,
            seeds,
            topology,
            protocol,
            radio,
            mac,
            energy,
            mobility,
            traffic,
            events,
        })
    }

    /// The plan of the run with that seed.
    pub fn plan(&self, seed: u64, pcap: bool) -> String {
        let mut plan = Plan::new();
        plan.record("run")
            .field("seed", seed)
            .time("duration", self.duration)
            .field("pcap", u8::from(pcap));
        self.radio.plan(&mut plan);
        self.mac.plan(&mut plan);
        self.energy.plan(&mut plan);
        self.protocol.plan(&mut plan);
        let places = self.topology.place(seed);
        self.topology.plan(&mut plan, &places);
        for (index, traffic) in self.traffic.iter().enumerate() {
            traffic.plan(&mut plan, &self.topology.sinks, &places, Draw::Traffic(index).rng(seed));
        }
        for (index, mobility) in self.mobility.iter().enumerate() {
            mobility.plan(&mut plan, &places, Draw::Mobility(index).rng(seed));
        }
        for event in &self.events {
            event.plan(&mut plan);
        }
        plan.into_text()
    }
}

fn read_seeds(given: &Given<'_>) -> Result<Vec<u64>, Problem> {
    if !given.is_list() {
        let count: u32 = given.parse(Param::of::<u32>("", "1").range("1", MAX_SEEDS))?;
        return Ok((1..=count.into()).collect());
    }
    let mut seeds = Vec::new();
    for each in given.each() {
        let seed = each.parse::<u32>(Param::of::<u32>("", "1"))?.into();
        if seeds.contains(&seed) {
            return Err(
                each.problem(format!("the seed {seed} is there twice"), "list each seed once")
            );
        }
        seeds.push(seed);
    }
    if seeds.is_empty() {
        Err(given.problem("the list is empty", "give a count, or at least one seed"))
    } else {
        Ok(seeds)
    }
}
