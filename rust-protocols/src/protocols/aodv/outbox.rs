//! Control messages on their way out: jitter, and further tries of those that the MAC gave up on.

use super::wire::Message;
use crate::common::{ControlQueue, Letter};
use crate::contract::{Context, Duration, Instant, Target, Transmission};

#[derive(Debug)]
struct Outgoing {
    to: Target,
    ttl: u8,
    message: Message,
}

#[derive(Debug)]
pub struct Outbox {
    queue: ControlQueue<Outgoing>,
    /// When the last broadcast went out.
    pub last_broadcast: Option<Instant>,
}

impl Outbox {
    pub fn new(retries: u8, retry_wait: Duration) -> Self {
        Self { queue: ControlQueue::new(retries, retry_wait), last_broadcast: None }
    }

    pub fn send(&mut self, cx: &mut Context<'_>, to: Target, ttl: u8, message: Message) {
        self.send_after(cx, Duration::ZERO, to, ttl, message);
    }

    /// A message that finds no room to wait goes out at once.
    pub fn send_after(
        &mut self,
        cx: &mut Context<'_>,
        wait: Duration,
        to: Target,
        ttl: u8,
        message: Message,
    ) {
        let letter = Letter::new(Outgoing { to, ttl, message });
        let due =
            if wait.is_zero() { Some(letter) } else { self.queue.hold(cx.now() + wait, letter) };
        if let Some(letter) = due {
            self.transmit(cx, letter);
        }
    }

    fn transmit(&mut self, cx: &mut Context<'_>, letter: Letter<Outgoing>) {
        let Outgoing { to, ttl, ref message } = letter.message;
        let id = cx.send_limited(message.kind(), to, ttl, message.encode());
        match to {
            Target::Broadcast => self.last_broadcast = Some(cx.now()),
            _ => self.queue.follow(id, letter),
        }
    }

    /// Takes in an outcome. Gives back its message if that was its last try.
    pub fn finished(&mut self, cx: &mut Context<'_>, tx: &Transmission) -> Option<Message> {
        self.queue.transmitted(cx, tx).map(|outgoing| outgoing.message)
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.queue.next()
    }

    pub fn wake(&mut self, cx: &mut Context<'_>) {
        while let Some(letter) = self.queue.pop_due(cx.now()) {
            self.transmit(cx, letter);
        }
    }
}
