//! The requests and replies of other nodes (sections 6.5 to 6.8).

use super::Repair;
use super::machine::Aodv;
use super::table::Offer;
use super::wire::{Message, Reply, Request};
use crate::contract::{Address, Context, Duration, Instant, Target, Transmission, TxStatus};

impl Aodv {
    pub(super) fn on_request(
        &mut self,
        cx: &mut Context<'_>,
        from: Address,
        ttl: u8,
        mut request: Request,
    ) {
        let (now, memory) = (cx.now(), self.config.path_discovery_time());
        let Some(hops) = request.hops.checked_add(1) else { return };
        if request.originator == self.address
            || request.originator == request.destination
            || !self.seen.insert(now, (request.originator, request.id))
        {
            return;
        }
        request.hops = hops;
        if request.destination == self.address {
            self.sequence = self.sequence.newest(request.destination_sequence);
        }
        let lifetime = memory.saturating_sub(self.config.round_trip(hops.into()));
        let back = Offer {
            next_hop: from,
            after_next: None,
            hops,
            sequence: request.originator_sequence,
            expiry: now + lifetime,
        };
        // After a reboot, the route on offer may be one that led through this node.
        if self.is_quiet(now) || self.table.offer(now, request.originator, &back).is_none() {
            return;
        }
        if request.destination == self.address {
            let lifetime = self.config.my_route_timeout();
            let reply = Reply::new(request.originator, self.address, self.sequence, 0, lifetime);
            self.send_reply(cx, Duration::ZERO, reply);
        } else if !self.answer_for_destination(cx, from, &request) && ttl > 1 {
            self.pass_request_on(cx, ttl - 1, request);
        }
    }

    /// Sections 6.6.2 and 6.6.3. Returns whether the node could.
    fn answer_for_destination(
        &mut self,
        cx: &mut Context<'_>,
        from: Address,
        request: &Request,
    ) -> bool {
        let now = cx.now();
        let Some(route) = self.table.active(now, request.destination) else { return false };
        let Some(sequence) = route.offered() else { return false };
        let stale = request.destination_sequence.is_some_and(|asked| asked.is_newer_than(sequence));
        // A route that ends before the first packet has passed along it would only lose that packet.
        let needed = self.config.round_trip(u32::from(request.hops) + u32::from(route.hops));
        let left = route.expiry - now;
        if request.destination_only || stale || route.next_hop == from || left < needed {
            return false;
        }
        let reply = Reply::new(request.originator, request.destination, sequence, route.hops, left);
        // All neighbours that know the way would otherwise answer at once.
        let wait = cx.jitter(self.config.jitter() * 2);
        self.send_reply(cx, wait, reply);
        if let Some(back) =
            self.table.active(now, request.originator).filter(|_| request.gratuitous)
        {
            let (sequence, left) = (request.originator_sequence, back.expiry - now);
            let reply =
                Reply::new(request.destination, request.originator, sequence, back.hops, left);
            let wait = wait + cx.jitter(self.config.jitter() * 2);
            self.send_reply(cx, wait, reply);
        }
        true
    }

    fn pass_request_on(&mut self, cx: &mut Context<'_>, ttl: u8, mut request: Request) {
        let now = cx.now();
        if let Some(known) = self.table.get(now, request.destination).and_then(|e| e.sequence) {
            request.destination_sequence = Some(known.newest(request.destination_sequence));
        }
        let Some(mut via) = request.via else {
            let wait = cx.jitter(self.config.jitter());
            return self.outbox.send_after(
                cx,
                wait,
                Target::Broadcast,
                ttl,
                Message::Request(request),
            );
        };
        // A two-hop repair. Past the break it follows the old route, since only the destination can
        // issue the newer number that keeps the mended route free of loops.
        if via == self.address {
            let Some(route) = self.table.active(now, request.destination) else { return };
            via = route.next_hop;
        }
        request.via = Some(via);
        self.outbox.send(cx, Target::Neighbour(via), ttl, Message::Request(request));
    }

    pub(super) fn on_reply(&mut self, cx: &mut Context<'_>, from: Address, reply: Reply) {
        let now = cx.now();
        if reply.ack_required {
            self.outbox.send(cx, Target::Neighbour(from), 1, Message::ReplyAck);
        }
        let Some(hops) = reply.hops.checked_add(1) else { return };
        if [self.address, reply.originator].contains(&reply.destination) || self.is_quiet(now) {
            return;
        }
        let offer = Offer {
            next_hop: from,
            after_next: reply.next_hop,
            hops,
            sequence: reply.sequence,
            expiry: now + reply.lifetime,
        };
        let Some(route) = self.table.offer(now, reply.destination, &offer) else { return };
        if reply.originator != self.address {
            // Even if this node had a better route already: the originator has none.
            let (sequence, hops) =
                route.offered().map_or((reply.sequence, hops), |s| (s, route.hops));
            let lifetime = reply.lifetime.min(route.expiry - now);
            let reply = Reply::new(reply.originator, reply.destination, sequence, hops, lifetime);
            self.send_reply(cx, Duration::ZERO, reply);
        }
    }

    /// Sends a reply one hop towards its originator, unless the same has just gone, and notes the
    /// precursors (section 6.7).
    fn send_reply(&mut self, cx: &mut Context<'_>, wait: Duration, mut reply: Reply) {
        let now = cx.now();
        let onward = self.table.active(now, reply.destination).map(|route| route.next_hop);
        let Some(back) = self.table.active(now, reply.originator) else { return };
        let to = back.next_hop;
        let news = (reply.originator, reply.destination, reply.sequence.0, reply.hops);
        if onward == Some(to) || !self.told.insert(now, news) {
            return;
        }
        back.extend(now + self.config.active_route_timeout());
        if let Some(onward) = onward {
            back.add_precursor(onward);
            for destination in [reply.destination, onward] {
                if let Some(route) = self.table.active(now, destination) {
                    route.add_precursor(to);
                }
            }
        }
        reply.next_hop = onward.filter(|_| self.config.repair == Repair::TwoHop);
        reply.ack_required = self.config.rrep_ack;
        if reply.ack_required {
            // For devices that report no outcome; an outcome shortens the wait.
            let due = now + self.config.net_traversal_time();
            self.neighbours.entry(to).ack_due.get_or_insert(due);
        }
        // ns-3's AODV passes a reply on only while its TTL lasts.
        self.outbox.send_after(
            cx,
            wait,
            Target::Neighbour(to),
            self.config.net_diameter,
            Message::Reply(reply),
        );
    }

    /// The link layer has had its last try at a reply (section 6.8).
    pub(super) fn on_reply_finished(&mut self, now: Instant, tx: &Transmission, reply: &Reply) {
        let neighbour = self.neighbours.entry(tx.to);
        if tx.status == TxStatus::NoAck {
            neighbour.blacklisted_until = now + self.config.blacklist_timeout();
        }
        if reply.ack_required {
            let due = neighbour.ack_due.filter(|_| tx.status == TxStatus::Sent);
            neighbour.ack_due = due.map(|_| now + self.config.next_hop_wait());
        }
    }
}
