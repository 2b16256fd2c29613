//! The messages of RFC 3561, section 5, and their extensions (section 9).

use super::Sequence;
use crate::contract::{Address, Duration};
use crate::wire::{Reader, WireError};

/// The UDP port.
pub const PORT: u16 = 654;
/// The name of a route request in the results.
pub const RREQ: &str = "rreq";
/// The name of a route reply.
pub const RREP: &str = "rrep";
/// The name of a route error.
pub const RERR: &str = "rerr";
/// The name of a reply's acknowledgement.
pub const RREP_ACK: &str = "rrep_ack";
/// The name of a reply that a node broadcasts about itself.
pub const HELLO: &str = "hello";

const ADDRESS_SIZE: usize = 4;
const HELLO_INTERVAL: u8 = 1;
/// Our own extensions, in the range that other implementations may skip.
const NEIGHBOURS: u8 = 100;
const NEXT_HOP: u8 = 101;
const VIA: u8 = 102;
const FIRST_UNSKIPPABLE: u8 = 128;

/// A route request (RREQ).
#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    /// The G flag: a node that answers for the destination must tell it the way back.
    pub gratuitous: bool,
    /// The D flag: only the destination may answer.
    pub destination_only: bool,
    /// The hops from the originator to the sender.
    pub hops: u8,
    /// With the originator, this names the request.
    pub id: u32,
    /// The node that is sought.
    pub destination: Address,
    /// How fresh an answer must be; `None` is the U flag.
    pub destination_sequence: Option<Sequence>,
    /// The node that asks.
    pub originator: Address,
    /// Its sequence number.
    pub originator_sequence: Sequence,
    /// In a two-hop repair, the node of the old route that the request is unicast to.
    pub via: Option<Address>,
}

/// A route reply (RREP), or a HELLO.
#[derive(Clone, Debug, PartialEq)]
pub struct Reply {
    /// The A flag: the receiver must send an RREP-ACK.
    pub ack_required: bool,
    /// If not 0, the route serves a subnet with a prefix of this length.
    pub prefix_size: u8,
    /// The hops from the sender to the destination.
    pub hops: u8,
    /// Where the route leads.
    pub destination: Address,
    /// How fresh it is.
    pub sequence: Sequence,
    /// The node that asked.
    pub originator: Address,
    /// How long the route is valid, in whole milliseconds.
    pub lifetime: Duration,
    /// In a HELLO, the time between the sender's HELLOs.
    pub hello_interval: Option<Duration>,
    /// In a HELLO, the sender's neighbours. Those that do not fit in an extension are left out.
    pub neighbours: Vec<Address>,
    /// The sender's next hop, which is the receiver's hop after next.
    pub next_hop: Option<Address>,
}

/// A route error (RERR).
#[derive(Clone, Debug, PartialEq)]
pub struct RouteError {
    /// The N flag: the routes were repaired, and must not be deleted.
    pub no_delete: bool,
    /// From 1 to 255 destinations, each with its sequence number.
    pub unreachable: Vec<(Address, Sequence)>,
}

/// Any AODV message. All addresses are IPv4.
#[derive(Clone, Debug, PartialEq)]
pub enum Message {
    /// Type 1.
    Request(Request),
    /// Type 2.
    Reply(Reply),
    /// Type 3.
    Error(RouteError),
    /// Type 4.
    ReplyAck,
}

impl Reply {
    /// A reply with no flag or extension.
    pub fn new(
        originator: Address,
        destination: Address,
        sequence: Sequence,
        hops: u8,
        lifetime: Duration,
    ) -> Self {
        Self {
            ack_required: false,
            prefix_size: 0,
            hops,
            destination,
            sequence,
            originator,
            lifetime,
            hello_interval: None,
            neighbours: Vec::new(),
            next_hop: None,
        }
    }
}

impl Message {
    /// The message's name in the results.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Request(_) => RREQ,
            Self::Reply(reply) if reply.originator == reply.destination => HELLO,
            Self::Reply(_) => RREP,
            Self::Error(_) => RERR,
            Self::ReplyAck => RREP_ACK,
        }
    }

    /// The bytes on air.
    pub fn encode(&self) -> Vec<u8> {
        let mut out = Vec::with_capacity(32);
        let numbered = |out: &mut Vec<u8>, address: Address, sequence: Sequence| {
            address.write(out);
            out.extend(sequence.0.to_be_bytes());
        };
        match self {
            Self::Request(request) => {
                let flags = u8::from(request.gratuitous) << 5
                    | u8::from(request.destination_only) << 4
                    | u8::from(request.destination_sequence.is_none()) << 3;
                out.extend([1, flags, 0, request.hops]);
                out.extend(request.id.to_be_bytes());
                let wanted = request.destination_sequence.unwrap_or_default();
                numbered(&mut out, request.destination, wanted);
                numbered(&mut out, request.originator, request.originator_sequence);
                write_address(&mut out, VIA, request.via);
            }
            Self::Reply(reply) => {
                let flags = u8::from(reply.ack_required) << 6;
                out.extend([2, flags, reply.prefix_size & 0x1f, reply.hops]);
                numbered(&mut out, reply.destination, reply.sequence);
                reply.originator.write(&mut out);
                out.extend(millis(reply.lifetime));
                if let Some(interval) = reply.hello_interval {
                    out.extend([HELLO_INTERVAL, 4]);
                    out.extend(millis(interval));
                }
                write_neighbours(&mut out, reply.destination, &reply.neighbours);
                write_address(&mut out, NEXT_HOP, reply.next_hop);
            }
            Self::Error(error) => {
                let count = u8::try_from(error.unreachable.len()).unwrap_or(u8::MAX);
                out.extend([3, u8::from(error.no_delete) << 7, 0, count]);
                for &(address, sequence) in &error.unreachable[..count.into()] {
                    numbered(&mut out, address, sequence);
                }
            }
            Self::ReplyAck => out.extend([4, 0]),
        }
        out
    }

    /// Reads a message. The multicast flags and unknown extensions below type 128 are passed over.
    pub fn decode(bytes: &[u8]) -> Result<Self, WireError> {
        let mut reader = Reader::new(bytes);
        let [kind, flags] = reader.array()?;
        let flag = |bit: u8| flags >> bit & 1 == 1;
        let mut message = match kind {
            1 => {
                let [_, hops] = reader.array()?;
                let id = reader.u32()?;
                let (destination, wanted) = read_numbered(&mut reader)?;
                let (originator, originator_sequence) = read_numbered(&mut reader)?;
                Self::Request(Request {
                    gratuitous: flag(5),
                    destination_only: flag(4),
                    hops,
                    id,
                    destination,
                    destination_sequence: (!flag(3)).then_some(wanted),
                    originator,
                    originator_sequence,
                    via: None,
                })
            }
            2 => {
                let [prefix, hops] = reader.array()?;
                let (destination, sequence) = read_numbered(&mut reader)?;
                let originator = reader.address(ADDRESS_SIZE)?;
                let lifetime = Duration::from_millis(reader.u32()?.into());
                Self::Reply(Reply {
                    ack_required: flag(6),
                    prefix_size: prefix & 0x1f,
                    ..Reply::new(originator, destination, sequence, hops, lifetime)
                })
            }
            3 => {
                let [_, count @ 1..=u8::MAX] = reader.array()? else {
                    return Err(WireError::Invalid("destination count"));
                };
                let unreachable =
                    (0..count).map(|_| read_numbered(&mut reader)).collect::<Result<_, _>>()?;
                Self::Error(RouteError { no_delete: flag(7), unreachable })
            }
            4 => Self::ReplyAck,
            _ => return Err(WireError::Invalid("message type")),
        };
        while !reader.is_empty() {
            let [kind, length] = reader.array()?;
            message.read_extension(kind, Reader::new(reader.take(length.into())?))?;
        }
        Ok(message)
    }

    fn read_extension(&mut self, kind: u8, mut data: Reader<'_>) -> Result<(), WireError> {
        match (self, kind) {
            (Self::Request(request), VIA) => request.via = Some(data.address(ADDRESS_SIZE)?),
            (Self::Reply(reply), NEXT_HOP) => reply.next_hop = Some(data.address(ADDRESS_SIZE)?),
            (Self::Reply(reply), HELLO_INTERVAL) => {
                reply.hello_interval = Some(Duration::from_millis(data.u32()?.into()));
            }
            (Self::Reply(reply), NEIGHBOURS) => {
                let shared @ ..ADDRESS_SIZE = usize::from(data.u8()?) else {
                    return Err(WireError::Invalid("prefix length"));
                };
                let mut octets = reply.destination.octets();
                reply.neighbours = Vec::with_capacity(data.rest().len() / (ADDRESS_SIZE - shared));
                while !data.is_empty() {
                    octets[shared..ADDRESS_SIZE].copy_from_slice(data.take(ADDRESS_SIZE - shared)?);
                    reply.neighbours.push(Reader::new(&octets).address(ADDRESS_SIZE)?);
                }
            }
            (_, FIRST_UNSKIPPABLE..) => return Err(WireError::Invalid("extension type")),
            _ => return Ok(()),
        }
        data.finish()
    }
}

fn read_numbered(reader: &mut Reader<'_>) -> Result<(Address, Sequence), WireError> {
    Ok((reader.address(ADDRESS_SIZE)?, Sequence(reader.u32()?)))
}

fn millis(span: Duration) -> [u8; 4] {
    u32::try_from(span.as_millis()).unwrap_or(u32::MAX).to_be_bytes()
}

fn write_address(out: &mut Vec<u8>, kind: u8, address: Option<Address>) {
    if let Some(address) = address {
        out.extend([kind, ADDRESS_SIZE as u8]);
        address.write(out);
    }
}

/// The bytes that all addresses share with `own` are left out, so that a HELLO fits in a frame.
fn write_neighbours(out: &mut Vec<u8>, own: Address, neighbours: &[Address]) {
    let in_common = |other: &Address| {
        (0..ADDRESS_SIZE - 1).take_while(|&i| own.octets()[i] == other.octets()[i]).count()
    };
    let Some(shared) = neighbours.iter().map(in_common).min() else { return };
    let each = ADDRESS_SIZE - shared;
    let count = neighbours.len().min((usize::from(u8::MAX) - 1) / each);
    out.extend([NEIGHBOURS, (1 + count * each) as u8, shared as u8]);
    for neighbour in &neighbours[..count] {
        out.extend(&neighbour.octets()[shared..ADDRESS_SIZE]);
    }
}
