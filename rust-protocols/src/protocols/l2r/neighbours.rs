//! The neighbour table, and the choices made from it.

use super::metric::link_quality;
use super::wire::Tc;
use super::{Config, Msn, Quality};
use crate::common::Etx;
use crate::contract::{Address, Duration, Instant, Signal, Transmission, TxStatus};

/// An ancestor that a packet could go to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Candidate {
    /// The ancestor.
    pub address: Address,
    /// The quality of the link to it.
    pub lqm: Quality,
    /// The quality of the whole path through it.
    pub pqm: Quality,
}

/// The upstream rule: the best path among the ancestors whose link is within the threshold, or,
/// if there is none, the best link. The first of equals wins.
pub fn choose_next_hop(
    ancestors: impl IntoIterator<Item = Candidate>,
    lqt: Quality,
) -> Option<Candidate> {
    ancestors
        .into_iter()
        .min_by_key(|c| if c.lqm <= lqt { (false, c.pqm, c.lqm) } else { (true, c.lqm, c.pqm) })
}

/// The best that a node has announced. It never gets worse, and all of the node's descendants
/// announce worse, so a neighbour that announces better cannot be one of them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bound {
    pub msn: Msn,
    pub pqm: Quality,
}

impl Bound {
    pub fn is_beaten_by(self, msn: Msn, pqm: Quality) -> bool {
        msn.is_newer_than(self.msn) || (msn == self.msn && pqm < self.pqm)
    }
}

#[derive(Debug)]
pub(super) struct Neighbour {
    pub address: Address,
    pub tc: Tc,
    lqm: Quality,
    /// When its last TC message came.
    heard: Instant,
    expires: Instant,
    etx: Etx,
    rssi_dbm: Option<f64>,
    failures: u8,
    avoided_until: Instant,
}

impl Neighbour {
    /// The quality of the path through this neighbour.
    pub fn pqm(&self) -> Quality {
        self.tc.pqm + self.lqm
    }

    pub fn interval(&self) -> Duration {
        Duration::from_millis(self.tc.interval_ms.into())
    }

    pub fn has_path(&self) -> bool {
        self.pqm() < Quality::INFINITE && self.tc.depth < u8::MAX - 1
    }

    pub fn is_avoided(&self, now: Instant) -> bool {
        now < self.avoided_until
    }

    fn is_near(&self, now: Instant, lqt: Quality) -> bool {
        self.lqm <= lqt && !self.is_avoided(now)
    }

    fn rate(&mut self, config: &Config) {
        self.lqm = link_quality(config, self.etx, self.rssi_dbm, self.tc.load);
    }
}

#[derive(Debug, Default)]
pub(super) struct Neighbours(Vec<Neighbour>);

impl Neighbours {
    /// The weight of a new RSSI sample in the average.
    const RSSI_WEIGHT: f64 = 0.25;
    /// Acknowledgements alone keep an entry for this many lifetimes, which is less than half the
    /// cycle of the MSN.
    const MAX_LIVES: u32 = 5;

    pub fn heard(
        &mut self,
        config: &Config,
        now: Instant,
        address: Address,
        tc: Tc,
        signal: Option<Signal>,
    ) {
        let index = self.0.iter().position(|n| n.address == address).unwrap_or_else(|| {
            self.0.push(Neighbour {
                address,
                tc,
                lqm: Quality::INFINITE,
                heard: now,
                expires: now,
                etx: Etx::default(),
                rssi_dbm: None,
                failures: 0,
                avoided_until: now,
            });
            self.0.len() - 1
        });
        let entry = &mut self.0[index];
        entry.tc = tc;
        entry.heard = now;
        entry.expires = now + config.lifetime(entry.interval());
        if let Some(Signal { rssi_dbm, .. }) = signal {
            let mean = entry.rssi_dbm.unwrap_or(rssi_dbm);
            entry.rssi_dbm = Some(mean + Self::RSSI_WEIGHT * (rssi_dbm - mean));
        }
        entry.rate(config);
    }

    /// Removes the worst entry other than the parent's if the table is over its size.
    pub fn trim(&mut self, config: &Config, parent: Option<Address>) {
        if self.0.len() > config.max_neighbours.into() {
            let others = self.0.iter().filter(|n| Some(n.address) != parent);
            if let Some(worst) = others.max_by_key(|n| n.pqm()) {
                self.remove(worst.address);
            }
        }
    }

    /// Takes in a transmit outcome; returns whether the neighbour is avoided from now on.
    pub fn transmitted(&mut self, config: &Config, now: Instant, tx: &Transmission) -> bool {
        let Some(entry) = self.0.iter_mut().find(|n| n.address == tx.to) else {
            return false;
        };
        let was_avoided = entry.is_avoided(now);
        entry.etx.update(tx);
        entry.rate(config);
        match tx.status {
            TxStatus::Sent => {
                (entry.failures, entry.avoided_until) = (0, now);
                // Under load, broadcasts are lost long before acknowledged frames are.
                let lifetime = config.lifetime(entry.interval());
                entry.expires = (now + lifetime).min(entry.heard + lifetime * Self::MAX_LIVES);
            }
            TxStatus::NoAck => {
                entry.failures = entry.failures.saturating_add(1);
                if entry.failures >= config.failure_limit {
                    entry.avoided_until = now + config.lifetime(entry.interval());
                }
            }
            _ => {}
        }
        !was_avoided && entry.is_avoided(now)
    }

    pub fn remove(&mut self, address: Address) {
        self.0.retain(|n| n.address != address);
    }

    pub fn expire(&mut self, now: Instant) {
        self.0.retain(|n| n.expires > now);
    }

    pub fn next_expiry(&self) -> Option<Instant> {
        self.0.iter().map(|n| n.expires).min()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn get(&self, address: Address) -> Option<&Neighbour> {
        self.0.iter().find(|n| n.address == address)
    }

    /// Whether that is a neighbour whose link works and is within the threshold.
    pub fn is_near(&self, now: Instant, address: Address, lqt: Quality) -> bool {
        self.get(address).is_some_and(|n| n.is_near(now, lqt))
    }

    /// The near neighbour at `depth` with the best path, other than `except`.
    pub fn sibling(
        &self,
        now: Instant,
        depth: u8,
        lqt: Quality,
        except: Option<Address>,
    ) -> Option<Address> {
        let siblings = self.0.iter().filter(|n| n.has_path() && n.tc.depth == depth);
        let usable = siblings.filter(|n| n.is_near(now, lqt) && except != Some(n.address));
        usable.min_by_key(|n| n.pqm()).map(|n| n.address)
    }

    /// The neighbour with the best path that cannot lead back through this node.
    pub fn best(
        &self,
        now: Instant,
        bound: Option<Bound>,
        parent: Option<Address>,
    ) -> Option<&Neighbour> {
        self.0
            .iter()
            .filter(|n| n.has_path() && bound.is_none_or(|b| b.is_beaten_by(n.tc.msn, n.tc.pqm)))
            .min_by_key(|n| (n.is_avoided(now), n.pqm(), Some(n.address) != parent))
    }

    /// The next hop of a node at `depth`, other than `except`. Among equals the parent wins.
    pub fn next_hop(
        &self,
        now: Instant,
        depth: u8,
        lqt: Quality,
        parent: Address,
        except: Option<Address>,
    ) -> Option<Candidate> {
        let among = |avoided: bool| {
            let parent_first = self.0.iter().filter(|n| n.address == parent).chain(&self.0);
            let ancestors = parent_first
                .filter(|n| n.has_path() && n.tc.depth < depth && n.is_avoided(now) == avoided)
                .filter(|n| except != Some(n.address))
                .map(|n| Candidate { address: n.address, lqm: n.lqm, pqm: n.pqm() });
            choose_next_hop(ancestors, lqt)
        };
        among(false).or_else(|| among(true))
    }
}

#[cfg(test)]
mod tests {
    use super::super::wire::{Load, MeshId};
    use super::*;

    #[test]
    fn acknowledgements_keep_an_entry_but_not_for_ever() {
        let (config, root) = (Config::default(), Address::Short(1));
        let tc = Tc {
            mesh: MeshId { root: 1, boot: 0 },
            msn: Msn(0),
            pqm: Quality::ZERO,
            depth: 0,
            lqt: 0,
            interval_ms: 10_000,
            load: Load::default(),
            ra_request: 0,
        };
        let ack = Transmission {
            to: root,
            status: TxStatus::Sent,
            attempts: 1,
            delay: Duration::ZERO,
            message: None,
        };
        let at = |seconds| Instant::ZERO + Duration::from_secs(seconds);
        let mut table = Neighbours::default();
        table.heard(&config, at(0), root, tc, None);
        assert_eq!(table.next_expiry(), Some(at(45)));
        table.transmitted(&config, at(40), &ack);
        assert_eq!(table.next_expiry(), Some(at(85)));
        table.transmitted(&config, at(220), &ack);
        assert_eq!(table.next_expiry(), Some(at(225)));
    }
}
