//! Data packets.

use super::Detection;
use super::discovery::Search;
use super::machine::Aodv;
use crate::contract::{Address, Context, DropCause, Packet, Transmission, TxStatus};

impl Aodv {
    pub(super) fn on_packet(&mut self, cx: &mut Context<'_>, packet: Packet) {
        let now = cx.now();
        let until = now + self.config.active_route_timeout();
        // Neighbours would take silence for a break while a reply's lifetime still runs.
        self.busy_until = until.max(now + self.config.my_route_timeout());
        if let Some(previous) = packet.previous_hop {
            self.neighbours.entry(previous).heard = now;
            self.table.refresh(now, packet.source, previous, until);
            self.table.refresh(now, previous, previous, until);
        }
        if packet.destination == self.address {
            cx.deliver(packet);
        } else if packet.previous_hop.is_some() && self.is_quiet(now) {
            self.quiet_until = now + self.config.delete_period();
            self.refuse(cx, packet, DropCause::NoRoute);
        } else {
            self.dispatch(cx, packet);
        }
    }

    /// Forwards a packet, or leaves it to [`serve_buffer`](Self::serve_buffer), or gives it up.
    pub(super) fn dispatch(&mut self, cx: &mut Context<'_>, packet: Packet) {
        let destination = packet.destination;
        let routed = self.table.active(cx.now(), destination).is_some();
        if routed && !self.buffer.any(|waiting| waiting.destination == destination) {
            self.forward(cx, packet);
        } else if routed || packet.previous_hop.is_none() || self.is_repairable(cx, destination) {
            self.buffer.push(cx, packet);
        } else {
            let cause = if packet.failures > 0 { DropCause::NoAck } else { DropCause::NoRoute };
            self.refuse(cx, packet, cause);
        }
    }

    fn is_repairable(&mut self, cx: &Context<'_>, destination: Address) -> bool {
        let now = cx.now();
        self.searches.get(&destination).is_some_and(Search::is_local)
            || self.table.get(now, destination).is_some_and(|old| now < old.repairable_until)
    }

    fn forward(&mut self, cx: &mut Context<'_>, packet: Packet) {
        let now = cx.now();
        let until = now + self.config.active_route_timeout();
        let upstream = self.table.get(now, packet.source).map(|back| back.hops);
        let Some(route) = self.table.active(now, packet.destination) else {
            return cx.drop(packet, DropCause::NoRoute);
        };
        route.extend(until);
        route.used_until = until;
        if let Some(previous) = packet.previous_hop {
            route.add_precursor(previous);
            route.upstream = upstream.or(route.upstream).or(Some(1));
        }
        let next_hop = route.next_hop;
        self.table.refresh(now, next_hop, next_hop, until);
        if self.config.break_detection == Detection::Hello {
            // Section 6.10: a next hop that is gone before its first HELLO must be missed too.
            let neighbour = self.neighbours.entry(next_hop);
            let grace = now - neighbour.heard + self.config.hello_lifetime();
            neighbour.allowed_silence.get_or_insert(grace);
        }
        cx.forward(packet, next_hop);
    }

    /// Sends the packets whose routes have come, and starts searches for the others.
    pub(super) fn serve_buffer(&mut self, cx: &mut Context<'_>) {
        // No faster than the link layer's queue takes them, or a full buffer would mostly be lost.
        let mut room = cx.readings.queue_capacity.saturating_sub(cx.readings.queue_length);
        self.next_release = None;
        for destination in self.buffer.destinations() {
            let for_it = |packet: &Packet| packet.destination == destination;
            let relayed = |packet: &Packet| for_it(packet) && packet.previous_hop.is_some();
            if self.table.active(cx.now(), destination).is_some() {
                while let Some(packet) = self.buffer.take(|packet| room > 0 && for_it(packet)) {
                    room -= 1;
                    self.forward(cx, packet);
                }
                if self.buffer.any(for_it) {
                    self.next_release = Some(cx.now() + self.config.node_traversal_time);
                }
            } else if self.searches.contains_key(&destination) {
                continue;
            } else if self.buffer.any(relayed) && self.is_repairable(cx, destination) {
                self.repair_locally(cx, destination);
            } else {
                while let Some(packet) = self.buffer.take(relayed) {
                    self.refuse(cx, packet, DropCause::NoRoute);
                }
                if self.buffer.any(for_it) {
                    self.discover(cx, destination);
                }
            }
        }
    }

    /// A packet has come back from the link layer, which has been judged already.
    pub(super) fn on_returned(&mut self, cx: &mut Context<'_>, tx: &Transmission, packet: Packet) {
        let unanswered = tx.status == TxStatus::NoAck;
        let route = self.table.active(cx.now(), packet.destination);
        let same_link = route.is_some_and(|route| route.next_hop == tx.to);
        if unanswered && !same_link && packet.failures <= self.config.failure_limit() {
            return self.dispatch(cx, packet);
        }
        // While silence counts towards a break, the packet stays until the link is judged.
        let on_trial = unanswered && self.config.break_detection != Detection::Hello;
        let lost = if on_trial || packet.failures <= self.config.retries {
            self.retries.keep(cx, tx, packet)
        } else {
            Some(packet)
        };
        if let Some(packet) = lost {
            cx.drop(packet, tx.status.drop_cause());
        }
    }
}
