//! Everything that a router sends: sequence numbers, jitter (RFC 5148) and further tries.

use super::expiring::Expiring;
use super::wire::{Message, RouteMessage};
use super::{Config, Seq};
use crate::common::{ControlQueue, Letter};
use crate::contract::{Address, Context, Instant, Target, Transmission};

/// The most floods that are remembered.
const FLOODS: u16 = 512;

pub(super) struct Outbox {
    pub address: Address,
    pub config: Config,
    seq: Seq,
    queue: ControlQueue<(Target, Message)>,
    floods: Expiring<(Address, u16)>,
}

impl Outbox {
    pub fn new(config: &Config, address: Address) -> Self {
        Self {
            address,
            config: config.clone(),
            seq: Seq(config.first_sequence_number),
            queue: ControlQueue::new(config.retries, config.retry_wait),
            floods: Expiring::new(FLOODS),
        }
    }

    /// The next unused sequence number.
    pub fn take_seq(&mut self) -> Seq {
        let seq = self.seq;
        self.seq = seq.next();
        seq
    }

    /// A new RREQ or RREP of this router's (sections 12.1 and 13.1).
    pub fn originate(&mut self, destination: Address, flags: u8) -> RouteMessage {
        let Config { metric, max_hop_limit, .. } = self.config;
        let message =
            RouteMessage::new(self.address, destination, self.take_seq(), metric, max_hop_limit);
        RouteMessage { flags, ..message }
    }

    /// Whether this is the first copy of another router's flood, of a kind that supplies no route.
    pub fn is_first_copy(&mut self, originator: Address, seq: Seq, now: Instant) -> bool {
        let first = originator != self.address && !self.floods.contains((originator, seq.0), now);
        if first {
            self.floods.insert((originator, seq.0), (), now + self.config.message_lifetime());
        }
        first
    }

    pub fn send(&mut self, cx: &mut Context<'_>, to: Target, message: Message) {
        self.transmit(cx, Letter::new((to, message)));
    }

    /// A message that finds no room to wait is lost.
    pub fn send_at(&mut self, at: Instant, to: Target, message: Message) {
        self.queue.hold(at, Letter::new((to, message)));
    }

    /// Sends after a jitter. A better copy of an RREQ takes the place of one that still waits.
    pub fn relay(&mut self, cx: &mut Context<'_>, to: Target, message: Message) {
        let flood = |message: &Message| match message {
            Message::Rreq(request) => Some((request.originator, request.seq)),
            _ => None,
        };
        let older = flood(&message)
            .and_then(|id| self.queue.waiting().find(|old| flood(&old.message.1) == Some(id)));
        match older {
            Some(old) => *old = Letter::new((to, message)),
            None => self.send_at(cx.now() + cx.jitter(self.config.rreq_max_jitter), to, message),
        }
    }

    /// Takes in an outcome, and gives a message that failed another try if it has one left.
    pub fn transmitted(&mut self, cx: &mut Context<'_>, tx: &Transmission) {
        self.queue.transmitted(cx, tx);
    }

    pub fn wake(&mut self, cx: &mut Context<'_>) {
        while let Some(letter) = self.queue.pop_due(cx.now()) {
            self.transmit(cx, letter);
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.queue.next()
    }

    fn transmit(&mut self, cx: &mut Context<'_>, letter: Letter<(Target, Message)>) {
        let (to, ref message) = letter.message;
        // Only another router's message of nearly 64 KiB could outgrow the format.
        let Ok(bytes) = message.encode() else { return };
        let id = cx.send(message.kind(), to, bytes);
        if let Target::Neighbour(_) = to {
            self.queue.follow(id, letter);
        }
    }
}
