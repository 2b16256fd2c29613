//! Everything that a router sends: sequence numbers, jitter (RFC 5148) and further tries.

use super::expiring::Expiring;
use super::wire::{Message, RouteMessage};
use super::{Config, Seq};
use crate::contract::{Address, Context, Instant, Packet, Target, Transmission, TxStatus};
use std::collections::VecDeque;

/// The most messages that wait, frames that are followed, and floods that are remembered.
const CAPACITY: u16 = 512;

struct Outgoing {
    to: Target,
    message: Message,
    failures: u8,
}

pub(super) struct Outbox {
    pub address: Address,
    pub config: Config,
    seq: Seq,
    waiting: Vec<(Instant, Outgoing)>,
    /// The unicast frames in the link layer, oldest first: a message, or `None` for a packet. An
    /// outcome names only the neighbour, so this tells which message it was.
    in_link: VecDeque<(Instant, Address, Option<Outgoing>)>,
    floods: Expiring<(Address, u16)>,
}

impl Outbox {
    pub fn new(config: &Config, address: Address) -> Self {
        Self {
            address,
            config: config.clone(),
            seq: Seq(config.first_sequence_number),
            waiting: Vec::new(),
            in_link: VecDeque::new(),
            floods: Expiring::new(CAPACITY),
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
        self.transmit(cx, Outgoing { to, message, failures: 0 });
    }

    pub fn send_at(&mut self, at: Instant, to: Target, message: Message) {
        self.keep(at, Outgoing { to, message, failures: 0 });
    }

    /// Sends after a jitter. A better copy of an RREQ takes the place of one that still waits.
    pub fn relay(&mut self, cx: &mut Context<'_>, to: Target, message: Message) {
        let flood = |outgoing: &Outgoing| match &outgoing.message {
            Message::Rreq(request) => Some((request.originator, request.seq)),
            _ => None,
        };
        let new = Outgoing { to, message, failures: 0 };
        let mut waiting = self.waiting.iter_mut().map(|(_, outgoing)| outgoing);
        match flood(&new).and_then(|id| waiting.find(|old| flood(old) == Some(id))) {
            Some(old) => *old = new,
            None => self.keep(cx.now() + cx.jitter(self.config.rreq_max_jitter), new),
        }
    }

    pub fn forward(&mut self, cx: &mut Context<'_>, packet: Packet, next_hop: Address) {
        self.follow(cx.now(), next_hop, None);
        cx.forward(packet, next_hop);
    }

    /// Takes in an outcome, and gives a message that failed another try if it has one left.
    pub fn transmitted(&mut self, cx: &mut Context<'_>, tx: &Transmission, packet_failed: bool) {
        let sent = tx.status == TxStatus::Sent;
        let mut fits = self
            .in_link
            .iter()
            .map(|(_, to, m)| *to == tx.to && (sent || m.is_none() == packet_failed));
        // A refusal comes at once, ahead of the outcomes of the frames in the queue.
        let refused = matches!(tx.status, TxStatus::QueueFull | TxStatus::TooBig);
        let index = if refused { fits.rposition(|fits| fits) } else { fits.position(|fits| fits) };
        if let Some((_, _, Some(outgoing))) = index.and_then(|index| self.in_link.remove(index))
            && matches!(tx.status, TxStatus::NoAck | TxStatus::ChannelBusy)
            && outgoing.failures < self.config.retries
        {
            let at = cx.now() + cx.jitter(self.config.retry_wait);
            self.keep(at, Outgoing { failures: outgoing.failures + 1, ..outgoing });
        }
    }

    pub fn wake(&mut self, cx: &mut Context<'_>) {
        let now = cx.now();
        let due: Vec<_> = self.waiting.extract_if(.., |(at, _)| *at <= now).collect();
        for (_, outgoing) in due {
            self.transmit(cx, outgoing);
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.waiting.iter().map(|(at, _)| *at).min()
    }

    fn keep(&mut self, at: Instant, outgoing: Outgoing) {
        if self.waiting.len() < CAPACITY.into() {
            self.waiting.push((at, outgoing));
        }
    }

    fn transmit(&mut self, cx: &mut Context<'_>, outgoing: Outgoing) {
        // Only another router's message of nearly 64 KiB could outgrow the format.
        let Ok(bytes) = outgoing.message.encode() else { return };
        cx.send(outgoing.message.kind(), outgoing.to, bytes);
        if let Target::Neighbour(to) = outgoing.to {
            self.follow(cx.now(), to, Some(outgoing));
        }
    }

    fn follow(&mut self, now: Instant, to: Address, outgoing: Option<Outgoing>) {
        // Not every device reports every outcome.
        let lifetime = self.config.message_lifetime();
        while self.in_link.len() >= CAPACITY.into()
            || self.in_link.front().is_some_and(|(at, ..)| now - *at > lifetime)
        {
            self.in_link.pop_front();
        }
        self.in_link.push_back((now, to, outgoing));
    }
}
