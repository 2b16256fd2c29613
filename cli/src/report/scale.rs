//! From values to places along an axis, and numbers as a reader wants them.

/// Values this many times apart are shown on a logarithmic axis.
const WIDE: f64 = 40.0;

pub struct Scale {
    low: f64,
    high: f64,
    pub log: bool,
    pub ticks: Vec<(f64, String)>,
}

/// A number with that many significant digits, or with all that it has before the point.
pub fn rounded(value: f64, digits: i32) -> String {
    let before = if value == 0.0 { digits } else { value.abs().log10().floor() as i32 + 1 };
    trimmed(value, (digits - before).clamp(0, 12) as usize)
}

/// `MEAN ± MARGIN`, both to the margin's second digit.
pub fn with_margin(mean: f64, margin: f64) -> String {
    if margin <= 0.0 {
        return format!("{} ± 0", rounded(mean, 4));
    }
    let decimals = (1.0 - margin.log10().floor()).clamp(0.0, 6.0) as usize;
    format!("{mean:.decimals$} ± {margin:.decimals$}").replace('-', "−")
}

fn trimmed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    let text = if decimals > 0 { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0".into() } else { text.replace('-', "−") }
}

/// The least and the greatest; 0 and 1 if there are none.
pub fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let pairs = values.filter(|value| value.is_finite()).map(|value| (value, value));
    pairs.reduce(|(low, high), (value, _)| (low.min(value), high.max(value))).unwrap_or((0.0, 1.0))
}

pub fn is_wide((low, high): (f64, f64)) -> bool {
    low > 0.0 && high / low > WIDE
}

impl Scale {
    /// From a round number at or below `low` to one at or above `high`, in steps of `least` or more.
    pub fn linear((low, high): (f64, f64), least: f64) -> Self {
        let (low, high) = match high - low > 1e-9 * high.abs() {
            true => (low, high),
            false if low > 0.0 => (low * 0.99, high),
            false => (low, low + 1.0),
        };
        let rough = ((high - low) / 6.0).max(least);
        let power = 10_f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().find(|n| n * power >= rough).unwrap_or(10.0) * power;
        let (first, last) = ((low / step + 1e-9).floor(), (high / step - 1e-9).ceil());
        let decimals = (-power.log10()).round().max(0.0) as usize;
        let values = (0..=(last - first).min(20.0) as u8).map(|n| (first + f64::from(n)) * step);
        let ticks = values.map(|value| (value, trimmed(value, decimals))).collect();
        Self { low: first * step, high: last * step, log: false, ticks }
    }

    /// Over positive values.
    pub fn logarithmic((low, high): (f64, f64)) -> Self {
        let round =
            (-12..=18).flat_map(|power| [1.0, 2.0, 5.0].map(|n| (n, n * 10_f64.powi(power))));
        let low =
            round.clone().map(|(_, value)| value).rfind(|value| *value <= low).unwrap_or(1e-12);
        let high =
            round.clone().map(|(_, value)| value).find(|v| *v >= high && *v > low).unwrap_or(1e19);
        let shown = round
            .filter(|(n, value)| (low..=high).contains(value) && (*n == 1.0 || high / low < 300.0));
        Self {
            low,
            high,
            log: true,
            ticks: shown.map(|(_, value)| (value, rounded(value, 1))).collect(),
        }
    }

    /// With ticks at the given values only, and a margin round them.
    pub fn through(ticks: Vec<(f64, String)>) -> Self {
        let (low, high) = extent(ticks.iter().map(|(value, _)| *value));
        let log = low > 0.0 && high / low >= 8.0 && ticks.len() > 2 && {
            // Values such as 1, 2, 5, 10 crowd at one end of a linear axis, and 1, 5, 10 do not.
            let crowded = ticks.iter().filter(|(value, _)| *value < low + (high - low) / 3.0);
            2 * crowded.count() >= ticks.len()
        };
        let share = (0.5 / ticks.len() as f64).max(0.06);
        let (factor, margin) = ((high / low).powf(share), (high - low).max(1e-9) * share);
        let (low, high) =
            if log { (low / factor, high * factor) } else { (low - margin, high + margin) };
        Self { low, high, log, ticks }
    }

    /// Where a value lies between `start` and `end`. One beyond the axis lies at its end.
    pub fn place(&self, value: f64, (start, end): (f64, f64)) -> f64 {
        let bend = |value: f64| if self.log { value.max(self.low).ln() } else { value };
        let share = (bend(value) - bend(self.low)) / (bend(self.high) - bend(self.low));
        start + share.clamp(0.0, 1.0) * (end - start)
    }

    pub fn title(&self, title: &str) -> String {
        if self.log { format!("{title}, log scale") } else { title.into() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: Scale) -> String {
        scale.ticks.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_cover_the_values() {
        assert_eq!(labels(Scale::linear((0.0, 47.0), 0.0)), "0 10 20 30 40 50");
        assert_eq!(labels(Scale::linear((-0.25, 0.1), 0.0)), "−0.3 −0.2 −0.1 0 0.1");
        assert_eq!(labels(Scale::linear((100.0, 100.0), 0.0)), "99 99.2 99.4 99.6 99.8 100");
        assert_eq!(labels(Scale::linear((0.0, 0.0), 1.0)), "0 1");
        assert_eq!(labels(Scale::logarithmic((0.6, 4000.0))), "1 10 100 1000");
    }

    #[test]
    fn rounding_keeps_whole_digits() {
        assert_eq!(
            [with_margin(-8.957, 1.62), with_margin(1280.3, 43.0)],
            ["−9.0 ± 1.6", "1280 ± 43"]
        );
        assert_eq!(
            [12345.6, 0.012345, 100.0, 0.0].map(|n| rounded(n, 3)),
            ["12346", "0.0123", "100", "0"]
        );
    }
}
