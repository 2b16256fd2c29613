//! What goes into a protocol and what comes out.

use super::{Address, DropCause, Duration, EventKind, Figure, TxStatus};

/// The host's name for a packet that it has handed to a protocol.
pub type PacketId = u64;

/// A node's number for a control message that it has sent. None repeats, even after a reboot.
pub type MessageId = u64;

/// A handle to a packet whose payload stays with the host.
#[derive(Debug, PartialEq)]
#[must_use = "forward, deliver, drop or hold the packet"]
pub struct Packet {
    /// The handle.
    pub id: PacketId,
    /// The node that made the packet.
    pub source: Address,
    /// The node that it is for.
    pub destination: Address,
    /// The neighbour that it came from; `None` at its source.
    pub previous_hop: Option<Address>,
    /// How many more hops it may travel.
    pub hop_limit: u8,
    /// How often it has come back from this node's link layer.
    pub failures: u8,
    /// The payload's length in bytes.
    pub size: usize,
    /// The protocol's own header, which travels with the packet and which it may rewrite.
    pub header: Vec<u8>,
    /// How it was heard, if the radio says.
    pub signal: Option<Signal>,
}

/// How well a frame was heard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Signal {
    /// Received power.
    pub rssi_dbm: f64,
    /// Link quality indicator; 255 is best.
    pub lqi: u8,
}

/// A control message from another node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Message<'a> {
    /// The neighbour that sent it, or the source of a [routed](Target::Routed) message.
    pub from: Address,
    /// Whether it was sent to all neighbours.
    pub broadcast: bool,
    /// The hop limit of the IP header that carried it; 1 on the mesh-under host.
    pub hop_limit: u8,
    /// How it was heard, if the radio says.
    pub signal: Option<Signal>,
    /// The message as it was on air.
    pub bytes: &'a [u8],
}

/// The outcome of a unicast frame, control or data.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transmission {
    /// The neighbour that it was for.
    pub to: Address,
    /// How it ended.
    pub status: TxStatus,
    /// How often it went on air.
    pub attempts: u8,
    /// The time from entering the queue to the outcome.
    pub delay: Duration,
    /// The control message that it was, as [`Context::send`](super::Context::send) numbered it;
    /// `None` for a packet. Of a message in fragments, only the outcome that ends it has this.
    pub message: Option<MessageId>,
}

/// One thing that happens to a node; see the [`Protocol`](super::Protocol) method of each.
#[derive(Debug, PartialEq)]
pub enum Input<'a> {
    /// The node boots, with no memory of an earlier life.
    Start,
    /// A control message has arrived.
    Message(Message<'a>),
    /// A packet needs routing.
    Packet(Packet),
    /// A unicast frame is finished; a packet that failed comes back.
    Transmitted(Transmission, Option<Packet>),
    /// The deadline has come.
    Deadline,
    /// A named order from outside the network.
    Command(&'a str, f64),
    /// The node loses power.
    Stop,
}

/// Whom a control message is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// Every neighbour.
    Broadcast,
    /// One neighbour, with acknowledgement.
    Neighbour(Address),
    /// A node anywhere. The host wraps the message in a packet, which the protocol then routes.
    Routed(Address),
}

/// A change of state worth tracing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Event {
    /// What happened.
    pub kind: EventKind,
    /// The other node concerned, as [`EventKind`] says.
    pub peer: Option<Address>,
}

/// One thing that a protocol asks of its host.
#[derive(Debug, PartialEq)]
pub enum Output {
    /// Send a control message.
    Send {
        /// What its [outcome](Transmission::message) will call it, if it is for a neighbour.
        id: MessageId,
        /// Its type, one of [`Descriptor::messages`](super::Descriptor::messages).
        kind: &'static str,
        /// Whom it is for.
        to: Target,
        /// The hop limit of the IP header, where the protocol cares.
        hop_limit: Option<u8>,
        /// The message.
        bytes: Vec<u8>,
    },
    /// Send a packet to a neighbour.
    Forward(Packet, Address),
    /// Hand a packet to this node's applications.
    Deliver(Packet),
    /// Give a packet up.
    Drop(Packet, DropCause),
    /// Trace an event.
    Event(Event),
    /// Add a sample to a figure of the results.
    Measure(&'static Figure, f64),
}

/// A row of a routing table.
#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    /// Where the route leads.
    pub destination: Address,
    /// The neighbour that packets go to.
    pub next_hop: Address,
    /// The length of the path, if known.
    pub hops: Option<u16>,
    /// The cost of the path in the protocol's metric.
    pub metric: f64,
}
