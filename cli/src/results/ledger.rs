//! Figures from a run's `ledger.csv`.

use super::{Profile, Row};
use anyhow::{Context, bail};
use lln_protocols::contract::DropCause;
use serde::Deserialize;
use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::time::Duration;
use strum::IntoEnumIterator;

#[derive(Deserialize)]
struct Entry {
    source: String,
    destination: String,
    sent_s: f64,
    fate: String,
    node: String,
    cause: String,
    hops: u64,
    delay_s: Option<f64>,
    duplicates: u64,
}

/// What became of some packets.
#[derive(Clone, Default)]
pub struct Fates {
    pub sent: u64,
    pub delivered: u64,
    duplicates: u64,
    dropped: u64,
    pub in_flight: u64,
    hops: u64,
    delays: Vec<f64>,
}

impl Fates {
    fn add(&mut self, entry: &Entry) -> anyhow::Result<()> {
        self.sent += 1;
        match (entry.fate.as_str(), entry.delay_s) {
            ("delivered", Some(delay)) => {
                self.delivered += 1;
                self.duplicates += entry.duplicates;
                self.hops += entry.hops;
                self.delays.push(delay);
            }
            ("dropped", _) => self.dropped += 1,
            ("in_flight", _) => self.in_flight += 1,
            (fate, _) => bail!("a packet's fate is `{fate}`"),
        }
        Ok(())
    }

    pub fn pdr(&self) -> Option<f64> {
        (self.sent > 0).then(|| self.delivered as f64 / self.sent as f64)
    }

    pub fn write(&self, row: &mut Row) {
        row.set("sent", self.sent);
        row.set("delivered", self.delivered);
        row.set("duplicates", self.duplicates);
        row.set("dropped", self.dropped);
        row.set("in_flight", self.in_flight);
        row.set_number("pdr", self.pdr());
        let mean = |sum: f64| (self.delivered > 0).then(|| sum / self.delivered as f64);
        row.set_number("delay_mean_s", mean(self.delays.iter().sum()));
        row.set_number("delay_p95_s", percentile(self.delays.clone(), 95));
        row.set_number("hops_mean", mean(self.hops as f64));
    }
}

/// The least value that at least `percent` of the values do not exceed.
fn percentile(mut values: Vec<f64>, percent: usize) -> Option<f64> {
    let rank = (values.len() * percent).div_ceil(100).checked_sub(1)?;
    Some(*values.select_nth_unstable_by(rank, f64::total_cmp).1)
}

/// Packets lost, by cause.
#[derive(Clone, Default)]
pub struct Drops(BTreeMap<String, u64>);

impl Drops {
    pub fn write(&self, row: &mut Row) {
        for cause in DropCause::iter().map(<&str>::from) {
            row.set(&format!("drop_{cause}"), self.0.get(cause).unwrap_or(&0));
        }
    }
}

pub struct Ledger {
    pub all: Fates,
    /// Of the packets for a sink, and of those from one.
    pub up: Fates,
    pub down: Fates,
    pub drops: Drops,
    /// For each node: the packets that it sent, those that were for it, and those lost there.
    pub from: Vec<Fates>,
    pub to: Vec<Fates>,
    pub drops_at: Vec<Drops>,
    pub profile: Profile,
}

impl Ledger {
    /// `names` are the nodes' ids as the file has them.
    pub fn read(
        path: &Path,
        names: &[String],
        sinks: &[usize],
        duration: Duration,
    ) -> anyhow::Result<Self> {
        let indices: HashMap<_, _> = names.iter().map(String::as_str).zip(0_usize..).collect();
        let index = |name: &str| {
            indices.get(name).copied().with_context(|| format!("there is no node `{name}`"))
        };
        let each = vec![Fates::default(); names.len()];
        let mut ledger = Self {
            all: Fates::default(),
            up: Fates::default(),
            down: Fates::default(),
            drops: Drops::default(),
            from: each.clone(),
            to: each,
            drops_at: vec![Drops::default(); names.len()],
            profile: Profile::new(duration),
        };
        for entry in csv::Reader::from_path(path)?.deserialize() {
            let entry: Entry = entry?;
            let (source, destination) = (index(&entry.source)?, index(&entry.destination)?);
            let up = sinks.contains(&destination).then_some(&mut ledger.up);
            let down = sinks.contains(&source).then_some(&mut ledger.down);
            for fates in [&mut ledger.all, &mut ledger.from[source], &mut ledger.to[destination]]
                .into_iter()
                .chain(up)
                .chain(down)
            {
                fates.add(&entry)?;
            }
            ledger.profile.add(entry.sent_s, entry.delay_s);
            if entry.fate == "dropped" {
                *ledger.profile.lost_after_hops.entry(entry.hops).or_default() += 1;
                for drops in [&mut ledger.drops, &mut ledger.drops_at[index(&entry.node)?]] {
                    *drops.0.entry(entry.cause.clone()).or_default() += 1;
                }
            }
        }
        Ok(ledger)
    }
}

#[cfg(test)]
mod tests {
    use super::percentile;

    #[test]
    fn the_percentile_is_by_nearest_rank() {
        let up_to = |n: u32| (1..=n).rev().map(f64::from).collect();
        assert_eq!(
            [0, 1, 20, 21, 100].map(|n| percentile(up_to(n), 95)),
            [None, Some(1.0), Some(19.0), Some(20.0), Some(95.0)]
        );
    }
}
