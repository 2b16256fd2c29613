//! A node's choice of parent from the beacons that it hears.

use super::wire::{Beacon, TreeId};
use super::{Config, Metric};
use crate::common::Etx;
use crate::contract::{Address, Instant, Signal, Transmission};

/// The cost of one hop, or of one expected transmission.
pub(super) const UNIT_COST: f64 = 100.0;

/// A node's place in the tree.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub parent: Address,
    /// What the node itself announces.
    pub beacon: Beacon,
    pub rssi_dbm: f64,
}

#[derive(Debug)]
struct Link {
    neighbour: Address,
    rssi_dbm: f64,
    etx: Etx,
    heard: Instant,
}

#[derive(Debug, Default)]
pub(super) struct Tree {
    links: Vec<Link>,
    place: Option<Place>,
    /// When the node entered its present round.
    round_began: Instant,
    /// The tree that the node was in before, and until when its stragglers are ignored.
    former: Option<(TreeId, Instant)>,
}

impl Tree {
    /// After this many intervals with no new round, any round counts as new.
    const PATIENCE: u32 = 3;

    pub fn place(&self) -> Option<Place> {
        self.place
    }

    /// Takes in a beacon. Within a round the node's cost never rises and is above its parent's, so
    /// it never takes a descendant.
    pub fn heard(
        &mut self,
        config: &Config,
        now: Instant,
        from: Address,
        beacon: Beacon,
        signal: Option<Signal>,
    ) {
        let rssi_dbm = signal.map_or(config.rssi_threshold, |signal| signal.rssi_dbm);
        let link = self.update_link(config, now, from, rssi_dbm);
        let step = match config.metric {
            Metric::HopCount => UNIT_COST,
            Metric::Etx => (link.etx.value() * UNIT_COST).round(),
        };
        let (Some(hops), Some(cost), true) = (
            beacon.hops.checked_add(1),
            beacon.cost.checked_add(step as u16),
            link.rssi_dbm >= config.rssi_threshold,
        ) else {
            return;
        };
        let beacon = Beacon { hops, cost, ..beacon };
        let offer = Place { parent: from, beacon, rssi_dbm: link.rssi_dbm };
        let patience = config.beacon_interval * Self::PATIENCE;
        if let Some(Place { beacon: own, rssi_dbm, .. }) = self.place {
            if own.tree != beacon.tree {
                if self.former.is_some_and(|(tree, until)| tree == beacon.tree && now < until) {
                    return;
                }
                self.former = Some((own.tree, now + patience));
            } else if own.round == beacon.round {
                if cost < own.cost || (cost == own.cost && offer.rssi_dbm > rssi_dbm) {
                    self.place = Some(offer);
                }
                return;
            } else if beacon.round.wrapping_sub(own.round).cast_signed() < 0
                && now < self.round_began + patience
            {
                return;
            }
        }
        self.place = Some(offer);
        self.round_began = now;
    }

    pub fn transmitted(&mut self, tx: &Transmission) {
        if let Some(link) = self.links.iter_mut().find(|link| link.neighbour == tx.to) {
            link.etx.update(tx);
        }
    }

    fn update_link(&mut self, config: &Config, now: Instant, from: Address, rssi: f64) -> &Link {
        let known = self.links.iter().position(|link| link.neighbour == from);
        let mut link = match known {
            Some(index) => self.links.swap_remove(index),
            None => Link { neighbour: from, rssi_dbm: rssi, etx: Etx::default(), heard: now },
        };
        link.heard = now;
        link.rssi_dbm = match config.rssi_average {
            true => link.rssi_dbm + config.rssi_weight * (rssi - link.rssi_dbm),
            false => rssi,
        };
        if self.links.len() >= config.max_neighbours.into() {
            let parent = self.place.map(|place| place.parent);
            let others = self.links.iter().filter(|link| Some(link.neighbour) != parent);
            let oldest = others.min_by_key(|link| link.heard).map(|link| link.neighbour);
            self.links.retain(|link| Some(link.neighbour) != oldest);
        }
        self.links.push(link);
        &self.links[self.links.len() - 1]
    }
}
