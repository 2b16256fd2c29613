//! The frame header of the mesh-under host, the same for every protocol on it.
//!
//! The first byte is `0011 nnnd`: `n` is the protocol's mesh number, and `d` is set for data. RFC
//! 4944 keeps such bytes for frames that are not 6LoWPAN. `docs/architecture.md` gives the layout.

use crate::wire::{Reader, WireError};

/// The mesh number for protocols outside this crate's own.
pub const EXPERIMENTAL: u8 = 7;

/// The length of a data header without the protocol's own part.
pub const DATA_HEADER_SIZE: usize = 9;

const DISPATCH: u8 = 0x30;

/// The header of a data frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DataHeader {
    /// How many hops the packet may travel, this one included.
    pub hop_limit: u8,
    /// The short address of its source.
    pub source: u16,
    /// The short address of its destination.
    pub destination: u16,
    /// The EtherType of its payload.
    pub ether_type: u16,
    /// The protocol's own header.
    pub extension: Vec<u8>,
}

/// What precedes a frame's payload.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Header {
    /// The protocol's mesh number, 0 to 7.
    pub number: u8,
    /// `None` if a control message follows.
    pub data: Option<DataHeader>,
}

impl Header {
    /// The header's bytes; `None` if the extension is longer than any frame.
    pub fn encode(&self) -> Option<Vec<u8>> {
        let mut out = vec![DISPATCH | (self.number & 7) << 1 | u8::from(self.data.is_some())];
        if let Some(data) = &self.data {
            out.push(data.hop_limit);
            for field in [data.source, data.destination, data.ether_type] {
                out.extend(field.to_be_bytes());
            }
            out.push(u8::try_from(data.extension.len()).ok()?);
            out.extend(&data.extension);
        }
        Some(out)
    }

    /// Reads the header at the start of a frame, and returns it with the payload.
    pub fn decode(frame: &[u8]) -> Result<(Self, &[u8]), WireError> {
        let mut r = Reader::new(frame);
        let dispatch = r.u8()?;
        if dispatch & 0xf0 != DISPATCH {
            return Err(WireError::Invalid("dispatch"));
        }
        let data = if dispatch & 1 == 0 {
            None
        } else {
            Some(DataHeader {
                hop_limit: r.u8()?,
                source: r.u16()?,
                destination: r.u16()?,
                ether_type: r.u16()?,
                extension: r.u8().and_then(|size| r.take(size.into()))?.to_vec(),
            })
        };
        Ok((Self { number: dispatch >> 1 & 7, data }, r.rest()))
    }
}
