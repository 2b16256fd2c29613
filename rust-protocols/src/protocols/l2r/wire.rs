//! L2R's control messages. The layout is ours: the standard's is not public.

use super::{Msn, Quality};
use crate::wire::{Reader, WireError};

pub(super) const DISCOVERY: &str = "discovery";
pub(super) const TC: &str = "tc";

const TYPE_DISCOVERY: u8 = 1;
const TYPE_TC: u8 = 2;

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
}

/// A control message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Message {
    /// A root has started.
    Discovery(MeshId),
    /// The sender's place in the mesh.
    Tc(Tc),
}

impl Message {
    /// The message's bytes.
    pub fn encode(&self) -> Vec<u8> {
        let (code, mesh) = match self {
            Self::Discovery(mesh) => (TYPE_DISCOVERY, mesh),
            Self::Tc(tc) => (TYPE_TC, &tc.mesh),
        };
        let mut out = vec![code];
        out.extend(mesh.root.to_be_bytes());
        out.extend(mesh.boot.to_be_bytes());
        if let Self::Tc(Tc { msn, pqm, depth, lqt, interval_ms, load, .. }) = self {
            out.extend([msn.0, *depth]);
            out.extend(pqm.0.to_be_bytes());
            out.extend(lqt.to_be_bytes());
            out.extend(interval_ms.to_be_bytes());
            for field in [load.queue_length, load.queue_capacity, load.delay_ms, load.arrival_rate]
            {
                out.extend(field.to_be_bytes());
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
            }),
            _ => return Err(WireError::Invalid("message type")),
        };
        r.finish()?;
        Ok(message)
    }
}
