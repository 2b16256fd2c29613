//! A node's own searches for routes: discovery (sections 6.3 and 6.4) and repair (section 6.12).

use super::machine::Aodv;
use super::wire::{Message, Request};
use super::{Repair, figures};
use crate::common::figures::DISCOVERY_DELAY;
use crate::contract::{Address, Context, DropCause, EventKind, Instant, Target};

/// One request of a search.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    /// A ring of a discovery.
    Ring { ttl: u8 },
    /// A discovery's flood of the whole network, after `earlier` such floods.
    Network { earlier: u8 },
    /// A unicast through `helper` to `target`, the hop after the break.
    TwoHop { helper: Address, target: Address, ttl: u8 },
    /// The ring of a local repair.
    Local { ttl: u8 },
}

#[derive(Clone, Copy, Debug)]
pub struct Search {
    step: Step,
    /// Whether the step's request has gone out; the rate limit or a reboot may hold it back.
    sent: bool,
    pub deadline: Instant,
    started: Instant,
    /// If it replaces a route that broke in use, that route's length.
    repairs: Option<u8>,
}

impl Search {
    pub fn is_local(&self) -> bool {
        matches!(self.step, Step::TwoHop { .. } | Step::Local { .. })
    }
}

impl Aodv {
    pub(super) fn discover(&mut self, cx: &mut Context<'_>, destination: Address) {
        let old = self.table.get(cx.now(), destination);
        let (ttl, repairs) = old.map_or((self.config.ttl_start, None), |old| {
            let ttl = old.hops.saturating_add(self.config.ttl_increment);
            (ttl.max(self.config.ttl_start), std::mem::take(&mut old.broken).then_some(old.hops))
        });
        let whole = ttl >= self.config.net_diameter;
        cx.count(&figures::DISCOVERIES);
        cx.event(EventKind::DiscoveryStarted, destination);
        let step = if whole { Step::Network { earlier: 0 } } else { Step::Ring { ttl } };
        self.begin(cx, destination, step, repairs);
    }

    pub(super) fn repair_locally(&mut self, cx: &mut Context<'_>, destination: Address) {
        let now = cx.now();
        let Some(old) = self.table.get(now, destination) else { return };
        old.broken = false;
        let (hops, lost) = (old.hops, old.next_hop);
        let ttl = hops.max(old.upstream.unwrap_or(0) / 2).saturating_add(self.config.local_add_ttl);
        // When the last link breaks, the destination itself is the node to reach.
        let target = if lost == destination { Some(destination) } else { old.after_next };
        let bypass = target.filter(|_| self.config.repair == Repair::TwoHop).and_then(|target| {
            let helper = self.neighbours.bypass(now, self.config.hello_lifetime(), lost, target)?;
            Some(Step::TwoHop { helper, target, ttl })
        });
        cx.count(&figures::LOCAL_TRIED);
        if bypass.is_some() {
            cx.count(&figures::TWO_HOP_TRIED);
        }
        self.begin(cx, destination, bypass.unwrap_or(Step::Local { ttl }), Some(hops));
    }

    fn begin(
        &mut self,
        cx: &mut Context<'_>,
        destination: Address,
        step: Step,
        repairs: Option<u8>,
    ) {
        if repairs.is_some() {
            cx.count(&figures::REPAIRS_TRIED);
            cx.event(EventKind::RepairStarted, destination);
        }
        let search = Search { step, sent: false, deadline: cx.now(), started: cx.now(), repairs };
        self.request(cx, destination, search);
    }

    /// Sends the request of the search's step, or sets a time to.
    fn request(&mut self, cx: &mut Context<'_>, destination: Address, search: Search) {
        let now = cx.now();
        let allowed =
            if self.is_quiet(now) { Err(self.quiet_until) } else { self.request_limit.take(now) };
        if let Err(deadline) = allowed {
            self.searches.insert(destination, Search { sent: false, deadline, ..search });
            return;
        }
        let config = &self.config;
        let ring = |ttl| (ttl, config.ring_traversal_time(ttl));
        let ((ttl, wait), to, via) = match search.step {
            Step::Ring { ttl } | Step::Local { ttl } => (ring(ttl), Target::Broadcast, None),
            Step::TwoHop { helper, target, ttl } => {
                (ring(ttl), Target::Neighbour(helper), Some(target))
            }
            Step::Network { earlier } => {
                let wait = config.net_traversal_time() * (1 << earlier);
                ((config.net_diameter, wait), Target::Broadcast, None)
            }
        };
        self.sequence = self.sequence.next();
        self.request_id = self.request_id.wrapping_add(1);
        let destination_sequence = self.table.get(now, destination).and_then(|old| {
            old.extend(now + config.path_discovery_time().max(wait));
            old.sequence
        });
        let request = Request {
            gratuitous: config.gratuitous_reply,
            destination_only: config.destination_only,
            hops: 0,
            id: self.request_id,
            destination,
            destination_sequence,
            originator: self.address,
            originator_sequence: self.sequence,
            via,
        };
        self.outbox.send(cx, to, ttl, Message::Request(request));
        self.searches.insert(destination, Search { sent: true, deadline: now + wait, ..search });
    }

    fn step_after(&self, step: Step) -> Option<Step> {
        match step {
            Step::Ring { ttl } => {
                let ttl = ttl.saturating_add(self.config.ttl_increment);
                let ring = ttl <= self.config.ttl_threshold && ttl < self.config.net_diameter;
                Some(if ring { Step::Ring { ttl } } else { Step::Network { earlier: 0 } })
            }
            Step::Network { earlier } => (earlier < self.config.rreq_retries)
                .then_some(Step::Network { earlier: earlier + 1 }),
            Step::TwoHop { ttl, .. } => Some(Step::Local { ttl }),
            Step::Local { .. } => None,
        }
    }

    pub(super) fn continue_searches(&mut self, cx: &mut Context<'_>) {
        let mut due: Vec<_> = self.searches.iter().map(|(d, s)| (*d, *s)).collect();
        due.retain(|(_, search)| search.deadline <= cx.now());
        // Under the rate limit, those that have waited longest go first.
        due.sort_by_key(|(_, search)| search.started);
        for (destination, search) in due {
            let next = if search.sent { self.step_after(search.step) } else { Some(search.step) };
            let wanted = self.buffer.any(|packet| packet.destination == destination);
            match next.filter(|_| wanted) {
                Some(step) => self.request(cx, destination, Search { step, ..search }),
                None => self.give_up(cx, destination, &search),
            }
        }
    }

    fn give_up(&mut self, cx: &mut Context<'_>, destination: Address, search: &Search) {
        self.searches.remove(&destination);
        if search.repairs.is_some() {
            cx.event(EventKind::RepairFailed, destination);
        }
        if !search.is_local() {
            cx.count(&figures::DISCOVERIES_FAILED);
            cx.event(EventKind::DiscoveryFailed, destination);
        }
        // After a local repair, the node's own packets still get a discovery.
        while let Some(packet) = self.buffer.take(|packet| {
            packet.destination == destination
                && (packet.previous_hop.is_some() || !search.is_local())
        }) {
            cx.drop(packet, DropCause::NoRoute);
        }
        if let Some(old) = self.table.get(cx.now(), destination) {
            old.repairable_until = Instant::ZERO;
            self.report_unreachable(cx, &[destination]);
        }
    }

    /// Ends the searches whose destinations now have routes, by a reply or any other message.
    pub(super) fn close_found_searches(&mut self, cx: &mut Context<'_>) {
        let now = cx.now();
        for destination in self.searches.keys().copied().collect::<Vec<_>>() {
            let Some(hops) = self.table.active(now, destination).map(|r| r.hops) else { continue };
            let Some(search) = self.searches.remove(&destination) else { continue };
            let took = (now - search.started).as_secs_f64();
            if search.repairs.is_some() {
                cx.count(&figures::REPAIRS_SUCCEEDED);
                cx.measure(&figures::REPAIR_TIME, took);
                cx.event(EventKind::RepairSucceeded, destination);
            }
            if !search.is_local() {
                cx.measure(&DISCOVERY_DELAY, took);
                cx.event(EventKind::RouteFound, destination);
                continue;
            }
            cx.count(&figures::LOCAL_SUCCEEDED);
            if matches!(search.step, Step::TwoHop { .. }) {
                cx.count(&figures::TWO_HOP_SUCCEEDED);
            }
            if search.repairs.is_some_and(|old| hops > old) {
                self.report_longer(cx, destination);
            }
        }
    }
}
