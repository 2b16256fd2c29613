//! What the sink knows: each node's parent, and the paths that follow from that.

use super::wire::{Beacon, Report, TreeId};
use crate::contract::DropCause;
use std::collections::{BTreeMap, BTreeSet};

/// It has at most one entry for each short address.
#[derive(Debug)]
pub(super) struct Sink {
    tree: TreeId,
    /// The beacons sent so far.
    rounds: u64,
    /// Each node's latest report, with its round in full.
    reports: BTreeMap<u16, (u64, Report)>,
    /// The nodes that are owed a receipt.
    owed: BTreeSet<u16>,
}

impl Sink {
    pub fn new(tree: TreeId) -> Self {
        Self { tree, rounds: 0, reports: BTreeMap::new(), owed: BTreeSet::new() }
    }

    pub fn next_beacon(&mut self) -> Beacon {
        self.rounds += 1;
        Beacon { tree: self.tree, round: self.rounds as u16, hops: 0, cost: 0 }
    }

    /// Takes in a report unless a later one overtook it, or its round is one of a former life.
    pub fn record(&mut self, node: u16, report: Report) {
        let age = (self.rounds as u16).wrapping_sub(report.round);
        let Some(round) = self.rounds.checked_sub(age.into()) else { return };
        let overtaken = self.reports.get(&node).is_some_and(|(known_round, known)| {
            let behind = report.serial.wrapping_sub(known.serial).cast_signed() < 0;
            round < *known_round || (round == *known_round && behind)
        });
        if !overtaken && node != self.tree.sink {
            self.reports.insert(node, (round, report));
            self.owed.insert(node);
        }
    }

    /// The nodes from the sink's neighbour to `destination`, or why there is no such path.
    pub fn path(&self, destination: u16) -> Result<Vec<u16>, DropCause> {
        let mut path = Vec::new();
        let mut node = destination;
        while node != self.tree.sink {
            if path.contains(&node) {
                return Err(DropCause::Loop);
            }
            path.push(node);
            node = self.reports.get(&node).ok_or(DropCause::NoRoute)?.1.parent;
        }
        path.reverse();
        Ok(path)
    }

    /// Takes out a receipt that is owed to a node that can be reached.
    pub fn pop_receipt(&mut self) -> Option<(u16, Report)> {
        let node = self.owed.iter().copied().find(|node| self.path(*node).is_ok())?;
        self.owed.remove(&node);
        Some((node, self.reports.get(&node)?.1))
    }

    /// Each known node with its parent.
    pub fn parents(&self) -> impl Iterator<Item = (u16, u16)> {
        self.reports.iter().map(|(node, (_, report))| (*node, report.parent))
    }
}
