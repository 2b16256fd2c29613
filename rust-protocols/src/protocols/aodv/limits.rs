//! What keeps floods in bounds.

use crate::contract::{Address, Duration, Instant};
use std::collections::{BTreeSet, VecDeque};

/// At most so many messages in any one second.
#[derive(Debug)]
pub struct RateLimit {
    limit: usize,
    sent: VecDeque<Instant>,
}

impl RateLimit {
    pub fn new(limit: u16) -> Self {
        Self { limit: limit.into(), sent: VecDeque::new() }
    }

    /// Counts a message, or says when there will be room for one.
    pub fn take(&mut self, now: Instant) -> Result<(), Instant> {
        if let Some(&first) = self.sent.front().filter(|_| self.sent.len() >= self.limit) {
            let free = first + Duration::from_secs(1);
            if now < free {
                return Err(free);
            }
            self.sent.pop_front();
        }
        self.sent.push_back(now);
        Ok(())
    }
}

/// The requests that a node has seen, by originator and id.
#[derive(Debug, Default)]
pub struct Seen {
    known: BTreeSet<(Address, u32)>,
    order: VecDeque<(Instant, (Address, u32))>,
}

impl Seen {
    const CAPACITY: usize = 4096;

    /// Remembers a request for `span`; returns whether it is new.
    pub fn insert(&mut self, now: Instant, span: Duration, request: (Address, u32)) -> bool {
        while let Some(&(until, old)) = self.order.front() {
            if now < until && self.order.len() < Self::CAPACITY {
                break;
            }
            self.known.remove(&old);
            self.order.pop_front();
        }
        let new = self.known.insert(request);
        if new {
            self.order.push_back((now + span, request));
        }
        new
    }
}
