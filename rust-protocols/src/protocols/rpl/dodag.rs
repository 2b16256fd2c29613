//! What a root decides for its whole DODAG.

use super::wire::{Configuration, Dio};
use super::{Config, Lollipop, Mode, Objective, Rank};
use crate::contract::{Duration, Instant};
use std::net::Ipv6Addr;

/// The largest power of two, in milliseconds, that a Trickle interval may be.
pub const LONGEST_INTERVAL: u8 = 31;
/// The lifetime of a path that does not expire.
const FOR_EVER: u8 = u8::MAX;

/// A DODAG version, as every member repeats it (RFC 6550, 8.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dodag {
    pub id: Ipv6Addr,
    pub version: Lollipop,
    pub grounded: bool,
    pub preference: u8,
    pub mode: Mode,
    pub config: Configuration,
}

impl Dodag {
    /// The DODAG of a root that has just booted.
    pub fn found(id: Ipv6Addr, config: &Config, objective: &dyn Objective) -> Self {
        let (seconds, most) = (config.route_lifetime.as_secs(), u64::from(FOR_EVER - 1));
        let in_minutes = seconds % 60 == 0 && seconds / 60 <= most;
        let unit = if in_minutes { 60 } else { seconds.div_ceil(most) };
        Self {
            id,
            version: Lollipop::INITIAL,
            grounded: true,
            preference: 0,
            mode: config.mode,
            config: Configuration {
                flags: 0,
                interval_doublings: config.dio_interval_doublings,
                interval_min: config.dio_interval_min,
                redundancy: config.dio_redundancy,
                max_rank_increase: config.max_rank_increase,
                min_hop_rank_increase: config
                    .min_hop_rank_increase
                    .unwrap_or(objective.min_hop_rank_increase().max(1)),
                objective: objective.code_point(),
                default_lifetime: seconds.div_ceil(unit) as u8,
                lifetime_unit: unit as u16,
            },
        }
    }

    /// The DODAG of a DIO, unless no node could work in it.
    pub fn heard(dio: &Dio, config: Configuration) -> Option<Self> {
        let mode = match dio.mode {
            0 => Mode::NoDownward,
            1 => Mode::NonStoring,
            2 => Mode::Storing,
            _ => return None,
        };
        let Dio { dodag: id, version, grounded, preference, .. } = *dio;
        let sound = config.interval_min >= 3
            && config.interval_min.saturating_add(config.interval_doublings) <= LONGEST_INTERVAL
            && (1..=dio.rank.0).contains(&config.min_hop_rank_increase)
            && config.default_lifetime > 0
            && config.lifetime_unit > 0;
        sound.then_some(Self { id, version, grounded, preference, mode, config })
    }

    /// The Mode of Operation field.
    pub fn mode_number(&self) -> u8 {
        match self.mode {
            Mode::NoDownward => 0,
            Mode::NonStoring => 1,
            Mode::Storing => 2,
        }
    }

    pub fn is_same_version(&self, other: &Self) -> bool {
        (self.id, self.version) == (other.id, other.version)
    }

    /// MinHopRankIncrease.
    pub fn hop(&self) -> u16 {
        self.config.min_hop_rank_increase
    }

    pub fn root_rank(&self) -> Rank {
        Rank(self.hop())
    }

    /// Trickle's Imin.
    pub fn shortest_interval(&self) -> Duration {
        Duration::from_millis(1 << self.config.interval_min)
    }

    /// How long a Path Lifetime is.
    pub fn span(&self, lifetime: u8) -> Duration {
        match lifetime {
            FOR_EVER => Duration::MAX,
            _ => Duration::from_secs(u64::from(lifetime) * u64::from(self.config.lifetime_unit)),
        }
    }

    /// The Path Lifetime that lasts until `end`, rounded up.
    pub fn lifetime_until(&self, now: Instant, end: Instant) -> u8 {
        let units = (end - now).as_nanos().div_ceil(self.span(1).as_nanos());
        units.clamp(1, FOR_EVER.into()) as u8
    }
}
