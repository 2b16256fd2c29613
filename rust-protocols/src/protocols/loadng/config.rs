use crate::contract::{Duration, Host, Patience, Profile, Roots};
use crate::params::{BadValue, Conflict};
use crate::{choice, parameters};

/// The hops that the default `net_traversal_time` is meant for.
const USUAL_DIAMETER: u8 = 20;

choice! {
    /// The host that scenarios run LOADng on.
    pub enum Carrier {
        /// Route-over, in UDP.
        Ipv4 = "ipv4",
        /// Mesh-under, with 2-byte addresses.
        Mesh = "mesh",
    }
}

choice! {
    /// What a route's cost adds up (section 16). Between equal costs the fewer hops win.
    pub enum Metric {
        /// Hops alone.
        HopCount = "hop-count",
        /// Expected transmissions, from real attempts.
        Etx = "etx",
        /// Links that are heard below `weak_signal`.
        WeakLinks = "weak-links",
        /// One over the charge left in each router.
        Energy = "energy",
    }
}

parameters! {
    /// The parameters of LOADng.
    pub struct Config {
        /// The host in scenarios: route-over in IPv4, or mesh-under with 2-byte addresses. In a C++
        /// program the helper decides.
        host: Carrier = "ipv4";
        /// The metric that this router asks for.
        metric: Metric = "hop-count";
        /// With the weak-links metric, a link that is heard below this is weak.
        weak_signal: f64 = "-100", range = "-120" ..= "0", unit = "dBm";
        /// The longest time that an RREQ takes to cross the network. A source waits twice as long
        /// for the reply.
        net_traversal_time: Duration = "2s", range = "10ms" ..= "10min";
        /// How many more RREQs follow one that is not answered.
        rreq_retries: u8 = "3", range = "0" ..= "20";
        /// The least time between two RREQs that a router originates.
        rreq_min_interval: Duration = "200ms", range = "0s" ..= "1min";
        /// The longest random wait before a router passes a broadcast on.
        rreq_max_jitter: Duration = "100ms", range = "0s" ..= "1min";
        /// How long a destination waits for better copies of an RREQ before it replies; auto is
        /// rreq_max_jitter.
        rrep_delay: Option<Duration> = "auto", range = "0s" ..= "1min";
        /// How long a route lives after it was last found or used.
        route_hold_time: Duration = "2min", range = "100ms" ..= "30d";
        /// How long a neighbour stays on the blacklist; auto is twice as long as a discovery with
        /// all its retries.
        blacklist_hold_time: Option<Duration> = "auto", range = "0s" ..= "30d";
        /// The most hops that a routing message travels.
        max_hop_limit: u8 = "64", range = "1" ..= "255";
        /// Whether each hop of an RREP must be confirmed by an RREP_ACK. The MAC's acknowledgements
        /// find one-way links without it.
        rrep_ack_required: bool = "false";
        /// How long a router waits for an RREP_ACK before it blacklists the neighbour.
        rrep_ack_timeout: Duration = "1s", range = "1ms" ..= "10min";
        /// Whether a source sends only on routes that an RREP or the collection tree has confirmed.
        use_bidirectional_link_only: bool = "true";
        /// How many packets may wait for routes, over all destinations. When it is full, the
        /// destination with the most gives way.
        buffer_size: u16 = "64", range = "1" ..= "4096";
        /// The size of the routing set; the route that expires first makes way.
        max_routes: u16 = "1024", range = "2" ..= "65535";
        /// How often a unicast frame that the MAC gave up on is sent again.
        retries: u8 = "3", range = "0" ..= "8";
        /// The longest random wait before such a retry.
        retry_wait: Duration = "100ms", range = "0s" ..= "1min";
        /// After this many unacknowledged frames in a row a link is broken; auto is retries plus 1.
        failure_limit: Option<u8> = "auto", range = "1" ..= "64";
        /// A router's first sequence number after a boot.
        first_sequence_number: u16 = "0";
        /// SmartRREQ: a router that knows the destination passes a first RREQ on by unicast.
        smart_rreq: bool = "false";
        /// Whether a discovery tries growing hop limits before it floods the whole network.
        expanding_ring: bool = "false";
        /// The hop limit of the first ring.
        ring_start: u8 = "1", range = "1" ..= "255";
        /// What each ring adds to the hop limit.
        ring_step: u8 = "2", range = "1" ..= "255";
        /// The greatest hop limit of a ring.
        ring_threshold: u8 = "7", range = "1" ..= "255";
        /// The collection tree extension: each root builds all routes to itself with two floods.
        collection_tree: bool = "false";
        /// The time between builds of the tree; auto is three quarters of route_hold_time.
        tree_interval: Option<Duration> = "auto", range = "1s" ..= "30d";
        /// Whether every router answers the build with an RREP, which gives the root its routes.
        tree_replies: bool = "false";
    }
}

/// A refusal of the setting `key`.
pub(super) fn conflict(key: &'static str, problem: &str, fix: &str) -> Conflict {
    Conflict { key, reason: BadValue::new(problem, fix) }
}

impl Config {
    /// How long a source waits for an RREP (section 12).
    pub(super) fn round_trip(&self) -> Duration {
        self.net_traversal_time * 2
    }

    /// A time after which no copy of a message is still on its way.
    pub(super) fn message_lifetime(&self) -> Duration {
        self.net_traversal_time * 4
    }

    pub(super) fn rrep_delay(&self) -> Duration {
        self.rrep_delay.unwrap_or(self.rreq_max_jitter)
    }

    pub(super) fn blacklist_hold_time(&self) -> Duration {
        let discovery = self.round_trip() * (u32::from(self.rreq_retries) + 1);
        self.blacklist_hold_time.unwrap_or(discovery * 2)
    }

    pub(super) fn failure_limit(&self) -> u8 {
        self.failure_limit.unwrap_or(self.retries + 1)
    }

    pub(super) fn tree_interval(&self) -> Duration {
        self.tree_interval.unwrap_or(self.route_hold_time * 3 / 4)
    }

    pub(super) fn profile(&self) -> Result<Profile, Conflict> {
        let longer = "shorten it or lengthen net_traversal_time";
        if self.rreq_max_jitter * 4 > self.net_traversal_time {
            let problem = "rreq_max_jitter is more than a quarter of net_traversal_time";
            return Err(conflict("rreq_max_jitter", problem, longer));
        }
        if self.rrep_delay() > self.net_traversal_time {
            return Err(conflict("rrep_delay", "the reply would come too late", longer));
        }
        if self.route_hold_time < self.round_trip() {
            let problem = "a reverse route would expire before its reply is due";
            let fix = "make route_hold_time at least twice net_traversal_time";
            return Err(conflict("route_hold_time", problem, fix));
        }
        if self.smart_rreq && self.rreq_retries < 2 {
            let problem = "SmartRREQ needs retries to fall back on";
            return Err(conflict("rreq_retries", problem, "use 2 or more"));
        }
        if self.expanding_ring && self.ring_start > self.ring_threshold {
            let fix = "lower ring_start or raise ring_threshold";
            return Err(conflict("ring_start", "the first ring is beyond the last", fix));
        }
        if self.collection_tree && self.tree_interval() < self.message_lifetime() {
            let problem = "a build of the tree would begin before the last is over";
            let fix = "make tree_interval at least four times net_traversal_time";
            return Err(conflict("tree_interval", problem, fix));
        }
        let host = match self.host {
            Carrier::Ipv4 => Host::Ipv4,
            Carrier::Mesh => Host::Mesh,
        };
        let roots = if self.collection_tree { Roots::Several } else { Roots::Optional };
        let hops = self.max_hop_limit.min(USUAL_DIAMETER);
        let patience = Some(Patience { key: "net_traversal_time", hops });
        Ok(Profile { roots, patience, ..Profile::on(host) })
    }
}
