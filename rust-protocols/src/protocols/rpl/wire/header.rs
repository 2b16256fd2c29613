//! What RPL adds to a data packet, in the layout that the IPv6 host takes (`docs/ipv6.md`).

use super::{address, bit};
use crate::wire::{Reader, WireError};
use std::net::Ipv6Addr;

const HOP_BY_HOP: u8 = 0;
const ROUTING: u8 = 43;
/// The Next Header of the last extension, which the host replaces.
const END: u8 = 59;
const RPL_OPTION: u8 = 0x63;
/// The type that RFC 9008 gives the same option.
const RPL_OPTION_SKIPPABLE: u8 = 0x23;
const SOURCE_ROUTE: u8 = 3;

/// The RPL option (RFC 6553).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PacketInfo {
    /// The O flag: the packet is meant to go down.
    pub down: bool,
    /// The R flag: it has met one inconsistency.
    pub rank_error: bool,
    /// The F flag: a child had no route for it.
    pub forwarding_error: bool,
    /// The RPLInstanceID.
    pub instance: u8,
    /// The sender's DAGRank; 0 from the packet's source.
    pub sender_rank: u16,
}

/// The source routing header (RFC 6554).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceRoute {
    /// How many of the addresses are still to be visited.
    pub segments_left: u8,
    /// The path, but for the node that the packet is addressed to now.
    pub addresses: Vec<Ipv6Addr>,
}

/// The headers of a data packet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Header {
    /// The source of an outer header, if the packet travels inside one.
    pub tunnel: Option<Ipv6Addr>,
    /// The destination of the outermost header.
    pub destination: Ipv6Addr,
    /// The RPL option.
    pub info: PacketInfo,
    /// The source route.
    pub route: Option<SourceRoute>,
}

impl SourceRoute {
    /// The most addresses that always fit in a header.
    pub const LONGEST: usize = 255;

    fn write(&self, destination: Ipv6Addr, out: &mut Vec<u8>) -> Option<()> {
        // One length for all, so that it still holds when they are swapped with the destination.
        let shared = |a: &Ipv6Addr| (a.to_bits() ^ destination.to_bits()).leading_zeros() as u8 / 8;
        let elided = self.addresses.iter().map(shared).min()?.min(15);
        let size = self.addresses.len() * usize::from(16 - elided);
        let pad = size.next_multiple_of(8) - size;
        let length = u8::try_from(size.div_ceil(8)).ok()?;
        out.extend([END, length, SOURCE_ROUTE, self.segments_left]);
        out.extend([elided << 4 | elided, (pad as u8) << 4, 0, 0]);
        for address in &self.addresses {
            out.extend(&address.octets()[elided.into()..]);
        }
        out.resize(out.len() + pad, 0);
        Some(())
    }

    fn read(data: &mut Reader<'_>, destination: Ipv6Addr) -> Result<Self, WireError> {
        let [SOURCE_ROUTE, segments_left, elided, pad, _, _] = data.array()? else {
            return Err(WireError::Invalid("routing type"));
        };
        let (inner, last) = (usize::from(elided >> 4), usize::from(elided & 15));
        let count = data.rest().len().checked_sub(usize::from(pad >> 4) + 16 - last);
        let count = count.ok_or(WireError::Truncated)? / (16 - inner) + 1;
        if usize::from(segments_left) > count {
            return Err(WireError::Invalid("number of segments left"));
        }
        let read = |index| {
            let (mut octets, elided) =
                (destination.octets(), if index < count { inner } else { last });
            octets[elided..].copy_from_slice(data.take(16 - elided)?);
            Ok(octets.into())
        };
        Ok(Self { segments_left, addresses: (1..=count).map(read).collect::<Result<_, _>>()? })
    }
}

impl PacketInfo {
    /// Finds the option in a hop-by-hop header.
    fn read(options: &mut Reader<'_>) -> Result<Self, WireError> {
        loop {
            let kind = options.u8()?;
            let length = if kind == 0 { 0 } else { options.u8()? };
            let mut data = Reader::new(options.take(length.into())?);
            if kind == RPL_OPTION || kind == RPL_OPTION_SKIPPABLE {
                let [flags, instance] = data.array()?;
                return Ok(Self {
                    down: flags & 0x80 != 0,
                    rank_error: flags & 0x40 != 0,
                    forwarding_error: flags & 0x20 != 0,
                    instance,
                    sender_rank: data.u16()?,
                });
            }
        }
    }
}

/// Reads an extension header's Next Header and data.
fn extension<'a>(reader: &mut Reader<'a>) -> Result<(u8, Reader<'a>), WireError> {
    let [next, length] = reader.array()?;
    Ok((next, Reader::new(reader.take(usize::from(length) * 8 + 6)?)))
}

impl Header {
    /// The bytes; `None` if the source route is empty or too long for a header.
    pub fn encode(&self) -> Option<Vec<u8>> {
        let info = self.info;
        let flags =
            bit(info.down, 0x80) | bit(info.rank_error, 0x40) | bit(info.forwarding_error, 0x20);
        let next = if self.route.is_some() { ROUTING } else { END };
        let mut out = Vec::with_capacity(64);
        out.push(self.tunnel.is_some().into());
        out.extend(self.tunnel.unwrap_or(Ipv6Addr::UNSPECIFIED).octets());
        out.extend(self.destination.octets());
        out.extend([HOP_BY_HOP, next, 0, RPL_OPTION, 4, flags, info.instance]);
        out.extend(info.sender_rank.to_be_bytes());
        if let Some(route) = &self.route {
            route.write(self.destination, &mut out)?;
        }
        Some(out)
    }

    /// Reads the headers, which must include the RPL option.
    pub fn decode(bytes: &[u8]) -> Result<Self, WireError> {
        let reader = &mut Reader::new(bytes);
        let (tunnel, source, destination) = (reader.u8()?, address(reader)?, address(reader)?);
        if reader.u8()? != HOP_BY_HOP {
            return Err(WireError::Invalid("first extension header"));
        }
        let (next, mut options) = extension(reader)?;
        let info = PacketInfo::read(&mut options)?;
        let route = (next == ROUTING)
            .then(|| SourceRoute::read(&mut extension(reader)?.1, destination))
            .transpose()?;
        reader.clone().finish()?;
        Ok(Self { tunnel: (tunnel != 0).then_some(source), destination, info, route })
    }
}
