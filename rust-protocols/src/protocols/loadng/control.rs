//! Generating, processing and forwarding the routing messages (sections 11 to 15).

use super::Metric;
use super::cluster::FLOOD_FALLBACKS;
use super::machine::Loadng;
use super::routes::Cost;
use super::wire::{Message, NO_ROUTE, RouteError, RouteMessage, flags};
use crate::contract::{self, Address, Context, Duration, Instant, Target};

type Heard<'a> = contract::Message<'a>;

/// Counts the hop that a message has just made (section 11.2, steps 2 and 3).
fn after_hop(message: RouteMessage) -> Option<RouteMessage> {
    let hop_count = message.hop_count.checked_add(1)?;
    Some(RouteMessage { hop_count, hop_limit: message.hop_limit.saturating_sub(1), ..message })
}

fn may_go_on(message: &RouteMessage) -> bool {
    message.hop_count < u8::MAX && message.hop_limit > 0
}

impl Loadng {
    pub fn process(&mut self, cx: &mut Context<'_>, heard: &Heard<'_>, message: Message) {
        let (from, now) = (heard.from, cx.now());
        if from == self.out.address {
            return;
        }
        match message {
            Message::Rreq(request) => match after_hop(request) {
                Some(trigger) if trigger.has(flags::TRIGGER) => {
                    self.tree.on_trigger(cx, &mut self.out, (from, heard.signal), trigger);
                }
                Some(request) => self.on_request(cx, heard, request),
                None => {}
            },
            Message::Rrep(reply) => self.on_reply(cx, heard, reply),
            Message::RrepAck(originator, seq) => {
                self.neighbours.acknowledge(from, (originator, seq));
                self.routes.refresh(from, from, true, now);
            }
            Message::Rerr(error) => self.on_error(cx, from, error),
            Message::Hello(hello) => {
                if self.tree.on_hello(&self.out, from, &hello, now) {
                    self.blacklist(from, now);
                } else if self.tree.is_symmetric(from, now) {
                    self.neighbours.blacklist.remove(from);
                }
            }
            Message::Notice(notice) => {
                if let Some(clusters) = &mut self.clusters {
                    clusters.on_notice(cx, &mut self.out, &self.routes, notice);
                }
            }
        }
    }

    /// Sections 11.1 and 11.2: adds the last link's metric to the message, and returns whether the
    /// message gave a new or better route.
    fn learn(
        &mut self,
        cx: &Context<'_>,
        heard: &Heard<'_>,
        message: &mut RouteMessage,
        verified: bool,
    ) -> bool {
        let (from, metric) = (heard.from, message.metric);
        let link = self.neighbours.link_metric(
            &self.out.config,
            metric,
            (from, heard.signal),
            cx.readings,
        );
        message.route_metric = message.route_metric.saturating_add(link);
        let used = message.originator != self.out.address
            && self.routes.offer(message, from, verified, cx.now());
        if used && from != message.originator {
            self.routes.offer_neighbour(
                from,
                Cost { metric, sum: link, hops: 1 },
                verified,
                cx.now(),
            );
        }
        used
    }

    /// Sends the RREQs that are due (section 12.1). Only a first try takes a short cut.
    pub fn search(&mut self, cx: &mut Context<'_>) {
        while let Some(attempt) = self.discoveries.poll(cx, &self.out.config) {
            let mut short_cuts = if self.out.config.smart_rreq { flags::SMART } else { 0 };
            if self.clusters.is_some() {
                short_cuts |= flags::CLUSTERED;
                if attempt.retry == 1 {
                    cx.count(&FLOOD_FALLBACKS);
                }
            }
            let mut request = self
                .out
                .originate(attempt.destination, if attempt.retry == 0 { short_cuts } else { 0 });
            request.hop_limit = attempt.hop_limit;
            let to =
                self.cluster_hop(&request, cx.now()).map_or(Target::Broadcast, Target::Neighbour);
            self.out.send(cx, to, Message::Rreq(request));
        }
    }

    /// The one neighbour that a clustered RREQ goes to, if it is not for all.
    fn cluster_hop(&self, request: &RouteMessage, now: Instant) -> Option<Address> {
        let clusters = self.clusters.as_ref().filter(|_| request.has(flags::CLUSTERED))?;
        let next_hop = clusters.roles.next_hop(request.destination);
        next_hop.filter(|next_hop| !self.neighbours.blacklist.contains(*next_hop, now))
    }

    /// Section 12.2, and section 10.2 of the collection tree extension.
    fn on_request(&mut self, cx: &mut Context<'_>, heard: &Heard<'_>, mut request: RouteMessage) {
        let (from, now) = (heard.from, cx.now());
        let build = request.has(flags::BUILD);
        let overheard = heard.broadcast
            && request.has(flags::CLUSTERED)
            && self.clusters.as_ref().is_some_and(|c| !c.roles.is_concerned(request.destination));
        if overheard
            || self.neighbours.blacklist.contains(from, now)
            || (build && !self.tree.is_symmetric(from, now))
            || !self.learn(cx, heard, &mut request, build)
        {
            return;
        }
        if build {
            if request.has(flags::TREE_REPLY) {
                let traversal = self.out.config.net_traversal_time;
                let wait = traversal + cx.jitter(traversal * 4);
                self.plan_reply(cx, &request, wait);
            }
            if let Some(clusters) = &mut self.clusters {
                clusters.on_tree_built(
                    cx,
                    &self.out,
                    request.originator,
                    self.tree.neighbours(now),
                );
            }
        } else if request.destination == self.out.address {
            return self.plan_reply(cx, &request, self.out.config.rrep_delay());
        }
        if may_go_on(&request) {
            let known = self.routes.next_hop(request.destination, now);
            let smart = known.filter(|next_hop| request.has(flags::SMART) && *next_hop != from);
            let next_hop = smart.or_else(|| self.cluster_hop(&request, now));
            let to = next_hop.map_or(Target::Broadcast, Target::Neighbour);
            // Many routers hear a broadcast at once, so even their unicasts need the jitter.
            if heard.broadcast || next_hop.is_none() {
                self.out.relay(cx, to, Message::Rreq(request));
            } else {
                self.out.send(cx, to, Message::Rreq(request));
            }
        }
    }

    /// Section 13.1. One RREP answers all the copies that come before it is due.
    fn plan_reply(&mut self, cx: &mut Context<'_>, request: &RouteMessage, wait: Duration) {
        if self.replies.len() < self.out.config.max_routes.into() {
            // A search must not wait for the slow reply to a tree's build.
            let due = cx.now() + wait;
            let planned =
                self.replies.get(&request.originator).map_or(due, |(planned, _)| *planned);
            self.replies.insert(request.originator, (due.min(planned), request.metric));
        }
        self.send_replies(cx);
    }

    pub fn send_replies(&mut self, cx: &mut Context<'_>) {
        let due = self.replies.iter().filter(|(_, (due, _))| *due <= cx.now());
        let due: Vec<(Address, Metric)> = due.map(|(to, (_, metric))| (*to, *metric)).collect();
        for (to, metric) in due {
            self.replies.remove(&to);
            let reply = RouteMessage { metric, ..self.out.originate(to, 0) };
            self.send_reply(cx, reply);
        }
    }

    /// Section 13.2.
    fn on_reply(&mut self, cx: &mut Context<'_>, heard: &Heard<'_>, reply: RouteMessage) {
        // Even a stale RREP is confirmed, or its sender would blacklist a sound link.
        if reply.has(flags::ACK_REQUIRED) {
            let ack = Message::RrepAck(reply.originator, reply.seq);
            self.out.send(cx, Target::Neighbour(heard.from), ack);
        }
        if let Some(mut reply) = after_hop(reply)
            && self.learn(cx, heard, &mut reply, true)
            && reply.destination != self.out.address
            && may_go_on(&reply)
        {
            self.send_reply(cx, reply);
        }
    }

    /// Section 13.4.
    fn send_reply(&mut self, cx: &mut Context<'_>, mut reply: RouteMessage) {
        let Some(next_hop) = self.routes.next_hop(reply.destination, cx.now()) else { return };
        reply.flags &= !flags::ACK_REQUIRED;
        if self.out.config.rrep_ack_required {
            reply.flags |= flags::ACK_REQUIRED;
            let timeout = cx.now() + self.out.config.rrep_ack_timeout;
            self.neighbours.await_ack(next_hop, (reply.originator, reply.seq), timeout);
        }
        self.out.send(cx, Target::Neighbour(next_hop), Message::Rrep(reply));
    }

    /// Sections 14.3 and 14.4.
    fn on_error(&mut self, cx: &mut Context<'_>, from: Address, error: RouteError) {
        if error.originator == self.out.address {
            return;
        }
        if error.code == NO_ROUTE && self.routes.next_hop(error.unreachable, cx.now()) == Some(from)
        {
            self.lose_route(cx, error.unreachable);
        }
        if error.hop_limit > 1 {
            self.send_error(cx, RouteError { hop_limit: error.hop_limit - 1, ..error });
        }
    }

    /// Section 14.5. An RERR retraces the packets' path: a later flood may have moved the reverse
    /// route, and a source ignores an RERR from any neighbour but its next hop.
    pub fn send_error(&mut self, cx: &mut Context<'_>, error: RouteError) {
        let trail = self.trails.get((error.destination, error.unreachable), cx.now()).copied();
        let next_hop = trail.or_else(|| self.routes.next_hop(error.destination, cx.now()));
        if let Some(next_hop) = next_hop.filter(|_| error.destination != self.out.address) {
            self.out.send(cx, Target::Neighbour(next_hop), Message::Rerr(error));
        }
    }
}
