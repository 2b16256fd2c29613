//! QU-MRPL: a node whose parent's queue is full sends a share of its packets to a second parent.

use super::machine::Rpl;
use super::neighbours::{Neighbour, Reach};
use crate::contract::{Context, Descriptor, Figure, Protocol, Setup, Summary};
use crate::parameters;
use crate::params::Settings;
use std::net::Ipv6Addr;

/// The protocol `qu-mrpl`.
pub static QU_MRPL: Descriptor = super::DESCRIPTOR
    .variant("qu-mrpl", "Multipath RPL that goes round parents whose queues are full", build)
    .with_params(Config::PARAMS)
    .with_figures(&[&ALTERNATE_PACKETS, &ALTERNATE_SHARE]);

parameters! {
    /// What QU-MRPL adds to the parameters of RPL.
    struct Config {
        /// A node is congested when its queue is on average fuller than this, from 0 to 1.
        congestion_threshold: f64 = "0.85", range = "0" ..= "1";
    }
}

static ALTERNATE_PACKETS: Figure = Figure {
    name: "alternate_packets",
    help: "Packets sent to an alternate parent, not counting retries.",
    summary: Summary::Sum,
};

static ALTERNATE_SHARE: Figure = Figure {
    name: "alternate_share",
    help: "The share of the packets sent upward that went to an alternate parent, from 0 to 1.",
    summary: Summary::Mean,
};

fn build(settings: &Settings, setup: &Setup) -> Box<dyn Protocol> {
    let threshold = Config::from(settings).congestion_threshold;
    let multipath = Some(Multipath { threshold, ..Multipath::default() });
    Box::new(Rpl { multipath, ..Rpl::standard(settings.into(), setup) })
}

/// Utilisations travel in per cent.
#[derive(Debug, Default)]
pub struct Multipath {
    threshold: f64,
    /// The sum and number of the samples since the last multicast DIO.
    samples: (f64, f64),
    /// The mean that that DIO gave.
    utilisation: u8,
    /// The hundredths of a packet that the alternate parent is owed.
    credit: u8,
}

impl Multipath {
    /// A packet to forward has arrived.
    pub fn sample(&mut self, cx: &Context<'_>) {
        self.samples = (self.samples.0 + cx.readings.queue_utilisation(), self.samples.1 + 1.0);
    }

    /// Whether a neighbour is congested, or has a congested parent that it cannot go round.
    fn is_congested(&self, neighbour: &Neighbour) -> bool {
        neighbour.advert.spare.iter().any(|percent| f64::from(*percent) / 100.0 > self.threshold)
    }
}

impl Rpl {
    /// The best other parent by ETX, if the preferred one is congested and this one is not.
    fn alternate(&self) -> Option<&Neighbour> {
        let multipath = self.multipath.as_ref()?;
        let parent = self.preferred().filter(|parent| multipath.is_congested(parent))?;
        let own = self.dag_rank(self.rank.min(self.advertised));
        let others = self.neighbours.iter().filter(|n| {
            n.address != parent.address
                && n.reach != Reach::Lost
                && n.advert.dodag.is_same_version(&parent.advert.dodag)
                && self.dag_rank(n.advert.rank) < own
                && !self.may_descend(n)
        });
        let by_etx = |a: &&Neighbour, b: &&Neighbour| {
            a.etx.value().total_cmp(&b.etx.value()).then(a.advert.rank.cmp(&b.advert.rank))
        };
        others.min_by(by_etx).filter(|n| !multipath.is_congested(n))
    }

    /// The Flags and Reserved bytes of a DIO. A multicast one begins a new mean.
    pub fn congestion_report(&mut self, multicast: bool) -> [u8; 2] {
        let unrelieved = self.preferred().filter(|_| self.alternate().is_none());
        let parents = unrelieved.map_or(0, |parent| parent.advert.spare[0]);
        let Some(multipath) = &mut self.multipath else { return [0, 0] };
        if multicast {
            let (sum, count) = std::mem::take(&mut multipath.samples);
            multipath.utilisation = (100.0 * sum / count.max(1.0)).round() as u8;
        }
        [multipath.utilisation, parents]
    }

    /// The alternate parent, if this upward packet is one of its share. A retry keeps its lot.
    pub fn spread(&mut self, cx: &mut Context<'_>, failed: Option<Ipv6Addr>) -> Option<Ipv6Addr> {
        let alternate = self.alternate().map(|n| (n.address, n.advert.spare[0].min(100)));
        let multipath = self.multipath.as_mut()?;
        if failed.is_some() {
            return failed.filter(|failed| alternate.is_some_and(|(to, _)| to == *failed));
        }
        multipath.credit += alternate.map_or(0, |(_, utilisation)| 100 - utilisation);
        let diverted = multipath.credit >= 100;
        multipath.credit %= 100;
        cx.measure(&ALTERNATE_SHARE, f64::from(diverted));
        cx.measure(&ALTERNATE_PACKETS, f64::from(diverted));
        alternate.filter(|_| diverted).map(|(address, _)| address)
    }
}
