//! `[[event]]`: what happens to a node at a given time.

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
    }
}

pub struct Event {
    at: Duration,
    action: Action,
    nodes: Vec<usize>,
    to: Option<[f64; 3]>,
}

impl Event {
    pub fn read(
        section: &Section<'_>,
        duration: Duration,
        topology: &Topology,
        warnings: &mut Vec<Problem>,
    ) -> Result<Self, Problem> {
        section.allow(&["at", "action", "node", "to"], &[])?;
        let at = section.require("at", "\"5min\"")?.parse(Param::of::<Duration>("", ""))?;
        if at >= duration {
            warnings.push(section.problem(
                "at",
                "the run is over by then",
                "make it earlier or lengthen the duration",
            ));
        }
        let action = section.require("action", "\"fail\"")?.parse(Param::of::<Action>("", ""))?;
        let nodes = topology.nodes(&section.require("node", "7")?)?;
        let to = (action == Action::Move)
            .then(|| section.require("to", "[10, 20]")?.vector(COORDINATE))
            .transpose()?;
        Ok(Self { at, action, nodes, to })
    }

    pub fn plan(&self, plan: &mut Plan) {
        for node in &self.nodes {
            plan.record("event")
                .time("at", self.at)
                .field("action", self.action)
                .field("node", node);
            if let Some(to) = self.to {
                plan.position(to);
            }
        }
    }
}
