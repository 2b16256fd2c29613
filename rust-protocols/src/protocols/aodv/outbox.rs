//! Control messages on their way out: jitter, and further tries of those that the MAC gave up on.

use super::wire::Message;
use crate::contract::{Context, Duration, Instant, Target, Transmission, TxStatus};
use std::collections::VecDeque;

/// Beyond this many, messages go out at once and are not followed.
const CAPACITY: usize = 64;

#[derive(Debug)]
struct Letter {
    /// When it is due, or when it was sent.
    at: Instant,
    to: Target,
    ttl: u8,
    message: Message,
    failures: u8,
}

#[derive(Debug)]
pub struct Outbox {
    retries: u8,
    retry_wait: Duration,
    waiting: Vec<Letter>,
    /// Unicasts that have no outcome yet.
    sent: VecDeque<Letter>,
    /// When the last broadcast went out.
    pub last_broadcast: Option<Instant>,
}

impl Outbox {
    pub fn new(retries: u8, retry_wait: Duration) -> Self {
        let (waiting, sent) = Default::default();
        Self { retries, retry_wait, waiting, sent, last_broadcast: None }
    }

    pub fn send(&mut self, cx: &mut Context<'_>, to: Target, ttl: u8, message: Message) {
        self.send_after(cx, Duration::ZERO, to, ttl, message);
    }

    pub fn send_after(
        &mut self,
        cx: &mut Context<'_>,
        wait: Duration,
        to: Target,
        ttl: u8,
        message: Message,
    ) {
        self.post(cx, Letter { at: cx.now() + wait, to, ttl, message, failures: 0 });
    }

    fn post(&mut self, cx: &mut Context<'_>, letter: Letter) {
        if cx.now() < letter.at && self.waiting.len() < CAPACITY {
            return self.waiting.push(letter);
        }
        cx.send_limited(letter.message.kind(), letter.to, letter.ttl, letter.message.encode());
        if letter.to == Target::Broadcast {
            self.last_broadcast = Some(cx.now());
            return;
        }
        if self.sent.len() >= CAPACITY {
            self.sent.pop_front();
        }
        self.sent.push_back(Letter { at: cx.now(), ..letter });
    }

    /// Takes an outcome that returned no packet. Gives back the message if that was its last try.
    pub fn finished(&mut self, cx: &mut Context<'_>, tx: &Transmission) -> Option<Message> {
        // An outcome names no frame, but its delay says when the frame was queued.
        let is_it = |letter: &Letter| {
            letter.to == Target::Neighbour(tx.to) && letter.at + tx.delay == cx.now()
        };
        let letter = self.sent.remove(self.sent.iter().position(is_it)?)?;
        let passing = matches!(tx.status, TxStatus::NoAck | TxStatus::ChannelBusy);
        if !passing || letter.failures >= self.retries {
            return Some(letter.message);
        }
        let at = cx.now() + cx.jitter(self.retry_wait);
        self.post(cx, Letter { at, failures: letter.failures + 1, ..letter });
        None
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.waiting.iter().map(|letter| letter.at).min()
    }

    pub fn wake(&mut self, cx: &mut Context<'_>) {
        while let Some(index) = self.waiting.iter().position(|letter| letter.at <= cx.now()) {
            let letter = self.waiting.remove(index);
            self.post(cx, letter);
        }
    }
}
