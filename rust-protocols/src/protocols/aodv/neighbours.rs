//! What a node knows of the links to its neighbours (sections 6.8 to 6.10).

use crate::contract::{Address, Duration, Instant};
use std::collections::BTreeMap;

const CAPACITY: usize = 512;

#[derive(Debug, Default)]
pub struct Neighbour {
    /// When it was last heard.
    pub heard: Instant,
    /// While it sends HELLOs, the silence after which its link is broken.
    pub allowed_silence: Option<Duration>,
    /// When its last HELLO came.
    pub hello: Instant,
    /// Its own neighbours, as of that HELLO.
    pub adjacent: Vec<Address>,
    /// Unacknowledged frames in a row.
    pub failures: u8,
    /// Until when hearing it makes no route, because frames did not reach it.
    pub doubted_until: Instant,
    /// Until when its requests are ignored.
    pub blacklisted_until: Instant,
    /// When its RREP-ACK is overdue.
    pub ack_due: Option<Instant>,
}

impl Neighbour {
    /// It has shown that it hears this node.
    pub fn confirm(&mut self) {
        self.failures = 0;
        self.doubted_until = Instant::ZERO;
        self.blacklisted_until = Instant::ZERO;
    }

    pub fn is_trusted(&self, now: Instant) -> bool {
        self.doubted_until.max(self.blacklisted_until) <= now
    }

    pub fn silent_at(&self) -> Option<Instant> {
        self.allowed_silence.map(|silence| self.heard + silence)
    }
}

#[derive(Debug, Default)]
pub struct Neighbours(BTreeMap<Address, Neighbour>);

impl Neighbours {
    /// A neighbour's record; in a full table the one heard longest ago makes way.
    pub fn entry(&mut self, address: Address) -> &mut Neighbour {
        if self.0.len() >= CAPACITY && !self.0.contains_key(&address) {
            let oldest = self.0.iter().min_by_key(|(_, n)| n.heard).map(|(address, _)| *address);
            self.0.retain(|address, _| Some(*address) != oldest);
        }
        self.0.entry(address).or_default()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = (Address, &mut Neighbour)> {
        self.0.iter_mut().map(|(address, neighbour)| (*address, neighbour))
    }

    /// Those heard within `span` whose links are not in doubt.
    pub fn live(
        &self,
        now: Instant,
        span: Duration,
    ) -> impl Iterator<Item = (Address, &Neighbour)> {
        let all = self.0.iter().map(|(address, neighbour)| (*address, neighbour));
        all.filter(move |(_, n)| {
            n.heard > Instant::ZERO && now - n.heard < span && n.is_trusted(now)
        })
    }

    /// The way round `lost` to `target`: itself if it is a neighbour, else the neighbour that most
    /// recently named it as one. A list is kept for twice the time that a link is.
    pub fn bypass(
        &self,
        now: Instant,
        link_lifetime: Duration,
        lost: Address,
        target: Address,
    ) -> Option<Address> {
        let leads_there = |(address, neighbour): &(Address, &Neighbour)| {
            let lists_it =
                now - neighbour.hello < link_lifetime * 2 && neighbour.adjacent.contains(&target);
            *address != lost && (*address == target || lists_it)
        };
        let candidates = self.live(now, link_lifetime).filter(leads_there);
        candidates.max_by_key(|(address, n)| (*address == target, n.hello)).map(|(a, _)| a)
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.0.values().flat_map(|n| [n.silent_at(), n.ack_due]).flatten().min()
    }
}
