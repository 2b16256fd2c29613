//! `[mac]`: the queue and medium access.

use super::section::Section;
use crate::input::Problem;
use crate::plan::Plan;
use lln_protocols::params::Settings;
use lln_protocols::{choice, parameters};

choice! {
    enum Kind {
        Csma = "csma",
    }
}

parameters! {
    struct Config {
        /// The medium access.
        kind: Kind = "csma";
        /// The frames that the queue holds, the one being sent included.
        queue: u16 = "16", range = "1" ..= "10000";
        /// How many more the queue takes if they are control frames.
        control_reserve: u16 = "4", range = "0" ..= "10000";
        /// The first backoff exponent (macMinBE).
        min_be: u8 = "3", range = "0" ..= "8";
        /// The greatest backoff exponent (macMaxBE).
        max_be: u8 = "5", range = "3" ..= "8";
        /// How often a busy channel is assessed again (macMaxCSMABackoffs).
        max_backoffs: u8 = "4", range = "0" ..= "5";
        /// How often an unacknowledged frame is sent again (macMaxFrameRetries).
        max_retries: u8 = "3", range = "0" ..= "7";
    }
}

pub struct Mac(Settings);

impl Mac {
    pub fn read(section: &Section<'_>) -> Result<Self, Problem> {
        section.allow(&[], &[Config::PARAMS])?;
        let settings = section.settings(Config::PARAMS)?;
        let Config { min_be, max_be, .. } = (&settings).into();
        if min_be > max_be {
            return Err(section.problem(
                "min_be",
                format!("{min_be} is more than max_be, {max_be}"),
                "lower min_be or raise max_be",
            ));
        }
        Ok(Self(settings))
    }

    pub fn plan(&self, plan: &mut Plan) {
        plan.record("mac").settings(&self.0);
    }
}
