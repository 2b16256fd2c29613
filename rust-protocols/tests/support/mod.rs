//! What the test files share.

use lln_protocols::contract::Duration;
use proptest::test_runner::{Config, RngSeed};

/// A fixed seed, so that a property fails for everyone or for no one.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(802_154),
        failure_persistence: None,
        ..Config::default()
    }
}

#[allow(dead_code, reason = "not every test file uses it")]
pub fn secs(seconds: u64) -> Duration {
    Duration::from_secs(seconds)
}
