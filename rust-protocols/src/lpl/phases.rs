//! When neighbours wake.

use crate::contract::{Duration, Instant};
use std::collections::BTreeMap;

/// The most neighbours whose phase is kept; the stalest makes room.
const CAPACITY: usize = 64;
/// After this many unanswered trains in a row the neighbour may have rebooted.
const MAX_MISSES: u8 = 2;

/// The first of the moments `known`, `known + interval` ... that is not before `earliest`.
pub fn next_after(known: Instant, interval: Duration, earliest: Instant) -> Instant {
    let step = (interval.as_nanos() as u64).max(1);
    let cycles = earliest.as_nanos().saturating_sub(known.as_nanos()).div_ceil(step);
    known + Duration::from_nanos(cycles.saturating_mul(step))
}

#[derive(Debug)]
struct Phase {
    /// A moment just before the neighbour woke.
    wake: Instant,
    misses: u8,
}

#[derive(Debug, Default)]
pub struct Phases(BTreeMap<u16, Phase>);

impl Phases {
    pub fn get(&self, neighbour: u16) -> Option<Instant> {
        self.0.get(&neighbour).map(|phase| phase.wake)
    }

    pub fn learn(&mut self, neighbour: u16, wake: Instant) {
        self.0.insert(neighbour, Phase { wake, misses: 0 });
        if self.0.len() > CAPACITY
            && let Some((&stalest, _)) = self.0.iter().min_by_key(|(_, phase)| phase.wake)
        {
            self.forget(stalest);
        }
    }

    pub fn forget(&mut self, neighbour: u16) {
        self.0.remove(&neighbour);
    }

    pub fn miss(&mut self, neighbour: u16) {
        if let Some(phase) = self.0.get_mut(&neighbour) {
            phase.misses += 1;
            if phase.misses >= MAX_MISSES {
                self.forget(neighbour);
            }
        }
    }
}
