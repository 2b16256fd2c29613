use crate::contract::{Address, Context, Duration, Instant, Packet, PacketId, Transmission};

/// Packets that the MAC gave up on, waiting for another try.
///
/// The MAC's own retries follow each other within about a frame's length, so two senders that
/// cannot hear each other often collide on all of them. A longer random wait parts the two.
#[derive(Debug)]
pub struct Retries {
    limit: u8,
    wait: Duration,
    waiting: Vec<(Instant, Packet, Address)>,
}

impl Retries {
    /// The most packets that wait at once; under overload more would only be a second queue.
    const CAPACITY: usize = 4;

    /// Gives each packet `limit` more tries, each after a random wait of up to `wait`.
    pub fn new(limit: u8, wait: Duration) -> Self {
        Self { limit, wait, waiting: Vec::new() }
    }

    /// Keeps a packet that came back from the link layer, or returns it if it gets no more tries.
    pub fn keep(
        &mut self,
        cx: &mut Context<'_>,
        tx: &Transmission,
        packet: Packet,
    ) -> Option<Packet> {
        if !tx.status.is_passing()
            || packet.failures > self.limit
            || self.waiting.len() >= Self::CAPACITY
        {
            return Some(packet);
        }
        self.waiting.push((cx.now() + cx.jitter(self.wait), packet, tx.to));
        None
    }

    /// Takes out a packet whose wait is over, with the neighbour that it failed to reach.
    pub fn pop_due(&mut self, now: Instant) -> Option<(Packet, Address)> {
        let index = self.waiting.iter().position(|(due, ..)| *due <= now)?;
        let (_, packet, failed) = self.waiting.remove(index);
        Some((packet, failed))
    }

    /// When the first wait is over.
    pub fn next(&self) -> Option<Instant> {
        self.waiting.iter().map(|(due, ..)| *due).min()
    }

    /// The packets that wait.
    pub fn held(&self) -> Vec<PacketId> {
        self.waiting.iter().map(|(_, packet, _)| packet.id).collect()
    }
}
