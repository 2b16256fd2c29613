//! The candidate neighbour set (RFC 6550, 8.2.1).

use super::dodag::Dodag;
use super::{Candidate, Lollipop, Objective, Rank};
use crate::common::Etx;
use crate::contract::{Instant, Readings};
use std::net::Ipv6Addr;

/// Whether frames get to a neighbour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Untried,
    Confirmed,
    Lost,
}

/// What a neighbour said in its last DIO.
#[derive(Clone, Copy, Debug)]
pub struct Advert {
    pub dodag: Dodag,
    pub rank: Rank,
    pub dtsn: Lollipop,
    pub spare: [u8; 2],
    /// Its routable address.
    pub global: Ipv6Addr,
    pub rssi_dbm: Option<f64>,
    pub at: Instant,
}

#[derive(Clone, Copy, Debug)]
pub struct Neighbour {
    /// Its link-local address.
    pub address: Ipv6Addr,
    pub advert: Advert,
    pub etx: Etx,
    pub reach: Reach,
    /// When a frame to it last had an outcome.
    pub tried: Option<Instant>,
}

/// The path through a neighbour. Smaller is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Offer {
    /// Whether the link is only a last resort.
    pub poor: bool,
    /// The rank that this node would have.
    pub rank: Rank,
}

impl Neighbour {
    pub fn new(address: Ipv6Addr, advert: Advert) -> Self {
        Self { address, advert, etx: Etx::default(), reach: Reach::Untried, tried: None }
    }

    pub fn offer(&self, objective: &dyn Objective, own: Readings) -> Offer {
        let candidate = Candidate { etx: self.etx.value(), rssi_dbm: self.advert.rssi_dbm, own };
        let increase = objective.hops(&candidate).max(1.0) * f64::from(self.advert.dodag.hop());
        // The cast saturates.
        let rank = self.advert.rank.plus(increase.round() as u16);
        Offer { poor: !objective.is_acceptable(&candidate), rank }
    }
}

/// The neighbours, in the order in which they were first heard.
#[derive(Debug)]
pub struct Neighbours {
    entries: Vec<Neighbour>,
    capacity: usize,
}

impl Neighbours {
    pub fn new(capacity: u16) -> Self {
        Self { entries: Vec::new(), capacity: capacity.into() }
    }

    pub fn iter(&self) -> std::slice::Iter<'_, Neighbour> {
        self.entries.iter()
    }

    pub fn get(&self, address: Ipv6Addr) -> Option<&Neighbour> {
        self.entries.iter().find(|n| n.address == address)
    }

    pub fn get_mut(&mut self, address: Ipv6Addr) -> Option<&mut Neighbour> {
        self.entries.iter_mut().find(|n| n.address == address)
    }

    /// Adds a neighbour. In a full table it replaces the worst, if it is better than that.
    pub fn admit<K: Ord>(&mut self, new: Neighbour, badness: impl Fn(&Neighbour) -> K) {
        if self.entries.len() < self.capacity {
            self.entries.push(new);
        } else if let Some(worst) = self.entries.iter_mut().max_by_key(|n| badness(n))
            && badness(&new) < badness(worst)
        {
            *worst = new;
        }
    }

    /// Rules the chosen neighbours out as parents until their next DIO.
    pub fn distrust(&mut self, chosen: impl Fn(&Neighbour) -> bool) {
        for neighbour in self.entries.iter_mut().filter(|n| chosen(n)) {
            neighbour.advert.rank = Rank::INFINITE;
        }
    }
}
