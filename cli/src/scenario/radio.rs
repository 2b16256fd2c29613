//! `[radio]`: who hears whom.

use super::section::Section;
use crate::input::Problem;
use crate::plan::Plan;
use lln_protocols::params::Settings;
use lln_protocols::{choice, parameters};

choice! {
    enum Model {
        LogDistance = "log-distance",
        UnitDisk = "unit-disk",
    }
}

parameters! {
    struct Common {
        /// How signals fade with distance.
        model: Model = "log-distance";
    }
}

parameters! {
    struct LogDistance {
        /// The path loss exponent.
        exponent: f64 = "3", range = "1" ..= "10";
        /// The loss at 1 m.
        reference_loss: f64 = "46.6777", range = "0" ..= "200", unit = "dB";
        /// The standard deviation of a loss that is drawn once for each pair of nodes.
        shadowing: f64 = "0", range = "0" ..= "30", unit = "dB";
        /// The transmit power, a whole number.
        tx_power: f64 = "0", range = "-32" ..= "31", unit = "dBm";
        /// The power at which 1 % of 20-byte frames are lost.
        sensitivity: f64 = "-106.58", range = "-106.58" ..= "-85", unit = "dBm";
        /// Weaker signals are not simulated, not even as interference.
        cutoff: f64 = "-127", range = "-1000" ..= "-85", unit = "dBm";
    }
}

parameters! {
    struct UnitDisk {
        /// How far frames carry.
        range: f64 = "50", range = "0.001" ..= "1000000", unit = "m";
        /// How far frames disturb and are sensed; auto is the range.
        interference_range: Option<f64> = "auto", range = "0.001" ..= "1000000", unit = "m";
    }
}

pub struct Radio {
    model: Model,
    settings: Settings,
}

fn log_distance(section: &Section<'_>) -> Result<Settings, Problem> {
    let settings = section.settings(LogDistance::PARAMS)?;
    let LogDistance { tx_power, sensitivity, cutoff, .. } = (&settings).into();
    if tx_power.fract() != 0.0 {
        return Err(section.problem(
            "tx_power",
            "ns-3's radio takes only whole dBm",
            format!("use {}", tx_power.round()),
        ));
    }
    if cutoff > sensitivity - 5.0 {
        return Err(section.problem(
            "cutoff",
            "it would cut off frames that can be received",
            "put it at least 5 dB below the sensitivity",
        ));
    }
    Ok(settings)
}

fn unit_disk(section: &Section<'_>) -> Result<Settings, Problem> {
    let mut settings = section.settings(UnitDisk::PARAMS)?;
    let UnitDisk { range, interference_range } = (&settings).into();
    match interference_range {
        None => settings
            .set("interference_range", &range.to_string())
            .expect("both have the same range"),
        Some(given) if given < range => {
            return Err(section.problem(
                "interference_range",
                format!("{given} is less than the range"),
                format!("use {range} or more"),
            ));
        }
        Some(_) => {}
    }
    Ok(settings)
}

impl Radio {
    pub fn read(section: &Section<'_>) -> Result<Self, Problem> {
        section.allow(&[], &[Common::PARAMS, LogDistance::PARAMS, UnitDisk::PARAMS])?;
        let Common { model } = Common::from(&section.settings(Common::PARAMS)?);
        let settings = match model {
            Model::LogDistance => log_distance(section)?,
            Model::UnitDisk => unit_disk(section)?,
        };
        Ok(Self { model, settings })
    }

    pub fn plan(&self, plan: &mut Plan) {
        plan.record("radio").field("model", self.model).settings(&self.settings);
    }
}
