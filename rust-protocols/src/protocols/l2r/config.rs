use super::agent::Action;
use crate::contract::Duration;
use crate::{choice, parameters};
use std::path::PathBuf;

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

choice! {
    /// What sets the nodes' CSMA/CA and LQT.
    pub enum Controller {
        /// Nothing: they stay as configured.
        Off = "off",
        /// The central agent, with a learned policy.
        Policy = "policy",
        /// Always the agent's action 0.
        Action0 = "action-0",
        /// Always action 1.
        Action1 = "action-1",
        /// Always action 2.
        Action2 = "action-2",
        /// Always action 3.
        Action3 = "action-3",
        /// Always action 4.
        Action4 = "action-4",
        /// Always action 5.
        Action5 = "action-5",
    }
}

impl Controller {
    /// The action, if it is a fixed one.
    pub fn fixed_action(self) -> Option<Action> {
        use Controller::{Action0, Action1, Action2, Action3, Action4, Action5};
        let fixed = [Action0, Action1, Action2, Action3, Action4, Action5];
        fixed.iter().position(|other| *other == self).and_then(Action::new)
    }
}

choice! {
    /// What a step of the agent earns.
    pub enum Reward {
        /// Less for each packet that is lost or late.
        Delivery = "delivery",
        /// The original study's, which also pays for starving the network.
        Original = "original",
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
        /// Whether nodes announce themselves, so that packets can go from the root and from peer
        /// to peer.
        downstream: bool = "true";
        /// How many TC intervals lie between a node's route announcements (RA).
        ra_rounds: u8 = "6", range = "1" ..= "30";
        /// The most downstream routes that a node stores.
        max_routes: u16 = "16384", range = "1" ..= "65535";
        /// Whether a packet may go to a neighbour of the same depth when no ancestor's link is
        /// within the threshold.
        siblings: bool = "false";
        /// With the signal metric, a link at least this strong has LQM 1.
        strong_signal: f64 = "-85", range = "-120" ..= "0", unit = "dBm";
        /// With the signal metric, LQM grows by 1 for each such step below strong_signal.
        signal_step: f64 = "5", range = "0.5" ..= "50", unit = "dB";
        /// Congestion control, which overrides lqt and the MAC's backoff settings: the learned
        /// policy, or one fixed action; auto is the policy if one is named, and else off.
        controller: Option<Controller> = "auto";
        /// A policy file that `llnsim train` wrote.
        policy: PathBuf = "";
        /// The time between the controller's actions.
        controller_interval: Duration = "500ms", range = "10ms" ..= "1h";
        /// What a step of the controller earns, in training and in the results.
        reward: Reward = "delivery";
    }
}

impl Config {
    /// The controller, with `auto` settled.
    pub fn controller(&self) -> Controller {
        let named = !self.policy.as_os_str().is_empty();
        self.controller.unwrap_or(if named { Controller::Policy } else { Controller::Off })
    }

    pub(super) fn jitter(&self) -> Duration {
        self.jitter.unwrap_or((self.tc_interval / 10).min(Duration::from_secs(1)))
    }

    /// How long an entry lives when TC messages come every `interval`.
    pub(super) fn lifetime(&self, interval: Duration) -> Duration {
        interval * (u32::from(self.allowed_tc_loss) + 1) + interval / 2
    }
}
