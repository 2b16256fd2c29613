use crate::contract::Duration;
use crate::params::{BadValue, Conflict};
use crate::{choice, parameters};

choice! {
    /// Who mends a route that breaks.
    pub enum Repair {
        /// Always the source, after a route error.
        Source = "source",
        /// The node before the break, wherever that is.
        Local = "local",
        /// That node if the break is nearer the destination, else the source.
        Standard = "standard",
        /// As standard, but the node first tries a neighbour of the hop after the break.
        TwoHop = "two-hop",
    }
}

choice! {
    /// How a node learns that a link is broken.
    pub enum Detection {
        /// Its frames are not acknowledged.
        LinkLayer = "link-layer",
        /// The neighbour's HELLOs stop.
        Hello = "hello",
        /// Whichever comes first.
        Both = "both",
    }
}

parameters! {
    /// The parameters of AODV. Most are those of RFC 3561, section 10.
    pub struct Config {
        /// Who mends a broken route: its source; the node before the break (local); that node if
        /// the break is nearer the destination (standard); or as standard, but first through a
        /// neighbour of the hop after the break (two-hop).
        repair: Repair = "standard";
        /// How a broken link is noticed. HELLOs are sent unless this is link-layer, and always
        /// with two-hop repair.
        break_detection: Detection = "link-layer";
        /// The time between HELLOs.
        hello_interval: Duration = "1s", range = "10ms" ..= "1h";
        /// A link is broken after this many HELLO intervals of silence.
        allowed_hello_loss: u8 = "2", range = "1" ..= "100";
        /// Whether nodes that carry no data send HELLOs too; auto is only with two-hop repair,
        /// which needs them.
        idle_hellos: Option<bool> = "auto";
        /// Whether a HELLO is sent even just after another broadcast, which may have been lost in
        /// a flood. With two-hop repair it always is.
        steady_hellos: bool = "false";
        /// How long a route lives after its last use. With break_detection hello, auto is one
        /// HELLO interval more than the allowed loss, and at least 3 s; else at least 10 s.
        active_route_timeout: Option<Duration> = "auto", range = "10ms" ..= "24h";
        /// The lifetime that a destination gives its routes; auto is twice the longer of
        /// active_route_timeout and the path discovery time.
        my_route_timeout: Option<Duration> = "auto", range = "10ms" ..= "24h";
        /// How long an invalid route is remembered; auto is five times the longer of
        /// active_route_timeout and hello_interval, and at least my_route_timeout.
        delete_period: Option<Duration> = "auto", range = "10ms" ..= "24h";
        /// A cautious estimate of the time for one hop. Most timeouts follow from it.
        node_traversal_time: Duration = "40ms", range = "1ms" ..= "1min";
        /// The most hops between two nodes. No request goes further.
        net_diameter: u8 = "35", range = "1" ..= "255";
        /// The reach of the first request of a search. With net_diameter there is no expanding ring.
        ttl_start: u8 = "1", range = "1" ..= "255";
        /// How much further each later ring reaches.
        ttl_increment: u8 = "2", range = "1" ..= "255";
        /// The largest ring before the whole network is searched.
        ttl_threshold: u8 = "7", range = "1" ..= "255";
        /// Hops that are added to a ring when its timeout is worked out.
        timeout_buffer: u8 = "2";
        /// How often a search of the whole network is repeated.
        rreq_retries: u8 = "2", range = "0" ..= "10";
        /// The most requests that a node originates in a second.
        rreq_ratelimit: u16 = "10", range = "1" ..= "1000";
        /// The most route errors that a node sends in a second.
        rerr_ratelimit: u16 = "10", range = "1" ..= "1000";
        /// Whether a node that answers for a destination also tells it the way back (the G flag).
        gratuitous_reply: bool = "true";
        /// Whether only the destination may answer a request (the D flag).
        destination_only: bool = "false";
        /// Whether replies ask for an RREP-ACK (the A flag). A neighbour that sends none is
        /// blacklisted.
        rrep_ack: bool = "false";
        /// How long the requests of a neighbour that a reply did not reach are ignored; auto is the
        /// net traversal time for each request of a whole search.
        blacklist_timeout: Option<Duration> = "auto", range = "0s" ..= "24h";
        /// A route is repaired locally only if it is at most this long; auto is 0.3 x net_diameter.
        max_repair_ttl: Option<u8> = "auto", range = "1" ..= "255";
        /// How much further than the old route a local repair searches.
        local_add_ttl: u8 = "2";
        /// Whether a node that boots after time 0 stays out of routing for delete_period, which
        /// keeps its lost state from causing loops.
        reboot_wait: bool = "true";
        /// The longest random wait before a node passes a request on, and twice that before it
        /// answers for another; auto is half of node_traversal_time.
        jitter: Option<Duration> = "auto", range = "0s" ..= "1min";
        /// How often a packet or message that the MAC gave up on is sent again. One more
        /// unacknowledged packet than this, in a row, breaks the link.
        retries: u8 = "2", range = "0" ..= "8";
        /// The longest random wait before such a retry, and half of it for a control message; auto
        /// is four times node_traversal_time.
        retry_wait: Option<Duration> = "auto", range = "0s" ..= "1min";
        /// The most packets that wait for routes; the oldest makes way.
        buffer: u16 = "64", range = "1" ..= "10000";
        /// The longest that a packet waits for a route.
        buffer_time: Duration = "30s", range = "10ms" ..= "1h";
        /// The most destinations that a node remembers. A full table takes no new one.
        max_routes: u16 = "4096", range = "2" ..= "65535";
    }
}

impl Config {
    pub(super) fn check(&self) -> Result<(), Conflict> {
        let conflict =
            |key, problem, fix| Err(Conflict { key, reason: BadValue::new(problem, fix) });
        if self.ttl_start > self.net_diameter {
            return conflict(
                "ttl_start",
                "the first ring is larger than net_diameter",
                "lower ttl_start or raise net_diameter",
            );
        }
        if self.sends_hellos() && self.active_route_timeout() <= self.hello_lifetime() {
            return conflict(
                "active_route_timeout",
                "routes would expire before lost HELLOs are noticed",
                "make active_route_timeout longer than allowed_hello_loss x hello_interval",
            );
        }
        if self.delete_period() < self.active_route_timeout().max(self.my_route_timeout()) {
            return conflict(
                "delete_period",
                "a route could outlive its next hop's memory of it, which causes loops",
                "make delete_period at least active_route_timeout and my_route_timeout",
            );
        }
        if self.jitter() > self.node_traversal_time {
            return conflict(
                "jitter",
                "the jitter is more than node_traversal_time, so searches would time out early",
                "shorten jitter or lengthen node_traversal_time",
            );
        }
        if self.repair == Repair::TwoHop && self.idle_hellos == Some(false) {
            return conflict(
                "idle_hellos",
                "two-hop repair finds a bypass by the HELLOs of idle nodes",
                "leave idle_hellos out, or choose another repair",
            );
        }
        Ok(())
    }

    pub(super) fn sends_hellos(&self) -> bool {
        self.break_detection != Detection::LinkLayer || self.repair == Repair::TwoHop
    }

    pub(super) fn idle_hellos(&self) -> bool {
        self.idle_hellos.unwrap_or(self.repair == Repair::TwoHop)
    }

    pub(super) fn hello_lifetime(&self) -> Duration {
        self.hello_interval * self.allowed_hello_loss.into()
    }

    /// `ACTIVE_ROUTE_TIMEOUT`.
    pub fn active_route_timeout(&self) -> Duration {
        let least = if self.break_detection == Detection::Hello { 3 } else { 10 };
        let above_hellos =
            (self.hello_lifetime() + self.hello_interval) * self.sends_hellos().into();
        self.active_route_timeout.unwrap_or(above_hellos.max(Duration::from_secs(least)))
    }

    /// `NET_TRAVERSAL_TIME`.
    pub fn net_traversal_time(&self) -> Duration {
        self.round_trip(self.net_diameter.into())
    }

    /// `PATH_DISCOVERY_TIME`.
    pub fn path_discovery_time(&self) -> Duration {
        self.net_traversal_time() * 2
    }

    /// `MY_ROUTE_TIMEOUT`.
    pub fn my_route_timeout(&self) -> Duration {
        self.my_route_timeout
            .unwrap_or(self.active_route_timeout().max(self.path_discovery_time()) * 2)
    }

    /// `DELETE_PERIOD`.
    pub fn delete_period(&self) -> Duration {
        let recommended = self.active_route_timeout().max(self.hello_interval) * 5;
        self.delete_period.unwrap_or(recommended.max(self.my_route_timeout()))
    }

    /// `BLACKLIST_TIMEOUT`.
    pub fn blacklist_timeout(&self) -> Duration {
        let rings = self.ttl_threshold.checked_sub(self.ttl_start);
        let rings = rings.map_or(0, |span| u32::from(span / self.ttl_increment) + 1);
        let requests = (rings + u32::from(self.rreq_retries)).max(1);
        self.blacklist_timeout.unwrap_or(self.net_traversal_time() * requests)
    }

    /// `NEXT_HOP_WAIT`.
    pub fn next_hop_wait(&self) -> Duration {
        self.node_traversal_time + Duration::from_millis(10)
    }

    /// `RING_TRAVERSAL_TIME`.
    pub(super) fn ring_traversal_time(&self, ttl: u8) -> Duration {
        self.round_trip(u32::from(ttl) + u32::from(self.timeout_buffer))
    }

    pub(super) fn round_trip(&self, hops: u32) -> Duration {
        self.node_traversal_time * 2 * hops
    }

    pub(super) fn max_repair_ttl(&self) -> u8 {
        self.max_repair_ttl.unwrap_or((u16::from(self.net_diameter) * 3 / 10).max(1) as u8)
    }

    pub(super) fn jitter(&self) -> Duration {
        self.jitter.unwrap_or(self.node_traversal_time / 2)
    }

    pub(super) fn retry_wait(&self) -> Duration {
        self.retry_wait.unwrap_or(self.node_traversal_time * 4)
    }

    /// How often a packet may come back from the link layer in all: three broken links' worth.
    pub(super) fn failure_limit(&self) -> u8 {
        3 * (self.retries + 1)
    }
}
