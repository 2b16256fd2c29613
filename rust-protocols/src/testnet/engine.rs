//! The test network's host and link layer.

use super::{Fate, IN_MEMORY, Link, Network, Sent};
use crate::Node;
use crate::contract::{
    Address, DropCause, Duration, Input, Instant, Message, MessageId, Output, Packet, Readings,
    Signal, Target, Transmission, TxStatus,
};
use crate::recording::Recorder;
use std::collections::VecDeque;

const AIRTIME: Duration = Duration::from_millis(3);
const MAX_ATTEMPTS: u8 = 4;
const QUEUE_CAPACITY: u16 = 64;
const HOP_LIMIT: u8 = 64;
const PAYLOAD_SIZE: usize = 30;

/// What a packet carries.
#[derive(Clone)]
pub(super) enum Cargo {
    /// The test's packet of that number.
    Application(usize),
    /// A routed control message.
    Control(Vec<u8>),
}

pub(super) enum Body {
    Control { id: MessageId, hop_limit: u8, bytes: Vec<u8> },
    Data(Packet, Cargo),
}

impl Body {
    fn message(&self) -> Option<MessageId> {
        match self {
            Self::Control { id, .. } => Some(*id),
            Self::Data(..) => None,
        }
    }

    /// The copy that a receiver gets.
    fn copy(&self) -> Self {
        match self {
            Self::Control { id, hop_limit, bytes } => {
                Self::Control { id: *id, hop_limit: *hop_limit, bytes: bytes.clone() }
            }
            Self::Data(packet, cargo) => {
                Self::Data(Packet { header: packet.header.clone(), ..*packet }, cargo.clone())
            }
        }
    }
}

struct Frame {
    to: Option<Address>,
    body: Body,
    queued: Instant,
    attempts: u8,
    /// Whether the receiver has it already, and so rejects a repeat.
    received: bool,
}

pub(super) enum Due {
    /// The first frame in the node's queue has been on air.
    Attempt(usize),
    /// The link layer refuses a frame.
    Refusal(usize, Address, Body),
    Arrival {
        node: usize,
        from: usize,
        broadcast: bool,
        rssi_dbm: f64,
        body: Body,
    },
}

pub(super) struct Station {
    pub node: Node,
    pub address: Address,
    /// The address that neighbours know it by.
    pub on_link: Address,
    pub backlog: u16,
    pub battery: f64,
    pub recorder: Option<Recorder<Vec<u8>>>,
    queue: VecDeque<Frame>,
    deadline: Option<Instant>,
}

impl Station {
    pub fn new(node: Node, address: Address, on_link: Address) -> Self {
        Self {
            node,
            address,
            on_link,
            backlog: 0,
            battery: 1.0,
            recorder: None,
            queue: VecDeque::new(),
            deadline: None,
        }
    }
}

impl Network {
    /// Cuts a node's power.
    pub fn fail(&mut self, node: usize) {
        self.feed(node, Input::Stop);
        let mut lost: Vec<Body> =
            self.stations[node].queue.drain(..).map(|frame| frame.body).collect();
        for (key, due) in std::mem::take(&mut self.agenda) {
            match due {
                Due::Attempt(at) if at == node => {}
                Due::Refusal(at, _, body) if at == node => lost.push(body),
                _ => _ = self.agenda.insert(key, due),
            }
        }
        let held =
            self.handed.values().filter(|(at, _)| *at == node).map(|(_, cargo)| cargo.clone());
        let queued = lost.into_iter().filter_map(|body| match body {
            Body::Data(_, cargo) => Some(cargo),
            Body::Control { .. } => None,
        });
        for cargo in held.chain(queued).collect::<Vec<_>>() {
            self.lose(&cargo, node, DropCause::NodeDown);
        }
        self.handed.retain(|_, (at, _)| *at != node);
    }

    pub(super) fn make_packet(
        &mut self,
        node: usize,
        source: Address,
        destination: Address,
    ) -> (usize, Packet) {
        let number = self.packets.len();
        self.packets.push((Fate::InFlight, vec![node]));
        (number, self.wrap(node, source, destination, Cargo::Application(number)))
    }

    fn wrap(&mut self, node: usize, source: Address, destination: Address, cargo: Cargo) -> Packet {
        let size = match &cargo {
            Cargo::Application(_) => PAYLOAD_SIZE,
            Cargo::Control(bytes) => bytes.len(),
        };
        let packet = Packet {
            id: 0,
            source,
            destination,
            previous_hop: None,
            hop_limit: HOP_LIMIT,
            failures: 0,
            size,
            header: Vec::new(),
            signal: None,
        };
        self.hand(node, packet, cargo)
    }

    /// Gives a packet a fresh handle at a node.
    fn hand(&mut self, node: usize, packet: Packet, cargo: Cargo) -> Packet {
        self.serial += 1;
        self.handed.insert(self.serial, (node, cargo));
        Packet { id: self.serial, ..packet }
    }

    fn take_back(&mut self, packet: &Packet) -> Cargo {
        self.handed.remove(&packet.id).expect("the protocol used a packet that it does not hold").1
    }

    pub(super) fn has_copy(&self, number: usize) -> bool {
        let queued = self.stations.iter().flat_map(|s| &s.queue).map(|frame| &frame.body);
        let due = self.agenda.values().filter_map(|due| match due {
            Due::Refusal(_, _, body) | Due::Arrival { body, .. } => Some(body),
            Due::Attempt(_) => None,
        });
        let is_it = |cargo: &Cargo| matches!(cargo, Cargo::Application(n) if *n == number);
        queued.chain(due).any(|body| matches!(body, Body::Data(_, cargo) if is_it(cargo)))
            || self.handed.values().any(|(_, cargo)| is_it(cargo))
    }

    fn lose(&mut self, cargo: &Cargo, node: usize, cause: DropCause) {
        if let Cargo::Application(number) = *cargo {
            self.settle(number, Fate::Dropped(node, cause));
        }
    }

    fn settle(&mut self, number: usize, fate: Fate) {
        if !matches!(self.packets[number].0, Fate::Delivered { .. }) {
            self.packets[number].0 = fate;
        }
    }

    fn schedule(&mut self, after: Duration, due: Due) {
        self.serial += 1;
        self.agenda.insert((self.now + after, self.serial), due);
    }

    pub(super) fn feed(&mut self, node: usize, input: Input<'_>) -> bool {
        let station = &mut self.stations[node];
        let readings = Readings {
            now: self.now,
            queue_length: station.backlog + station.queue.len() as u16,
            queue_capacity: QUEUE_CAPACITY,
            battery: station.battery,
        };
        let mut outputs = Vec::new();
        let accepted = match &mut station.recorder {
            None => station.node.handle(readings, input, &mut outputs),
            Some(recorder) => {
                recorder.handle(&mut station.node, readings, input, &mut outputs).expect(IN_MEMORY)
            }
        };
        station.deadline = station.node.deadline();
        for output in outputs {
            self.carry_out(node, output);
        }
        accepted
    }

    fn carry_out(&mut self, node: usize, output: Output) {
        match output {
            Output::Send { id, kind, to, hop_limit, bytes } => {
                self.sent.push(Sent { at: self.now, node, kind, to, bytes: bytes.clone() });
                let hop_limit = hop_limit.unwrap_or(1);
                match to {
                    Target::Broadcast => {
                        self.enqueue(node, None, Body::Control { id, hop_limit, bytes })
                    }
                    Target::Neighbour(to) => {
                        self.enqueue(node, Some(to), Body::Control { id, hop_limit, bytes })
                    }
                    Target::Routed(to) => {
                        let packet = self.wrap(node, self.address(node), to, Cargo::Control(bytes));
                        self.feed(node, Input::Packet(packet));
                    }
                }
            }
            Output::Forward(packet, to) => {
                let cargo = self.take_back(&packet);
                self.enqueue(node, Some(to), Body::Data(packet, cargo));
            }
            Output::Deliver(packet) => match self.take_back(&packet) {
                Cargo::Application(number) => {
                    self.settle(
                        number,
                        Fate::Delivered { hops: (HOP_LIMIT - packet.hop_limit).into() },
                    );
                }
                Cargo::Control(bytes) => {
                    let Packet { source: from, hop_limit, .. } = packet;
                    self.feed(
                        node,
                        Input::Message(Message {
                            from,
                            broadcast: false,
                            hop_limit,
                            signal: None,
                            bytes: &bytes,
                        }),
                    );
                }
            },
            Output::Drop(packet, cause) => {
                let cargo = self.take_back(&packet);
                self.lose(&cargo, node, cause);
            }
            Output::Event(event) => self.events.push((self.now, node, event)),
            Output::Measure(..) => {}
        }
    }

    fn enqueue(&mut self, node: usize, to: Option<Address>, body: Body) {
        let queue = &mut self.stations[node].queue;
        if queue.len() < QUEUE_CAPACITY.into() {
            queue.push_back(Frame { to, body, queued: self.now, attempts: 0, received: false });
            if queue.len() == 1 {
                self.schedule(AIRTIME, Due::Attempt(node));
            }
        } else if let Some(to) = to {
            self.schedule(Duration::ZERO, Due::Refusal(node, to, body));
        }
    }

    /// Does the next thing that is due by `end`; returns false if there is none.
    pub(super) fn step(&mut self, end: Instant) -> bool {
        let deadlines =
            self.stations.iter().enumerate().filter_map(|(i, s)| Some((s.deadline?, i)));
        let deadline = deadlines.min().filter(|(at, _)| *at <= end);
        let until = deadline.map_or(end, |(at, _)| at.max(self.now));
        if let Some(entry) = self.agenda.first_entry().filter(|entry| entry.key().0 <= until) {
            self.now = entry.key().0;
            match entry.remove() {
                Due::Attempt(node) => self.attempt(node),
                Due::Refusal(node, to, body) => {
                    let tx = Transmission {
                        to,
                        status: TxStatus::QueueFull,
                        attempts: 0,
                        delay: Duration::ZERO,
                        message: body.message(),
                    };
                    self.report(node, tx, body);
                }
                Due::Arrival { node, from, broadcast, rssi_dbm, body } => {
                    self.arrive(node, from, broadcast, Signal { rssi_dbm, lqi: u8::MAX }, body);
                }
            }
        } else if let Some((_, node)) = deadline {
            self.now = until;
            self.feed(node, Input::Deadline);
        } else {
            return false;
        }
        true
    }

    /// The link that a frame from `a` takes, if it gets to a running `b` this time.
    fn crossing(&mut self, a: usize, b: usize) -> Option<Link> {
        let link = *self.links.get(&(a, b))?;
        (self.node(b).protocol().is_some() && self.rng.f64() >= link.loss).then_some(link)
    }

    fn attempt(&mut self, node: usize) {
        let Some(mut frame) = self.stations[node].queue.pop_front() else { return };
        frame.attempts += 1;
        let broadcast = frame.to.is_none();
        let receivers: Vec<usize> = match frame.to {
            Some(to) => self.index(to).into_iter().collect(),
            None => self.links.range((node, 0)..(node + 1, 0)).map(|((_, b), _)| *b).collect(),
        };
        let mut acknowledged = false;
        for receiver in receivers {
            let Some(link) = self.crossing(node, receiver) else { continue };
            if broadcast || !frame.received {
                let after = link.reordering.mul_f64(self.rng.f64());
                let (rssi_dbm, body) = (link.rssi_dbm, frame.body.copy());
                self.schedule(
                    after,
                    Due::Arrival { node: receiver, from: node, broadcast, rssi_dbm, body },
                );
            }
            frame.received = true;
            acknowledged = !broadcast && self.crossing(receiver, node).is_some();
        }
        if !broadcast && !acknowledged && frame.attempts < MAX_ATTEMPTS {
            self.stations[node].queue.push_front(frame);
            return self.schedule(AIRTIME, Due::Attempt(node));
        }
        if !self.stations[node].queue.is_empty() {
            self.schedule(AIRTIME, Due::Attempt(node));
        }
        if let Some(to) = frame.to {
            let status = if acknowledged { TxStatus::Sent } else { TxStatus::NoAck };
            let tx = Transmission {
                to,
                status,
                attempts: frame.attempts,
                delay: self.now - frame.queued,
                message: frame.body.message(),
            };
            self.report(node, tx, frame.body);
        }
    }

    fn report(&mut self, node: usize, tx: Transmission, body: Body) {
        let returned = match body {
            Body::Data(packet, cargo) if tx.status != TxStatus::Sent => {
                let failures = packet.failures.saturating_add(1);
                Some(self.hand(node, Packet { failures, ..packet }, cargo))
            }
            _ => None,
        };
        self.feed(node, Input::Transmitted(tx, returned));
    }

    fn arrive(&mut self, node: usize, from: usize, broadcast: bool, signal: Signal, body: Body) {
        let (from, signal) = (self.stations[from].on_link, Some(signal));
        match body {
            Body::Control { hop_limit, bytes, .. } => {
                self.feed(
                    node,
                    Input::Message(Message { from, broadcast, hop_limit, signal, bytes: &bytes }),
                );
            }
            Body::Data(packet, cargo) => {
                if let Cargo::Application(number) = cargo {
                    self.packets[number].1.push(node);
                }
                let hop_limit = packet.hop_limit - 1;
                let packet =
                    Packet { previous_hop: Some(from), hop_limit, failures: 0, signal, ..packet };
                let packet = self.hand(node, packet, cargo);
                self.feed(node, Input::Packet(packet));
            }
        }
    }
}
