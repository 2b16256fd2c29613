use crate::contract::Duration;
use crate::{choice, parameters};

choice! {
    /// What a path costs.
    pub enum Metric {
        /// Its hops.
        HopCount = "hop-count",
        /// Its expected transmissions, from real attempts.
        Etx = "etx",
    }
}

parameters! {
    /// The parameters of the collection tree.
    pub struct Config {
        /// The time between the sink's beacons (T_B).
        beacon_interval: Duration = "30s", range = "100ms" ..= "1d";
        /// How long a change of parent waits for an upward packet to ride in (T_ud). Up to 1 s
        /// later it goes in a message of its own.
        update_delay: Duration = "15s", range = "0s" ..= "1d";
        /// Beacons weaker than this are ignored.
        rssi_threshold: f64 = "-95", range = "-130" ..= "0", unit = "dBm";
        /// What a path costs. Of two that cost the same, the one with the stronger first link wins.
        metric: Metric = "hop-count";
        /// Whether a link's RSSI is a moving average over its beacons, rather than the last one's.
        rssi_average: bool = "false";
        /// The weight of a new beacon in that average.
        rssi_weight: f64 = "0.25", range = "0.01" ..= "1";
        /// Whether the sink confirms each report, and a node repeats one that is not confirmed.
        healing: bool = "true";
        /// A node passes a beacon on after a random wait between half of this and all of it; auto
        /// is a tenth of beacon_interval, and at most 1 s.
        jitter: Option<Duration> = "auto", range = "1ms" ..= "1h";
        /// How often a packet that the MAC gave up on is sent again.
        retries: u8 = "2", range = "0" ..= "8";
        /// The longest random wait before such a retry.
        retry_wait: Duration = "100ms", range = "0s" ..= "1min";
        /// The length of the source route that every packet leaves room for. A longer route works
        /// if the packet still fits in a frame.
        reserved_hops: u8 = "16", range = "1" ..= "50";
        /// The most links whose RSSI and ETX a node remembers; the longest unheard makes way.
        max_neighbours: u16 = "64", range = "2" ..= "4096";
    }
}

impl Config {
    pub(super) fn jitter(&self) -> Duration {
        self.jitter.unwrap_or((self.beacon_interval / 10).min(Duration::from_secs(1)))
    }

    /// How long a new parent must last to be more than the first beacon of a round.
    pub(super) fn settling(&self) -> Duration {
        self.jitter() * 2
    }
}
