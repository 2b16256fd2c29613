//! `[energy]`: what radios draw, and what batteries hold.

use super::radio::Radio;
use super::section::Section;
use crate::input::Problem;
use crate::plan::Plan;
use lln_protocols::params::Settings;
use lln_protocols::{choice, parameters};

choice! {
    enum Model {
        States = "states",
        FirstOrder = "first-order",
    }
}

parameters! {
    struct Common {
        /// How energy is reckoned.
        model: Model = "states";
        /// What each battery holds; auto never runs out.
        battery: Option<f64> = "auto", range = "0.000001" ..= "1000000", unit = "J";
        /// Whether sinks run on batteries too.
        sink_battery: bool = "false";
    }
}

parameters! {
    struct States {
        /// The supply voltage.
        voltage: f64 = "3", range = "0.1" ..= "100", unit = "V";
        /// The current while a frame is sent.
        tx_current: f64 = "17.4", range = "0" ..= "10000", unit = "mA";
        /// The current while a frame is received.
        rx_current: f64 = "18.8", range = "0" ..= "10000", unit = "mA";
        /// The current while the radio is on with no frame.
        listen_current: f64 = "18.8", range = "0" ..= "10000", unit = "mA";
        /// The current while the radio sleeps.
        sleep_current: f64 = "0.02", range = "0" ..= "10000", unit = "mA";
    }
}

parameters! {
    struct FirstOrder {
        /// What a bit costs to send or receive, in nJ.
        electronics: f64 = "50", range = "0" ..= "1000000", unit = "nJ";
        /// What sending a bit costs besides, in pJ for each square metre of distance.
        amplifier: f64 = "100", range = "0" ..= "1000000", unit = "pJ";
        /// The same for the fourth power of the distance, which applies where it is more.
        multipath: f64 = "0", range = "0" ..= "1000", unit = "pJ";
        /// The distance that a broadcast is charged for; auto is the radio's range.
        broadcast_range: Option<f64> = "auto", range = "0" ..= "1000000", unit = "m";
        /// Whether frames for other nodes are charged too.
        overhearing: bool = "false";
    }
}

pub struct Energy {
    common: Settings,
    own: Settings,
}

fn first_order(section: &Section<'_>, radio: &Radio) -> Result<Settings, Problem> {
    let mut settings = section.settings(FirstOrder::PARAMS)?;
    if FirstOrder::from(&settings).broadcast_range.is_none() {
        let range = radio.range().map(|range| range.to_string()).unwrap_or_default();
        settings.set("broadcast_range", &range).map_err(|_| {
            section.problem(
                "broadcast_range",
                "the radio model gives no range",
                "set it, in metres",
            )
        })?;
    }
    Ok(settings)
}

impl Energy {
    pub fn read(section: &Section<'_>, radio: &Radio) -> Result<Self, Problem> {
        section.allow(&[], &[Common::PARAMS, States::PARAMS, FirstOrder::PARAMS])?;
        let common = section.settings(Common::PARAMS)?;
        let own = match Common::from(&common).model {
            Model::States => section.settings(States::PARAMS)?,
            Model::FirstOrder => first_order(section, radio)?,
        };
        Ok(Self { common, own })
    }

    pub fn needs_positions(&self) -> bool {
        Common::from(&self.common).model == Model::FirstOrder
    }

    pub fn plan(&self, plan: &mut Plan) {
        plan.record("energy").settings(&self.common).settings(&self.own);
    }
}
