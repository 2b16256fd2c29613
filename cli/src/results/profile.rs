//! A run's distributions, small enough that a report need not read its ledger again.

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::time::Duration;

/// The most steps that a run is cut into.
const MAX_STEPS: u32 = 60;
const ENERGY_RANKS: usize = 101;
const CLASSES_PER_DECADE: f64 = 50.0;
/// Shorter delays, in seconds, fall in the class of this one.
const LEAST_DELAY: f64 = 1e-6;

#[derive(Serialize, Deserialize)]
pub struct Profile {
    /// The end of each step of time, in seconds.
    pub ends_s: Vec<f64>,
    /// Packets sent in each step, and packets that arrived in it.
    pub sent: Vec<u64>,
    pub arrived: Vec<u64>,
    /// Packets delivered, by the class of their delay.
    pub delays: BTreeMap<i32, u64>,
    /// Packets dropped, by the hops that they had made.
    pub lost_after_hops: BTreeMap<u64, u64>,
    /// The energy of nodes at even steps from the least to the most; empty if it is not known.
    pub energy_j: Vec<f64>,
}

impl Profile {
    /// The round span of time in which a run's course is told.
    pub fn step(duration: Duration) -> Duration {
        let short = [1, 2, 5, 10, 20, 50, 100, 200, 500].map(Duration::from_millis);
        let long = [1, 60].into_iter().flat_map(|unit| [1, 2, 5, 10, 20, 30].map(|n| n * unit));
        let hours = [1, 2, 6, 12].into_iter().chain((1..).map(|days| 24 * days));
        let rest = long.chain(hours.map(|hours| hours * 3600)).map(Duration::from_secs);
        short.into_iter().chain(rest).find(|step| *step * MAX_STEPS >= duration).expect("it grows")
    }

    pub fn new(duration: Duration) -> Self {
        let step = Self::step(duration);
        let ends = (1..).map(|n| step * n).take_while(|end| *end < duration).chain([duration]);
        let ends_s: Vec<_> = ends.map(|end| end.as_secs_f64()).collect();
        Self {
            sent: vec![0; ends_s.len()],
            arrived: vec![0; ends_s.len()],
            ends_s,
            delays: BTreeMap::new(),
            lost_after_hops: BTreeMap::new(),
            energy_j: Vec::new(),
        }
    }

    /// Counts a packet; it has a delay if it was delivered.
    pub fn add(&mut self, sent_s: f64, delay_s: Option<f64>) {
        let step_at =
            |time: f64| self.ends_s.partition_point(|end| *end <= time).min(self.ends_s.len() - 1);
        self.sent[step_at(sent_s)] += 1;
        if let Some(delay) = delay_s {
            self.arrived[step_at(sent_s + delay)] += 1;
            let class = (delay.max(LEAST_DELAY).log10() * CLASSES_PER_DECADE).ceil();
            *self.delays.entry(class as i32).or_default() += 1;
        }
    }

    pub fn set_energy(&mut self, mut nodes: Vec<f64>) {
        nodes.sort_by(f64::total_cmp);
        let kept = nodes.len().min(ENERGY_RANKS);
        let rank = |index: usize| index * (nodes.len() - 1) / (kept - 1).max(1);
        self.energy_j = (0..kept).map(|index| nodes[rank(index)]).collect();
    }

    /// The longest delay of a class, in seconds.
    pub fn class_limit(class: f64) -> f64 {
        10_f64.powf(class / CLASSES_PER_DECADE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_packet_counts_when_it_is_sent_and_when_it_arrives() {
        let mut profile = Profile::new(Duration::from_secs(125));
        assert_eq!(profile.ends_s.len(), 25);
        profile.add(4.0, Some(2.0));
        profile.add(124.0, None);
        assert_eq!((profile.sent[0], profile.arrived[1], profile.sent[24]), (1, 1, 1));
        let class = f64::from(*profile.delays.keys().next().unwrap());
        assert!((Profile::class_limit(class - 1.0)..Profile::class_limit(class)).contains(&2.0));
    }
}
