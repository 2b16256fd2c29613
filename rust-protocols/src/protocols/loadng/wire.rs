//! LOADng's messages, and how they map to [RFC 5444](super::rfc5444) (appendix B).
//!
//! The draft assigns no message types and no metric types beyond hop count; ours are from the
//! ranges kept for experiments.

use super::rfc5444::{self, AddressBlock, Packet, Tlv};
use super::{Metric, Seq};
use crate::contract::{Address, Duration};
use crate::wire::Reader;
use crate::wire::WireError::{self, Invalid};

const HELLO: u8 = 0;
const RREQ: u8 = 224;
const RREP: u8 = 225;
const RREP_ACK: u8 = 226;
const RERR: u8 = 227;
const REPORT: u8 = 228;
const ROLES: u8 = 229;
const STATUS: u8 = 230;

const VALIDITY_TIME: u8 = 1;
const METRIC: u8 = 128;
const FLAGS: u8 = 129;
/// The one message TLV of a [`Notice`].
const CONTENT: u8 = 130;

const LINK_STATUS: u8 = 3;
const ADDR_TYPE: u8 = 128;
const DESTINATION: u8 = 0;
const ERROR_CODE: u8 = 1;
const ROLE: u8 = 129;

const METRIC_TYPES: [(Metric, u8); 3] =
    [(Metric::Etx, 252), (Metric::WeakLinks, 253), (Metric::Energy, 254)];

/// The bits of the FLAGS TLV.
pub mod flags {
    /// In an RREP: the receiver must send an RREP_ACK.
    pub const ACK_REQUIRED: u8 = 0x80;
    /// In an RREQ: it may go on by unicast.
    pub const SMART: u8 = 0x80;
    /// In an RREQ: it begins the build of a collection tree.
    pub const TRIGGER: u8 = 0x40;
    /// In an RREQ: it builds a collection tree.
    pub const BUILD: u8 = 0x20;
    /// In an RREQ that builds a tree: every router must reply.
    pub const TREE_REPLY: u8 = 0x10;
    /// In an RREQ: it travels through cluster heads and gateways.
    pub const CLUSTERED: u8 = 0x01;
    /// In a HELLO: it lists only some of the sender's neighbours.
    pub const PARTIAL: u8 = 0x80;
}

/// The error code "no available route" (section 19.1).
pub const NO_ROUTE: u8 = 0;

/// An RREQ or RREP (sections 6.1 and 6.2).
#[derive(Clone, Debug, PartialEq)]
pub struct RouteMessage {
    /// The router that made it, and to which it supplies a route.
    pub originator: Address,
    /// The router that it is for.
    pub destination: Address,
    /// The originator's sequence number.
    pub seq: Seq,
    /// The metric type; one that is not known reads as hop count (section 11.2).
    pub metric: Metric,
    /// The sum of the link metrics so far; 0 with hop count.
    pub route_metric: u16,
    /// The hops so far.
    pub hop_count: u8,
    /// How many more hops it may travel.
    pub hop_limit: u8,
    /// Its [`flags`].
    pub flags: u8,
    /// Message TLVs of extensions that are not known, which are passed on unchanged.
    pub other_tlvs: Vec<Tlv>,
}

/// An RERR (section 6.4).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RouteError {
    /// The router that could not pass a packet on.
    pub originator: Address,
    /// The source of that packet.
    pub destination: Address,
    /// The destination of that packet.
    pub unreachable: Address,
    /// Why, such as [`NO_ROUTE`].
    pub code: u8,
    /// How many more hops it may travel.
    pub hop_limit: u8,
}

/// A HELLO of the collection tree extension.
#[derive(Clone, Debug, PartialEq)]
pub struct Hello {
    /// Its sender.
    pub originator: Address,
    /// How long it holds; rounded up to a time of RFC 5497.
    pub validity: Duration,
    /// Whether the list is one of several.
    pub partial: bool,
    /// The routers that the sender hears, and whether it knows that they hear it.
    pub neighbours: Vec<(Address, bool)>,
}

/// What a node does for its cluster.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::FromRepr, strum::IntoStaticStr,
)]
#[strum(serialize_all = "lowercase")]
#[repr(u8)]
pub enum Role {
    /// It leads the cluster.
    Head,
    /// It passes RREQs between heads.
    Gateway,
    /// Neither.
    Member,
}

/// What the clustered variant tells other nodes.
#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    /// The originator describes itself to the sink.
    Report {
        /// The sink.
        sink: Address,
        /// Its position in metres.
        position: [f32; 3],
        /// Its charge in percent.
        charge: u8,
        /// Neighbours with which it has links both ways.
        neighbours: Vec<Address>,
    },
    /// The sink gives out some of the roles.
    Roles {
        /// Tells one assignment from the next.
        version: u16,
        /// Nodes, each with its role and its next hop towards its head.
        rows: Vec<(Address, Role, Address)>,
    },
    /// News of one node.
    Status {
        /// The node.
        node: Address,
        /// Its charge in percent; `None` if it seems dead.
        charge: Option<u8>,
    },
}

/// A message of the clustered variant.
#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    /// The router that made it.
    pub originator: Address,
    /// The originator's sequence number.
    pub seq: Seq,
    /// How many more hops it may travel.
    pub hop_limit: u8,
    /// What it says.
    pub content: Content,
}

/// A control message.
#[derive(Clone, Debug, PartialEq)]
pub enum Message {
    /// A route request.
    Rreq(RouteMessage),
    /// A route reply.
    Rrep(RouteMessage),
    /// Confirms the RREP of that originator and sequence number (section 6.3).
    RrepAck(Address, Seq),
    /// A route error.
    Rerr(RouteError),
    /// A list of neighbours.
    Hello(Hello),
    /// A message of the clustered variant.
    Notice(Notice),
}

fn bytes_of(address: Address) -> Vec<u8> {
    address.octets()[..address.size()].to_vec()
}

fn address(bytes: &[u8]) -> Result<Address, WireError> {
    Reader::new(bytes).address(bytes.len())
}

fn required<T>(field: Option<T>) -> Result<T, WireError> {
    field.ok_or(Invalid("set of fields"))
}

/// One address block, or none if there are no addresses.
fn block(addresses: impl IntoIterator<Item = Address>, tlvs: Vec<Tlv>) -> Vec<AddressBlock> {
    let addresses: Vec<_> = addresses.into_iter().map(bytes_of).collect();
    let block = AddressBlock { addresses, prefix_lengths: Vec::new(), tlvs };
    if block.addresses.is_empty() { Vec::new() } else { vec![block] }
}

/// Gives the first addresses of a block a value each, with one TLV for each run of equal values.
fn runs(kind: u8, values: impl Iterator<Item = u8>) -> Vec<Tlv> {
    let values: Vec<_> = (0..=u8::MAX).zip(values).collect();
    let tlv =
        |run: &[(u8, u8)]| Tlv::new(kind, 0, &[run[0].1]).over(run[0].0, run[run.len() - 1].0);
    values.chunk_by(|a, b| a.1 == b.1).map(tlv).collect()
}

/// The one address of a type, with its value.
fn typed_address(m: &rfc5444::Message, extension: u8) -> Result<(Address, &[u8]), WireError> {
    let mut found = m.tagged(ADDR_TYPE, extension);
    match (found.next(), found.next()) {
        (Some((bytes, value)), None) => Ok((address(bytes)?, value)),
        _ => Err(Invalid("number of addresses")),
    }
}

fn flags_of(m: &rfc5444::Message) -> Result<Option<u8>, WireError> {
    m.tlv(FLAGS, Some(0))?.map(|tlv| Reader::new(&tlv.value).u8()).transpose()
}

/// The time that a code of RFC 5497 stands for.
fn time_of(code: u8) -> Duration {
    Duration::from_secs(u64::from(8 + (code & 7)) << (code >> 3)) / 8192
}

/// A message with an originator and a hop limit, and nothing else yet.
fn header(kind: u8, originator: Address, hop_limit: u8) -> rfc5444::Message {
    rfc5444::Message {
        kind,
        address_size: originator.size(),
        originator: Some(bytes_of(originator)),
        hop_limit: Some(hop_limit),
        ..Default::default()
    }
}

impl RouteMessage {
    /// A message as its originator sends it, with no flags.
    pub fn new(
        originator: Address,
        destination: Address,
        seq: Seq,
        metric: Metric,
        hop_limit: u8,
    ) -> Self {
        let other_tlvs = Vec::new();
        Self {
            originator,
            destination,
            seq,
            metric,
            route_metric: 0,
            hop_count: 0,
            hop_limit,
            flags: 0,
            other_tlvs,
        }
    }

    /// Whether one of the [`flags`] is set.
    pub fn has(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    fn write(&self, kind: u8) -> rfc5444::Message {
        let metric = METRIC_TYPES.iter().find(|(metric, _)| *metric == self.metric);
        let metric =
            metric.map(|(_, code)| Tlv::new(METRIC, *code, &self.route_metric.to_be_bytes()));
        let flags = (kind == RREP || self.flags != 0).then(|| Tlv::new(FLAGS, 0, &[self.flags]));
        rfc5444::Message {
            hop_count: Some(self.hop_count),
            sequence_number: Some(self.seq.0),
            tlvs: metric.into_iter().chain(flags).chain(self.other_tlvs.clone()).collect(),
            blocks: block([self.destination], vec![Tlv::new(ADDR_TYPE, DESTINATION, &[])]),
            ..header(kind, self.originator, self.hop_limit)
        }
    }

    fn read(m: &rfc5444::Message, originator: Address) -> Result<Self, WireError> {
        let known = m.tlv(METRIC, None)?.and_then(|tlv| {
            let (metric, _) = METRIC_TYPES.iter().find(|(_, code)| *code == tlv.extension)?;
            Some((*metric, &tlv.value[..]))
        });
        let (metric, value) = known.unwrap_or((Metric::HopCount, &[0, 0]));
        let flags = flags_of(m)?;
        Ok(Self {
            originator,
            destination: typed_address(m, DESTINATION)?.0,
            seq: Seq(required(m.sequence_number)?),
            metric,
            route_metric: u16::from_be_bytes(value.try_into().map_err(|_| Invalid("metric"))?),
            hop_count: required(m.hop_count)?,
            hop_limit: required(m.hop_limit)?,
            flags: if m.kind == RREP { required(flags)? } else { flags.unwrap_or(0) },
            other_tlvs: m
                .tlvs
                .iter()
                .filter(|t| !matches!((t.kind, t.extension), (METRIC, _) | (FLAGS, 0)))
                .cloned()
                .collect(),
        })
    }
}

impl Hello {
    const SYMMETRIC: u8 = 1;
    const HEARD: u8 = 2;

    fn write(&self) -> rfc5444::Message {
        let time = (0..u8::MAX).find(|code| time_of(*code) >= self.validity).unwrap_or(u8::MAX);
        let mut tlvs = vec![Tlv::new(VALIDITY_TIME, 0, &[time])];
        tlvs.extend(self.partial.then(|| Tlv::new(FLAGS, 0, &[flags::PARTIAL])));
        let status =
            self.neighbours.iter().map(|n| if n.1 { Self::SYMMETRIC } else { Self::HEARD });
        let blocks = block(self.neighbours.iter().map(|n| n.0), runs(LINK_STATUS, status));
        rfc5444::Message { tlvs, blocks, ..header(HELLO, self.originator, 1) }
    }

    fn read(m: &rfc5444::Message, originator: Address) -> Result<Self, WireError> {
        let listed = m.tagged(LINK_STATUS, 0);
        let heard = listed.filter(|(_, status)| matches!(status, [Self::SYMMETRIC | Self::HEARD]));
        let neighbours =
            heard.map(|(bytes, status)| Ok((address(bytes)?, status == [Self::SYMMETRIC])));
        Ok(Self {
            originator,
            validity: time_of(Reader::new(&required(m.tlv(VALIDITY_TIME, Some(0))?)?.value).u8()?),
            partial: flags_of(m)?.unwrap_or(0) & flags::PARTIAL != 0,
            neighbours: neighbours.collect::<Result<_, _>>()?,
        })
    }
}

impl Notice {
    fn write(&self) -> rfc5444::Message {
        let (kind, value, blocks): (_, Vec<u8>, _) = match &self.content {
            Content::Report { sink, position, charge, neighbours } => {
                let value = position.iter().flat_map(|x| x.to_be_bytes()).chain([*charge]);
                let addresses = [sink].into_iter().chain(neighbours).copied();
                (REPORT, value.collect(), block(addresses, Vec::new()))
            }
            Content::Roles { version, rows } => {
                let addresses = rows.iter().map(|row| row.0).chain(rows.iter().map(|row| row.2));
                let roles = runs(ROLE, rows.iter().map(|row| row.1 as u8));
                (ROLES, version.to_be_bytes().into(), block(addresses, roles))
            }
            Content::Status { node, charge } => {
                (STATUS, charge.iter().copied().collect(), block([*node], Vec::new()))
            }
        };
        rfc5444::Message {
            sequence_number: Some(self.seq.0),
            tlvs: vec![Tlv::new(CONTENT, 0, &value)],
            blocks,
            ..header(kind, self.originator, self.hop_limit)
        }
    }

    fn read(m: &rfc5444::Message, originator: Address) -> Result<Self, WireError> {
        let mut value = Reader::new(&required(m.tlv(CONTENT, Some(0))?)?.value);
        let addresses = m.blocks.iter().flat_map(|block| &block.addresses);
        let addresses = addresses.map(|bytes| address(bytes)).collect::<Result<Vec<_>, _>>()?;
        let (&first, rest) = required(addresses.split_first())?;
        let content = match m.kind {
            REPORT => {
                let position = [value.u32()?, value.u32()?, value.u32()?].map(f32::from_bits);
                if !position.iter().all(|x| x.is_finite()) {
                    return Err(Invalid("position"));
                }
                Content::Report {
                    sink: first,
                    position,
                    charge: value.u8()?,
                    neighbours: rest.to_vec(),
                }
            }
            ROLES => {
                // The nodes come first, each with one role, and then their parents.
                let (nodes, parents) = addresses.split_at(addresses.len() / 2);
                let tagged = m.tagged(ROLE, 0).map(|(node, _)| address(node).ok());
                if nodes.len() != parents.len() || !tagged.eq(nodes.iter().copied().map(Some)) {
                    return Err(Invalid("list of roles"));
                }
                let rows = m.tagged(ROLE, 0).zip(parents).map(|((node, role), parent)| {
                    let role = Role::from_repr(Reader::new(role).u8()?).ok_or(Invalid("role"))?;
                    Ok((address(node)?, role, *parent))
                });
                Content::Roles { version: value.u16()?, rows: rows.collect::<Result<_, _>>()? }
            }
            _ => Content::Status { node: first, charge: value.u8().ok() },
        };
        let (seq, hop_limit) = (Seq(required(m.sequence_number)?), required(m.hop_limit)?);
        Ok(Self { originator, seq, hop_limit, content })
    }
}

impl Message {
    /// Its type, as the results name it.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Rreq(_) => "rreq",
            Self::Rrep(_) => "rrep",
            Self::RrepAck(..) => "rrep_ack",
            Self::Rerr(_) => "rerr",
            Self::Hello(_) => "hello",
            Self::Notice(Notice { content: Content::Report { .. }, .. }) => "report",
            Self::Notice(Notice { content: Content::Roles { .. }, .. }) => "roles",
            Self::Notice(Notice { content: Content::Status { .. }, .. }) => "status",
        }
    }

    /// A packet that holds this message alone.
    pub fn encode(&self) -> Result<Vec<u8>, WireError> {
        let destination = Tlv::new(ADDR_TYPE, DESTINATION, &[]);
        let message = match self {
            Self::Rreq(request) => request.write(RREQ),
            Self::Rrep(reply) => reply.write(RREP),
            Self::RrepAck(originator, seq) => rfc5444::Message {
                kind: RREP_ACK,
                address_size: originator.size(),
                sequence_number: Some(seq.0),
                blocks: block([*originator], vec![destination]),
                ..Default::default()
            },
            Self::Rerr(error) => {
                let code = Tlv::new(ADDR_TYPE, ERROR_CODE, &[error.code]);
                let tlvs = vec![destination.over(0, 0), code.over(1, 1)];
                let blocks = block([error.destination, error.unreachable], tlvs);
                rfc5444::Message { blocks, ..header(RERR, error.originator, error.hop_limit) }
            }
            Self::Hello(hello) => hello.write(),
            Self::Notice(notice) => notice.write(),
        };
        Packet { messages: vec![message], ..Packet::default() }.encode()
    }

    /// The messages in a packet, and the fault of each that cannot be read. Those of other
    /// protocols, and those whose addresses are not `address_size` bytes long, are passed over.
    pub fn decode(bytes: &[u8], address_size: usize) -> Vec<Result<Self, WireError>> {
        let (packet, faults) =
            Packet::salvage(bytes).unwrap_or_else(|e| (Packet::default(), vec![e]));
        let ours = packet.messages.iter().filter(|m| m.address_size == address_size);
        let known = ours.filter(|m| matches!(m.kind, HELLO | RREQ..=STATUS));
        known.map(Self::read).chain(faults.into_iter().map(Err)).collect()
    }

    fn read(m: &rfc5444::Message) -> Result<Self, WireError> {
        if m.kind == RREP_ACK {
            let seq = Seq(required(m.sequence_number)?);
            return Ok(Self::RrepAck(typed_address(m, DESTINATION)?.0, seq));
        }
        let originator = address(required(m.originator.as_deref())?)?;
        match m.kind {
            RREQ => RouteMessage::read(m, originator).map(Self::Rreq),
            RREP => RouteMessage::read(m, originator).map(Self::Rrep),
            RERR => {
                let (unreachable, code) = typed_address(m, ERROR_CODE)?;
                Ok(Self::Rerr(RouteError {
                    originator,
                    destination: typed_address(m, DESTINATION)?.0,
                    unreachable,
                    code: Reader::new(code).u8()?,
                    hop_limit: required(m.hop_limit)?,
                }))
            }
            HELLO => Hello::read(m, originator).map(Self::Hello),
            _ => Notice::read(m, originator).map(Self::Notice),
        }
    }
}
