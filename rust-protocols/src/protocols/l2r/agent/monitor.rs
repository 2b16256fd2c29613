//! What the agent sees of the network, and what it earns.

use crate::contract::{Duration, Instant};
use crate::protocols::l2r::Reward;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// The depths that the agent watches: all traffic funnels through them.
const WATCHED: RangeInclusive<u8> = 1..=3;
/// A packet that takes this long is half as bad as one that is lost.
const HALF_LOSS: Duration = Duration::from_secs(5);
/// A packet that has not arrived after this long is forgotten.
const MEMORY: Duration = Duration::from_secs(600);

/// One node's readings. The counts run from its boot.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct NodeLoad {
    /// Its depth, if it is in the mesh.
    pub depth: Option<u8>,
    /// The frames in its queue now.
    pub queue_length: u32,
    /// The packets that it was given to send.
    pub arrivals: f64,
    /// The unicast frames that its link layer has finished with.
    pub departures: f64,
    /// The seconds that those spent in the link layer.
    pub link_time_s: f64,
}

/// The state of the nodes of depth 1 to 3 in one step; all zero if there are none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Observation {
    /// Their mean queue length at its end.
    pub queue_length: f64,
    /// Their mean arrival rate, in packets a second.
    pub arrival_rate: f64,
    /// The mean time that their frames spent in the link layer.
    pub delay_s: f64,
}

/// The outcome of one step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Step {
    /// The state.
    pub observation: Observation,
    /// What the step earned.
    pub reward: f64,
    /// The packets that applications sent in it.
    pub sent: u64,
    /// The packets that arrived in it for the first time.
    pub delivered: u64,
    /// The copies given up in it, of packets that had not arrived.
    pub dropped: u64,
}

/// Follows the packets and the nodes from step to step.
#[derive(Debug)]
pub struct Monitor {
    reward: Reward,
    began: Instant,
    step: Step,
    lateness: f64,
    dropped_before: u64,
    /// When each packet that has not arrived was sent, by its number and a count of all sent.
    travelling: BTreeMap<(u64, u64), Instant>,
    count: u64,
    loads: Vec<NodeLoad>,
}

impl Monitor {
    /// A monitor whose first step begins `now`.
    pub fn new(reward: Reward, now: Instant) -> Self {
        Self {
            reward,
            began: now,
            step: Step::default(),
            lateness: 0.0,
            dropped_before: 0,
            travelling: BTreeMap::new(),
            count: 0,
            loads: Vec::new(),
        }
    }

    /// An application sent a packet. Packets are numbered in the order of their making.
    /// The fragments of one share its number, and each counts as a packet.
    pub fn sent(&mut self, now: Instant, packet: u64) {
        self.count += 1;
        self.step.sent += 1;
        self.travelling.insert((packet, self.count), now);
    }

    /// The key of the last packet of that number that has not arrived.
    fn find(&self, packet: u64) -> Option<(u64, u64)> {
        self.travelling.range((packet, 0)..=(packet, u64::MAX)).next_back().map(|(key, _)| *key)
    }

    /// A copy of a packet reached its destination.
    pub fn delivered(&mut self, now: Instant, packet: u64) {
        if let Some(sent) = self.find(packet).and_then(|key| self.travelling.remove(&key)) {
            self.step.delivered += 1;
            self.lateness += (now - sent).div_duration_f64(now - sent + HALF_LOSS);
        }
    }

    /// A node gave up its copy of a packet.
    pub fn dropped(&mut self, packet: u64) {
        self.step.dropped += u64::from(self.find(packet).is_some());
    }

    /// Ends the step, given every node's readings in the same order as before.
    pub fn finish_step(&mut self, now: Instant, loads: &[NodeLoad]) -> Step {
        let observation = self.observe(now - self.began, loads);
        let mut step = Step { observation, ..std::mem::take(&mut self.step) };
        step.reward = match self.reward {
            Reward::Delivery => {
                let ended = (step.delivered + step.dropped).max(1);
                0.0 - (step.dropped as f64 + self.lateness) / ended as f64
            }
            Reward::Original => {
                original_reward(observation) + self.dropped_before as f64 - step.dropped as f64
            }
        };
        (self.began, self.lateness, self.dropped_before) = (now, 0.0, step.dropped);
        self.loads = loads.to_vec();
        while self.travelling.first_key_value().is_some_and(|(_, sent)| now - *sent > MEMORY) {
            self.travelling.pop_first();
        }
        step
    }

    fn observe(&self, span: Duration, loads: &[NodeLoad]) -> Observation {
        let (mut nodes, mut sum) = (0.0, NodeLoad::default());
        for (index, load) in loads.iter().enumerate() {
            if load.depth.is_some_and(|depth| WATCHED.contains(&depth)) {
                // Counts that have fallen belong to a new life of the node.
                let same_life = |old: &&NodeLoad| {
                    old.arrivals <= load.arrivals
                        && old.departures <= load.departures
                        && old.link_time_s <= load.link_time_s
                };
                let old = self.loads.get(index).filter(same_life).copied().unwrap_or_default();
                nodes += 1.0;
                sum.queue_length += load.queue_length;
                sum.arrivals += load.arrivals - old.arrivals;
                sum.departures += load.departures - old.departures;
                sum.link_time_s += load.link_time_s - old.link_time_s;
            }
        }
        let mean = |sum: f64, count: f64| if count > 0.0 { sum / count } else { 0.0 };
        Observation {
            queue_length: mean(sum.queue_length.into(), nodes),
            arrival_rate: mean(sum.arrivals, nodes * span.as_secs_f64()),
            delay_s: mean(sum.link_time_s, sum.departures),
        }
    }
}

/// The original study's steps for the arrival rate and the delay.
fn original_reward(observation: Observation) -> f64 {
    let arrivals = match observation.arrival_rate {
        rate if rate > 4.0 => -80.0,
        rate if rate > 2.0 => -40.0,
        rate if rate > 1.0 => 10.0,
        _ => 30.0,
    };
    let delay = match observation.delay_s {
        delay if delay > 0.020 => -80.0,
        delay if delay > 0.010 => -40.0,
        delay if delay < 0.003 => 10.0,
        _ => 30.0,
    };
    arrivals + delay
}
