//! A node's state, and what each input leads to.

use super::announcer::Announcer;
use super::dodag::Dodag;
use super::multipath::Multipath;
use super::neighbours::{Neighbour, Neighbours};
use super::probing::Watch;
use super::routes::Routes;
use super::trickle::Trickle;
use super::upward::Floor;
use super::wire::{self, Base};
use super::{Config, Lollipop, Mode, Mrhof, Objective, ObjectiveName, Of0, Rank};
use crate::common::{Retries, Timers};
use crate::contract::{
    Address, Context, Duration, EventKind, Instant, Message, Packet, PacketId, Protocol, Route,
    Setup, Target, Transmission,
};
use std::net::Ipv6Addr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timer {
    /// Ask for DIOs.
    Dis,
    /// Send the first DIO with infinite rank.
    Poison,
    /// Forget the DODAG that the node has left.
    Forget,
    /// Begin a new DODAG version.
    GlobalRepair,
    /// Probe the link that needs it most.
    Probe,
    /// Probe the links that are in doubt.
    Check,
    /// Send the next DAO, or give up waiting for the DAO-ACK.
    Dao,
    /// Renew the node's own downward route.
    Refresh,
    /// Remove expired routes.
    Sweep,
}

pub struct Rpl {
    pub config: Config,
    pub objective: Box<dyn Objective>,
    pub address: Ipv6Addr,
    pub root: bool,
    /// The boot, until the node has joined.
    pub booted: Option<Instant>,
    pub timers: Timers<Timer>,
    /// The DODAG version that the node is in, or still poisons.
    pub dodag: Option<Dodag>,
    /// Runs while there is a `dodag`.
    pub trickle: Option<Trickle>,
    pub neighbours: Neighbours,
    /// The preferred parent's link-local address.
    pub parent: Option<Ipv6Addr>,
    /// The latest parent, even if it is lost.
    pub last_parent: Option<Ipv6Addr>,
    pub rank: Rank,
    /// The rank in the last multicast DIO.
    pub advertised: Rank,
    /// A DIO from before this time may come from a descendant that has yet to raise its rank.
    pub raised: Instant,
    /// The lowest ranks in this DODAG version and the last few others.
    pub floors: Vec<Floor>,
    pub dtsn: Lollipop,
    pub last_dis: Option<Instant>,
    pub watch: Watch,
    pub routes: Routes,
    pub announcer: Announcer,
    pub retries: Retries,
    /// Set in QU-MRPL.
    pub multipath: Option<Multipath>,
}

/// The IPv6 address of a node; the hosts of RPL give no other kind.
pub fn v6(address: Address) -> Ipv6Addr {
    address.octets().into()
}

/// The address with the first 64 bits of `prefix` and the last of `interface`.
pub fn with_prefix(prefix: Ipv6Addr, interface: Ipv6Addr) -> Ipv6Addr {
    let low = u128::from(u64::MAX);
    Ipv6Addr::from_bits(prefix.to_bits() & !low | interface.to_bits() & low)
}

pub fn link_local(address: Ipv6Addr) -> Ipv6Addr {
    with_prefix(Ipv6Addr::new(0xfe80, 0, 0, 0, 0, 0, 0, 0), address)
}

/// A random time from half of `mean` to one and a half from now.
pub fn around(cx: &mut Context<'_>, mean: Duration) -> Instant {
    cx.now() + mean / 2 + cx.jitter(mean)
}

pub fn send(cx: &mut Context<'_>, to: Target, base: Base, options: Vec<wire::Opt>) {
    let message = wire::Message { base, options };
    cx.send(message.name(), to, message.encode());
}

/// A message to a link-local address goes straight there; any other is routed.
pub fn unicast(to: Ipv6Addr) -> Target {
    let scope = if to.is_unicast_link_local() { Target::Neighbour } else { Target::Routed };
    scope(Address::V6(to))
}

impl Rpl {
    /// A node with the objective function that `config` names.
    pub fn standard(config: Config, setup: &Setup) -> Self {
        let Config { step_of_rank, switch_threshold, max_link_etx, .. } = config;
        let objective: Box<dyn Objective> = match config.objective {
            ObjectiveName::Of0 => Box::new(Of0 { step_of_rank }),
            ObjectiveName::Mrhof => Box::new(Mrhof { switch_threshold, max_link_etx }),
        };
        Self::new(config, setup, objective)
    }

    pub fn new(config: Config, setup: &Setup, objective: Box<dyn Objective>) -> Self {
        Self {
            objective,
            address: v6(setup.address),
            root: setup.root,
            booted: None,
            timers: Timers::default(),
            dodag: None,
            trickle: None,
            neighbours: Neighbours::new(config.max_neighbours),
            parent: None,
            last_parent: None,
            rank: Rank::INFINITE,
            advertised: Rank::INFINITE,
            raised: Instant::ZERO,
            floors: Vec::new(),
            dtsn: Lollipop::INITIAL,
            last_dis: None,
            watch: Watch::default(),
            routes: Routes::new(config.max_routes),
            announcer: Announcer::default(),
            retries: Retries::new(config.retries, config.retry_wait),
            multipath: None,
            config,
        }
    }

    pub fn preferred(&self) -> Option<&Neighbour> {
        self.neighbours.get(self.parent?)
    }

    pub fn mode(&self) -> Option<Mode> {
        self.dodag.map(|dodag| dodag.mode)
    }

    /// The DAGRank of a rank in this node's DODAG.
    pub fn dag_rank(&self, rank: Rank) -> u16 {
        rank.dag_rank(self.dodag.map_or(1, |dodag| dodag.hop()))
    }

    pub fn reset_trickle(&mut self, cx: &mut Context<'_>) {
        if let Some(trickle) = &mut self.trickle {
            trickle.reset(cx);
        }
    }

    fn fire(&mut self, cx: &mut Context<'_>, timer: Timer) {
        match timer {
            Timer::Dis => self.solicit(cx),
            Timer::Poison => self.send_dio(cx, Target::Broadcast),
            Timer::Forget => self.forget(cx),
            Timer::GlobalRepair => self.global_repair(cx, None),
            Timer::Probe => self.probe(cx),
            Timer::Check => self.check(cx),
            Timer::Dao => self.send_dao(cx),
            Timer::Refresh => self.announce_self(cx),
            Timer::Sweep => self.sweep(cx),
        }
    }
}

impl Protocol for Rpl {
    fn start(&mut self, cx: &mut Context<'_>) {
        // Not the usual 240: children must see a change after a reboot, and send their DAOs again.
        self.dtsn = Lollipop(cx.rng.u8(128..));
        self.timers.set(Timer::Probe, around(cx, self.config.probe_interval));
        // A root asks before its first DIO, or its new children would take that for a reboot.
        let wait = self.shortest_interval() / if self.root { 4 } else { 1 };
        self.timers.set(Timer::Dis, cx.now() + cx.jitter(wait));
        if self.root {
            self.found_dodag(cx);
        } else {
            self.booted = Some(cx.now());
        }
    }

    fn receive(&mut self, cx: &mut Context<'_>, message: Message<'_>) {
        let Ok(wire::Message { base, options }) = wire::Message::decode(message.bytes) else {
            return cx.event(EventKind::Malformed, message.from);
        };
        let (from, instance) = (v6(message.from), self.config.instance);
        let neighbour = from.is_unicast_link_local() && from != link_local(self.address);
        self.watch.heard(from, cx.now());
        match base {
            Base::Dis if neighbour => self.receive_dis(cx, from, message.broadcast, &options),
            Base::Dio(dio) if neighbour && dio.instance == instance => {
                self.receive_dio(cx, &message, &dio, &options);
            }
            // A multicast DAO makes no node a DAO parent (9.10), and gets no answer (6.5).
            Base::Dao(_) | Base::DaoAck(_) if message.broadcast => {}
            Base::Dao(dao) if dao.instance == instance => {
                self.receive_dao(cx, from, &dao, &options);
            }
            Base::DaoAck(ack) if ack.instance == instance => self.receive_dao_ack(cx, from, &ack),
            _ => {}
        }
    }

    fn route(&mut self, cx: &mut Context<'_>, packet: Packet) {
        self.route_packet(cx, packet);
    }

    fn transmitted(&mut self, cx: &mut Context<'_>, tx: Transmission, returned: Option<Packet>) {
        self.assess_link(cx, &tx);
        if let Some(packet) = returned.and_then(|packet| self.retries.keep(cx, &tx, packet)) {
            cx.drop(packet, tx.status.drop_cause());
        }
    }

    fn wake(&mut self, cx: &mut Context<'_>) {
        if self.trickle.as_mut().is_some_and(|trickle| trickle.wake(cx)) {
            self.send_dio(cx, Target::Broadcast);
        }
        while let Some((packet, failed)) = self.retries.pop_due(cx.now()) {
            self.retry(cx, packet, v6(failed));
        }
        while let Some(timer) = self.timers.pop_due(cx.now()) {
            self.fire(cx, timer);
        }
    }

    fn deadline(&self) -> Option<Instant> {
        let trickle = self.trickle.as_ref().map(Trickle::deadline);
        [self.timers.next(), self.retries.next(), trickle].into_iter().flatten().min()
    }

    fn command(&mut self, cx: &mut Context<'_>, name: &str, _: f64) -> bool {
        match name {
            "global_repair" if self.root => self.global_repair(cx, None),
            "local_repair" if self.parent.is_some() => self.detach(cx),
            "request_daos" if self.root => self.request_daos(cx),
            _ => return false,
        }
        true
    }

    fn routes(&self, _: Instant) -> Vec<Route> {
        let route = |destination, next_hop, hops: Option<usize>, metric| Route {
            destination: Address::V6(destination),
            next_hop: Address::V6(link_local(next_hop)),
            hops: hops.map(|hops| hops as u16),
            metric,
        };
        let up = self.dodag.zip(self.parent);
        let up = up.map(|(dodag, parent)| route(dodag.id, parent, None, self.rank.0.into()));
        let down = self.routes.iter().filter_map(|(target, path)| {
            if self.mode() == Some(Mode::Storing) {
                return Some(route(target, path.via, None, 0.0));
            }
            let nodes = self.routes.source_route(self.address, target)?;
            Some(route(target, *nodes.first()?, Some(nodes.len()), 0.0))
        });
        up.into_iter().chain(down).collect()
    }

    fn held(&self) -> Vec<PacketId> {
        self.retries.held()
    }

    fn state(&self, _: Instant) -> Vec<(&'static str, f64)> {
        let mut state = vec![
            ("joined", f64::from(self.rank.is_finite())),
            ("neighbours", self.neighbours.iter().len() as f64),
            ("routes", self.routes.iter().len() as f64),
        ];
        if let Some(dodag) = self.dodag.filter(|_| self.rank.is_finite()) {
            state.extend([("rank", self.rank.0.into()), ("version", dodag.version.0.into())]);
        }
        state.extend(self.preferred().map(|parent| ("parent_etx", parent.etx.value())));
        state
    }
}
