//! The Routing Set (section 7.1), and the rule that keeps it free of loops (section 11.2).

use super::expiring::Expiring;
use super::wire::RouteMessage;
use super::{Config, Metric, Seq};
use crate::contract::{Address, Duration, Instant, Route};

/// The ETX and energy metrics count in sixteenths.
pub(super) const METRIC_UNIT: f64 = 16.0;

/// What a path costs.
#[derive(Clone, Copy)]
pub(super) struct Cost {
    pub metric: Metric,
    pub sum: u16,
    pub hops: u8,
}

impl Cost {
    /// Smaller is better, and every hop makes it larger. Any other metric beats hop count.
    fn rank(self) -> (bool, u16, u8) {
        (self.metric == Metric::HopCount, self.sum, self.hops)
    }

    fn value(self) -> f64 {
        match self.metric {
            Metric::HopCount => self.hops.into(),
            Metric::WeakLinks => self.sum.into(),
            Metric::Etx | Metric::Energy => f64::from(self.sum) / METRIC_UNIT,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Tuple {
    pub next_hop: Address,
    pub cost: Cost,
    pub bidirectional: bool,
}

pub(super) struct RoutingSet {
    tuples: Expiring<Address, Tuple>,
    /// The best that was lately heard from each originator. It is kept apart from the route, for as
    /// long as a message can live: a broken route must not let a late copy in, and a route in use
    /// must not shut out an originator that has rebooted.
    freshest: Expiring<Address, (Seq, Cost)>,
    hold_time: Duration,
    message_lifetime: Duration,
}

impl RoutingSet {
    pub fn new(config: &Config) -> Self {
        Self {
            tuples: Expiring::new(config.max_routes),
            freshest: Expiring::new(config.max_routes),
            hold_time: config.route_hold_time,
            message_lifetime: config.message_lifetime(),
        }
    }

    pub fn get(&self, destination: Address, now: Instant) -> Option<Tuple> {
        self.tuples.get(destination, now).copied()
    }

    pub fn next_hop(&self, destination: Address, now: Instant) -> Option<Address> {
        self.get(destination, now).map(|tuple| tuple.next_hop)
    }

    /// Takes the route that a message offers, with the last link added, if it is newer or better.
    pub fn offer(
        &mut self,
        message: &RouteMessage,
        via: Address,
        verified: bool,
        now: Instant,
    ) -> bool {
        let RouteMessage { originator, seq, metric, route_metric: sum, hop_count: hops, .. } =
            *message;
        let cost = Cost { metric, sum, hops };
        let wins = match self.freshest.get(originator, now) {
            Some((known, best)) if *known == seq => cost.rank() < best.rank(),
            Some((known, _)) => seq.is_newer_than(*known),
            None => self.freshest.has_room_for(originator, now),
        };
        if wins {
            self.freshest.insert(originator, (seq, cost), now + self.message_lifetime);
            self.install(originator, via, cost, verified, now);
        }
        wins
    }

    /// Notes a direct route to a previous hop, unless a route through another router is known.
    pub fn offer_neighbour(
        &mut self,
        neighbour: Address,
        cost: Cost,
        verified: bool,
        now: Instant,
    ) {
        if self.next_hop(neighbour, now).is_none_or(|next_hop| next_hop == neighbour) {
            self.install(neighbour, neighbour, cost, verified, now);
        }
    }

    fn install(
        &mut self,
        to: Address,
        next_hop: Address,
        cost: Cost,
        verified: bool,
        now: Instant,
    ) {
        let bidirectional = verified || self.get(to, now).is_some_and(|old| old.bidirectional);
        self.tuples.insert(to, Tuple { next_hop, cost, bidirectional }, now + self.hold_time);
    }

    /// Renews the route to `destination` if it goes through `via` (section 9).
    pub fn refresh(&mut self, destination: Address, via: Address, verified: bool, now: Instant) {
        if let Some(tuple) = self.get(destination, now).filter(|tuple| tuple.next_hop == via) {
            self.install(destination, via, tuple.cost, verified, now);
        }
    }

    pub fn expire(&mut self, destination: Address) {
        self.tuples.remove(destination);
    }

    pub fn list(&self, now: Instant) -> Vec<Route> {
        let route = |(destination, tuple): (Address, &Tuple)| Route {
            destination,
            next_hop: tuple.next_hop,
            hops: Some(tuple.cost.hops.into()),
            metric: tuple.cost.value(),
        };
        self.tuples.iter(now).map(route).collect()
    }
}
