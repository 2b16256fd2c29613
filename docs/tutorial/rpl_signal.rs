//! An objective function for RPL that avoids weak links.

use lln_protocols::contract::Descriptor;
use lln_protocols::parameters;
use lln_protocols::protocols::rpl::{self, Candidate, Objective};

pub static DESCRIPTOR: Descriptor = rpl::DESCRIPTOR
    .variant("rpl-signal", "RPL that avoids weak links", |settings, setup| {
        rpl::build(settings, setup, Signal::from(settings))
    })
    .with_params(Signal::PARAMS);

parameters! {
    struct Signal {
        /// A link that is at least this strong costs one hop.
        strong_signal: f64 = "-85", range = "-120" ..= "0", unit = "dBm";
        /// Each such step below strong_signal costs a hop more.
        signal_step: f64 = "4", range = "0.5" ..= "50", unit = "dB";
    }
}

impl Objective for Signal {
    fn code_point(&self) -> u16 {
        100
    }

    fn hops(&self, candidate: &Candidate) -> f64 {
        let shortfall = candidate.rssi_dbm.map_or(0.0, |rssi| self.strong_signal - rssi);
        1.0 + shortfall.max(0.0) / self.signal_step
    }

    /// Half a hop, so that two like parents do not take turns.
    fn switch_threshold(&self) -> u16 {
        self.min_hop_rank_increase() / 2
    }
}
