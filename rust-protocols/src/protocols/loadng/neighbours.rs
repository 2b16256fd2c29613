//! What a router knows of its links: their metrics, the Blacklisted Neighbor Set (section 7.3) and
//! the Pending Acknowledgment Set (section 7.5).

use super::expiring::Expiring;
use super::routes::METRIC_UNIT;
use super::{Config, Metric, Seq};
use crate::common::Etx;
use crate::contract::{Address, Instant, Readings, Signal, Transmission, TxStatus};

/// The most tuples in each set that has one for a neighbour.
pub(super) const MAX_NEIGHBOURS: u16 = 256;

#[derive(Clone, Copy, Default)]
struct History {
    etx: Etx,
    failures_in_a_row: u8,
}

struct Pending {
    next_hop: Address,
    reply: (Address, Seq),
    timeout: Instant,
}

pub(super) struct Neighbours {
    pub blacklist: Expiring<Address>,
    histories: Expiring<Address, History>,
    pending: Vec<Pending>,
}

impl Neighbours {
    pub fn new() -> Self {
        Self {
            blacklist: Expiring::new(MAX_NEIGHBOURS),
            histories: Expiring::new(MAX_NEIGHBOURS),
            pending: Vec::new(),
        }
    }

    /// Takes in a unicast outcome, and returns whether the link is now judged broken.
    pub fn observe(&mut self, config: &Config, tx: &Transmission, now: Instant) -> bool {
        let mut history = self.histories.get(tx.to, now).copied().unwrap_or_default();
        history.etx.update(tx);
        match tx.status {
            TxStatus::Sent => history.failures_in_a_row = 0,
            TxStatus::NoAck => history.failures_in_a_row += 1,
            _ => return false,
        }
        let broken = history.failures_in_a_row >= config.failure_limit();
        if broken {
            history.failures_in_a_row = 0;
        }
        self.histories.insert(tx.to, history, now + config.route_hold_time * 4);
        broken
    }

    /// The metric of the link over which a message came (section 16).
    pub fn link_metric(
        &self,
        config: &Config,
        metric: Metric,
        (from, signal): (Address, Option<Signal>),
        readings: Readings,
    ) -> u16 {
        let value = match metric {
            Metric::HopCount => return 0,
            Metric::WeakLinks => {
                return signal.is_some_and(|s| s.rssi_dbm < config.weak_signal).into();
            }
            Metric::Etx => {
                self.histories.get(from, readings.now).copied().unwrap_or_default().etx.value()
            }
            Metric::Energy => 1.0 / readings.battery.clamp(0.01, 1.0),
        };
        (value * METRIC_UNIT).round() as u16
    }

    pub fn await_ack(&mut self, next_hop: Address, reply: (Address, Seq), timeout: Instant) {
        if self.pending.len() < MAX_NEIGHBOURS.into() {
            self.pending.push(Pending { next_hop, reply, timeout });
        }
    }

    pub fn acknowledge(&mut self, from: Address, reply: (Address, Seq)) {
        self.pending.retain(|pending| (pending.next_hop, pending.reply) != (from, reply));
        self.blacklist.remove(from);
    }

    /// Takes out a neighbour whose RREP_ACK is overdue.
    pub fn pop_silent(&mut self, now: Instant) -> Option<Address> {
        let silent = self.pending.first().filter(|pending| pending.timeout <= now)?.next_hop;
        self.pending.retain(|pending| pending.next_hop != silent);
        Some(silent)
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.pending.first().map(|pending| pending.timeout)
    }
}
