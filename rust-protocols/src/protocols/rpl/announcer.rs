//! Sending DAOs (RFC 6550, section 9): one at a time, each until it is acknowledged.

use super::Lollipop;
use super::config::Mode;
use super::dodag::Dodag;
use super::machine::{Rpl, Timer, around, send, unicast};
use super::neighbours::Reach;
use super::routes::Change;
use super::wire::{Base, Dao, DaoAck, Opt, Prefix, Transit};
use crate::contract::{Context, Duration, Instant};
use std::collections::{BTreeMap, VecDeque};
use std::net::Ipv6Addr;

/// As many targets, each with its own Transit Information, as fit in one frame.
const TARGETS: usize = 4;
/// The most former parents that wait for No-Path DAOs.
const FORMER_PARENTS: usize = 4;
/// A former parent is given up after this many DAOs in a row without an answer.
const FAREWELL_TRIES: u8 = 3;
/// How often the wait for a DAO-ACK doubles.
const BACKOFFS: u8 = 4;
/// The longest pause between DAOs that follow each other.
const PAUSE: Duration = Duration::from_millis(50);

/// The targets that one node has yet to be told of, each with its last known Path Sequence.
#[derive(Debug)]
struct Backlog {
    to: Ipv6Addr,
    targets: BTreeMap<Ipv6Addr, Lollipop>,
}

#[derive(Debug)]
struct Unacknowledged {
    to: Ipv6Addr,
    targets: Vec<Change>,
}

#[derive(Debug, Default)]
pub struct Announcer {
    /// The DAOSequence that was used last.
    sequence: Option<Lollipop>,
    /// The Path Sequence that was used last for this node's own address.
    path_sequence: Option<Lollipop>,
    /// Whether the own address needs a new Path Sequence.
    renew: bool,
    /// For the parent or, in non-storing mode, the root.
    current: Option<Backlog>,
    /// Whether that one has been sent anything.
    told: bool,
    /// No-Path DAOs for former parents.
    farewells: VecDeque<Backlog>,
    waiting: Option<Unacknowledged>,
    misses: u8,
}

fn advance(counter: &mut Option<Lollipop>) -> Lollipop {
    *counter.insert(counter.map_or(Lollipop::INITIAL, Lollipop::next))
}

impl Announcer {
    /// Puts the targets of a DAO that got no answer back in their queue.
    fn take_back(&mut self) -> Option<Ipv6Addr> {
        let Unacknowledged { to, targets } = self.waiting.take()?;
        let backlog = self.current.iter_mut().chain(&mut self.farewells).find(|b| b.to == to)?;
        for (target, sequence) in targets {
            backlog.targets.entry(target).or_insert(sequence);
        }
        Some(to)
    }
}

impl Rpl {
    /// Schedules DAOs for this node and all that it has routes to.
    pub fn announce_all(&mut self, cx: &mut Context<'_>) {
        let (Some(dodag), Some(parent)) = (self.dodag, self.parent) else { return };
        let to = match dodag.mode {
            Mode::NoDownward => return self.announcer.current = None,
            Mode::NonStoring => dodag.id,
            Mode::Storing => parent,
        };
        let announcer = &mut self.announcer;
        if announcer.take_back().is_some() {
            self.timers.stop(Timer::Dao);
        }
        announcer.misses = 0;
        let stored = self.routes.iter().map(|(target, path)| (target, path.sequence));
        let mut targets: BTreeMap<_, _> = stored.collect();
        targets.insert(self.address, Lollipop::INITIAL);
        if let Some(mut old) = announcer.current.take() {
            old.targets.extend(&targets);
            if old.to == to {
                targets = old.targets;
            } else if std::mem::take(&mut announcer.told) && old.to.is_unicast_link_local() {
                announcer.farewells.push_front(old);
                announcer.farewells.truncate(FORMER_PARENTS);
            }
        }
        if let Some(index) = announcer.farewells.iter().position(|old| old.to == to) {
            // A parent again: it need only forget the targets that have gone in the meantime.
            targets.extend(announcer.farewells.remove(index).into_iter().flat_map(|b| b.targets));
            announcer.told = true;
        }
        announcer.current = Some(Backlog { to, targets });
        self.announce_self(cx);
    }

    /// Schedules a DAO for this node's own address.
    pub fn announce_self(&mut self, cx: &mut Context<'_>) {
        self.announcer.renew = true;
        self.enqueue(cx, (self.address, Lollipop::INITIAL), self.config.dao_delay);
    }

    /// Schedules a DAO that says what the routing table then holds of a target.
    pub fn announce(&mut self, cx: &mut Context<'_>, change: Change) {
        self.enqueue(cx, change, self.config.dao_delay / 4);
    }

    fn enqueue(&mut self, cx: &mut Context<'_>, (target, sequence): Change, delay: Duration) {
        let Some(backlog) = &mut self.announcer.current else { return };
        // Room for every route and as many withdrawn ones; the rest are left to expire.
        let room = backlog.targets.len() <= 2 * usize::from(self.config.max_routes);
        if room || target == self.address || self.routes.get(target).is_some() {
            backlog.targets.insert(target, sequence);
        }
        if self.announcer.waiting.is_none() {
            self.timers.set_no_later(Timer::Dao, around(cx, delay));
        }
    }

    /// Sends the next DAO: first all for the parent, so that the new path stands before the old goes.
    pub fn send_dao(&mut self, cx: &mut Context<'_>) {
        let announcer = &mut self.announcer;
        if let Some(to) = announcer.take_back() {
            announcer.misses = announcer.misses.saturating_add(1);
            if announcer.misses >= FAREWELL_TRIES {
                announcer.farewells.retain(|old| old.to != to);
            }
        }
        let lost = |to| self.neighbours.get(to).is_some_and(|n| n.reach == Reach::Lost);
        announcer.farewells.retain(|old| !old.targets.is_empty() && !lost(old.to));
        let (Some(dodag), Some(_)) = (self.dodag, self.parent) else { return };
        let current = announcer.current.as_mut().filter(|backlog| !backlog.targets.is_empty());
        let farewell = current.is_none();
        let Some(backlog) = current.or(announcer.farewells.front_mut()) else { return };
        let to = backlog.to;
        let own = backlog.targets.remove_entry(&self.address);
        let others = std::iter::from_fn(|| backlog.targets.pop_first());
        let targets: Vec<_> = own.into_iter().chain(others).take(TARGETS).collect();
        announcer.told |= !farewell;

        if own.is_some() && !farewell && std::mem::take(&mut announcer.renew) {
            advance(&mut announcer.path_sequence);
            let lifetime = dodag.span(dodag.config.default_lifetime);
            self.timers.set(Timer::Refresh, cx.now() + lifetime / 5 * 2 + cx.jitter(lifetime / 10));
        }
        let dao = Dao {
            instance: self.config.instance,
            wants_ack: self.config.dao_ack,
            sequence: advance(&mut announcer.sequence),
            dodag: None,
        };
        let mut options = Vec::new();
        for &change in &targets {
            let transit = self.transit(cx.now(), &dodag, change);
            let lifetime = if farewell { 0 } else { transit.lifetime };
            options.push(Opt::Target(Prefix { address: change.0, length: 128 }));
            options.push(Opt::Transit(Transit { lifetime, ..transit }));
        }
        send(cx, unicast(to), Base::Dao(dao), options);

        if dao.wants_ack {
            let wait = self.config.dao_ack_timeout * (1 << self.announcer.misses.min(BACKOFFS));
            self.timers.set(Timer::Dao, cx.now() + wait + cx.jitter(wait / 2));
            self.announcer.waiting = Some(Unacknowledged { to, targets });
        } else {
            self.schedule_next_dao(cx, to, self.config.dao_delay / 4);
        }
    }

    fn transit(&self, now: Instant, dodag: &Dodag, (target, last): Change) -> Transit {
        let (sequence, lifetime) = match self.routes.get(target) {
            _ if target == self.address => {
                (self.announcer.path_sequence.unwrap_or(last), dodag.config.default_lifetime)
            }
            Some(path) => (path.sequence, dodag.lifetime_until(now, path.expires)),
            None => (last, 0),
        };
        let parent = self.preferred().filter(|_| dodag.mode == Mode::NonStoring);
        let parent = parent.map(|parent| parent.advert.global);
        // With a Path Control Size of 0, the first bit is the only one.
        Transit { external: false, path_control: 0x80, sequence, lifetime, parent }
    }

    /// Sets the timer after a DAO to `last` is done with.
    fn schedule_next_dao(&mut self, cx: &mut Context<'_>, last: Ipv6Addr, pause: Duration) {
        let Announcer { current, farewells, .. } = &self.announcer;
        match current.iter().chain(farewells).find(|backlog| !backlog.targets.is_empty()) {
            None => self.timers.stop(Timer::Dao),
            Some(next) => {
                let wait = if next.to == last { pause } else { self.config.dao_delay };
                self.timers.set(Timer::Dao, around(cx, wait));
            }
        }
    }

    /// A rejection ends the wait too; the next renewal tries again.
    pub fn receive_dao_ack(&mut self, cx: &mut Context<'_>, from: Ipv6Addr, ack: &DaoAck) {
        let announcer = &mut self.announcer;
        let expected = announcer.sequence == Some(ack.sequence);
        if announcer.waiting.take_if(|waiting| expected && waiting.to == from).is_some() {
            announcer.misses = 0;
            self.schedule_next_dao(cx, from, PAUSE);
        }
    }
}
