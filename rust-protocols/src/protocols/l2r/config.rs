use crate::contract::Duration;
use crate::{choice, parameters};

choice! {
    /// What the link quality metric (LQM) measures.
    pub enum Metric {
        /// Every link costs 1.
        HopCount = "hop-count",
        /// Expected transmissions, from real attempts.
        Etx = "etx",
        /// The strength of the neighbour's frames.
        Signal = "signal",
        /// The neighbour's queue length, arrival rate and queueing delay.
        Congestion = "congestion",
    }
}

parameters! {
    /// The parameters of L2R.
    pub struct Config {
        /// The link quality metric (LQM).
        metric: Metric = "etx";
        /// The link quality threshold that the root announces. Ancestors whose LQM is above it
        /// are used only when there is no other.
        lqt: f64 = "5", range = "0" ..= "60";
        /// The time between the root's topology construction (TC) messages.
        tc_interval: Duration = "10s", range = "100ms" ..= "1h";
        /// The longest random wait before a node passes a flood on; auto is a tenth of tc_interval,
        /// and at most 1 s.
        jitter: Option<Duration> = "auto", range = "1ms" ..= "30min";
        /// How many of a neighbour's TC messages in a row may be lost before its entry expires.
        allowed_tc_loss: u8 = "3", range = "1" ..= "20";
        /// After this many unacknowledged frames in a row, a neighbour is avoided for as long as an
        /// entry lives, if there is another.
        failure_limit: u8 = "2", range = "1" ..= "255";
        /// How often a packet that the MAC gave up on is sent again, through another ancestor if
        /// there is one.
        retries: u8 = "2", range = "0" ..= "8";
        /// The longest random wait before such a retry.
        retry_wait: Duration = "100ms", range = "0s" ..= "1min";
        /// The most neighbours that a node remembers; the worst makes way.
        max_neighbours: u16 = "64", range = "2" ..= "4096";
        /// With the signal metric, a link at least this strong has LQM 1.
        strong_signal: f64 = "-85", range = "-120" ..= "0", unit = "dBm";
        /// With the signal metric, LQM grows by 1 for each such step below strong_signal.
        signal_step: f64 = "5", range = "0.5" ..= "50", unit = "dB";
    }
}

impl Config {
    pub(super) fn jitter(&self) -> Duration {
        self.jitter.unwrap_or((self.tc_interval / 10).min(Duration::from_secs(1)))
    }

    /// How long an entry lives when TC messages come every `interval`.
    pub(super) fn lifetime(&self, interval: Duration) -> Duration {
        interval * (u32::from(self.allowed_tc_loss) + 1) + interval / 2
    }
}
