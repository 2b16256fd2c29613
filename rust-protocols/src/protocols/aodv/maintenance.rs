//! Watching links, and telling others of broken routes (sections 6.9 to 6.11).

use super::machine::Aodv;
use super::table::{Entry, Offer};
use super::wire::{Message, Reply, RouteError};
use super::{Config, Detection, Repair, Sequence, figures};
use crate::contract::{
    Address, Context, DropCause, Duration, EventKind, Instant, Packet, Target, Transmission,
    TxStatus,
};
use std::collections::BTreeSet;

/// The most destinations in one route error, so that it fits in an 802.15.4 frame.
const ERROR_SIZE: usize = 10;
/// A route error goes to up to this many precursors one by one, since a broadcast is often lost.
const MOST_UNICASTS: usize = 4;
/// The RFC's HELLO interval; any other is announced.
const USUAL_HELLO_INTERVAL: Duration = Duration::from_secs(1);

/// Whether this node, rather than the source, mends a route that has just broken.
fn mends(config: &Config, route: &Entry) -> bool {
    let Some(upstream) = route.upstream.filter(|_| route.broken) else { return false };
    route.hops <= config.max_repair_ttl()
        && match config.repair {
            Repair::Source => false,
            Repair::Local => true,
            // Beyond the broken link lie `hops - 1` hops, and before it `upstream`.
            Repair::Standard | Repair::TwoHop => route.hops <= upstream,
        }
}

impl Aodv {
    pub(super) fn send_due_hello(&mut self, cx: &mut Context<'_>) {
        let (now, interval) = (cx.now(), self.config.hello_interval);
        if self.next_hello.is_none_or(|due| now < due) {
            return;
        }
        // Always a little early, so that one lost HELLO fewer than allowed never breaks a link.
        let slack = interval / 10;
        let (least, extra) = (interval - slack, cx.jitter(slack));
        // Any broadcast may stand in for a HELLO, but for one that lists neighbours.
        let lists_neighbours = self.config.repair == Repair::TwoHop;
        let steady = self.config.steady_hellos || lists_neighbours;
        let recent = self.outbox.last_broadcast.filter(|at| now < *at + least && !steady);
        self.next_hello = Some(recent.unwrap_or(now) + least + extra);
        if recent.is_some()
            || self.is_quiet(now)
            || !(self.config.idle_hellos() || now < self.busy_until)
        {
            return;
        }
        let lifetime = self.config.hello_lifetime();
        let mut hello = Reply::new(self.address, self.address, self.sequence, 0, lifetime);
        hello.hello_interval = Some(interval).filter(|own| *own != USUAL_HELLO_INTERVAL);
        if lists_neighbours {
            hello.neighbours = self.neighbours.live(now, lifetime).map(|(a, _)| a).collect();
        }
        self.outbox.send(cx, Target::Broadcast, 1, Message::Reply(hello));
    }

    pub(super) fn on_hello(&mut self, now: Instant, from: Address, hello: Reply) {
        let loss = u32::from(self.config.allowed_hello_loss);
        // ns-3's AODV announces no interval, so only the lifetime shows a longer one.
        let unannounced = hello.lifetime.max(USUAL_HELLO_INTERVAL * loss);
        let silence = hello.hello_interval.map_or(unannounced, |interval| interval * loss);
        let neighbour = self.neighbours.entry(from);
        (neighbour.hello, neighbour.adjacent) = (now, hello.neighbours);
        if self.config.break_detection != Detection::LinkLayer {
            neighbour.allowed_silence = Some(silence);
        }
        if neighbour.is_trusted(now) {
            let (sequence, expiry) = (hello.sequence, now + silence);
            self.table.add_neighbour(now, from, expiry);
            let offer = Offer { next_hop: from, after_next: None, hops: 1, sequence, expiry };
            self.table.offer(now, from, &offer);
        }
    }

    /// Acts on neighbours that have fallen silent, or that owe an RREP-ACK.
    pub(super) fn check_neighbours(&mut self, cx: &mut Context<'_>) {
        let now = cx.now();
        let mut lost = Vec::new();
        for (address, neighbour) in self.neighbours.iter_mut() {
            if neighbour.ack_due.take_if(|due| *due <= now).is_some() {
                neighbour.blacklisted_until = now + self.config.blacklist_timeout();
            }
            if neighbour.silent_at().is_some_and(|at| at <= now) {
                neighbour.allowed_silence = None;
                lost.push(address);
            }
        }
        for neighbour in lost {
            self.break_link(cx, neighbour);
        }
    }

    /// Only data counts against a link: control messages go out amid floods, where many collide.
    pub(super) fn judge_link(&mut self, cx: &mut Context<'_>, tx: &Transmission, data: bool) {
        let watched = self.config.break_detection != Detection::Hello;
        let neighbour = self.neighbours.entry(tx.to);
        if tx.status == TxStatus::Sent {
            neighbour.confirm();
            if watched {
                neighbour.heard = cx.now();
            }
        } else if tx.status == TxStatus::NoAck && watched && data {
            neighbour.failures += 1;
            if neighbour.failures > self.config.retries {
                neighbour.failures = 0;
                neighbour.doubted_until = cx.now() + self.config.blacklist_timeout();
                self.break_link(cx, tx.to);
            }
        }
    }

    /// Case (i) of section 6.11. A route that this node will mend waits for its next packet.
    fn break_link(&mut self, cx: &mut Context<'_>, neighbour: Address) {
        let now = cx.now();
        let (mut unreachable, mut in_use) = (Vec::new(), Vec::new());
        for destination in self.table.routes(now).map(|r| r.destination).collect::<Vec<_>>() {
            let Some(route) = self.table.break_route(now, destination, neighbour) else { continue };
            if route.broken {
                in_use.push(destination);
            }
            if mends(&self.config, route) {
                route.repairable_until = now + self.config.active_route_timeout();
            } else {
                unreachable.push(destination);
            }
        }
        if !in_use.is_empty() {
            cx.count(&figures::LINK_BREAKS);
            cx.event(EventKind::LinkBroken, neighbour);
        }
        for destination in in_use {
            cx.event(EventKind::RouteLost, destination);
        }
        self.report_unreachable(cx, &unreachable);
    }

    /// Case (ii): drops a packet that the node cannot relay, and tells whoever sends such packets.
    pub(super) fn refuse(&mut self, cx: &mut Context<'_>, packet: Packet, cause: DropCause) {
        let (now, destination) = (cx.now(), packet.destination);
        let mut concerned: BTreeSet<_> = packet.previous_hop.into_iter().collect();
        cx.drop(packet, cause);
        let mut sequence = None;
        if self.table.active(now, destination).is_none()
            && let Some(old) = self.table.get(now, destination)
        {
            old.extend(now + self.config.delete_period());
            concerned.append(&mut old.precursors);
            sequence = old.sequence;
        }
        self.send_error(cx, &concerned, &[(destination, sequence.unwrap_or_default())]);
    }

    /// Case (iii).
    pub(super) fn on_error(&mut self, cx: &mut Context<'_>, from: Address, error: &RouteError) {
        let now = cx.now();
        let mut unreachable = Vec::new();
        for &(destination, sequence) in &error.unreachable {
            if error.no_delete {
                if self.table.active(now, destination).is_some_and(|route| route.next_hop == from) {
                    self.report_longer(cx, destination);
                }
            } else if let Some(route) = self.table.break_route(now, destination, from) {
                // Never an older number than the node's own, which would let a loop form.
                route.sequence = Some(sequence.newest(route.sequence));
                if route.broken {
                    cx.event(EventKind::RouteLost, destination);
                }
                unreachable.push(destination);
            }
        }
        if !self.is_quiet(now) {
            self.report_unreachable(cx, &unreachable);
        }
    }

    /// Tells the precursors of invalid routes, and then forgets them.
    pub(super) fn report_unreachable(&mut self, cx: &mut Context<'_>, destinations: &[Address]) {
        let (mut concerned, mut listed) = (BTreeSet::new(), Vec::new());
        for &destination in destinations {
            let old = self.table.get(cx.now(), destination);
            if let Some(old) = old.filter(|old| !old.precursors.is_empty()) {
                concerned.append(&mut old.precursors);
                listed.push((destination, old.sequence.unwrap_or_default()));
            }
        }
        for part in listed.chunks(ERROR_SIZE) {
            self.send_error(cx, &concerned, part);
        }
    }

    fn send_error(
        &mut self,
        cx: &mut Context<'_>,
        concerned: &BTreeSet<Address>,
        unreachable: &[(Address, Sequence)],
    ) {
        if self.error_limit.take(cx.now()).is_err() {
            return;
        }
        let error = RouteError { no_delete: false, unreachable: unreachable.to_vec() };
        let mut targets: Vec<_> = concerned.iter().copied().map(Target::Neighbour).collect();
        if targets.len() > MOST_UNICASTS || self.is_quiet(cx.now()) {
            targets = vec![Target::Broadcast];
        }
        for to in targets {
            // The neighbours that heard one error would otherwise all pass it on at once.
            let wait = cx.jitter(self.config.jitter());
            self.outbox.send_after(cx, wait, to, 1, Message::Error(error.clone()));
        }
    }

    /// Tells each precursor, with the N flag, that a repair has made a route longer (section 6.12).
    pub(super) fn report_longer(&mut self, cx: &mut Context<'_>, destination: Address) {
        let Some(route) = self.table.active(cx.now(), destination) else { return };
        if route.precursors.is_empty() || self.error_limit.take(cx.now()).is_err() {
            return;
        }
        let unreachable = vec![(destination, route.sequence.unwrap_or_default())];
        let error = Message::Error(RouteError { no_delete: true, unreachable });
        for &precursor in &route.precursors {
            self.outbox.send(cx, Target::Neighbour(precursor), 1, error.clone());
        }
    }
}
