//! Routes away from the root, in storing mode: what a node announces, and what it keeps.

use super::wire::{Announced, Stamp};
use super::{Config, Msn, ROUTES_REFUSED};
use crate::common::{ControlQueue, Letter};
use crate::contract::{Address, Context, Duration, Instant, MessageId, Route, Transmission};
use std::collections::{BTreeMap, BTreeSet};

/// The most destinations in one route announcement (RA).
const BATCH: usize = 16;

#[derive(Clone, Copy, Debug)]
struct Stored {
    next_hop: Address,
    stamp: Stamp,
    hops: u8,
    heard: Instant,
}

/// A neighbour that routes to this node or its descendants lead through.
#[derive(Clone, Copy, Debug)]
struct Carrier {
    address: Address,
    /// Its RA request number when it was given them.
    request: u8,
    until: Instant,
}

/// A route is replaced only by one with a newer stamp, and an RA passes a node only if it does
/// replace the route there. Stamps therefore never fall along a route, and it cannot loop.
#[derive(Debug)]
pub(super) struct Downstream {
    routes: BTreeMap<u16, Stored>,
    /// The destinations that the parent has yet to be told of.
    pending: BTreeSet<u16>,
    /// The destinations of the RAs in the link layer.
    sent: ControlQueue<Vec<u16>>,
    /// How many failures in a row lead to the next RA.
    repeats: u8,
    /// The node's own last announcement, and when it made it.
    own: Option<(Stamp, Instant)>,
    carriers: Vec<Carrier>,
    /// Whether routes to the node may be broken, so that it must announce itself again.
    broken: bool,
}

/// How long a route lives when RAs come every `period`: it outlasts two that are lost.
fn lifetime(period: Duration) -> Duration {
    period * 7 / 2
}

impl Downstream {
    pub fn new(config: &Config) -> Self {
        Self {
            routes: BTreeMap::new(),
            pending: BTreeSet::new(),
            // No wait of its own: the destinations join the next RA, which has a jitter.
            sent: ControlQueue::new(config.retries + 1, Duration::ZERO).retrying_refusals(),
            repeats: 0,
            own: None,
            carriers: Vec::new(),
            broken: false,
        }
    }

    /// Stores what a neighbour announces.
    pub fn learn(
        &mut self,
        config: &Config,
        cx: &mut Context<'_>,
        period: Duration,
        from: Address,
        announced: Announced,
    ) {
        let Announced { address, stamp, hops } = announced;
        let now = cx.now();
        let alive = |route: &Stored| now - route.heard < lifetime(period);
        let known = self.routes.get(&address);
        if known.is_some_and(|route| alive(route) && !stamp.is_newer_than(route.stamp)) {
            return;
        }
        if known.is_none() && self.routes.len() >= config.max_routes.into() {
            self.routes.retain(|_, route| alive(route));
            self.pending.retain(|address| self.routes.contains_key(address));
            if self.routes.len() >= config.max_routes.into() {
                return cx.count(&ROUTES_REFUSED);
            }
        }
        let hops = hops.saturating_add(1);
        self.routes.insert(address, Stored { next_hop: from, stamp, hops, heard: now });
        self.pending.insert(address);
    }

    /// The next hop of a route that is alive.
    pub fn next_hop(&self, now: Instant, period: Duration, to: Address) -> Option<Address> {
        self.younger_than(now, lifetime(period), to)
    }

    /// The next hop of a route that has missed no RA. One that has is likely on a branch that the
    /// destination has left, and the nodes further up know better.
    pub fn fresh_next_hop(&self, now: Instant, period: Duration, to: Address) -> Option<Address> {
        self.younger_than(now, period * 5 / 4, to)
    }

    fn younger_than(&self, now: Instant, age: Duration, to: Address) -> Option<Address> {
        self.routes.get(&to.short()).filter(|r| now - r.heard < age).map(|r| r.next_hop)
    }

    pub fn routes(&self, now: Instant, period: Duration) -> impl Iterator<Item = Route> {
        let alive = self.routes.iter().filter(move |(_, r)| now - r.heard < lifetime(period));
        alive.map(|(address, route)| Route {
            destination: Address::Short(*address),
            next_hop: route.next_hop,
            hops: Some(route.hops.into()),
            metric: route.hops.into(),
        })
    }

    /// Checks the neighbours that were given RAs. `request_of` gives the RA request number of one
    /// that is still of use. Returns whether the descendants must announce themselves again too.
    pub fn check(&mut self, now: Instant, request_of: impl Fn(Address) -> Option<u8>) -> bool {
        self.carriers.retain(|carrier| now < carrier.until);
        let before = self.carriers.len();
        self.carriers.retain(|carrier| request_of(carrier.address) == Some(carrier.request));
        let lost = self.carriers.len() < before;
        self.broken |= lost;
        lost
    }

    /// When the node must next announce itself: at most once a `round` if its routes break. A node
    /// with descendants waits a little longer than they do, to share an RA with them.
    pub fn own_due(&self, period: Duration, round: Duration) -> Instant {
        let wait = match (self.broken, self.routes.is_empty()) {
            (true, _) => round,
            (false, true) => period,
            (false, false) => period * 9 / 8,
        };
        self.own.map_or(Instant::ZERO, |(_, at)| at + wait)
    }

    pub fn has_pending(&self) -> bool {
        !self.pending.is_empty()
    }

    /// Makes the next RA for the parent, whose request number is given. The node adds itself if
    /// it is `due`, and also after half a period, which saves it an RA of its own.
    pub fn announce(
        &mut self,
        now: Instant,
        period: Duration,
        (own, msn, due): (Address, Msn, bool),
        (parent, request): (Address, u8),
    ) -> Vec<Announced> {
        let mut batch = Vec::new();
        let repeat = self.pending.remove(&own.short());
        let early = self.has_pending() && self.own.is_none_or(|(_, at)| now - at > period / 2);
        if due || repeat || early {
            let stamp = match self.own {
                Some((last, _)) if last.msn == msn => {
                    Stamp { msn, count: last.count.saturating_add(1) }
                }
                _ => Stamp { msn, count: 0 },
            };
            (self.own, self.broken) = (Some((stamp, now)), false);
            batch.push(Announced { address: own.short(), stamp, hops: 0 });
        }
        while batch.len() < BATCH
            && let Some(address) = self.pending.pop_first()
        {
            let route = self.routes.get(&address);
            batch.extend(route.map(|r| Announced { address, stamp: r.stamp, hops: r.hops }));
        }
        if !batch.is_empty() {
            self.carriers.retain(|carrier| carrier.address != parent);
            self.carriers.push(Carrier { address: parent, request, until: now + period * 5 / 4 });
        }
        batch
    }

    /// Remembers the destinations of the RA that was sent as `id`, in case it fails.
    pub fn follow(&mut self, id: MessageId, destinations: Vec<u16>) {
        let failures = std::mem::take(&mut self.repeats);
        self.sent.follow(id, Letter { message: destinations, failures });
    }

    /// Takes in an outcome. What an RA failed to tell goes in the next, a few times in a row at most.
    pub fn transmitted(&mut self, cx: &mut Context<'_>, tx: &Transmission) {
        self.sent.transmitted(cx, tx);
        if let Some(failed) = self.sent.pop_due(cx.now()) {
            self.repeats = self.repeats.max(failed.failures);
            self.pending.extend(failed.message);
        }
    }
}
