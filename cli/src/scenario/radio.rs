//! `[radio]`: who hears whom.

use super::import::Import;
use super::links::Links;
use super::section::Section;
use super::topology::Topology;
use crate::input::Problem;
use crate::input::cooja::Medium;
use crate::plan::Plan;
use lln_protocols::params::{Param, Settings};
use lln_protocols::{choice, parameters};
use std::time::Duration;

choice! {
    enum Model {
        LogDistance = "log-distance",
        UnitDisk = "unit-disk",
        Trace = "trace",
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
        /// Whether ns-3's own channel carries the frames: the same results, far more slowly.
        stock_channel: bool = "false";
    }
}

parameters! {
    struct UnitDisk {
        /// How far frames carry.
        range: f64 = "50", range = "0.001" ..= "1000000", unit = "m";
        /// How far frames disturb and are sensed; auto is the range.
        interference_range: Option<f64> = "auto", range = "0.001" ..= "1000000", unit = "m";
        /// The chance that a frame goes on air at all.
        success_tx: f64 = "1", range = "0" ..= "1";
        /// The chance that it is received at the edge of the range.
        success_rx: f64 = "1", range = "0" ..= "1";
    }
}

pub struct Radio {
    model: Model,
    settings: Settings,
    links: Option<Links>,
}

fn log_distance(section: &Section<'_>) -> Result<Settings, Problem> {
    let settings = section.settings(LogDistance::PARAMS)?;
    let LogDistance { tx_power, sensitivity, cutoff, shadowing, stock_channel, .. } =
        (&settings).into();
    if tx_power.fract() != 0.0 {
        return Err(section.problem(
            "tx_power",
            "ns-3's radio takes only whole dBm",
            format!("use {}", tx_power.round()),
        ));
    }
    if stock_channel && shadowing > 0.0 {
        return Err(section.problem(
            "stock_channel",
            "ns-3's own channel has no shadowing that is fixed for a pair of nodes",
            "turn one of the two off",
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

fn unit_disk(section: &Section<'_>, import: Option<&Import>) -> Result<Settings, Problem> {
    let mut settings = Settings::new(UnitDisk::PARAMS);
    let mut least_interference = 0.0;
    if let Some(Import { medium: Some(medium), place, .. }) = import
        && let Medium::UnitDisk { range, interference_range, success_tx, success_rx } = *medium
    {
        for (key, value) in
            [("range", range), ("success_tx", success_tx), ("success_rx", success_rx)]
        {
            let what = format!("the file's {key}");
            settings
                .set(key, &value.to_string())
                .map_err(|reason| place.bad_value(&what, reason))?;
        }
        least_interference = interference_range.min(1e6);
    }
    section.apply(UnitDisk::PARAMS, &mut settings)?;
    let UnitDisk { range, interference_range, .. } = (&settings).into();
    match interference_range {
        None => settings
            .set("interference_range", &range.max(least_interference).to_string())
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
    /// The model that the table asks for, by name or by giving a file.
    fn chosen(section: &Section<'_>) -> Result<Option<Model>, Problem> {
        section
            .allow(&["model", "file"], &[LogDistance::PARAMS, UnitDisk::PARAMS, Links::PARAMS])?;
        let named = section.get("model").map(|model| model.parse(Param::of::<Model>("", "")));
        Ok(named.transpose()?.or(section.has("file").then_some(Model::Trace)))
    }

    /// Whether the table takes its links from a file of its own.
    pub fn has_trace(section: &Section<'_>) -> Result<bool, Problem> {
        Ok(Self::chosen(section)? == Some(Model::Trace) && section.has("file"))
    }

    /// What the table leaves out comes from the file that gave the nodes, if that has a medium.
    pub fn read(
        section: &Section<'_>,
        duration: Duration,
        import: Option<&Import>,
        topology: &Topology,
        warnings: &mut Vec<Problem>,
    ) -> Result<Self, Problem> {
        let model = Self::chosen(section)?.unwrap_or_else(|| match import {
            Some(Import { medium: Some(Medium::UnitDisk { .. }), .. }) => Model::UnitDisk,
            Some(Import { medium: Some(Medium::Other(name)), place, .. }) => {
                warnings.push(place.problem(
                    format!(
                        "the radio medium ({name}) is not carried over; log-distance stands in"
                    ),
                    "choose a model and its figures under [radio]",
                ));
                Model::LogDistance
            }
            Some(import) if import.medium.is_some() || !import.located => Model::Trace,
            _ => Model::LogDistance,
        });
        if let Some(import) = import.filter(|import| !import.located && model != Model::Trace) {
            return Err(import.place.problem(
                format!("the trace has no positions, which the {model} model needs"),
                "use the trace model, or a position file",
            ));
        }
        let (settings, links) = match model {
            Model::LogDistance => (log_distance(section)?, None),
            Model::UnitDisk => (unit_disk(section, import)?, None),
            Model::Trace => (
                Settings::new([]),
                Some(Links::read(section, duration, import, topology, warnings)?),
            ),
        };
        Ok(Self { model, settings, links })
    }

    /// Whether ns-3's own channel carries the frames.
    pub fn is_stock(&self) -> bool {
        self.model == Model::LogDistance && LogDistance::from(&self.settings).stock_channel
    }

    pub fn is_trace(&self) -> bool {
        self.model == Model::Trace
    }

    /// How far frames carry, in metres; a trace does not say.
    pub fn range(&self) -> Option<f64> {
        match self.model {
            Model::LogDistance => {
                let radio = LogDistance::from(&self.settings);
                let margin = radio.tx_power - radio.sensitivity - radio.reference_loss;
                Some(10_f64.powf(margin / (10.0 * radio.exponent)))
            }
            Model::UnitDisk => Some(UnitDisk::from(&self.settings).range),
            Model::Trace => None,
        }
    }

    pub fn plan(&self, plan: &mut Plan) {
        plan.record("radio").field("model", self.model).settings(&self.settings);
        if let Some(links) = &self.links {
            links.plan(plan);
        }
    }
}
