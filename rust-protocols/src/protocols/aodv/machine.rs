//! One node's state, and its inputs. The rules are in `flood`, `discovery`, `forwarding` and
//! `maintenance`.

use super::buffer::Buffer;
use super::discovery::Search;
use super::limits::{RateLimit, Seen};
use super::neighbours::Neighbours;
use super::outbox::Outbox;
use super::table::Table;
use super::wire::Message;
use super::{Config, Detection, Sequence};
use crate::common::Retries;
use crate::contract::{
    self, Address, Context, EventKind, Instant, Packet, PacketId, Protocol, Route, Transmission,
};
use std::collections::BTreeMap;

pub struct Aodv {
    pub(super) config: Config,
    pub(super) address: Address,
    pub(super) sequence: Sequence,
    pub(super) request_id: u32,
    pub(super) table: Table,
    pub(super) neighbours: Neighbours,
    /// Requests, by originator and id.
    pub(super) seen: Seen<(Address, u32)>,
    /// Replies sent, by originator, destination, sequence number and hops. They are remembered for
    /// less time than lies between two requests of a search.
    pub(super) told: Seen<(Address, Address, u32, u8)>,
    pub(super) searches: BTreeMap<Address, Search>,
    pub(super) buffer: Buffer,
    pub(super) retries: Retries,
    pub(super) outbox: Outbox,
    pub(super) request_limit: RateLimit,
    pub(super) error_limit: RateLimit,
    /// Until when the node stays out of routing after a reboot (section 6.13).
    pub(super) quiet_until: Instant,
    /// Until when the node is part of an active route.
    pub(super) busy_until: Instant,
    pub(super) next_hello: Option<Instant>,
    /// When to offer the link layer more of the packets whose routes have come.
    pub(super) next_release: Option<Instant>,
}

impl Aodv {
    pub fn new(config: Config, address: Address) -> Self {
        Self {
            address,
            sequence: Sequence(0),
            request_id: 0,
            table: Table::new(config.max_routes.into(), config.delete_period()),
            neighbours: Neighbours::default(),
            seen: Seen::new(config.path_discovery_time()),
            told: Seen::new(config.ring_traversal_time(1) * 3 / 4),
            searches: BTreeMap::new(),
            buffer: Buffer::new(config.buffer.into(), config.buffer_time),
            retries: Retries::new(config.failure_limit(), config.retry_wait()),
            outbox: Outbox::new(config.retries, config.retry_wait() / 2),
            request_limit: RateLimit::new(config.rreq_ratelimit),
            error_limit: RateLimit::new(config.rerr_ratelimit),
            quiet_until: Instant::ZERO,
            busy_until: Instant::ZERO,
            next_hello: None,
            next_release: None,
            config,
        }
    }

    pub(super) fn is_quiet(&self, now: Instant) -> bool {
        now < self.quiet_until
    }

    /// Follows every input, any of which may have brought a route or taken one away.
    fn settle(&mut self, cx: &mut Context<'_>) {
        self.close_found_searches(cx);
        self.serve_buffer(cx);
    }
}

impl Protocol for Aodv {
    fn start(&mut self, cx: &mut Context<'_>) {
        // At time 0 no neighbour can hold a route through this node.
        if self.config.reboot_wait && cx.now() > Instant::ZERO {
            self.quiet_until = cx.now() + self.config.delete_period();
        }
        if self.config.sends_hellos() {
            self.next_hello = Some(cx.now() + cx.jitter(self.config.hello_interval));
        }
    }

    fn receive(&mut self, cx: &mut Context<'_>, heard: contract::Message<'_>) {
        let (now, from) = (cx.now(), heard.from);
        let Ok(message) = Message::decode(heard.bytes) else {
            return cx.event(EventKind::Malformed, from);
        };
        if from == self.address {
            return;
        }
        let neighbour = self.neighbours.entry(from);
        neighbour.heard = now;
        if message == Message::ReplyAck {
            neighbour.ack_due = None;
            neighbour.confirm();
        }
        let (trusted, blacklisted) = (neighbour.is_trusted(now), now < neighbour.blacklisted_until);
        let direct_until = now + self.config.active_route_timeout();
        match message {
            Message::Request(_) if blacklisted => {}
            Message::Request(request) => {
                if trusted {
                    self.table.add_neighbour(now, from, direct_until);
                }
                self.on_request(cx, from, heard.hop_limit, request);
            }
            // The RFC leaves a HELLO's originator open, but only a HELLO is broadcast.
            Message::Reply(hello) if heard.broadcast && hello.destination == from => {
                self.on_hello(now, from, hello);
            }
            Message::Reply(reply) => {
                if trusted {
                    self.table.add_neighbour(now, from, direct_until);
                }
                self.on_reply(cx, from, reply);
            }
            Message::Error(error) => self.on_error(cx, from, &error),
            Message::ReplyAck => {}
        }
        self.settle(cx);
    }

    fn route(&mut self, cx: &mut Context<'_>, packet: Packet) {
        self.on_packet(cx, packet);
        self.settle(cx);
    }

    fn transmitted(&mut self, cx: &mut Context<'_>, tx: Transmission, returned: Option<Packet>) {
        self.judge_link(cx, &tx, returned.is_some());
        if let Some(packet) = returned {
            self.on_returned(cx, &tx, packet);
        } else if let Some(Message::Reply(reply)) = self.outbox.finished(cx, &tx) {
            self.on_reply_finished(cx.now(), &tx, &reply);
        }
        self.settle(cx);
    }

    fn wake(&mut self, cx: &mut Context<'_>) {
        self.check_neighbours(cx);
        self.send_due_hello(cx);
        self.buffer.expire(cx);
        self.continue_searches(cx);
        while let Some((packet, _)) = self.retries.pop_due(cx.now()) {
            self.dispatch(cx, packet);
        }
        self.outbox.wake(cx);
        self.settle(cx);
    }

    fn deadline(&self) -> Option<Instant> {
        let watches_neighbours =
            self.config.rrep_ack || self.config.break_detection != Detection::LinkLayer;
        let timers = [
            self.next_hello,
            self.next_release,
            self.buffer.deadline(),
            self.retries.next(),
            self.outbox.deadline(),
            watches_neighbours.then(|| self.neighbours.deadline()).flatten(),
        ];
        timers.into_iter().flatten().chain(self.searches.values().map(|s| s.deadline)).min()
    }

    fn routes(&self, now: Instant) -> Vec<Route> {
        self.table.routes(now).collect()
    }

    fn held(&self) -> Vec<PacketId> {
        self.buffer.held().chain(self.retries.held()).collect()
    }

    fn state(&self, now: Instant) -> Vec<(&'static str, f64)> {
        vec![
            ("sequence_number", self.sequence.0.into()),
            ("routes", self.table.routes(now).count() as f64),
        ]
    }
}
