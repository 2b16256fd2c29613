use super::wire::Load;
use crate::contract::{Duration, Instant, Readings};

/// A sum whose terms fade exponentially with age.
#[derive(Clone, Copy, Debug, Default)]
struct Fading {
    sum: f64,
    updated: Instant,
}

impl Fading {
    fn at(self, now: Instant, memory: Duration) -> f64 {
        self.sum * (-(now - self.updated).div_duration_f64(memory)).exp()
    }

    fn add(&mut self, now: Instant, memory: Duration, term: f64) {
        *self = Self { sum: self.at(now, memory) + term, updated: now };
    }
}

/// Measures a node's own arrival rate and queueing delay over about the last `memory`.
#[derive(Debug)]
pub(super) struct LoadMeter {
    memory: Duration,
    arrivals: Fading,
    departures: Fading,
    delay: Fading,
    /// Arrivals, departures and their seconds of delay, since the boot.
    totals: [f64; 3],
}

impl LoadMeter {
    /// Departures that weigh less than this together are too old to say anything of the queue.
    const STALE: f64 = 0.05;

    pub fn new(memory: Duration) -> Self {
        let zero = Fading::default();
        Self { memory, arrivals: zero, departures: zero, delay: zero, totals: [0.0; 3] }
    }

    pub fn arrival(&mut self, now: Instant) {
        self.arrivals.add(now, self.memory, 1.0);
        self.totals[0] += 1.0;
    }

    pub fn departure(&mut self, now: Instant, delay: Duration) {
        self.departures.add(now, self.memory, 1.0);
        self.delay.add(now, self.memory, delay.as_secs_f64());
        self.totals[1] += 1.0;
        self.totals[2] += delay.as_secs_f64();
    }

    /// The counts since the boot, by the names that the controller reads them under.
    pub fn totals(&self) -> impl Iterator<Item = (&'static str, f64)> {
        ["arrivals", "departures", "link_time_s"].into_iter().zip(self.totals)
    }

    pub fn read(&self, readings: &Readings) -> Load {
        let at = |fading: Fading| fading.at(readings.now, self.memory);
        let departures = at(self.departures);
        let delay = if departures < Self::STALE { 0.0 } else { at(self.delay) / departures };
        Load {
            queue_length: readings.queue_length,
            queue_capacity: readings.queue_capacity,
            delay_ms: (delay * 1000.0).round() as u16,
            arrival_rate: (at(self.arrivals) / self.memory.as_secs_f64() * 100.0).round() as u16,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_steady_stream_reads_as_its_rate_and_delay_and_then_fades() {
        let mut meter = LoadMeter::new(Duration::from_secs(10));
        let mut readings =
            Readings { now: Instant::ZERO, queue_length: 0, queue_capacity: 8, battery: 1.0 };
        for _ in 0..2000 {
            readings.now += Duration::from_millis(50);
            meter.arrival(readings.now);
            meter.departure(readings.now, Duration::from_millis(7));
        }
        let load = meter.read(&readings);
        assert!((load.arrivals_per_second() - 20.0).abs() < 0.1);
        assert_eq!(load.delay_ms, 7);

        readings.now += Duration::from_secs(120);
        let load = meter.read(&readings);
        assert_eq!((load.arrival_rate, load.delay_ms), (0, 0));
    }
}
