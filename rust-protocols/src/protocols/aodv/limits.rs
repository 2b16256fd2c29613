//! What keeps floods in bounds.

use crate::contract::{Duration, Instant};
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

/// The messages that a node has dealt with lately.
#[derive(Debug)]
pub struct Seen<T> {
    span: Duration,
    known: BTreeSet<T>,
    order: VecDeque<(Instant, T)>,
}

impl<T: Copy + Ord> Seen<T> {
    const CAPACITY: usize = 4096;

    /// Remembers each message for `span`.
    pub fn new(span: Duration) -> Self {
        Self { span, known: BTreeSet::new(), order: VecDeque::new() }
    }

    /// Returns whether the message is new.
    pub fn insert(&mut self, now: Instant, message: T) -> bool {
        while let Some(&(until, old)) = self.order.front() {
            if now < until && self.order.len() < Self::CAPACITY {
                break;
            }
            self.known.remove(&old);
            self.order.pop_front();
        }
        let new = self.known.insert(message);
        if new {
            self.order.push_back((now + self.span, message));
        }
        new
    }
}
