//! The generalized MANET packet format of RFC 5444, known to Wireshark as PacketBB.
//!
//! ```
//! use lln_protocols::protocols::loadng::rfc5444::Packet;
//!
//! let bytes = [0x08, 0, 7, 224, 0x03, 0, 6, 0, 0];
//! let packet = Packet::decode(&bytes).unwrap();
//! assert_eq!((packet.sequence_number, packet.messages[0].kind), (Some(7), 224));
//! assert_eq!(packet.encode().unwrap(), bytes);
//! ```

use crate::wire::Reader;
use crate::wire::WireError::{self, Invalid};

const PACKET_SEQUENCE: u8 = 0x08;
const PACKET_TLVS: u8 = 0x04;

const ORIGINATOR: u8 = 0x80;
const HOP_LIMIT: u8 = 0x40;
const HOP_COUNT: u8 = 0x20;
const SEQUENCE: u8 = 0x10;

const HEAD: u8 = 0x80;
const FULL_TAIL: u8 = 0x40;
const ZERO_TAIL: u8 = 0x20;
const ONE_PREFIX: u8 = 0x10;
const MANY_PREFIXES: u8 = 0x08;

const EXTENSION: u8 = 0x80;
const ONE_INDEX: u8 = 0x40;
const TWO_INDICES: u8 = 0x20;
const VALUE: u8 = 0x10;
const LONG_VALUE: u8 = 0x08;
const MULTIVALUE: u8 = 0x04;

/// A packet (section 5.1).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Packet {
    /// The packet sequence number.
    pub sequence_number: Option<u16>,
    /// The packet TLV block, if there is one.
    pub tlvs: Option<Vec<Tlv>>,
    /// The messages.
    pub messages: Vec<Message>,
}

/// A message (section 5.2).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message {
    /// Its type.
    pub kind: u8,
    /// The bytes in each of its addresses, from 1 to 16.
    pub address_size: usize,
    /// The router that made it.
    pub originator: Option<Vec<u8>>,
    /// How many more hops it may travel.
    pub hop_limit: Option<u8>,
    /// How many hops it has travelled.
    pub hop_count: Option<u8>,
    /// The originator's sequence number.
    pub sequence_number: Option<u16>,
    /// The message TLVs.
    pub tlvs: Vec<Tlv>,
    /// The address blocks.
    pub blocks: Vec<AddressBlock>,
}

/// An address block with its TLV block (section 5.3).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AddressBlock {
    /// From 1 to 255 whole addresses.
    pub addresses: Vec<Vec<u8>>,
    /// A length in bits for each address, or none if all are whole.
    pub prefix_lengths: Vec<u8>,
    /// The TLVs.
    pub tlvs: Vec<Tlv>,
}

/// An attribute of a packet, a message or some addresses (section 5.4).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tlv {
    /// Its type.
    pub kind: u8,
    /// Its type extension.
    pub extension: u8,
    /// The first and last address that it applies to; `None` for all, or outside address blocks.
    pub indices: Option<(u8, u8)>,
    /// Whether the value is divided among those addresses.
    pub multivalue: bool,
    /// Its value; may be empty.
    pub value: Vec<u8>,
}

fn flag(set: bool, bit: u8) -> u8 {
    if set { bit } else { 0 }
}

fn check(holds: bool, field: &'static str) -> Result<(), WireError> {
    if holds { Ok(()) } else { Err(Invalid(field)) }
}

/// Fills in the two bytes at `at` with the length of all that follows `from`.
fn patch_length(out: &mut [u8], at: usize, from: usize) -> Result<(), WireError> {
    let length = u16::try_from(out.len() - from).map_err(|_| Invalid("length"))?;
    out[at..at + 2].copy_from_slice(&length.to_be_bytes());
    Ok(())
}

impl Packet {
    /// Reads a packet in which nothing is malformed.
    pub fn decode(bytes: &[u8]) -> Result<Self, WireError> {
        let (packet, faults) = Self::salvage(bytes)?;
        faults.first().map_or(Ok(packet), |fault| Err(*fault))
    }

    /// Reads a packet as a router must (section 5.5): a malformed message is left out, with its
    /// fault listed, and the others stand.
    pub fn salvage(bytes: &[u8]) -> Result<(Self, Vec<WireError>), WireError> {
        let mut r = Reader::new(bytes);
        let flags = r.u8()?;
        check(flags >> 4 == 0, "version")?;
        let mut packet = Self {
            sequence_number: (flags & PACKET_SEQUENCE != 0).then(|| r.u16()).transpose()?,
            tlvs: (flags & PACKET_TLVS != 0).then(|| read_tlvs(&mut r, None)).transpose()?,
            messages: Vec::new(),
        };
        let mut faults = Vec::new();
        while !r.is_empty() {
            match Message::delimit(&mut r).map(Message::read) {
                Ok(Ok(message)) => packet.messages.push(message),
                Ok(Err(fault)) => faults.push(fault),
                Err(fault) => {
                    faults.push(fault);
                    break;
                }
            }
        }
        Ok((packet, faults))
    }

    /// Writes the packet, unless the format cannot hold it.
    pub fn encode(&self) -> Result<Vec<u8>, WireError> {
        let mut out = vec![
            flag(self.sequence_number.is_some(), PACKET_SEQUENCE)
                | flag(self.tlvs.is_some(), PACKET_TLVS),
        ];
        out.extend(self.sequence_number.iter().flat_map(|n| n.to_be_bytes()));
        if let Some(tlvs) = &self.tlvs {
            write_tlvs(&mut out, tlvs, None)?;
        }
        self.messages.iter().try_for_each(|message| message.write(&mut out))?;
        Ok(out)
    }
}

impl Message {
    /// The message TLV of that type and extension, or with `None` of any extension, if there is
    /// one; more than one is an error.
    pub fn tlv(&self, kind: u8, extension: Option<u8>) -> Result<Option<&Tlv>, WireError> {
        let fits = |tlv: &&Tlv| tlv.kind == kind && extension.is_none_or(|e| tlv.extension == e);
        let mut found = self.tlvs.iter().filter(fits);
        let first = found.next();
        check(found.next().is_none(), "number of TLVs").map(|()| first)
    }

    /// Each address that has a TLV of that type and extension, with its value.
    pub fn tagged(&self, kind: u8, extension: u8) -> impl Iterator<Item = (&[u8], &[u8])> {
        self.blocks.iter().flat_map(move |block| {
            let tlvs =
                block.tlvs.iter().filter(move |t| (t.kind, t.extension) == (kind, extension));
            tlvs.flat_map(|tlv| {
                let span = tlv.span(block.addresses.len());
                let addresses = block.addresses.get(span).unwrap_or_default();
                addresses.iter().enumerate().map(|(i, address)| {
                    let each = tlv.value.len() / addresses.len();
                    let value =
                        if tlv.multivalue { &tlv.value[i * each..][..each] } else { &tlv.value };
                    (&address[..], value)
                })
            })
        })
    }

    /// Takes the next message's bytes.
    fn delimit<'a>(r: &mut Reader<'a>) -> Result<Reader<'a>, WireError> {
        let size = r.clone().u32()? & 0xffff;
        check(size >= 4, "message size")?;
        r.take(size as usize).map(Reader::new)
    }

    fn read(mut r: Reader<'_>) -> Result<Self, WireError> {
        let [kind, flags, _, _] = r.array()?;
        let address_size = usize::from(flags & 0x0f) + 1;
        let has = |bit| flags & bit != 0;
        let mut message = Self {
            kind,
            address_size,
            originator: has(ORIGINATOR).then(|| r.take(address_size)).transpose()?.map(Vec::from),
            hop_limit: has(HOP_LIMIT).then(|| r.u8()).transpose()?,
            hop_count: has(HOP_COUNT).then(|| r.u8()).transpose()?,
            sequence_number: has(SEQUENCE).then(|| r.u16()).transpose()?,
            tlvs: read_tlvs(&mut r, None)?,
            blocks: Vec::new(),
        };
        while !r.is_empty() {
            message.blocks.push(AddressBlock::read(&mut r, address_size)?);
        }
        Ok(message)
    }

    fn write(&self, out: &mut Vec<u8>) -> Result<(), WireError> {
        let size = self.address_size;
        let fits = self.originator.as_ref().is_none_or(|address| address.len() == size);
        check((1..=16).contains(&size) && fits, "address length")?;
        let start = out.len();
        let flags = flag(self.originator.is_some(), ORIGINATOR)
            | flag(self.hop_limit.is_some(), HOP_LIMIT)
            | flag(self.hop_count.is_some(), HOP_COUNT)
            | flag(self.sequence_number.is_some(), SEQUENCE);
        out.extend([self.kind, flags | (size - 1) as u8, 0, 0]);
        out.extend(self.originator.iter().flatten());
        out.extend(self.hop_limit.iter().chain(&self.hop_count));
        out.extend(self.sequence_number.iter().flat_map(|n| n.to_be_bytes()));
        write_tlvs(out, &self.tlvs, None)?;
        self.blocks.iter().try_for_each(|block| block.write(out, size))?;
        patch_length(out, start + 2, start)
    }
}

impl AddressBlock {
    fn check(&self, size: usize) -> Result<(), WireError> {
        let (count, prefixes) = (self.addresses.len(), &self.prefix_lengths);
        check((1..=255).contains(&count), "number of addresses")?;
        check(self.addresses.iter().all(|address| address.len() == size), "address length")?;
        let fit = prefixes.iter().all(|bits| usize::from(*bits) <= 8 * size);
        check(fit && [0, count].contains(&prefixes.len()), "prefix length")
    }

    fn read(r: &mut Reader<'_>, size: usize) -> Result<Self, WireError> {
        let [count, flags] = r.array()?;
        let count = usize::from(count);
        let mut counted = || r.u8().and_then(|length| r.take(length.into())).map(Vec::from);
        let head = if flags & HEAD != 0 { counted()? } else { Vec::new() };
        let tail = match flags & (FULL_TAIL | ZERO_TAIL) {
            0 => Vec::new(),
            FULL_TAIL => counted()?,
            ZERO_TAIL => vec![0; r.u8()?.into()],
            _ => return Err(Invalid("tail flags")),
        };
        let mid = size.checked_sub(head.len() + tail.len()).ok_or(Invalid("head or tail"))?;
        let addresses = (0..count).map(|_| Ok([&head, r.take(mid)?, &tail].concat()));
        let addresses = addresses.collect::<Result<_, _>>()?;
        let prefix_lengths = match flags & (ONE_PREFIX | MANY_PREFIXES) {
            0 => Vec::new(),
            ONE_PREFIX => vec![r.u8()?; count],
            MANY_PREFIXES => r.take(count)?.to_vec(),
            _ => return Err(Invalid("prefix flags")),
        };
        let block = Self { addresses, prefix_lengths, tlvs: read_tlvs(r, Some(count))? };
        block.check(size).map(|()| block)
    }

    /// Writes the block, with a common head where that saves bytes.
    fn write(&self, out: &mut Vec<u8>, size: usize) -> Result<(), WireError> {
        self.check(size)?;
        let (count, first) = (self.addresses.len(), &self.addresses[0]);
        let shared = |at: &usize| self.addresses.iter().all(|address| address[*at] == first[*at]);
        let head = (0..size - 1).take_while(shared).count();
        let head = if head * count > head + 1 { head } else { 0 };
        let prefixed = !self.prefix_lengths.is_empty();
        out.extend([count as u8, flag(head > 0, HEAD) | flag(prefixed, MANY_PREFIXES)]);
        if head > 0 {
            out.push(head as u8);
            out.extend(&first[..head]);
        }
        out.extend(self.addresses.iter().flat_map(|address| &address[head..]));
        out.extend(&self.prefix_lengths);
        write_tlvs(out, &self.tlvs, Some(count))
    }
}

impl Tlv {
    /// A TLV with no indices.
    pub fn new(kind: u8, extension: u8, value: &[u8]) -> Self {
        Self { kind, extension, value: value.to_vec(), ..Self::default() }
    }

    /// The same for the addresses from `first` to `last`.
    pub fn over(self, first: u8, last: u8) -> Self {
        Self { indices: Some((first, last)), ..self }
    }

    fn span(&self, addresses: usize) -> std::ops::Range<usize> {
        self.indices.map_or(0..addresses, |(first, last)| first.into()..usize::from(last) + 1)
    }

    /// Checks the TLV against the number of addresses in its block, if it is in one.
    fn check(&self, addresses: Option<usize>) -> Result<(), WireError> {
        let Some(count) = addresses else {
            return check(self.indices.is_none() && !self.multivalue, "TLV flags");
        };
        let span = self.span(count);
        check(!span.is_empty() && span.end <= count, "TLV index")?;
        check(!self.multivalue || self.value.len().is_multiple_of(span.len()), "TLV length")
    }

    fn read(r: &mut Reader<'_>) -> Result<Self, WireError> {
        let [kind, flags] = r.array()?;
        let extension = if flags & EXTENSION != 0 { r.u8()? } else { 0 };
        let indices = match flags & (ONE_INDEX | TWO_INDICES) {
            0 => None,
            ONE_INDEX => Some(r.u8().map(|index| (index, index))?),
            TWO_INDICES => Some((r.u8()?, r.u8()?)),
            _ => return Err(Invalid("TLV flags")),
        };
        let length = match (flags & VALUE != 0, flags & LONG_VALUE != 0) {
            (false, false) => 0,
            (true, false) => r.u8()?.into(),
            (true, true) => r.u16()?.into(),
            (false, true) => return Err(Invalid("TLV flags")),
        };
        let value = r.take(length)?.to_vec();
        Ok(Self { kind, extension, indices, multivalue: flags & MULTIVALUE != 0, value })
    }

    fn write(&self, out: &mut Vec<u8>) -> Result<(), WireError> {
        let length = u16::try_from(self.value.len()).map_err(|_| Invalid("TLV length"))?;
        let (index_flag, indices) = match self.indices {
            None => (0, vec![]),
            Some((first, last)) if first == last && !self.multivalue => (ONE_INDEX, vec![first]),
            Some((first, last)) => (TWO_INDICES, vec![first, last]),
        };
        let valued = length > 0 || self.multivalue;
        let flags = flag(self.extension != 0, EXTENSION)
            | index_flag
            | flag(valued, VALUE)
            | flag(length > 255, LONG_VALUE)
            | flag(self.multivalue, MULTIVALUE);
        out.extend([self.kind, flags]);
        out.extend((self.extension != 0).then_some(self.extension));
        out.extend(indices);
        if valued {
            out.extend(&length.to_be_bytes()[usize::from(length <= 255)..]);
        }
        out.extend(&self.value);
        Ok(())
    }
}

fn read_tlvs(r: &mut Reader<'_>, addresses: Option<usize>) -> Result<Vec<Tlv>, WireError> {
    let length = r.u16()?;
    let mut block = Reader::new(r.take(length.into())?);
    let mut tlvs = Vec::new();
    while !block.is_empty() {
        let tlv = Tlv::read(&mut block)?;
        tlv.check(addresses)?;
        tlvs.push(tlv);
    }
    Ok(tlvs)
}

fn write_tlvs(out: &mut Vec<u8>, tlvs: &[Tlv], addresses: Option<usize>) -> Result<(), WireError> {
    let start = out.len();
    out.extend([0, 0]);
    for tlv in tlvs {
        tlv.check(addresses)?;
        tlv.write(out)?;
    }
    patch_length(out, start, start + 2)
}
