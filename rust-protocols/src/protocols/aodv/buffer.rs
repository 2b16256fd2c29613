use crate::contract::{Address, Context, DropCause, Duration, Instant, Packet, PacketId};
use std::collections::{BTreeSet, VecDeque};

/// The packets that wait for routes, first in, first out.
#[derive(Debug)]
pub struct Buffer {
    capacity: usize,
    patience: Duration,
    waiting: VecDeque<(Instant, Packet)>,
}

impl Buffer {
    pub fn new(capacity: usize, patience: Duration) -> Self {
        Self { capacity, patience, waiting: VecDeque::new() }
    }

    pub fn push(&mut self, cx: &mut Context<'_>, packet: Packet) {
        if self.waiting.len() >= self.capacity
            && let Some(oldest) = self.take(|_| true)
        {
            cx.drop(oldest, DropCause::BufferFull);
        }
        self.waiting.push_back((cx.now() + self.patience, packet));
    }

    /// Takes out the oldest packet that is `wanted`.
    pub fn take(&mut self, wanted: impl Fn(&Packet) -> bool) -> Option<Packet> {
        let index = self.waiting.iter().position(|(_, packet)| wanted(packet))?;
        self.waiting.remove(index).map(|(_, packet)| packet)
    }

    pub fn any(&self, wanted: impl Fn(&Packet) -> bool) -> bool {
        self.waiting.iter().any(|(_, packet)| wanted(packet))
    }

    pub fn destinations(&self) -> BTreeSet<Address> {
        self.waiting.iter().map(|(_, packet)| packet.destination).collect()
    }

    /// When the oldest packet has waited long enough.
    pub fn deadline(&self) -> Option<Instant> {
        self.waiting.front().map(|(until, _)| *until)
    }

    pub fn expire(&mut self, cx: &mut Context<'_>) {
        while self.deadline().is_some_and(|until| until <= cx.now()) {
            if let Some(packet) = self.take(|_| true) {
                cx.drop(packet, DropCause::NoRoute);
            }
        }
    }

    pub fn held(&self) -> impl Iterator<Item = PacketId> {
        self.waiting.iter().map(|(_, packet)| packet.id)
    }
}
