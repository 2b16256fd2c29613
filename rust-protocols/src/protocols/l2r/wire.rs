//! L2R's control messages and packet header. The layout is ours: the standard's is not public.

use super::{Msn, Quality};
use crate::wire::{Reader, WireError};

pub(super) const DISCOVERY: &str = "discovery";
pub(super) const TC: &str = "tc";
pub(super) const RA: &str = "ra";

const TYPE_DISCOVERY: u8 = 1;
const TYPE_TC: u8 = 2;
const TYPE_RA: u8 = 3;

/// One life of one root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MeshId {
    /// The root's short address.
    pub root: u16,
    /// A random number that the root draws at each boot.
    pub boot: u16,
}

/// How busy a node is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Load {
    /// Frames in its queue.
    pub queue_length: u16,
    /// The size of its queue.
    pub queue_capacity: u16,
    /// The mean time that its frames spend in the link layer.
    pub delay_ms: u16,
    /// Packets that it is given to send, per 100 s.
    pub arrival_rate: u16,
}

impl Load {
    /// The arrival rate per second.
    pub fn arrivals_per_second(self) -> f64 {
        f64::from(self.arrival_rate) / 100.0
    }
}

/// A topology construction message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tc {
    /// The mesh that the sender belongs to.
    pub mesh: MeshId,
    /// The round that the sender's path dates from.
    pub msn: Msn,
    /// The quality of the sender's path; infinite if it has left the mesh.
    pub pqm: Quality,
    /// The sender's hops to the root.
    pub depth: u8,
    /// The link quality threshold in thousandths.
    pub lqt: u16,
    /// The time between the root's TC messages.
    pub interval_ms: u32,
    /// The sender's load.
    pub load: Load,
    /// When this changes, the nodes whose RAs went through the sender announce themselves again.
    pub ra_request: u8,
}

/// The age of a node's announcement of itself. It rests on the MSN, so it survives a reboot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    /// The node's round.
    pub msn: Msn,
    /// How many announcements it made in that round before.
    pub count: u8,
}

impl Stamp {
    /// Whether this is of a later announcement than `other`.
    pub fn is_newer_than(self, other: Self) -> bool {
        self.msn.is_newer_than(other.msn) || (self.msn == other.msn && self.count > other.count)
    }
}

/// A destination in a route announcement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Announced {
    /// Its short address.
    pub address: u16,
    /// The stamp that it gave its announcement.
    pub stamp: Stamp,
    /// Its hops from the sender.
    pub hops: u8,
}

/// A control message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Message {
    /// A root has started.
    Discovery(MeshId),
    /// The sender's place in the mesh.
    Tc(Tc),
    /// A route announcement: destinations that can be reached through the sender.
    Ra(MeshId, Vec<Announced>),
}

impl Message {
    /// The message's bytes.
    pub fn encode(&self) -> Vec<u8> {
        let (code, mesh) = match self {
            Self::Discovery(mesh) => (TYPE_DISCOVERY, mesh),
            Self::Tc(tc) => (TYPE_TC, &tc.mesh),
            Self::Ra(mesh, _) => (TYPE_RA, mesh),
        };
        let mut out = vec![code];
        out.extend(mesh.root.to_be_bytes());
        out.extend(mesh.boot.to_be_bytes());
        if let Self::Tc(Tc { msn, pqm, depth, lqt, interval_ms, load, ra_request, .. }) = self {
            out.extend([msn.0, *depth]);
            out.extend(pqm.0.to_be_bytes());
            out.extend(lqt.to_be_bytes());
            out.extend(interval_ms.to_be_bytes());
            for field in [load.queue_length, load.queue_capacity, load.delay_ms, load.arrival_rate]
            {
                out.extend(field.to_be_bytes());
            }
            out.push(*ra_request);
        }
        if let Self::Ra(_, destinations) = self {
            for Announced { address, stamp, hops } in destinations {
                out.extend(address.to_be_bytes());
                out.extend([stamp.msn.0, stamp.count, *hops]);
            }
        }
        out
    }

    /// Reads a message.
    pub fn decode(bytes: &[u8]) -> Result<Self, WireError> {
        let mut r = Reader::new(bytes);
        let code = r.u8()?;
        let mesh = MeshId { root: r.u16()?, boot: r.u16()? };
        let message = match code {
            TYPE_DISCOVERY => Self::Discovery(mesh),
            TYPE_TC => Self::Tc(Tc {
                mesh,
                msn: Msn(r.u8()?),
                depth: r.u8()?,
                pqm: Quality(r.u32()?),
                lqt: r.u16()?,
                interval_ms: match r.u32()? {
                    0 => return Err(WireError::Invalid("TC interval")),
                    interval => interval,
                },
                load: Load {
                    queue_length: r.u16()?,
                    queue_capacity: r.u16()?,
                    delay_ms: r.u16()?,
                    arrival_rate: r.u16()?,
                },
                ra_request: r.u8()?,
            }),
            TYPE_RA => {
                let read = |[high, low, msn, count, hops]: [u8; 5]| Announced {
                    address: u16::from_be_bytes([high, low]),
                    stamp: Stamp { msn: Msn(msn), count },
                    hops,
                };
                Self::Ra(mesh, std::iter::from_fn(|| r.array().ok()).map(read).collect())
            }
            _ => return Err(WireError::Invalid("message type")),
        };
        r.finish()?;
        Ok(message)
    }
}

/// An upward packet's sideways step, of which it may take one at each depth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    /// It has taken none at the sender's depth.
    None,
    /// This hop is one.
    ToSibling,
    /// The hop before was one.
    FromSibling,
}

/// The protocol's header in a packet: which way it is going.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Course {
    /// Towards the root.
    Up {
        /// The sender's depth, from 1 to 254.
        depth: u8,
        /// Whether it went sideways.
        turn: Turn,
    },
    /// Towards the root, having met stale depths: from parent to parent, which cannot loop.
    ByParents,
    /// Along stored routes. It never turns up again.
    Down,
}

impl Course {
    /// The header's bytes.
    pub fn encode(self) -> Vec<u8> {
        match self {
            Self::ByParents => vec![0],
            Self::Down => vec![u8::MAX],
            Self::Up { depth, turn: Turn::None } => vec![depth],
            Self::Up { depth, turn: Turn::ToSibling } => vec![depth, 1],
            Self::Up { depth, turn: Turn::FromSibling } => vec![depth, 2],
        }
    }

    /// Reads a header.
    pub fn decode(bytes: &[u8]) -> Result<Self, WireError> {
        match *bytes {
            [0] => Ok(Self::ByParents),
            [u8::MAX] => Ok(Self::Down),
            [depth] => Ok(Self::Up { depth, turn: Turn::None }),
            [depth @ 1..=254, 1] => Ok(Self::Up { depth, turn: Turn::ToSibling }),
            [depth @ 1..=254, 2] => Ok(Self::Up { depth, turn: Turn::FromSibling }),
            _ => Err(WireError::Invalid("packet header")),
        }
    }
}
