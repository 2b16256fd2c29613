//! What a recording stores. These types mirror the contract's, so that the contract can change while
//! the format stays. Their order of fields and variants is part of the format.

use crate::Node;
use crate::contract::{
    self, Address, Duration, Input, Instant, Message, Output, Readings, Setup, Target,
    Transmission, TxStatus,
};
use serde::{Deserialize, Serialize};

/// A recording is a header, then a question and an answer for each step, and then the end. A step
/// that panicked has a failure for its answer, and is the last.
#[derive(Serialize, Deserialize)]
pub(super) enum Entry {
    Header(Header),
    Question(Question),
    Answer(Answer),
    Failure(String),
    End,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Header {
    pub release: String,
    pub protocol: String,
    pub settings: Vec<(String, String)>,
    pub address: Addr,
    pub root: bool,
    pub positions: Vec<(Addr, [f64; 3])>,
    pub seed: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Addr {
    Short(u16),
    V4([u8; 4]),
    V6([u8; 16]),
}

/// RSSI and LQI.
pub(super) type Signal = Option<(f64, u8)>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Packet {
    pub id: u64,
    pub source: Addr,
    pub destination: Addr,
    pub previous_hop: Option<Addr>,
    pub hop_limit: u8,
    pub failures: u8,
    pub size: u64,
    pub header: Vec<u8>,
    pub signal: Signal,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Question {
    pub now_ns: u64,
    pub queue_length: u16,
    pub queue_capacity: u16,
    pub battery: f64,
    pub input: In,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(remote = "TxStatus")]
enum Status {
    Sent,
    NoAck,
    ChannelBusy,
    QueueFull,
    TooBig,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum In {
    Start,
    Message {
        from: Addr,
        broadcast: bool,
        hop_limit: u8,
        signal: Signal,
        bytes: Vec<u8>,
    },
    Packet(Packet),
    Transmitted {
        to: Addr,
        #[serde(with = "Status")]
        status: TxStatus,
        attempts: u8,
        delay_ns: u64,
        message: Option<u64>,
        returned: Option<Packet>,
    },
    Deadline,
    Command(String, f64),
    Stop,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Answer {
    pub outputs: Vec<Out>,
    /// False for a command that was refused.
    pub accepted: bool,
    pub deadline_ns: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum To {
    Broadcast,
    Neighbour(Addr),
    Routed(Addr),
}

/// Causes, kinds and figures go by name, so that more can be added.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Out {
    Send {
        id: u64,
        kind: String,
        to: To,
        hop_limit: Option<u8>,
        bytes: Vec<u8>,
    },
    Forward(Packet, Addr),
    Deliver(Packet),
    Drop(Packet, String),
    Event(String, Option<Addr>),
    /// The value's bits, since a NaN is not equal to itself.
    Measure(String, u64),
}

impl From<Address> for Addr {
    fn from(address: Address) -> Self {
        match address {
            Address::Short(a) => Self::Short(a),
            Address::V4(a) => Self::V4(a.octets()),
            Address::V6(a) => Self::V6(a.octets()),
        }
    }
}

impl From<Addr> for Address {
    fn from(address: Addr) -> Self {
        match address {
            Addr::Short(a) => Self::Short(a),
            Addr::V4(a) => Self::V4(a.into()),
            Addr::V6(a) => Self::V6(a.into()),
        }
    }
}

fn store_signal(signal: Option<contract::Signal>) -> Signal {
    signal.map(|signal| (signal.rssi_dbm, signal.lqi))
}

fn restore_signal(signal: Signal) -> Option<contract::Signal> {
    signal.map(|(rssi_dbm, lqi)| contract::Signal { rssi_dbm, lqi })
}

impl Header {
    pub fn of(node: &Node) -> Self {
        let Setup { address, root, positions } = &node.setup;
        Self {
            release: env!("CARGO_PKG_VERSION").into(),
            protocol: node.descriptor.name.into(),
            settings: node
                .settings
                .iter()
                .map(|(p, value)| (p.key.into(), value.to_string()))
                .collect(),
            address: (*address).into(),
            root: *root,
            positions: positions.iter().map(|(address, at)| ((*address).into(), *at)).collect(),
            seed: node.rng.get_seed(),
        }
    }

    pub fn setup(&self) -> Setup {
        let positions = self.positions.iter().map(|(address, at)| ((*address).into(), *at));
        Setup { address: self.address.into(), root: self.root, positions: positions.collect() }
    }
}

impl Packet {
    fn of(packet: &contract::Packet) -> Self {
        Self {
            id: packet.id,
            source: packet.source.into(),
            destination: packet.destination.into(),
            previous_hop: packet.previous_hop.map(Into::into),
            hop_limit: packet.hop_limit,
            failures: packet.failures,
            size: packet.size as u64,
            header: packet.header.clone(),
            signal: store_signal(packet.signal),
        }
    }

    fn restore(&self) -> contract::Packet {
        contract::Packet {
            id: self.id,
            source: self.source.into(),
            destination: self.destination.into(),
            previous_hop: self.previous_hop.map(Into::into),
            hop_limit: self.hop_limit,
            failures: self.failures,
            size: self.size as usize,
            header: self.header.clone(),
            signal: restore_signal(self.signal),
        }
    }
}

impl Question {
    pub fn of(readings: Readings, input: &Input<'_>) -> Self {
        let Readings { now, queue_length, queue_capacity, battery } = readings;
        let input = match *input {
            Input::Start => In::Start,
            Input::Message(Message { from, broadcast, hop_limit, signal, bytes }) => In::Message {
                from: from.into(),
                broadcast,
                hop_limit,
                signal: store_signal(signal),
                bytes: bytes.into(),
            },
            Input::Packet(ref packet) => In::Packet(Packet::of(packet)),
            Input::Transmitted(
                Transmission { to, status, attempts, delay, message },
                ref returned,
            ) => In::Transmitted {
                to: to.into(),
                status,
                attempts,
                delay_ns: delay.as_nanos() as u64,
                message,
                returned: returned.as_ref().map(Packet::of),
            },
            Input::Deadline => In::Deadline,
            Input::Command(name, value) => In::Command(name.into(), value),
            Input::Stop => In::Stop,
        };
        Self { now_ns: now.as_nanos(), queue_length, queue_capacity, battery, input }
    }

    pub fn readings(&self) -> Readings {
        let Self { now_ns, queue_length, queue_capacity, battery, .. } = *self;
        Readings { now: Instant::from_nanos(now_ns), queue_length, queue_capacity, battery }
    }

    pub fn input(&self) -> Input<'_> {
        match self.input {
            In::Start => Input::Start,
            In::Message { from, broadcast, hop_limit, signal, ref bytes } => {
                let (from, signal) = (from.into(), restore_signal(signal));
                Input::Message(Message { from, broadcast, hop_limit, signal, bytes })
            }
            In::Packet(ref packet) => Input::Packet(packet.restore()),
            In::Transmitted { to, status, attempts, delay_ns, message, ref returned } => {
                let delay = Duration::from_nanos(delay_ns);
                let tx = Transmission { to: to.into(), status, attempts, delay, message };
                Input::Transmitted(tx, returned.as_ref().map(Packet::restore))
            }
            In::Deadline => Input::Deadline,
            In::Command(ref name, value) => Input::Command(name, value),
            In::Stop => Input::Stop,
        }
    }
}

impl Answer {
    /// Gives a node an input, and notes all that it does.
    pub fn of(
        node: &mut Node,
        readings: Readings,
        input: Input<'_>,
        outputs: &mut Vec<Output>,
    ) -> Self {
        let first = outputs.len();
        let accepted = node.handle(readings, input, outputs);
        let outputs = outputs[first..].iter().map(Out::of).collect();
        Self { outputs, accepted, deadline_ns: node.deadline().map(Instant::as_nanos) }
    }
}

impl Out {
    fn of(output: &Output) -> Self {
        match *output {
            Output::Send { id, kind, to, hop_limit, ref bytes } => {
                let to = match to {
                    Target::Broadcast => To::Broadcast,
                    Target::Neighbour(to) => To::Neighbour(to.into()),
                    Target::Routed(to) => To::Routed(to.into()),
                };
                Self::Send { id, kind: kind.into(), to, hop_limit, bytes: bytes.clone() }
            }
            Output::Forward(ref packet, to) => Self::Forward(Packet::of(packet), to.into()),
            Output::Deliver(ref packet) => Self::Deliver(Packet::of(packet)),
            Output::Drop(ref packet, cause) => {
                Self::Drop(Packet::of(packet), <&str>::from(cause).into())
            }
            Output::Event(event) => {
                Self::Event(<&str>::from(event.kind).into(), event.peer.map(Into::into))
            }
            Output::Measure(figure, value) => Self::Measure(figure.name.into(), value.to_bits()),
        }
    }
}
