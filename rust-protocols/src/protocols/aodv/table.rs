//! The routing table (section 6.2).
//!
//! It keeps routes free of loops by one rule: a node's knowledge of a destination never gets worse,
//! where a newer number is better, and then fewer hops. So a route that ends, by a break or by age,
//! moves its number on, and the node then takes no route that was built on the old one.

use super::Sequence;
use crate::contract::{Address, Duration, Instant, Route};
use std::collections::{BTreeMap, BTreeSet};

/// With more precursors than this a route error is broadcast anyway.
const MAX_PRECURSORS: usize = 32;

/// A route that a message tells of.
pub struct Offer {
    pub next_hop: Address,
    pub after_next: Option<Address>,
    pub hops: u8,
    pub sequence: Sequence,
    pub expiry: Instant,
}

#[derive(Debug)]
pub struct Entry {
    pub next_hop: Address,
    /// The hop after the next, if a reply has told it.
    pub after_next: Option<Address>,
    pub hops: u8,
    pub sequence: Option<Sequence>,
    /// Whether the destination has issued `sequence`, rather than this node moved it on. Only then
    /// is the route offered to others, so no number gets more than one ahead of its owner's.
    confirmed: bool,
    valid: bool,
    /// When a valid route ends, or an invalid one is forgotten.
    pub expiry: Instant,
    pub precursors: BTreeSet<Address>,
    /// Until when the route counts as carrying data.
    pub used_until: Instant,
    /// The hops from the source of the last packet that this node relayed on it.
    pub upstream: Option<u8>,
    /// Whether it broke while in use, so that the next search is a repair.
    pub broken: bool,
    /// Until when a packet for this invalid route starts a local repair.
    pub repairable_until: Instant,
}

impl Entry {
    fn new(next_hop: Address) -> Self {
        Self {
            next_hop,
            after_next: None,
            hops: 1,
            sequence: None,
            confirmed: false,
            valid: false,
            expiry: Instant::ZERO,
            precursors: BTreeSet::new(),
            used_until: Instant::ZERO,
            upstream: None,
            broken: false,
            repairable_until: Instant::ZERO,
        }
    }

    /// The number under which the route may be offered to others.
    pub fn offered(&self) -> Option<Sequence> {
        self.sequence.filter(|_| self.valid && self.confirmed)
    }

    pub fn add_precursor(&mut self, neighbour: Address) {
        if self.precursors.len() < MAX_PRECURSORS {
            self.precursors.insert(neighbour);
        }
    }

    /// Makes the entry last at least until `until`.
    pub fn extend(&mut self, until: Instant) {
        self.expiry = self.expiry.max(until);
    }

    fn activate(&mut self, next_hop: Address, hops: u8, until: Instant) {
        self.expiry = if self.valid { self.expiry.max(until) } else { until };
        if next_hop != self.next_hop {
            self.after_next = None;
        }
        (self.next_hop, self.hops, self.valid) = (next_hop, hops, true);
        (self.broken, self.repairable_until) = (false, Instant::ZERO);
    }

    /// Counts from the route's expiry, since neighbours may have been promised it until then.
    fn invalidate(&mut self, delete_period: Duration) {
        self.valid = false;
        if std::mem::take(&mut self.confirmed) {
            self.sequence = self.sequence.map(Sequence::next);
        }
        self.expiry += delete_period;
    }

    /// Applies the passing of time; returns whether the entry is still to be kept.
    fn age(&mut self, now: Instant, delete_period: Duration) -> bool {
        if self.valid && self.expiry <= now {
            self.invalidate(delete_period);
            self.precursors.clear();
        }
        now < self.expiry
    }
}

/// Entries age when they are looked at, so the table needs no timer.
#[derive(Debug)]
pub struct Table {
    entries: BTreeMap<Address, Entry>,
    capacity: usize,
    delete_period: Duration,
}

impl Table {
    pub fn new(capacity: usize, delete_period: Duration) -> Self {
        Self { entries: BTreeMap::new(), capacity, delete_period }
    }

    /// The entry, valid or not.
    pub fn get(&mut self, now: Instant, destination: Address) -> Option<&mut Entry> {
        if !self.entries.get_mut(&destination)?.age(now, self.delete_period) {
            self.entries.remove(&destination);
        }
        self.entries.get_mut(&destination)
    }

    pub fn active(&mut self, now: Instant, destination: Address) -> Option<&mut Entry> {
        self.get(now, destination).filter(|entry| entry.valid)
    }

    /// No entry makes way for another: to forget a number early could cause a loop.
    fn get_or_add(&mut self, now: Instant, destination: Address) -> Option<&mut Entry> {
        if self.get(now, destination).is_none() && self.entries.len() >= self.capacity {
            self.entries.retain(|_, entry| entry.age(now, self.delete_period));
            if self.entries.len() >= self.capacity {
                return None;
            }
        }
        Some(self.entries.entry(destination).or_insert_with(|| Entry::new(destination)))
    }

    /// Notes the direct route to a neighbour that was heard. It keeps the number that it had.
    pub fn add_neighbour(&mut self, now: Instant, neighbour: Address, until: Instant) {
        if let Some(entry) = self.get_or_add(now, neighbour) {
            entry.activate(neighbour, 1, until);
        }
    }

    /// Takes a route if it is better (sections 6.2 and 6.7). Returns the active route afterwards,
    /// which is at least as good as the offer.
    pub fn offer(
        &mut self,
        now: Instant,
        destination: Address,
        offer: &Offer,
    ) -> Option<&mut Entry> {
        let entry = self.get_or_add(now, destination).filter(|_| now < offer.expiry)?;
        let newer = entry.sequence.is_none_or(|known| offer.sequence.is_newer_than(known));
        let same = entry.sequence == Some(offer.sequence);
        let renewal = offer.next_hop == entry.next_hop && offer.hops == entry.hops;
        if newer || same && (!entry.valid || offer.hops < entry.hops || renewal) {
            entry.activate(offer.next_hop, offer.hops, offer.expiry);
            entry.after_next = offer.after_next.or(entry.after_next);
        }
        if newer || same {
            (entry.sequence, entry.confirmed) = (Some(offer.sequence), true);
        }
        entry.valid.then_some(entry)
    }

    /// Ends the active route to `destination` if it goes through `next_hop`, and returns it.
    pub fn break_route(
        &mut self,
        now: Instant,
        destination: Address,
        next_hop: Address,
    ) -> Option<&mut Entry> {
        let delete_period = self.delete_period;
        let entry = self.active(now, destination).filter(|entry| entry.next_hop == next_hop)?;
        entry.invalidate(delete_period);
        entry.broken = now < entry.used_until;
        Some(entry)
    }

    /// Keeps a route that traffic shows to be in use: an active one until `until` if it goes through
    /// `next_hop`, and the memory of an invalid one, on which a neighbour may still rely.
    pub fn refresh(
        &mut self,
        now: Instant,
        destination: Address,
        next_hop: Address,
        until: Instant,
    ) {
        let forgotten = now + self.delete_period;
        match self.get(now, destination) {
            Some(entry) if !entry.valid => entry.extend(forgotten),
            Some(entry) if entry.next_hop == next_hop => entry.extend(until),
            _ => {}
        }
    }

    pub fn routes(&self, now: Instant) -> impl Iterator<Item = Route> {
        let active = self.entries.iter().filter(move |(_, e)| e.valid && now < e.expiry);
        active.map(|(&destination, entry)| Route {
            destination,
            next_hop: entry.next_hop,
            hops: Some(entry.hops.into()),
            metric: entry.hops.into(),
        })
    }
}
