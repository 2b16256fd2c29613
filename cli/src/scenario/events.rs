//! `[[event]]`: what happens to a node or a link at a given time.

use super::radio::Radio;
use super::section::{COORDINATE, Section};
use super::topology::Topology;
use crate::input::Problem;
use crate::plan::Plan;
use lln_protocols::choice;
use lln_protocols::params::Param;
use std::time::Duration;

choice! {
    enum Action {
        Fail = "fail",
        Recover = "recover",
        Move = "move",
        Start = "start",
        Cut = "cut",
    }
}

pub struct Event {
    at: Duration,
    action: Action,
    nodes: Vec<usize>,
    to: Option<[f64; 3]>,
    /// When a cut link is whole again.
    until: Option<Duration>,
}

impl Event {
    pub fn read(
        section: &Section<'_>,
        duration: Duration,
        topology: &Topology,
        radio: &Radio,
        warnings: &mut Vec<Problem>,
    ) -> Result<Self, Problem> {
        section.allow(&["at", "action", "node", "to", "link", "until"], &[])?;
        let at = section.require("at", "\"5min\"")?.parse(Param::of::<Duration>("", ""))?;
        if at >= duration {
            warnings.push(section.problem(
                "at",
                "the run is over by then",
                "make it earlier or lengthen the duration",
            ));
        }
        let action = section.require("action", "\"fail\"")?.parse(Param::of::<Action>("", ""))?;
        if action == Action::Cut {
            if radio.is_stock() {
                let message = "ns-3's own channel cannot cut a link";
                return Err(section.problem("action", message, "turn radio.stock_channel off"));
            }
            return Self::read_cut(section, at, topology);
        }
        let nodes = topology.nodes(&section.require("node", "7")?)?;
        let to = (action == Action::Move)
            .then(|| section.require("to", "[10, 20]")?.vector(COORDINATE))
            .transpose()?;
        Ok(Self { at, action, nodes, to, until: None })
    }

    fn read_cut(section: &Section<'_>, at: Duration, topology: &Topology) -> Result<Self, Problem> {
        let link = section.require("link", "[3, 7]")?;
        let nodes = topology.nodes(&link)?;
        if nodes.len() != 2 {
            return Err(link.problem("a link joins two nodes", "write a list such as [3, 7]"));
        }
        let until = section.get("until").map(|until| until.parse(Param::of::<Duration>("", "")));
        let until = until.transpose()?;
        if until.is_some_and(|until| until <= at) {
            return Err(section.problem(
                "until",
                "it is not after the cut",
                "give the time at which the cut ends",
            ));
        }
        Ok(Self { at, action: Action::Cut, nodes, to: None, until })
    }

    /// The nodes that it moves.
    pub fn moved(&self) -> &[usize] {
        if self.action == Action::Move { &self.nodes } else { &[] }
    }

    pub fn plan(&self, plan: &mut Plan) {
        if self.action == Action::Cut {
            plan.record("cut")
                .time("at", self.at)
                .field("a", self.nodes[0])
                .field("b", self.nodes[1]);
            if let Some(until) = self.until {
                plan.time("until", until);
            }
            return;
        }
        let steps = match self.action {
            Action::Start => vec![(Duration::ZERO, Action::Fail), (self.at, Action::Recover)],
            action => vec![(self.at, action)],
        };
        for node in &self.nodes {
            for (at, action) in &steps {
                plan.record("event").time("at", *at).field("action", action).field("node", node);
                if let Some(to) = self.to {
                    plan.position(to);
                }
            }
        }
    }
}
