//! A network in virtual time that drives the same state machines as ns-3 does, for tests.
//!
//! Links are directed, and can lose, delay and so reorder frames; nodes can fail and reboot. There
//! is no radio model, so its figures are not results. Nodes are named by index.
//!
//! ```
//! use lln_protocols::{contract::Duration, protocols::l2r, testnet::{Fate, Graph, Network}};
//!
//! let mut net = Network::builder(&l2r::DESCRIPTOR).build(&Graph::line(4));
//! net.run_for(Duration::from_secs(30));
//! let packet = net.send(3, 0);
//! net.run_for(Duration::from_secs(1));
//! assert_eq!(net.fate(packet), Fate::Delivered { hops: 3 });
//! ```

mod builder;
mod engine;
mod graph;
pub mod properties;

pub use builder::Builder;
pub use graph::Graph;

use crate::Node;
use crate::contract::{
    Address, Descriptor, DropCause, Duration, Event, Input, Instant, Message, Packet, PacketId,
    Route, Target,
};
use engine::{Cargo, Due, Station};
use std::collections::BTreeMap;

const IN_MEMORY: &str = "a vector takes any bytes";

/// One direction of a link.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    /// The chance that a frame is lost. An acknowledgement takes the link in the other direction.
    pub loss: f64,
    /// The longest extra delay of a frame; frames overtake each other within it.
    pub reordering: Duration,
    /// The strength that frames arrive with.
    pub rssi_dbm: f64,
}

impl Link {
    /// A strong link that loses nothing.
    pub const PERFECT: Self = Self { loss: 0.0, reordering: Duration::ZERO, rssi_dbm: -60.0 };
}

/// What became of a packet; with several copies, the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// It arrived.
    Delivered {
        /// The hops of the first copy.
        hops: usize,
    },
    /// It is in a queue, on a link or in a protocol's buffer.
    InFlight,
    /// That node gave it up.
    Dropped(usize, DropCause),
}

/// A control message that a node sent.
#[derive(Clone, Debug, PartialEq)]
pub struct Sent {
    /// When.
    pub at: Instant,
    /// The sender.
    pub node: usize,
    /// Its type.
    pub kind: &'static str,
    /// Whom it was for.
    pub to: Target,
    /// The message.
    pub bytes: Vec<u8>,
}

/// The network.
pub struct Network {
    /// Every control message so far. Tests may clear it.
    pub sent: Vec<Sent>,
    /// Every event so far, with its time and node. Tests may clear it.
    pub events: Vec<(Instant, usize, Event)>,
    now: Instant,
    rng: fastrand::Rng,
    stations: Vec<Station>,
    links: BTreeMap<(usize, usize), Link>,
    agenda: BTreeMap<(Instant, u64), Due>,
    serial: u64,
    /// The packets that protocols have been handed, with the node of each.
    handed: BTreeMap<PacketId, (usize, Cargo)>,
    /// For each packet, its fate so far and the nodes that its copies were at.
    packets: Vec<(Fate, Vec<usize>)>,
}

impl Network {
    /// Starts to describe a network that runs `protocol`.
    pub fn builder(protocol: &'static Descriptor) -> Builder {
        Builder::new(protocol)
    }

    /// The time.
    pub fn now(&self) -> Instant {
        self.now
    }

    /// How many nodes there are.
    pub fn size(&self) -> usize {
        self.stations.len()
    }

    /// A node's address.
    pub fn address(&self, node: usize) -> Address {
        self.stations[node].address
    }

    /// The address that a node's neighbours know it by; on IPv6, the link-local one.
    pub fn link_address(&self, node: usize) -> Address {
        self.stations[node].on_link
    }

    /// Ends the [recording](crate::recording) of a node, and returns it; `None` unless
    /// [`Builder::record`] named the node.
    pub fn take_recording(&mut self, node: usize) -> Option<Vec<u8>> {
        Some(self.stations[node].recorder.take()?.finish().expect(IN_MEMORY))
    }

    /// The node that has an address.
    pub fn index(&self, address: Address) -> Option<usize> {
        usize::from(address.short()).checked_sub(1).filter(|index| *index < self.size())
    }

    /// A node, for its protocol and figures.
    pub fn node(&self, node: usize) -> &Node {
        &self.stations[node].node
    }

    /// Makes or changes the link from `a` to `b`, or with `None` removes it.
    pub fn set_one_way(&mut self, a: usize, b: usize, link: Option<Link>) {
        match link {
            Some(link) => self.links.insert((a, b), link),
            None => self.links.remove(&(a, b)),
        };
    }

    /// Makes or changes a link in both directions, or with `None` removes it.
    pub fn set_link(&mut self, a: usize, b: usize, link: Option<Link>) {
        self.set_one_way(a, b, link);
        self.set_one_way(b, a, link);
    }

    /// Changes every link there is.
    pub fn set_all_links(&mut self, link: Link) {
        self.links.values_mut().for_each(|old| *old = link);
    }

    /// Makes a node's queue read as if it held `frames` more than it does.
    pub fn set_backlog(&mut self, node: usize, frames: u16) {
        self.stations[node].backlog = frames;
    }

    /// Sets the charge that a node reads, from 0 to 1.
    pub fn set_battery(&mut self, node: usize, charge: f64) {
        self.stations[node].battery = charge;
    }

    /// Boots a node, with all its state lost.
    pub fn boot(&mut self, node: usize) {
        self.fail(node);
        self.feed(node, Input::Start);
    }

    /// Gives a node a command; returns whether it was accepted.
    pub fn command(&mut self, node: usize, name: &str, value: f64) -> bool {
        self.feed(node, Input::Command(name, value))
    }

    /// Makes a node hear `bytes` as a broadcast from the node `from`.
    pub fn inject(&mut self, node: usize, from: usize, bytes: &[u8]) {
        self.hear(node, from, true, bytes);
    }

    /// Makes a node hear `bytes` as a message from the node `from` to it alone.
    pub fn inject_unicast(&mut self, node: usize, from: usize, bytes: &[u8]) {
        self.hear(node, from, false, bytes);
    }

    fn hear(&mut self, node: usize, from: usize, broadcast: bool, bytes: &[u8]) {
        let from = self.stations[from].on_link;
        self.inject_message(node, Message { from, broadcast, hop_limit: 1, signal: None, bytes });
    }

    /// Makes a node hear any message at all.
    pub fn inject_message(&mut self, node: usize, message: Message<'_>) {
        self.feed(node, Input::Message(message));
    }

    /// Makes a node get a packet for `destination` from the node `from`, with any `header`.
    pub fn inject_packet(
        &mut self,
        node: usize,
        from: usize,
        destination: usize,
        header: &[u8],
    ) -> usize {
        let (number, packet) =
            self.make_packet(node, self.address(from), self.address(destination));
        let previous_hop = Some(self.stations[from].on_link);
        self.feed(node, Input::Packet(Packet { previous_hop, header: header.to_vec(), ..packet }));
        number
    }

    /// Sends a packet, and returns its number.
    pub fn send(&mut self, from: usize, to: usize) -> usize {
        let (number, packet) = self.make_packet(from, self.address(from), self.address(to));
        self.feed(from, Input::Packet(packet));
        number
    }

    /// What has become of a packet.
    ///
    /// # Panics
    /// If a protocol lost a packet: it neither passed it on, dropped it nor lists it as held.
    pub fn fate(&self, number: usize) -> Fate {
        for (id, (node, _)) in &self.handed {
            let held = self.node(*node).protocol().is_some_and(|p| p.held().contains(id));
            assert!(held, "node {node} lost a packet without dropping it");
        }
        match self.packets[number].0 {
            Fate::Dropped(..) if self.has_copy(number) => Fate::InFlight,
            fate => fate,
        }
    }

    /// The nodes that a packet has been at, in order.
    pub fn trail(&self, number: usize) -> &[usize] {
        &self.packets[number].1
    }

    /// A node's routing table.
    pub fn routes(&self, node: usize) -> Vec<Route> {
        self.node(node).protocol().map(|p| p.routes(self.now)).unwrap_or_default()
    }

    /// The node that `from` would send a packet for `to` to.
    pub fn next_hop(&self, from: usize, to: usize) -> Option<usize> {
        let routes = self.routes(from);
        let route = routes.iter().find(|route| route.destination == self.address(to))?;
        self.index(route.next_hop)
    }

    /// The nodes that the routing tables lead through from `from`, as far as they go towards `to`.
    /// A loop is an error, which holds the path up to the repeated node.
    pub fn path(&self, from: usize, to: usize) -> Result<Vec<usize>, Vec<usize>> {
        let mut path = vec![from];
        let mut at = from;
        while let Some(next) = self.next_hop(at, to).filter(|_| at != to) {
            let looped = path.contains(&next);
            path.push(next);
            if looped {
                return Err(path);
            }
            at = next;
        }
        Ok(path)
    }

    /// One of the numbers of a node's [state](crate::contract::Protocol::state).
    pub fn state(&self, node: usize, name: &str) -> Option<f64> {
        let state = self.node(node).protocol()?.state(self.now);
        state.into_iter().find(|(key, _)| *key == name).map(|(_, value)| value)
    }

    /// Lets time pass.
    pub fn run_for(&mut self, span: Duration) {
        self.run_checking(span, |_| {});
    }

    /// Lets time pass, and calls `check` after every step.
    pub fn run_checking(&mut self, span: Duration, mut check: impl FnMut(&Self)) {
        let end = self.now + span;
        while self.step(end) {
            check(self);
        }
        self.now = end;
    }
}
