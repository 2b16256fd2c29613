//! The collection tree's control messages and packet headers.

use crate::wire::{Reader, WireError};

pub(super) const BEACON: &str = "beacon";
pub(super) const REPORT: &str = "report";
pub(super) const RECEIPT: &str = "receipt";

const TYPE_BEACON: u8 = 1;
const TYPE_REPORT: u8 = 2;
const TYPE_RECEIPT: u8 = 3;

const HEADER_UP: u8 = 0;
const HEADER_REPORT: u8 = 1;
const HEADER_DOWN: u8 = 2;

/// One life of one sink.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TreeId {
    /// The sink's short address.
    pub sink: u16,
    /// A random number that the sink draws at each boot.
    pub boot: u16,
}

/// The sender's place in the tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Beacon {
    /// The tree.
    pub tree: TreeId,
    /// The sink's count of its beacons.
    pub round: u16,
    /// The sender's hops to the sink.
    pub hops: u8,
    /// The cost of the sender's path, in hundredths.
    pub cost: u16,
}

/// A node's word to the sink of who its parent is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Report {
    /// The parent's short address.
    pub parent: u16,
    /// The node's round when it reported.
    pub round: u16,
    /// The node's count of its reports, which orders those of one round.
    pub serial: u8,
}

impl Report {
    const SIZE: u8 = 5;

    fn after(self, code: u8) -> Vec<u8> {
        [&[code][..], &self.parent.to_be_bytes(), &self.round.to_be_bytes(), &[self.serial]]
            .concat()
    }

    fn read(r: &mut Reader<'_>) -> Result<Self, WireError> {
        Ok(Self { parent: r.u16()?, round: r.u16()?, serial: r.u8()? })
    }
}

/// A control message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Message {
    /// Flooded from the sink.
    Beacon(Beacon),
    /// A dedicated report, routed to the sink.
    Report(Report),
    /// The sink's copy of a report, routed back to its sender.
    Receipt(Report),
}

impl Message {
    /// The message's bytes.
    pub fn encode(&self) -> Vec<u8> {
        match *self {
            Self::Beacon(Beacon { tree, round, hops, cost }) => {
                let mut out = vec![TYPE_BEACON];
                out.extend([tree.sink, tree.boot, round].into_iter().flat_map(u16::to_be_bytes));
                out.push(hops);
                out.extend(cost.to_be_bytes());
                out
            }
            Self::Report(report) => report.after(TYPE_REPORT),
            Self::Receipt(report) => report.after(TYPE_RECEIPT),
        }
    }

    /// Reads a message.
    pub fn decode(bytes: &[u8]) -> Result<Self, WireError> {
        let mut r = Reader::new(bytes);
        let message = match r.u8()? {
            TYPE_BEACON => Self::Beacon(Beacon {
                tree: TreeId { sink: r.u16()?, boot: r.u16()? },
                round: r.u16()?,
                hops: r.u8()?,
                cost: r.u16()?,
            }),
            TYPE_REPORT => Self::Report(Report::read(&mut r)?),
            TYPE_RECEIPT => Self::Receipt(Report::read(&mut r)?),
            _ => return Err(WireError::Invalid("message type")),
        };
        r.finish().map(|()| message)
    }
}

/// The protocol's header in a packet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Header {
    /// For the sink, perhaps with its source's report.
    Up(Option<Report>),
    /// From the sink, with the relays that lie between the frame's receiver and the destination.
    Down(Vec<u16>),
}

impl Header {
    /// The longest header on paths of up to `hops`.
    pub(super) fn room(hops: u8) -> u8 {
        1 + Report::SIZE.max(2 * hops.saturating_sub(2))
    }

    /// The header's bytes.
    pub fn encode(&self) -> Vec<u8> {
        match self {
            Self::Up(None) => vec![HEADER_UP],
            Self::Up(Some(report)) => report.after(HEADER_REPORT),
            Self::Down(relays) => {
                let relays = relays.iter().flat_map(|relay| relay.to_be_bytes());
                [HEADER_DOWN].into_iter().chain(relays).collect()
            }
        }
    }

    /// Reads a header.
    pub fn decode(bytes: &[u8]) -> Result<Self, WireError> {
        let mut r = Reader::new(bytes);
        let header = match r.u8()? {
            HEADER_UP => Self::Up(None),
            HEADER_REPORT => Self::Up(Some(Report::read(&mut r)?)),
            HEADER_DOWN => Self::Down(std::iter::from_fn(|| r.u16().ok()).collect()),
            _ => return Err(WireError::Invalid("header type")),
        };
        r.finish().map(|()| header)
    }
}
