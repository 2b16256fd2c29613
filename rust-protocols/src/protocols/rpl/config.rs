use crate::contract::Duration;
use crate::{choice, parameters};

choice! {
    /// The mode of operation (RFC 6550, section 6.3.1).
    pub enum Mode {
        /// Only routes to the root.
        NoDownward = "no-downward",
        /// The root knows every node's parent, and writes source routes.
        NonStoring = "non-storing",
        /// Every node has a route to each of its descendants.
        Storing = "storing",
    }
}

choice! {
    /// The standard objective functions.
    pub enum ObjectiveName {
        /// Fewest hops (RFC 6552).
        Of0 = "of0",
        /// Fewest expected transmissions, with hysteresis (RFC 6719).
        Mrhof = "mrhof",
    }
}

parameters! {
    /// The parameters of RPL.
    pub struct Config {
        /// The objective function.
        objective: ObjectiveName = "mrhof";
        /// The mode of operation that a root announces.
        mode: Mode = "storing";
        /// The RPLInstanceID.
        instance: u8 = "0", range = "0" ..= "127";
        /// Trickle's shortest interval is 2 to this power, in milliseconds.
        dio_interval_min: u8 = "12", range = "3" ..= "24";
        /// How often Trickle's interval doubles.
        dio_interval_doublings: u8 = "8", range = "0" ..= "28";
        /// A node that hears this many consistent DIOs in an interval sends none; 0 means never.
        dio_redundancy: u8 = "0";
        /// The least that rank grows with a hop; auto is 128 with MRHOF and otherwise 256.
        min_hop_rank_increase: Option<u16> = "auto", range = "1" ..= "16384";
        /// How far a node's rank may rise above its lowest in a DODAG version. 0 allows no rise,
        /// and 65535 any.
        max_rank_increase: u16 = "2048";
        /// With MRHOF, how much cheaper another path must be for a change of parent; one
        /// transmission is min_hop_rank_increase.
        switch_threshold: u16 = "192";
        /// With MRHOF, links with a higher ETX are used only when there is no other.
        max_link_etx: f64 = "4", range = "1" ..= "100";
        /// With OF0, the rank that a hop adds, in units of min_hop_rank_increase.
        step_of_rank: u8 = "3", range = "1" ..= "9";
        /// The mean time between the DIS messages of a node without a parent.
        dis_interval: Duration = "30s", range = "1s" ..= "24h";
        /// The mean time between a node's probes of its links.
        probe_interval: Duration = "60s", range = "1s" ..= "3650d";
        /// A neighbour is unreachable after this many unacknowledged frames in a row, a second or
        /// more apart.
        failure_limit: u8 = "4", range = "1" ..= "255";
        /// For how long a node that has left a DODAG poisons it and keeps to its limit on rank.
        poison_time: Duration = "60s", range = "1s" ..= "3650d";
        /// The time between a root's new DODAG versions, at least Trickle's shortest interval; 0s
        /// means never.
        global_repair_interval: Duration = "0s";
        /// The mean wait before a node's own DAO. It passes on those of others in a quarter of that.
        dao_delay: Duration = "4s", range = "10ms" ..= "10min";
        /// Whether DAOs ask for a DAO-ACK, and are repeated without one.
        dao_ack: bool = "true";
        /// The least wait for a DAO-ACK. It doubles with each miss, four times at most.
        dao_ack_timeout: Duration = "5s", range = "100ms" ..= "10min";
        /// How long a downward route lasts. It is renewed after about half of that.
        route_lifetime: Duration = "30min", range = "10s" ..= "100d";
        /// How often a packet that the MAC gave up on is sent again.
        retries: u8 = "2", range = "0" ..= "8";
        /// The longest random wait before such a retry.
        retry_wait: Duration = "100ms", range = "0s" ..= "1min";
        /// The most candidate parents that a node remembers; the worst makes way.
        max_neighbours: u16 = "32", range = "2" ..= "4096";
        /// The most downward routes that a node keeps; further ones are refused.
        max_routes: u16 = "32768", range = "1" ..= "65535";
    }
}
