//! Link estimation and unreachability detection. A probe is a unicast DIS: its outcome is a sample
//! of the link, and the DIO that answers it is fresh news of the neighbour (RFC 6550, 8.3).

use super::machine::{Rpl, Timer, around, send, unicast, v6};
use super::neighbours::{Neighbour, Reach};
use super::wire::Base;
use crate::contract::{Context, Duration, EventKind, Instant, Transmission, TxStatus};
use std::collections::{BTreeMap, BTreeSet};
use std::net::Ipv6Addr;

/// Failures closer together than this count once: one burst of collisions can cause them all.
const SPACING: Duration = Duration::from_secs(1);
/// The most links that are in doubt at once.
const DOUBTS: usize = 8;
/// After this many probe intervals without a word, a child or a parent is asked.
const SILENCE: u32 = 3;

/// The links that a node keeps an eye on.
#[derive(Debug, Default)]
pub struct Watch {
    /// Links whose last frames failed: how often, and when last. The oldest comes first.
    failing: Vec<(Ipv6Addr, u8, Instant)>,
    /// Links to probe soon.
    doubted: BTreeSet<Ipv6Addr>,
    /// The neighbours that routes lead through, and when each last showed that it is there.
    children: BTreeMap<Ipv6Addr, Instant>,
}

impl Watch {
    pub fn add_child(&mut self, child: Ipv6Addr, now: Instant) {
        self.children.insert(child, now);
    }

    pub fn heard(&mut self, neighbour: Ipv6Addr, now: Instant) {
        self.children.entry(neighbour).and_modify(|at| *at = now);
    }

    /// Notes a failure, and returns how many there have been in a row.
    fn fail(&mut self, neighbour: Ipv6Addr, now: Instant) -> u8 {
        let index = self.failing.iter().position(|(address, ..)| *address == neighbour);
        let (count, at) = match index.map(|index| self.failing.remove(index)) {
            Some((_, count, at)) if now - at < SPACING => (count, at),
            Some((_, count, _)) => (count.saturating_add(1), now),
            None => (1, now),
        };
        if self.failing.len() >= DOUBTS {
            self.failing.remove(0);
        }
        self.failing.push((neighbour, count, at));
        count
    }

    fn clear(&mut self, neighbour: Ipv6Addr) {
        self.failing.retain(|(address, ..)| *address != neighbour);
    }
}

impl Rpl {
    /// Has a neighbour probed within a few seconds.
    pub fn doubt(&mut self, cx: &mut Context<'_>, neighbour: Ipv6Addr) {
        if self.watch.doubted.len() < DOUBTS {
            self.watch.doubted.insert(neighbour);
        }
        if self.timers.get(Timer::Check).is_none() {
            self.timers.set(Timer::Check, around(cx, SPACING * 2));
        }
    }

    /// Probes one link that is in doubt, the parent's first.
    pub fn check(&mut self, cx: &mut Context<'_>) {
        let doubted = &mut self.watch.doubted;
        let parent = self.parent.and_then(|parent| doubted.take(&parent));
        if let Some(neighbour) = parent.or_else(|| doubted.pop_first()) {
            send(cx, unicast(neighbour), Base::Dis, Vec::new());
        }
        if !doubted.is_empty() {
            self.timers.set(Timer::Check, around(cx, SPACING * 2));
        }
    }

    /// Probes the parent if it has been idle or silent, and else the least known other candidate.
    pub fn probe(&mut self, cx: &mut Context<'_>) {
        let (now, interval) = (cx.now(), self.config.probe_interval);
        self.timers.set(Timer::Probe, around(cx, interval));
        let idle = |n: &&Neighbour| n.tried.is_none_or(|at| now - at >= interval);
        let parent =
            self.preferred().filter(|n| idle(n) || now - n.advert.at >= interval * SILENCE);
        let candidates = self.neighbours.iter().filter(|n| n.advert.rank < self.rank).filter(idle);
        if let Some(n) = parent.or_else(|| candidates.min_by_key(|n| (n.tried, n.advert.rank))) {
            send(cx, unicast(n.address), Base::Dis, Vec::new());
        }

        // A child that has moved out of range cannot send its No-Path DAO.
        let silent = |(child, at): (&Ipv6Addr, &Instant)| {
            (now - *at >= interval * SILENCE).then_some(*child)
        };
        let silent: Vec<_> = self.watch.children.iter().filter_map(silent).collect();
        for child in silent {
            if !self.drop_former_child(child) {
                self.doubt(cx, child);
            }
        }
    }

    /// Stops watching a child if no route leads through it any more, and returns whether it did.
    fn drop_former_child(&mut self, child: Ipv6Addr) -> bool {
        self.watch.children.contains_key(&child)
            && !self.routes.paths().any(|path| path.via == child)
            && self.watch.children.remove(&child).is_some()
    }

    /// Learns from the outcome of a unicast frame.
    pub fn assess_link(&mut self, cx: &mut Context<'_>, tx: &Transmission) {
        let (to, now) = (v6(tx.to), cx.now());
        let reach = match tx.status {
            TxStatus::Sent => {
                if self.watch.failing.iter().any(|(address, ..)| *address == to) {
                    self.watch.doubted.remove(&to);
                }
                self.watch.clear(to);
                self.watch.heard(to, now);
                Some(Reach::Confirmed)
            }
            TxStatus::NoAck => {
                (self.watch.fail(to, now) >= self.config.failure_limit).then_some(Reach::Lost)
            }
            _ => return,
        };
        if tx.status == TxStatus::NoAck {
            self.drop_former_child(to);
        }
        let needed = self.parent == Some(to) || self.watch.children.contains_key(&to);
        if let Some(neighbour) = self.neighbours.get_mut(to) {
            neighbour.etx.update(tx);
            neighbour.tried = Some(now);
            neighbour.reach = reach.unwrap_or(neighbour.reach);
        }
        match reach {
            Some(Reach::Lost) if needed => {
                cx.event(EventKind::LinkBroken, tx.to);
                self.watch.clear(to);
                self.drop_routes_through(cx, to);
                if self.watch.children.remove(&to).is_some() {
                    // The child may yet be there, and not know that it has to announce itself.
                    self.request_daos(cx);
                }
            }
            None if needed => self.doubt(cx, to),
            _ => {}
        }
        self.select_parent(cx);
    }
}
