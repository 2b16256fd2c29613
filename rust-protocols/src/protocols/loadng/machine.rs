//! The router: its data path, its timers, and route maintenance (sections 9 and 10).

use super::cluster::Clusters;
use super::discovery::Discoveries;
use super::expiring::Expiring;
use super::neighbours::Neighbours;
use super::outbox::Outbox;
use super::routes::RoutingSet;
use super::tree::Tree;
use super::wire::{self, NO_ROUTE, RouteError};
use super::{Config, LINK_BREAKS, Metric};
use crate::common::Retries;
use crate::contract::{
    Address, Context, DropCause, EventKind, Instant, Message, Packet, PacketId, Protocol, Route,
    Setup, Table, Transmission, TxStatus,
};
use std::collections::BTreeMap;

/// How many broken first hops a packet outlives at its source.
const REDISCOVERIES: u8 = 3;

pub(super) struct Loadng {
    root: bool,
    pub out: Outbox,
    pub routes: RoutingSet,
    pub neighbours: Neighbours,
    pub discoveries: Discoveries,
    pub tree: Tree,
    pub clusters: Option<Clusters>,
    /// The originators that are owed an RREP, with when it is due and its metric type.
    pub replies: BTreeMap<Address, (Instant, Metric)>,
    /// For a source and destination, the neighbour that their last packet came from.
    pub trails: Expiring<(Address, Address), Address>,
    retries: Retries,
}

impl Loadng {
    pub fn new(config: Config, setup: &Setup, clusters: Option<Clusters>) -> Self {
        Self {
            root: setup.root,
            out: Outbox::new(&config, setup.address),
            routes: RoutingSet::new(&config),
            neighbours: Neighbours::new(),
            discoveries: Discoveries::default(),
            tree: Tree::new(),
            clusters,
            replies: BTreeMap::new(),
            trails: Expiring::new(config.max_routes),
            // `transmitted` counts the tries, since a packet gets them again on a new route.
            retries: Retries::new(u8::MAX, config.retry_wait),
        }
    }

    /// Sends a packet on its way, or buffers it at its source, or gives it up for `cause`.
    fn dispatch(&mut self, cx: &mut Context<'_>, packet: Packet, cause: DropCause) {
        let (destination, now) = (packet.destination, cx.now());
        let own = packet.previous_hop.is_none();
        let verified_only = own && self.out.config.use_bidirectional_link_only;
        let route = self.routes.get(destination, now).filter(|r| r.bidirectional || !verified_only);
        match route {
            // Packets would keep a loop alive for ever. A forgotten sequence number makes one.
            Some(_) if packet.hop_limit == 0 => {
                self.lose_route(cx, destination);
                self.give_up(cx, packet, DropCause::HopLimit);
            }
            Some(route) => {
                self.routes.refresh(destination, route.next_hop, false, now);
                self.routes.refresh(route.next_hop, route.next_hop, false, now);
                cx.forward(packet, route.next_hop);
            }
            None if own => {
                self.discoveries.hold(cx, &self.out.config, packet);
                self.search(cx);
            }
            None => self.give_up(cx, packet, cause),
        }
    }

    /// Drops a packet and tells its source (section 14.2).
    fn give_up(&mut self, cx: &mut Context<'_>, packet: Packet, cause: DropCause) {
        let error = RouteError {
            originator: self.out.address,
            destination: packet.source,
            unreachable: packet.destination,
            code: NO_ROUTE,
            hop_limit: self.out.config.max_hop_limit,
        };
        cx.drop(packet, cause);
        self.send_error(cx, error);
    }

    pub fn lose_route(&mut self, cx: &mut Context<'_>, destination: Address) {
        self.routes.expire(destination);
        cx.event(EventKind::RouteLost, destination);
    }

    pub fn blacklist(&mut self, neighbour: Address, now: Instant) {
        let until = now + self.out.config.blacklist_hold_time();
        self.neighbours.blacklist.insert(neighbour, (), until);
    }

    /// Whether a link has been given up, so that a further failure on it is no news.
    fn is_abandoned(&self, neighbour: Address, now: Instant) -> bool {
        self.neighbours.blacklist.contains(neighbour, now)
            && self.routes.list(now).iter().all(|route| route.next_hop != neighbour)
    }

    fn break_link(&mut self, cx: &mut Context<'_>, neighbour: Address) {
        let known = self.is_abandoned(neighbour, cx.now());
        self.blacklist(neighbour, cx.now());
        if known {
            return;
        }
        cx.event(EventKind::LinkBroken, neighbour);
        cx.count(&LINK_BREAKS);
        for route in self.routes.list(cx.now()).iter().filter(|route| route.next_hop == neighbour) {
            self.lose_route(cx, route.destination);
        }
        if let Some(clusters) = &mut self.clusters {
            clusters.on_link_broken(cx, &mut self.out, neighbour);
        }
    }

    /// Sends the packets whose routes have been found.
    fn release(&mut self, cx: &mut Context<'_>) {
        let (routes, now) = (&self.routes, cx.now());
        let any = !self.out.config.use_bidirectional_link_only;
        let found = |to| routes.get(to, now).is_some_and(|route| route.bidirectional || any);
        for packet in self.discoveries.finish(cx, found) {
            self.dispatch(cx, packet, DropCause::NoRoute);
        }
    }
}

impl Protocol for Loadng {
    fn start(&mut self, cx: &mut Context<'_>) {
        if self.root && self.out.config.collection_tree {
            self.tree.lead(cx, &self.out);
        }
        if let Some(clusters) = &mut self.clusters {
            clusters.start(cx);
        }
    }

    fn receive(&mut self, cx: &mut Context<'_>, heard: Message<'_>) {
        for message in wire::Message::decode(heard.bytes, self.out.address.size()) {
            match message {
                Ok(message) => self.process(cx, &heard, message),
                Err(_) => cx.event(EventKind::Malformed, heard.from),
            }
        }
        self.release(cx);
    }

    fn route(&mut self, cx: &mut Context<'_>, packet: Packet) {
        let (now, arrived) = (cx.now(), packet.destination == self.out.address);
        if let Some(from) = packet.previous_hop {
            self.routes.refresh(packet.source, from, false, now);
            if !arrived {
                let until = now + self.out.config.route_hold_time;
                self.trails.insert((packet.source, packet.destination), from, until);
            }
        }
        if arrived { cx.deliver(packet) } else { self.dispatch(cx, packet, DropCause::NoRoute) }
    }

    fn transmitted(&mut self, cx: &mut Context<'_>, tx: Transmission, returned: Option<Packet>) {
        self.out.transmitted(cx, &tx);
        let broken = self.neighbours.observe(&self.out.config, &tx, cx.now())
            || (tx.status == TxStatus::NoAck && self.is_abandoned(tx.to, cx.now()));
        if broken {
            self.break_link(cx, tx.to);
        } else if tx.status == TxStatus::Sent {
            self.neighbours.blacklist.remove(tx.to);
        }
        let Some(packet) = returned else { return };
        let cause = tx.status.drop_cause();
        if !broken {
            let spent = packet.failures.is_multiple_of(self.out.config.retries + 1);
            let refused = if spent { Some(packet) } else { self.retries.keep(cx, &tx, packet) };
            if let Some(packet) = refused {
                cx.drop(packet, cause);
            }
        } else if packet.failures <= self.out.config.failure_limit() * REDISCOVERIES {
            self.dispatch(cx, packet, cause);
        } else {
            self.give_up(cx, packet, cause);
        }
    }

    fn wake(&mut self, cx: &mut Context<'_>) {
        let now = cx.now();
        while let Some((packet, _)) = self.retries.pop_due(now) {
            self.dispatch(cx, packet, DropCause::NoAck);
        }
        self.send_replies(cx);
        while let Some(neighbour) = self.neighbours.pop_silent(now) {
            self.break_link(cx, neighbour);
        }
        self.search(cx);
        let built = self.tree.wake(cx, &mut self.out);
        if let Some(clusters) = &mut self.clusters {
            if built {
                clusters.on_tree_built(cx, &self.out, self.out.address, self.tree.neighbours(now));
            }
            clusters.wake(cx, &mut self.out, &self.routes);
        }
        self.out.wake(cx);
    }

    fn deadline(&self) -> Option<Instant> {
        let deadlines = [
            self.out.deadline(),
            self.retries.next(),
            self.neighbours.deadline(),
            self.discoveries.deadline(),
            self.tree.deadline(),
            self.replies.values().map(|(due, _)| *due).min(),
            self.clusters.as_ref().and_then(Clusters::deadline),
        ];
        deadlines.into_iter().flatten().min()
    }

    fn routes(&self, now: Instant) -> Vec<Route> {
        self.routes.list(now)
    }

    fn held(&self) -> Vec<PacketId> {
        self.discoveries.held().chain(self.retries.held()).collect()
    }

    fn tables(&self, _now: Instant) -> Vec<Table> {
        self.clusters.as_ref().map(Clusters::tables).unwrap_or_default()
    }

    fn state(&self, now: Instant) -> Vec<(&'static str, f64)> {
        vec![
            ("routes", self.routes.list(now).len() as f64),
            ("blacklisted", self.neighbours.blacklist.iter(now).count() as f64),
        ]
    }
}
