//! One node's part in building the tree, and in passing packets up and down it.

use super::Config;
use super::reporter::Reporter;
use super::sink::Sink;
use super::tree::{Tree, UNIT_COST};
use super::wire::{self, Beacon, Header, Report, TreeId};
use crate::common::{Retries, Timers, figures};
use crate::contract::{
    Address, Cell, Context, DropCause, Duration, EventKind, Instant, Message, Packet, PacketId,
    Protocol, Route, Setup, Table, Target, Transmission,
};

/// The time between receipts, so that they neither fill the sink's queue nor catch each other up.
const RECEIPT_GAP: Duration = Duration::from_millis(50);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Timer {
    /// Send a beacon.
    Beacon,
    /// See whether a new parent has lasted.
    Settle,
    /// Send the next receipt.
    Receipt,
}

pub(super) struct Collect {
    config: Config,
    address: Address,
    is_sink: bool,
    sink: Option<Sink>,
    tree: Tree,
    /// The last parent that lasted, and when the node last took another.
    settled: Option<Address>,
    switched: Instant,
    reporter: Reporter,
    retries: Retries,
    timers: Timers<Timer>,
    booted: Instant,
}

impl Collect {
    pub fn new(config: Config, setup: &Setup) -> Self {
        Self {
            address: setup.address,
            is_sink: setup.root,
            sink: None,
            tree: Tree::default(),
            settled: None,
            switched: Instant::ZERO,
            reporter: Reporter::default(),
            retries: Retries::new(config.retries, config.retry_wait),
            timers: Timers::default(),
            booted: Instant::ZERO,
            config,
        }
    }

    fn receive_beacon(&mut self, cx: &mut Context<'_>, message: Message<'_>, beacon: Beacon) {
        let old = self.tree.place();
        self.tree.heard(&self.config, cx.now(), message.from, beacon, message.signal);
        let Some(new) = self.tree.place() else { return };
        let new_tree = old.is_none_or(|old| old.beacon.tree != new.beacon.tree);
        if old.is_none() {
            cx.event(EventKind::Joined, new.parent);
            cx.measure(&figures::JOIN_TIME, (cx.now() - self.booted).as_secs_f64());
        } else if new_tree {
            cx.event(EventKind::RootRestarted, Address::Short(new.beacon.tree.sink));
            (self.settled, self.reporter) = (None, Reporter::default());
        }
        let switched = new_tree || old.is_some_and(|old| old.parent != new.parent);
        if switched && self.timers.get(Timer::Settle).is_none() {
            self.switched = cx.now();
            self.timers.set(Timer::Settle, cx.now() + self.config.settling());
        }
        let news = old.is_none_or(|old| old.beacon != new.beacon);
        if news && self.timers.get(Timer::Beacon).is_none() {
            let half = self.config.jitter() / 2;
            self.timers.set(Timer::Beacon, cx.now() + half + cx.jitter(half));
        }
    }

    /// Every round forces a new choice, so only a parent that outlasts the flood is a change.
    fn settle(&mut self, cx: &mut Context<'_>) {
        let Some(place) = self.tree.place() else { return };
        match self.settled.replace(place.parent) {
            Some(old) if old == place.parent => return,
            Some(_) => {
                cx.event(EventKind::ParentChanged, place.parent);
                cx.count(&figures::PARENT_CHANGES);
            }
            None => {}
        }
        self.reporter.changed(&self.config, cx, place.parent.short(), self.switched);
    }

    fn send_beacon(&mut self, cx: &mut Context<'_>) {
        let beacon = match (&mut self.sink, self.tree.place()) {
            (Some(sink), _) => {
                self.timers.set(Timer::Beacon, cx.now() + self.config.beacon_interval);
                sink.next_beacon()
            }
            (None, Some(place)) => place.beacon,
            (None, None) => return,
        };
        cx.send(wire::BEACON, Target::Broadcast, wire::Message::Beacon(beacon).encode());
    }

    fn record(&mut self, now: Instant, node: Address, report: Report) {
        if let Some(sink) = &mut self.sink {
            sink.record(node.short(), report);
            if self.config.healing {
                self.timers.set_no_later(Timer::Receipt, now + RECEIPT_GAP);
            }
        }
    }

    fn send_receipt(&mut self, cx: &mut Context<'_>) {
        if cx.readings.queue_length == 0 {
            let Some((node, report)) = self.sink.as_mut().and_then(Sink::pop_receipt) else {
                return;
            };
            let to = Target::Routed(Address::Short(node));
            cx.send(wire::RECEIPT, to, wire::Message::Receipt(report).encode());
        }
        self.timers.set(Timer::Receipt, cx.now() + RECEIPT_GAP);
    }

    fn originate(&mut self, cx: &mut Context<'_>, mut packet: Packet) {
        if let Some(sink) = &self.sink {
            return match sink.path(packet.destination.short()) {
                Ok(path) => send_down(cx, packet, &path[..path.len().saturating_sub(1)]),
                Err(cause) => cx.drop(packet, cause),
            };
        }
        match self.tree.place() {
            Some(place) if place.beacon.tree.sink == packet.destination.short() => {
                let report = self.reporter.piggyback(&self.config, cx, place.beacon.round);
                packet.header = Header::Up(report).encode();
                cx.forward(packet, place.parent);
            }
            _ => cx.drop(packet, DropCause::NoRoute),
        }
    }

    fn relay_up(&mut self, cx: &mut Context<'_>, packet: Packet) {
        let Some(place) = self.tree.place() else {
            return cx.drop(packet, DropCause::NoRoute);
        };
        // A node that reboots during a flood can take a former descendant until the next one.
        if packet.previous_hop == Some(place.parent) || packet.source == self.address {
            cx.event(EventKind::LoopDetected, packet.previous_hop);
            return cx.drop(packet, DropCause::Loop);
        }
        cx.forward(packet, place.parent);
    }
}

/// Sends a packet to the first of the relays that are left, or else to its destination.
fn send_down(cx: &mut Context<'_>, mut packet: Packet, relays: &[u16]) {
    let (next_hop, rest) = match relays {
        [next, rest @ ..] => (Address::Short(*next), rest),
        [] => (packet.destination, relays),
    };
    packet.header = Header::Down(rest.to_vec()).encode();
    cx.forward(packet, next_hop);
}

impl Protocol for Collect {
    fn start(&mut self, cx: &mut Context<'_>) {
        self.booted = cx.now();
        if self.is_sink {
            let tree = TreeId { sink: self.address.short(), boot: cx.rng.u16(..) };
            self.sink = Some(Sink::new(tree));
            self.timers.set(Timer::Beacon, cx.now() + self.config.jitter());
        }
    }

    fn receive(&mut self, cx: &mut Context<'_>, message: Message<'_>) {
        match wire::Message::decode(message.bytes) {
            Err(_) => cx.event(EventKind::Malformed, message.from),
            Ok(wire::Message::Beacon(_)) if self.is_sink => {}
            Ok(wire::Message::Beacon(beacon)) => self.receive_beacon(cx, message, beacon),
            Ok(wire::Message::Report(report)) => self.record(cx.now(), message.from, report),
            Ok(wire::Message::Receipt(report)) => self.reporter.receipt(report),
        }
    }

    fn route(&mut self, cx: &mut Context<'_>, packet: Packet) {
        let header = Header::decode(&packet.header);
        if packet.destination == self.address {
            if let Ok(Header::Up(Some(report))) = header {
                self.record(cx.now(), packet.source, report);
            }
            return cx.deliver(packet);
        }
        match header {
            _ if packet.previous_hop.is_none() => self.originate(cx, packet),
            Ok(Header::Up(_)) => self.relay_up(cx, packet),
            Ok(Header::Down(relays)) => send_down(cx, packet, &relays),
            Err(_) => cx.drop(packet, DropCause::Malformed),
        }
    }

    fn transmitted(&mut self, cx: &mut Context<'_>, tx: Transmission, returned: Option<Packet>) {
        self.tree.transmitted(&tx);
        let Some(packet) = returned else { return };
        if let Some(packet) = self.retries.keep(cx, &tx, packet) {
            cx.drop(packet, tx.status.drop_cause());
        }
    }

    fn wake(&mut self, cx: &mut Context<'_>) {
        while let Some((packet, failed)) = self.retries.pop_due(cx.now()) {
            match (Header::decode(&packet.header), self.tree.place()) {
                (Ok(Header::Up(_)), Some(place)) => cx.forward(packet, place.parent),
                _ => cx.forward(packet, failed),
            }
        }
        while let Some(timer) = self.timers.pop_due(cx.now()) {
            match timer {
                Timer::Beacon => self.send_beacon(cx),
                Timer::Settle => self.settle(cx),
                Timer::Receipt => self.send_receipt(cx),
            }
        }
        if let Some(place) = self.tree.place()
            && let Some(report) = self.reporter.wake(&self.config, cx, place.beacon.round)
        {
            let sink = Target::Routed(Address::Short(place.beacon.tree.sink));
            cx.send(wire::REPORT, sink, wire::Message::Report(report).encode());
        }
    }

    fn deadline(&self) -> Option<Instant> {
        self.timers
            .next()
            .into_iter()
            .chain(self.reporter.deadline())
            .chain(self.retries.next())
            .min()
    }

    fn held(&self) -> Vec<PacketId> {
        self.retries.held()
    }

    fn routes(&self, _now: Instant) -> Vec<Route> {
        let up = self.tree.place().map(|place| Route {
            destination: Address::Short(place.beacon.tree.sink),
            next_hop: place.parent,
            hops: Some(place.beacon.hops.into()),
            metric: f64::from(place.beacon.cost) / UNIT_COST,
        });
        let down = self.sink.iter().flat_map(|sink| {
            sink.parents().filter_map(|(node, _)| {
                let path = sink.path(node).ok()?;
                Some(Route {
                    destination: Address::Short(node),
                    next_hop: Address::Short(*path.first()?),
                    hops: path.len().try_into().ok(),
                    metric: path.len() as f64,
                })
            })
        });
        up.into_iter().chain(down).collect()
    }

    fn tables(&self, _now: Instant) -> Vec<Table> {
        let row = |(node, parent)| [node, parent].map(|a| Cell::Node(Address::Short(a))).to_vec();
        let table = |sink: &Sink| Table {
            name: "parents",
            columns: &["node", "parent"],
            rows: sink.parents().map(row).collect(),
        };
        self.sink.iter().map(table).collect()
    }

    fn state(&self, _now: Instant) -> Vec<(&'static str, f64)> {
        match self.tree.place() {
            Some(place) => {
                vec![("depth", place.beacon.hops.into()), ("parent_rssi_dbm", place.rssi_dbm)]
            }
            None if self.is_sink => vec![("depth", 0.0)],
            None => Vec::new(),
        }
    }
}
