//! Receiving DAOs, and keeping the downward routes (RFC 6550, section 9).

use super::dodag::Dodag;
use super::machine::{Rpl, Timer, send, unicast};
use super::routes::{Change, Path};
use super::wire::{Base, Dao, DaoAck, Opt, Transit};
use super::{Mode, ROUTES_REFUSED};
use crate::contract::{Address, Context, Duration, EventKind};
use std::net::Ipv6Addr;

/// The status of a DAO-ACK that turns a child down.
const REJECTED: u8 = 128;
/// No DAO overtakes another by this much, so an older Path Sequence then means a reboot.
const REORDERING: Duration = Duration::from_secs(20);
/// The least time between two searches for expired routes.
const SWEEP_PAUSE: Duration = Duration::from_secs(5);

/// What became of a DAO's target. The worst decides the answer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Taken,
    Refused,
    /// No answer, so that the sender tries again.
    Stale,
}

/// Pairs each address with the first Transit Information after it (9.4).
fn targets(options: &[Opt]) -> Vec<(Ipv6Addr, Transit)> {
    let mut transit = None;
    let mut pairs = Vec::new();
    for option in options.iter().rev() {
        match option {
            Opt::Transit(next) => transit = Some(*next),
            Opt::Target(target) if target.length == 128 => {
                pairs.extend(transit.map(|transit| (target.address, transit)));
            }
            _ => {}
        }
    }
    pairs
}

impl Rpl {
    pub fn receive_dao(&mut self, cx: &mut Context<'_>, from: Ipv6Addr, dao: &Dao, opts: &[Opt]) {
        let Some(dodag) = self.dodag else { return self.disown(cx) };
        let expected = match dodag.mode {
            Mode::NoDownward => false,
            Mode::NonStoring => self.root && !from.is_unicast_link_local(),
            Mode::Storing => from.is_unicast_link_local(),
        };
        if !expected || dao.dodag.is_some_and(|id| id != dodag.id) {
            return;
        }
        let targets = targets(opts);
        if self.parent == Some(from) && targets.iter().any(|(_, transit)| transit.lifetime > 0) {
            return self.suspect_loop(cx, from);
        }
        let take = |(target, transit)| self.take_target(cx, &dodag, from, target, transit);
        let status = match targets.into_iter().map(take).max() {
            Some(Verdict::Taken) => 0,
            Some(Verdict::Refused) => REJECTED,
            Some(Verdict::Stale) | None => return,
        };
        let reachable =
            dodag.mode == Mode::Storing || self.routes.source_route(self.address, from).is_some();
        if dao.wants_ack && reachable {
            let Dao { instance, sequence, dodag, .. } = *dao;
            let ack = DaoAck { instance, sequence, status, dodag };
            send(cx, unicast(from), Base::DaoAck(ack), Vec::new());
        }
    }

    fn take_target(
        &mut self,
        cx: &mut Context<'_>,
        dodag: &Dodag,
        from: Ipv6Addr,
        target: Ipv6Addr,
        Transit { sequence, lifetime, parent, .. }: Transit,
    ) -> Verdict {
        let (now, storing) = (cx.now(), dodag.mode == Mode::Storing);
        let Some(via) = (if storing { Some(from) } else { parent }) else { return Verdict::Stale };
        if target == self.address || target == dodag.id {
            return Verdict::Taken;
        }
        if lifetime == 0 {
            // A No-Path DAO speaks only for the path that its sender made.
            let meant = |path: &Path| path.via == via && !path.sequence.is_newer_than(sequence);
            let change = self.routes.remove(target, meant);
            self.withdraw(cx, change);
            return Verdict::Taken;
        }
        if !self.routes.has_room_for(target) {
            cx.count(&ROUTES_REFUSED);
            return Verdict::Refused;
        }

        let path = Path { via, sequence, learned: now, expires: now + dodag.span(lifetime) };
        let old = self.routes.get(target);
        if storing {
            self.watch.add_child(via, now);
            if self.routes.learn(target, path, dodag.span(dodag.config.default_lifetime) / 4) {
                self.announce(cx, (target, sequence));
            }
        } else if old.is_some_and(|old| {
            old.sequence.is_newer_than(sequence) && now - old.learned < REORDERING
        }) {
            return Verdict::Stale;
        } else {
            self.routes.replace(target, path);
        }
        let key = |path: Path| (path.via, path.sequence);
        if self.root && old.map(key) != self.routes.get(target).map(key) {
            // The backbone goes by this.
            cx.event(EventKind::RouteFound, Address::V6(target));
        }
        self.timers.set_no_later(Timer::Sweep, path.expires);
        Verdict::Taken
    }

    /// Passes on that paths have gone, or have given way to spare ones.
    pub fn withdraw(&mut self, cx: &mut Context<'_>, changes: impl IntoIterator<Item = Change>) {
        for change in changes {
            if self.root && self.routes.get(change.0).is_none() {
                cx.event(EventKind::RouteLost, Address::V6(change.0));
            }
            self.announce(cx, change);
        }
    }

    pub fn drop_routes_through(&mut self, cx: &mut Context<'_>, neighbour: Ipv6Addr) {
        let changes = self.routes.remove_all(|path| path.via == neighbour);
        self.withdraw(cx, changes);
    }

    /// Asks the children for new DAOs (9.6).
    pub fn request_daos(&mut self, cx: &mut Context<'_>) {
        self.dtsn = self.dtsn.next();
        self.reset_trickle(cx);
    }

    /// Removes expired routes.
    pub fn sweep(&mut self, cx: &mut Context<'_>) {
        let now = cx.now();
        let changes = self.routes.remove_all(|path| path.expires <= now);
        self.withdraw(cx, changes);
        if let Some(next) = self.routes.paths().map(|path| path.expires).min() {
            self.timers.set(Timer::Sweep, next.max(now + SWEEP_PAUSE));
        }
    }
}
