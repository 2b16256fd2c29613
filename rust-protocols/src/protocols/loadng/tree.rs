//! The collection tree extension, after draft-yi-loadngct-02: the root's rounds, the Link Set and
//! HELLOs. An RREQ_BUILD is an RREQ, and is processed with the others.

use super::expiring::Expiring;
use super::neighbours::MAX_NEIGHBOURS;
use super::outbox::Outbox;
use super::wire::{Hello, Message, RouteMessage, flags};
use crate::common::Timers;
use crate::contract::{Address, Context, Duration, Instant, Signal, Target};

/// The most neighbours in one HELLO, so that it fits in a frame.
const HELLO_SIZE: usize = 22;

#[derive(Clone, Copy, PartialEq)]
enum Timer {
    Trigger,
    Hello,
    Build,
}

pub(super) struct Tree {
    timers: Timers<Timer>,
    /// The neighbours that were heard, with their RSSI.
    heard: Expiring<Address, f64>,
    symmetric: Expiring<Address>,
}

/// L_HOLD_TIME: long enough for one build, so that each rests on links that it has checked.
fn link_hold_time(out: &Outbox) -> Duration {
    out.config.message_lifetime()
}

impl Tree {
    pub fn new() -> Self {
        Self {
            timers: Timers::default(),
            heard: Expiring::new(MAX_NEIGHBOURS),
            symmetric: Expiring::new(MAX_NEIGHBOURS),
        }
    }

    /// Makes this router a root.
    pub fn lead(&mut self, cx: &mut Context<'_>, out: &Outbox) {
        self.timers.set(Timer::Trigger, cx.now() + cx.jitter(out.config.net_traversal_time));
    }

    pub fn is_symmetric(&self, neighbour: Address, now: Instant) -> bool {
        self.symmetric.contains(neighbour, now)
    }

    /// The neighbours with links both ways, the strongest first.
    pub fn neighbours(&self, now: Instant) -> Vec<Address> {
        let mut links: Vec<_> =
            self.heard.iter(now).filter(|(n, _)| self.is_symmetric(*n, now)).collect();
        links.sort_by(|a, b| b.1.total_cmp(a.1));
        links.into_iter().map(|(neighbour, _)| neighbour).collect()
    }

    /// Section 8.2 of the extension. Every copy shows a link; the first is passed on.
    pub fn on_trigger(
        &mut self,
        cx: &mut Context<'_>,
        out: &mut Outbox,
        (from, signal): (Address, Option<Signal>),
        trigger: RouteMessage,
    ) {
        let now = cx.now();
        self.heard.insert(from, signal.map_or(0.0, |s| s.rssi_dbm), now + link_hold_time(out));
        if out.is_first_copy(trigger.originator, trigger.seq, now) {
            self.plan_hello(cx, out);
            if trigger.hop_limit > 0 && trigger.hop_count < u8::MAX {
                out.relay(cx, Target::Broadcast, Message::Rreq(trigger));
            }
        }
    }

    /// Section 9.2 of the extension. Returns whether the HELLO shows that the link is one-way.
    pub fn on_hello(&mut self, out: &Outbox, from: Address, hello: &Hello, now: Instant) -> bool {
        let listed = hello.neighbours.iter().any(|(neighbour, _)| *neighbour == out.address);
        if listed {
            // The HELLO itself shows the link from the sender, even if its trigger was lost.
            let until = now + hello.validity.min(link_hold_time(out));
            self.symmetric.insert(from, (), until);
        }
        !listed && !hello.partial
    }

    /// Waits until the neighbours have passed the trigger on, and then for a random time.
    fn plan_hello(&mut self, cx: &mut Context<'_>, out: &Outbox) {
        let least = out.config.rreq_max_jitter * 3;
        let at = cx.now() + least + cx.jitter(out.config.net_traversal_time.saturating_sub(least));
        self.timers.set_no_later(Timer::Hello, at);
    }

    fn send_hellos(&self, cx: &mut Context<'_>, out: &mut Outbox) {
        let now = cx.now();
        let mut all: Vec<_> =
            self.heard.iter(now).map(|(n, _)| (n, self.is_symmetric(n, now))).collect();
        all.sort_by_key(|(_, symmetric)| *symmetric);
        for part in all.chunks(HELLO_SIZE) {
            let hello = Hello {
                originator: out.address,
                validity: link_hold_time(out),
                partial: part.len() < all.len(),
                neighbours: part.to_vec(),
            };
            out.send(cx, Target::Broadcast, Message::Hello(hello));
        }
    }

    /// Does what is due; returns whether this router has just sent an RREQ_BUILD.
    pub fn wake(&mut self, cx: &mut Context<'_>, out: &mut Outbox) -> bool {
        let (now, mut built) = (cx.now(), false);
        while let Some(timer) = self.timers.pop_due(now) {
            let flags = match timer {
                Timer::Hello => {
                    self.send_hellos(cx, out);
                    continue;
                }
                Timer::Trigger => {
                    self.timers.set(Timer::Trigger, now + out.config.tree_interval());
                    self.timers.set(Timer::Build, now + out.config.round_trip());
                    self.plan_hello(cx, out);
                    flags::TRIGGER
                }
                Timer::Build => {
                    built = true;
                    flags::BUILD | if out.config.tree_replies { flags::TREE_REPLY } else { 0 }
                }
            };
            let request = out.originate(out.address, flags);
            out.send(cx, Target::Broadcast, Message::Rreq(request));
        }
        built
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.timers.next()
    }
}
