use crate::contract::{Context, Duration, Instant};

/// The Trickle algorithm (RFC 6206).
#[derive(Clone, Debug)]
pub struct Trickle {
    shortest: Duration,
    longest: Duration,
    /// The constant k; 0 stands for infinity (RFC 6550, 8.3.1).
    redundancy: u8,
    interval: Duration,
    heard: u8,
    /// The time t, until it has come.
    send_at: Option<Instant>,
    end: Instant,
}

impl Trickle {
    /// Starts with the shortest interval.
    pub fn start(cx: &mut Context<'_>, shortest: Duration, doublings: u8, redundancy: u8) -> Self {
        let mut trickle = Self {
            shortest,
            longest: shortest.saturating_mul(2_u32.saturating_pow(doublings.into())),
            redundancy,
            interval: shortest,
            heard: 0,
            send_at: None,
            end: cx.now(),
        };
        trickle.begin(cx, shortest);
        trickle
    }

    fn begin(&mut self, cx: &mut Context<'_>, interval: Duration) {
        self.interval = interval;
        self.heard = 0;
        self.send_at = Some(cx.now() + interval / 2 + cx.jitter(interval / 2));
        self.end = cx.now() + interval;
    }

    /// Notes a consistent message.
    pub fn hear_consistent(&mut self) {
        self.heard = self.heard.saturating_add(1);
    }

    /// Notes an inconsistency. The shortest interval runs on, or a stream of them would silence it.
    pub fn reset(&mut self, cx: &mut Context<'_>) {
        if self.interval > self.shortest {
            self.begin(cx, self.shortest);
        }
    }

    /// When to call [`wake`](Self::wake).
    pub fn deadline(&self) -> Instant {
        self.send_at.unwrap_or(self.end)
    }

    /// Does what is due, and returns whether to send now.
    pub fn wake(&mut self, cx: &mut Context<'_>) -> bool {
        let due = self.send_at.take_if(|at| *at <= cx.now()).is_some();
        let send = due && (self.redundancy == 0 || self.heard < self.redundancy);
        if self.end <= cx.now() {
            self.begin(cx, (self.interval * 2).min(self.longest));
        }
        send
    }
}
