//! Student's t for a few seeds.

use statrs::distribution::{ContinuousCDF, StudentsT};
use std::cell::RefCell;
use std::collections::BTreeMap;

/// A mean with its uncertainty. What the sample is too small for is `None`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    pub n: usize,
    pub mean: Option<f64>,
    /// The sample's standard deviation.
    pub sd: Option<f64>,
    /// Half the width of the 95 % interval.
    pub margin: Option<f64>,
}

fn student(n: usize) -> StudentsT {
    StudentsT::new(0.0, 1.0, (n - 1) as f64).expect("there are two values or more")
}

/// The factor of a 95 % interval from `n` values. Finding it is slow, and few `n` occur.
fn critical(n: usize) -> f64 {
    thread_local!(static KNOWN: RefCell<BTreeMap<usize, f64>> = RefCell::default());
    KNOWN.with_borrow_mut(|known| *known.entry(n).or_insert_with(|| student(n).inverse_cdf(0.975)))
}

impl Estimate {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<_> = values.into_iter().collect();
        let Some(first) = values.first() else { return Self::default() };
        let n = values.len();
        // Taken about the first value, equal values have exactly their value as mean, and no spread.
        let mean = first + values.iter().map(|value| value - first).sum::<f64>() / n as f64;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let sd = (n > 1).then(|| (squares / (n - 1) as f64).sqrt());
        Self { n, mean: Some(mean), sd, margin: sd.map(|sd| critical(n) * sd / (n as f64).sqrt()) }
    }

    pub fn interval(&self) -> Option<(f64, f64)> {
        Some((self.mean? - self.margin?, self.mean? + self.margin?))
    }

    /// The two-sided p-value of the true mean being 0; undefined if the values do not vary.
    pub fn p_value(&self) -> Option<f64> {
        let t = self.mean? / self.sd? * (self.n as f64).sqrt();
        t.is_finite().then(|| 2.0 * student(self.n).cdf(-t.abs()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_factor_is_that_of_the_tables() {
        for (n, factor) in [(2, 12.7062047), (5, 2.7764451), (31, 2.0422725), (10_000, 1.9602013)] {
            assert!((critical(n) - factor).abs() < 1e-6, "{n}: {}", critical(n));
        }
    }

    #[test]
    fn too_few_values_leave_figures_undefined() {
        assert_eq!(Estimate::of([]).mean, None);
        assert_eq!((Estimate::of([3.0]).mean, Estimate::of([3.0]).interval()), (Some(3.0), None));
        let equal = Estimate::of([0.1; 3]);
        assert_eq!((equal.interval(), equal.p_value()), (Some((0.1, 0.1)), None));
    }
}
