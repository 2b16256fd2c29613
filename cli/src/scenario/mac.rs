//! `[mac]`: the queue and medium access.

use super::protocol::Protocol;
use super::section::Section;
use crate::input::Problem;
use crate::plan::Plan;
use lln_protocols::contract::Patience;
use lln_protocols::params::{Settings, Value};
use lln_protocols::{choice, parameters};

choice! {
    enum Kind {
        Csma = "csma",
        Lpl = "lpl",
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
        /// How often a busy channel is assessed again (macMaxCSMABackoffs).
        max_backoffs: u8 = "4", range = "0" ..= "5";
        /// How often an unacknowledged frame is sent again (macMaxFrameRetries).
        max_retries: u8 = "3", range = "0" ..= "7";
    }
}

parameters! {
    struct Csma {
        /// The first backoff exponent (macMinBE).
        min_be: u8 = "3", range = "0" ..= "8";
        /// The greatest backoff exponent (macMaxBE).
        max_be: u8 = "5", range = "3" ..= "8";
    }
}

parameters! {
    struct Lpl {
        /// How often a sleeping radio checks the channel.
        check_rate: f64 = "8", range = "0.1" ..= "64", unit = "Hz";
        /// Whether a sender learns when each neighbour wakes.
        phase_lock: bool = "true";
        /// Whether sinks keep their radios on.
        sink_awake: bool = "false";
        /// The power from which the channel counts as busy; auto is the radio's sensitivity.
        cca_threshold: Option<f64> = "auto", range = "-120" ..= "0", unit = "dBm";
    }
}

pub struct Mac {
    common: Settings,
    own: Settings,
}

fn csma(section: &Section<'_>) -> Result<Settings, Problem> {
    let settings = section.settings(Csma::PARAMS)?;
    let Csma { min_be, max_be } = (&settings).into();
    if min_be > max_be {
        return Err(section.problem(
            "min_be",
            format!("{min_be} is more than max_be, {max_be}"),
            "lower min_be or raise max_be",
        ));
    }
    Ok(settings)
}

fn lpl(
    section: &Section<'_>,
    protocol: &Protocol,
    nodes: usize,
    warnings: &mut Vec<Problem>,
) -> Result<Settings, Problem> {
    let settings = section.settings(Lpl::PARAMS)?;
    let Some(Patience { key, hops }) = protocol.profile.patience else { return Ok(settings) };
    let hops = usize::from(hops).min(nodes - 1);
    let hop_ms = 1000.0 / Lpl::from(&settings).check_rate;
    let needed_ms = hop_ms * hops as f64;
    if let Some((_, Value::Time(allowed))) = protocol.settings.iter().find(|(p, _)| p.key == key)
        && allowed.as_secs_f64() * 1000.0 < needed_ms
    {
        let name = protocol.name();
        let far = if hops > 1 { format!(" over {hops} hops") } else { String::new() };
        warnings.push(section.problem(
            "kind",
            format!("a hop can take {hop_ms:.0} ms, so the route searches of {name}{far} will time out early"),
            format!("set {key} = \"{:.0}ms\" or more under [protocol.{name}]", 2.0 * needed_ms),
        ));
    }
    Ok(settings)
}

impl Mac {
    pub fn read(
        section: &Section<'_>,
        protocol: &Protocol,
        nodes: usize,
        warnings: &mut Vec<Problem>,
    ) -> Result<Self, Problem> {
        section.allow(&[], &[Config::PARAMS, Csma::PARAMS, Lpl::PARAMS])?;
        let common = section.settings(Config::PARAMS)?;
        let own = match Config::from(&common).kind {
            Kind::Csma => csma(section)?,
            Kind::Lpl => lpl(section, protocol, nodes, warnings)?,
        };
        Ok(Self { common, own })
    }

    pub fn plan(&self, plan: &mut Plan) {
        plan.record("mac").settings(&self.common).settings(&self.own);
    }
}
