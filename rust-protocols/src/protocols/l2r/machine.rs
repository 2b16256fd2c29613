//! One node's part in building the mesh and in passing packets up it.

use super::load::LoadMeter;
use super::neighbours::{Bound, Neighbours};
use super::wire::{self, Load, MeshId, Tc};
use super::{Candidate, Config, Msn, Quality};
use crate::common::{Retries, Timers, figures};
use crate::contract::{
    Address, Context, DropCause, Duration, EventKind, Instant, Message, Packet, PacketId, Protocol,
    Route, Setup, Signal, Target, Transmission, TxStatus,
};

/// A packet's header is its sender's depth, or this once it has met stale depths. It then goes from
/// parent to parent, which cannot loop.
const BY_PARENTS: u8 = 0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Timer {
    /// Pass the discovery message on.
    Discovery,
    /// Send a TC message.
    Tc,
    /// Forget the bound: the node has been out of the mesh too long to have descendants.
    Forget,
}

/// A node's way to the root.
#[derive(Clone, Copy, Debug)]
struct Path {
    parent: Address,
    msn: Msn,
    pqm: Quality,
    depth: u8,
}

pub(super) struct L2r {
    config: Config,
    address: Address,
    /// The MSN of the next round, on the root alone.
    next_round: Option<Msn>,
    mesh: Option<MeshId>,
    /// The mesh that the node was in before, and until when its stragglers are ignored.
    former: Option<(MeshId, Instant)>,
    /// The last discovery message heard.
    discovered: Option<MeshId>,
    neighbours: Neighbours,
    path: Option<Path>,
    bound: Option<Bound>,
    lqt: Quality,
    interval: Duration,
    load: LoadMeter,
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

    fn is_root(&self) -> bool {
        self.next_round.is_some()
    }

    fn root(&self) -> Option<Address> {
        self.mesh.map(|mesh| Address::Short(mesh.root))
    }

    fn send_soon(&mut self, cx: &mut Context<'_>, timer: Timer) {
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

    fn next_hop(&self, now: Instant, except: Option<Address>) -> Option<Candidate> {
        let path = self.path?;
        self.neighbours.next_hop(now, path.depth, self.lqt, path.parent, except)
    }

    /// Sends a packet to an ancestor: not the one that it `failed` to reach, if there is another.
    fn send_up(&mut self, cx: &mut Context<'_>, mut packet: Packet, failed: Option<Address>) {
        let Some(path) = self.path else {
            return cx.drop(packet, DropCause::NoRoute);
        };
        let mut next_hop = path.parent;
        if packet.header != [BY_PARENTS] {
            packet.header = vec![path.depth];
            next_hop = self.next_hop(cx.now(), failed).map_or(next_hop, |next| next.address);
        }
        cx.forward(packet, next_hop);
    }
}

impl Protocol for L2r {
    fn start(&mut self, cx: &mut Context<'_>) {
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
            Ok(_) if self.is_root() => {}
            Ok(wire::Message::Discovery(mesh)) => self.discover(cx, mesh),
            Ok(wire::Message::Tc(tc)) => self.receive_tc(cx, message.from, tc, message.signal),
        }
    }

    fn route(&mut self, cx: &mut Context<'_>, mut packet: Packet) {
        if packet.destination == self.address {
            return cx.deliver(packet);
        }
        if self.is_root() || self.root() != Some(packet.destination) {
            return cx.drop(packet, DropCause::NoRoute);
        }
        if let Some(sender) = packet.previous_hop {
            let [sender_depth] = packet.header[..] else {
                return cx.drop(packet, DropCause::Malformed);
            };
            // The sender takes this node for an ancestor, so it has missed a TC message.
            let stale = |path: Path| sender_depth != BY_PARENTS && path.depth >= sender_depth;
            if self.path.is_none_or(stale) {
                packet.header = vec![BY_PARENTS];
                cx.event(EventKind::LoopDetected, sender);
                self.send_soon(cx, Timer::Tc);
            }
        }
        self.load.arrival(cx.now());
        self.send_up(cx, packet, None);
    }

    fn transmitted(&mut self, cx: &mut Context<'_>, tx: Transmission, returned: Option<Packet>) {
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
            self.send_up(cx, packet, Some(failed));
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

    fn held(&self) -> Vec<PacketId> {
        self.retries.held()
    }

    fn routes(&self, now: Instant) -> Vec<Route> {
        let route = || {
            let next = self.next_hop(now, None)?;
            Some(Route {
                destination: self.root()?,
                next_hop: next.address,
                hops: Some(self.path?.depth.into()),
                metric: next.pqm.to_f64(),
            })
        };
        route().into_iter().collect()
    }

    fn state(&self, _now: Instant) -> Vec<(&'static str, f64)> {
        match self.path {
            Some(path) => vec![
                ("depth", path.depth.into()),
                ("pqm", path.pqm.to_f64()),
                ("neighbours", self.neighbours.len() as f64),
            ],
            None if self.is_root() => vec![("depth", 0.0), ("pqm", 0.0)],
            None => Vec::new(),
        }
    }
}
