use super::{
    Address, DropCause, Duration, Event, EventKind, Figure, Instant, MessageId, Output, Packet,
    Target,
};

/// What a node can read off its own hardware at any moment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Readings {
    /// The time.
    pub now: Instant,
    /// Frames in the link layer's queue, the one being sent included.
    pub queue_length: u16,
    /// How many data frames the queue holds at most.
    pub queue_capacity: u16,
    /// The charge left, from 0 to 1; 1 on mains power.
    pub battery: f64,
}

impl Readings {
    /// How full the queue is, from 0 to 1.
    pub fn queue_utilisation(&self) -> f64 {
        (f64::from(self.queue_length) / f64::from(self.queue_capacity.max(1))).min(1.0)
    }
}

/// A protocol's whole view of the world while it handles one input.
pub struct Context<'a> {
    /// The node's readings when the input came.
    pub readings: Readings,
    /// The only source of randomness that a protocol may use.
    pub rng: &'a mut fastrand::Rng,
    outputs: &'a mut Vec<Output>,
    last_message: &'a mut MessageId,
}

impl<'a> Context<'a> {
    /// A context that appends to `outputs`.
    pub(crate) fn new(
        readings: Readings,
        rng: &'a mut fastrand::Rng,
        outputs: &'a mut Vec<Output>,
        last_message: &'a mut MessageId,
    ) -> Self {
        Self { readings, rng, outputs, last_message }
    }

    /// The time.
    pub fn now(&self) -> Instant {
        self.readings.now
    }

    /// A uniform random span from zero to `most`.
    pub fn jitter(&mut self, most: Duration) -> Duration {
        most.mul_f64(self.rng.f64())
    }

    /// Sends a control message. If it is for a neighbour, its
    /// [outcome](super::Transmission::message) gives the number back.
    pub fn send(&mut self, kind: &'static str, to: Target, bytes: Vec<u8>) -> MessageId {
        self.send_limited(kind, to, None, bytes)
    }

    /// The same in an IP header with the given hop limit.
    pub fn send_limited(
        &mut self,
        kind: &'static str,
        to: Target,
        hop_limit: impl Into<Option<u8>>,
        bytes: Vec<u8>,
    ) -> MessageId {
        *self.last_message += 1;
        let id = *self.last_message;
        self.outputs.push(Output::Send { id, kind, to, hop_limit: hop_limit.into(), bytes });
        id
    }

    /// Sends a packet to a neighbour, or drops it if its hop limit is used up.
    pub fn forward(&mut self, packet: Packet, next_hop: Address) {
        if packet.hop_limit == 0 {
            self.drop(packet, DropCause::HopLimit);
        } else {
            self.outputs.push(Output::Forward(packet, next_hop));
        }
    }

    /// Hands a packet to this node's applications.
    pub fn deliver(&mut self, packet: Packet) {
        self.outputs.push(Output::Deliver(packet));
    }

    /// Gives a packet up.
    pub fn drop(&mut self, packet: Packet, cause: DropCause) {
        self.outputs.push(Output::Drop(packet, cause));
    }

    /// Traces an event.
    pub fn event(&mut self, kind: EventKind, peer: impl Into<Option<Address>>) {
        self.outputs.push(Output::Event(Event { kind, peer: peer.into() }));
    }

    /// Adds a sample to one of the protocol's [figures](super::Descriptor::figures).
    pub fn measure(&mut self, figure: &'static Figure, value: f64) {
        self.outputs.push(Output::Measure(figure, value));
    }

    /// Adds one to a figure.
    pub fn count(&mut self, figure: &'static Figure) {
        self.measure(figure, 1.0);
    }
}
