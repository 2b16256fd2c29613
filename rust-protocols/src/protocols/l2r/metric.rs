use super::wire::Load;
use super::{Config, Metric};
use crate::common::Etx;

/// A link or path quality in thousandths. Smaller is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Quality(pub u32);

impl Quality {
    /// The root's own path quality.
    pub const ZERO: Self = Self(0);
    /// The path quality of a node with no way to the root.
    pub const INFINITE: Self = Self(u32::MAX);

    /// The nearest quality to `value`.
    pub fn from_f64(value: f64) -> Self {
        Self((value * 1000.0).round() as u32)
    }

    /// The quality as a plain number.
    pub fn to_f64(self) -> f64 {
        f64::from(self.0) / 1000.0
    }
}

impl std::ops::Add for Quality {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

/// The LQM of the link to a neighbour. It is never zero, so that PQM grows along every path.
pub(super) fn link_quality(
    config: &Config,
    etx: Etx,
    rssi_dbm: Option<f64>,
    load: Load,
) -> Quality {
    let value = match config.metric {
        Metric::HopCount => 1.0,
        Metric::Etx => etx.value(),
        Metric::Signal => {
            let shortfall = rssi_dbm.map_or(0.0, |rssi| config.strong_signal - rssi);
            1.0 + shortfall.max(0.0) / config.signal_step
        }
        Metric::Congestion => {
            let queue = f64::from(load.queue_length) / f64::from(load.queue_capacity.max(1));
            // 10 / (1 + mean gap between arrivals), written so that no arrivals give 0.
            let rate = load.arrivals_per_second();
            10.0 * queue.min(1.0) + 10.0 * rate / (1.0 + rate) + f64::from(load.delay_ms) / 1000.0
        }
    };
    Quality::from_f64(value).max(Quality(1))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lqm(metric: Metric, rssi_dbm: f64, load: Load) -> f64 {
        let config = Config { metric, ..Config::default() };
        link_quality(&config, Etx::default(), Some(rssi_dbm), load).to_f64()
    }

    #[test]
    fn congestion_follows_the_published_formula() {
        // 10 * 6/15 + 10 / (1 + 0.25) + 0.03
        let load = Load { queue_length: 6, queue_capacity: 15, delay_ms: 30, arrival_rate: 400 };
        assert_eq!(lqm(Metric::Congestion, -50.0, load), 12.03);
    }

    #[test]
    fn an_idle_link_still_costs_something() {
        assert_eq!(lqm(Metric::Congestion, -50.0, Load::default()), 0.001);
    }

    #[test]
    fn signal_costs_one_more_for_each_step_below_strong() {
        assert_eq!(lqm(Metric::Signal, -40.0, Load::default()), 1.0);
        assert_eq!(lqm(Metric::Signal, -100.0, Load::default()), 4.0);
    }
}
