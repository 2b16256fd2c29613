//! One node's part in building the mesh and its routes.

use super::downstream::Downstream;
use super::load::LoadMeter;
use super::neighbours::{Bound, Neighbours};
use super::wire::{self, Announced, Load, MeshId, Tc};
use super::{Config, Msn, Quality};
use crate::common::{Retries, Timers, figures};
use crate::contract::{
    Address, Context, Duration, EventKind, Instant, Message, Packet, PacketId, Protocol, Route,
    Setup, Signal, Target, Transmission, TxStatus,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Timer {
    /// Pass the discovery message on.
    Discovery,
    /// Send a TC message.
    Tc,
    /// Send a route announcement.
    Ra,
    /// Forget the bound: the node has been out of the mesh too long to have descendants.
    Forget,
}

/// A node's way to the root.
#[derive(Clone, Copy, Debug)]
pub(super) struct Path {
    pub parent: Address,
    msn: Msn,
    pqm: Quality,
    pub depth: u8,
}

pub(super) struct L2r {
    pub config: Config,
    address: Address,
    /// The MSN of the next round, on the root alone.
    next_round: Option<Msn>,
    mesh: Option<MeshId>,
    /// The mesh that the node was in before, and until when its stragglers are ignored.
    former: Option<(MeshId, Instant)>,
    /// The last discovery message heard.
    discovered: Option<MeshId>,
    pub neighbours: Neighbours,
    pub downstream: Downstream,
    /// The RA request number that the node announces.
    ra_request: u8,
    pub path: Option<Path>,
    bound: Option<Bound>,
    /// The threshold that the root announces.
    lqt: Quality,
    /// The threshold that a controller has set instead.
    ordered_lqt: Option<Quality>,
    /// Whether a controller reads the node's load.
    metered: bool,
    interval: Duration,
    pub load: LoadMeter,
    retries: Retries,
    timers: Timers<Timer>,
    /// When the node booted, until it first joins.
    waiting_since: Option<Instant>,
}

impl L2r {
    pub fn new(config: Config, setup: &Setup) -> Self {
        Self {
            address: setup.address,
            next_round: setup.root.then_some(Msn::FIRST),
            mesh: None,
            former: None,
            discovered: None,
            neighbours: Neighbours::default(),
            downstream: Downstream::new(&config),
            ra_request: 0,
            ordered_lqt: None,
            metered: false,
            path: None,
            bound: None,
            lqt: Quality::from_f64(config.lqt),
            interval: config.tc_interval,
            load: LoadMeter::new(config.tc_interval),
            retries: Retries::new(config.retries, config.retry_wait),
            timers: Timers::default(),
            waiting_since: None,
            config,
        }
    }

    pub fn is_root(&self) -> bool {
        self.next_round.is_some()
    }

    pub fn root(&self) -> Option<Address> {
        self.mesh.map(|mesh| Address::Short(mesh.root))
    }

    pub fn depth(&self) -> Option<u8> {
        if self.is_root() { Some(0) } else { self.path.map(|path| path.depth) }
    }

    pub fn lqt(&self) -> Quality {
        self.ordered_lqt.unwrap_or(self.lqt)
    }

    /// The time between a node's announcements of itself.
    pub fn ra_period(&self) -> Duration {
        self.interval * self.config.ra_rounds.into()
    }

    pub fn send_soon(&mut self, cx: &mut Context<'_>, timer: Timer) {
        // A wait that is already running is not drawn again: the least of many draws is short for
        // every node at once, and their frames collide.
        let jitter = self.config.jitter();
        if self.timers.get(timer).is_none_or(|due| due > cx.now() + jitter) {
            self.timers.set(timer, cx.now() + cx.jitter(jitter));
        }
    }

    fn discover(&mut self, cx: &mut Context<'_>, mesh: MeshId) {
        // The TC messages of that mesh say the same and more, so there is no need to pass it on.
        let known = self.mesh == Some(mesh) || self.discovered == Some(mesh);
        if !known && self.timers.get(Timer::Discovery).is_none() {
            self.discovered = Some(mesh);
            cx.event(EventKind::RootDiscovered, Address::Short(mesh.root));
            self.send_soon(cx, Timer::Discovery);
        }
    }

    fn receive_tc(&mut self, cx: &mut Context<'_>, from: Address, tc: Tc, signal: Option<Signal>) {
        if self.mesh != Some(tc.mesh) {
            self.neighbours.remove(from);
            self.choose_path(cx);
            if !self.should_enter(cx.now(), &tc) {
                return;
            }
            self.enter(cx, tc.mesh);
        }
        self.neighbours.heard(&self.config, cx.now(), from, tc, signal);
        self.choose_path(cx);
        self.neighbours.trim(&self.config, self.path.map(|path| path.parent));
    }

    /// Whether a TC message of another mesh, or another life of the root, is the one to follow.
    fn should_enter(&self, now: Instant, tc: &Tc) -> bool {
        let straggler = self.former.is_some_and(|(mesh, until)| mesh == tc.mesh && now < until);
        let restart = tc.msn.is_restart() && self.root() == Some(Address::Short(tc.mesh.root));
        tc.pqm < Quality::INFINITE && !straggler && (restart || self.path.is_none())
    }

    /// Clears the tables for a new mesh.
    fn enter(&mut self, cx: &mut Context<'_>, mesh: MeshId) {
        if let Some(old) = self.mesh.replace(mesh) {
            self.former = Some((old, cx.now() + self.config.lifetime(self.interval)));
            if old.root == mesh.root {
                cx.event(EventKind::RootRestarted, Address::Short(mesh.root));
            }
        }
        self.neighbours = Neighbours::default();
        self.downstream = Downstream::new(&self.config);
        self.path = None;
        self.bound = None;
    }

    /// Takes the best neighbour as the parent, and announces what neighbours must know.
    fn choose_path(&mut self, cx: &mut Context<'_>) {
        let old = self.path;
        let best = self.neighbours.best(cx.now(), self.bound, old.map(|path| path.parent));
        self.path = best.map(|parent| {
            self.lqt = Quality(parent.tc.lqt.into());
            self.interval = parent.interval();
            // Behind a failing parent the node stays in its round, so that any neighbour that has
            // reached the next one can take over, however long its path.
            let stay = self.bound.filter(|_| parent.is_avoided(cx.now()));
            let msn = stay.map_or(parent.tc.msn, |bound| bound.msn);
            Path { parent: parent.address, msn, pqm: parent.pqm(), depth: parent.tc.depth + 1 }
        });
        match (old, self.path) {
            (None, None) => {}
            (None, Some(new)) => {
                cx.event(EventKind::Joined, new.parent);
                if let Some(boot) = self.waiting_since.take() {
                    cx.measure(&figures::JOIN_TIME, (cx.now() - boot).as_secs_f64());
                }
                self.timers.stop(Timer::Forget);
                self.send_soon(cx, Timer::Tc);
            }
            (Some(_), None) => {
                cx.event(EventKind::Left, None);
                self.timers.set(Timer::Forget, cx.now() + self.config.lifetime(self.interval) * 2);
                self.send_soon(cx, Timer::Tc);
            }
            (Some(old), Some(new)) => {
                if new.parent != old.parent {
                    cx.event(EventKind::ParentChanged, new.parent);
                    cx.count(&figures::PARENT_CHANGES);
                }
                let new_round = self.bound.is_some_and(|bound| new.msn.is_newer_than(bound.msn));
                if new_round || new.depth != old.depth {
                    self.send_soon(cx, Timer::Tc);
                }
            }
        }
        self.plan_ra(cx);
    }

    /// Sets the timer of the next route announcement.
    fn plan_ra(&mut self, cx: &mut Context<'_>) {
        let Some(path) = self.path.filter(|_| self.config.downstream) else { return };
        let now = cx.now();
        // A route through a former parent still works, so a change of parent alone is no hurry.
        let request_of = |address| {
            let neighbour = self.neighbours.get(address).filter(|n| n.has_path())?;
            (address == path.parent || !neighbour.is_avoided(now))
                .then_some(neighbour.tc.ra_request)
        };
        if self.downstream.check(now, request_of) {
            self.ra_request = self.ra_request.wrapping_add(1);
        }
        let due = match self.downstream.has_pending() {
            true => now,
            false => self.downstream.own_due(self.ra_period(), self.interval).max(now),
        };
        let half = self.config.jitter() / 2;
        if self.timers.get(Timer::Ra).is_none_or(|set| set > due + half * 2) {
            self.timers.set(Timer::Ra, due + half / 4 + cx.jitter(half));
        }
    }

    fn send_ra(&mut self, cx: &mut Context<'_>) {
        let (Some(mesh), Some(path)) = (self.mesh, self.path) else { return };
        let Some(request) = self.neighbours.get(path.parent).map(|n| n.tc.ra_request) else {
            return;
        };
        let (now, period) = (cx.now(), self.ra_period());
        let own = (self.address, path.msn, self.downstream.own_due(period, self.interval) <= now);
        let batch = self.downstream.announce(now, period, own, (path.parent, request));
        if !batch.is_empty() {
            let destinations = batch.iter().map(|announced| announced.address).collect();
            let bytes = wire::Message::Ra(mesh, batch).encode();
            let id = cx.send(wire::RA, Target::Neighbour(path.parent), bytes);
            self.downstream.follow(id, destinations);
        }
        self.plan_ra(cx);
    }

    fn receive_ra(&mut self, cx: &mut Context<'_>, from: Address, destinations: Vec<Announced>) {
        let period = self.ra_period();
        for announced in destinations {
            if ![Some(self.address), self.root()].contains(&Some(Address::Short(announced.address)))
            {
                self.downstream.learn(&self.config, cx, period, from, announced);
            }
        }
        self.plan_ra(cx);
    }

    fn send_tc(&mut self, cx: &mut Context<'_>) {
        let Some(mesh) = self.mesh else { return };
        let mut tc = Tc {
            mesh,
            msn: self.bound.map_or(Msn(0), |bound| bound.msn),
            pqm: Quality::INFINITE,
            depth: u8::MAX,
            lqt: u16::try_from(self.lqt.0).unwrap_or(u16::MAX),
            interval_ms: u32::try_from(self.interval.as_millis()).unwrap_or(u32::MAX),
            load: self.load.read(&cx.readings),
            ra_request: self.ra_request,
        };
        if let Some(msn) = self.next_round {
            self.next_round = Some(msn.next());
            tc = Tc { msn, pqm: Quality::ZERO, depth: 0, load: Load::default(), ..tc };
            self.timers.set(Timer::Tc, cx.now() + self.interval);
        } else if let Some(Path { msn, pqm, depth, .. }) = self.path {
            // A path that got worse is announced so in the next round, not in this one: children
            // could not tell the worse figure from a descendant's.
            let bound =
                self.bound.filter(|b| !b.is_beaten_by(msn, pqm)).unwrap_or(Bound { msn, pqm });
            self.bound = Some(bound);
            tc = Tc { msn: bound.msn, pqm: bound.pqm, depth, ..tc };
            // If the parent's next TC is lost, the children still hear from this node.
            let silence = self.interval + self.interval / 2 + cx.jitter(self.config.jitter());
            self.timers.set(Timer::Tc, cx.now() + silence);
        }
        cx.send(wire::TC, Target::Broadcast, wire::Message::Tc(tc).encode());
    }
}

impl Protocol for L2r {
    fn start(&mut self, cx: &mut Context<'_>) {
        // At random, so that the children of a node that has lost its routes see a change.
        self.ra_request = cx.rng.u8(..);
        if self.is_root() {
            let mesh = MeshId { root: self.address.short(), boot: cx.rng.u16(..) };
            self.mesh = Some(mesh);
            cx.send(wire::DISCOVERY, Target::Broadcast, wire::Message::Discovery(mesh).encode());
            self.timers.set(Timer::Tc, cx.now() + self.config.jitter());
        } else {
            self.waiting_since = Some(cx.now());
        }
    }

    fn receive(&mut self, cx: &mut Context<'_>, message: Message<'_>) {
        match wire::Message::decode(message.bytes) {
            Err(_) => cx.event(EventKind::Malformed, message.from),
            Ok(wire::Message::Ra(mesh, destinations)) => {
                if self.config.downstream && self.mesh == Some(mesh) {
                    self.receive_ra(cx, message.from, destinations);
                }
            }
            Ok(_) if self.is_root() => {}
            Ok(wire::Message::Discovery(mesh)) => self.discover(cx, mesh),
            Ok(wire::Message::Tc(tc)) => self.receive_tc(cx, message.from, tc, message.signal),
        }
    }

    fn route(&mut self, cx: &mut Context<'_>, packet: Packet) {
        if packet.destination == self.address {
            cx.deliver(packet)
        } else {
            self.accept(cx, packet)
        }
    }

    fn transmitted(&mut self, cx: &mut Context<'_>, tx: Transmission, returned: Option<Packet>) {
        self.downstream.transmitted(cx, &tx);
        if tx.status != TxStatus::Sent && tx.message.is_some() {
            self.plan_ra(cx);
        }
        if !matches!(tx.status, TxStatus::QueueFull | TxStatus::TooBig) {
            self.load.departure(cx.now(), tx.delay);
            if self.neighbours.transmitted(&self.config, cx.now(), &tx) {
                cx.event(EventKind::LinkBroken, tx.to);
            }
            self.choose_path(cx);
        }
        if let Some(packet) = returned.and_then(|packet| self.retries.keep(cx, &tx, packet)) {
            cx.drop(packet, tx.status.drop_cause());
        }
    }

    fn wake(&mut self, cx: &mut Context<'_>) {
        self.neighbours.expire(cx.now());
        self.choose_path(cx);
        while let Some((packet, failed)) = self.retries.pop_due(cx.now()) {
            self.retry(cx, packet, failed);
        }
        while let Some(timer) = self.timers.pop_due(cx.now()) {
            match timer {
                Timer::Discovery => {
                    if let Some(mesh) = self.discovered {
                        cx.send(
                            wire::DISCOVERY,
                            Target::Broadcast,
                            wire::Message::Discovery(mesh).encode(),
                        );
                    }
                }
                Timer::Tc => self.send_tc(cx),
                Timer::Ra => self.send_ra(cx),
                Timer::Forget => {
                    self.bound = None;
                    self.choose_path(cx);
                }
            }
        }
    }

    fn deadline(&self) -> Option<Instant> {
        [self.timers.next(), self.neighbours.next_expiry(), self.retries.next()]
            .into_iter()
            .flatten()
            .min()
    }

    /// `lqt` overrides the threshold, and `meter` adds the node's load to its state.
    fn command(&mut self, _cx: &mut Context<'_>, name: &str, value: f64) -> bool {
        match name {
            "lqt" if value >= 0.0 => self.ordered_lqt = Some(Quality::from_f64(value)),
            "meter" => self.metered = value != 0.0,
            _ => return false,
        }
        true
    }

    fn held(&self) -> Vec<PacketId> {
        self.retries.held()
    }

    fn routes(&self, now: Instant) -> Vec<Route> {
        let route = || {
            let next = self.ancestor(now, None)?;
            Some(Route {
                destination: self.root()?,
                next_hop: next.address,
                hops: Some(self.path?.depth.into()),
                metric: next.pqm.to_f64(),
            })
        };
        route().into_iter().chain(self.downstream.routes(now, self.ra_period())).collect()
    }

    fn state(&self, _now: Instant) -> Vec<(&'static str, f64)> {
        let mut state = match self.path {
            Some(path) => vec![
                ("depth", path.depth.into()),
                ("pqm", path.pqm.to_f64()),
                ("neighbours", self.neighbours.len() as f64),
            ],
            None if self.is_root() => vec![("depth", 0.0), ("pqm", 0.0)],
            None => Vec::new(),
        };
        state.extend(self.load.totals().filter(|_| self.metered));
        state
    }
}
