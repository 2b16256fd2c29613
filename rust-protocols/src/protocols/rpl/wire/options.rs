//! The options of control messages (RFC 6550, 6.7).

use super::{Lollipop, address, bit};
use crate::wire::{Reader, WireError};
use std::net::Ipv6Addr;

/// The leading bits of an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Prefix {
    /// The address, with zeros for the bytes that were not sent.
    pub address: Ipv6Addr,
    /// How many bits count.
    pub length: u8,
}

/// An object in a DAG Metric Container (RFC 6551, 2.1).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Metric {
    /// The Routing-MC-Type.
    pub kind: u8,
    /// The flags, the aggregator and the precedence.
    pub flags: u16,
    /// The object itself.
    pub body: Vec<u8>,
}

impl Metric {
    /// The value of an ETX object, in 128ths of a transmission (RFC 6551, 4.3.2).
    pub fn etx(&self) -> Option<u16> {
        Reader::new(&self.body).u16().ok().filter(|_| self.kind == 7)
    }

    fn read_all(reader: &mut Reader<'_>) -> Result<Vec<Self>, WireError> {
        let mut metrics = Vec::new();
        while !reader.is_empty() {
            let (kind, flags, length) = (reader.u8()?, reader.u16()?, reader.u8()?);
            metrics.push(Self { kind, flags, body: reader.take(length.into())?.to_vec() });
        }
        Ok(metrics)
    }
}

/// Route Information (6.7.5).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RouteInfo {
    /// What can be reached through the root.
    pub prefix: Prefix,
    /// The two bits of the route's preference.
    pub preference: u8,
    /// In seconds.
    pub lifetime: u32,
}

/// DODAG Configuration (6.7.6).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Configuration {
    /// The byte that holds the A flag and the Path Control Size.
    pub flags: u8,
    /// DIOIntervalDoublings.
    pub interval_doublings: u8,
    /// DIOIntervalMin.
    pub interval_min: u8,
    /// DIORedundancyConstant.
    pub redundancy: u8,
    /// DAGMaxRankIncrease.
    pub max_rank_increase: u16,
    /// MinHopRankIncrease.
    pub min_hop_rank_increase: u16,
    /// The Objective Code Point.
    pub objective: u16,
    /// The lifetime of routes, in units.
    pub default_lifetime: u8,
    /// The seconds in a unit.
    pub lifetime_unit: u16,
}

/// Transit Information (6.7.8).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transit {
    /// The E flag.
    pub external: bool,
    /// Path Control.
    pub path_control: u8,
    /// How fresh the path is.
    pub sequence: Lollipop,
    /// In the DODAG's units; 0 withdraws the path, and 255 is for ever.
    pub lifetime: u8,
    /// The targets' parent, in non-storing mode.
    pub parent: Option<Ipv6Addr>,
}

/// Solicited Information (6.7.9): who should answer a DIS. What is `None` does not matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Solicitation {
    /// The RPLInstanceID.
    pub instance: Option<u8>,
    /// The DODAGID.
    pub dodag: Option<Ipv6Addr>,
    /// The version.
    pub version: Option<Lollipop>,
}

/// Prefix Information (6.7.10).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PrefixInfo {
    /// The prefix; with [`ROUTER_ADDRESS`](Self::ROUTER_ADDRESS), the sender's whole address.
    pub prefix: Prefix,
    /// The L, A and R flags.
    pub flags: u8,
    /// In seconds.
    pub valid_lifetime: u32,
    /// In seconds.
    pub preferred_lifetime: u32,
}

impl PrefixInfo {
    /// The A flag.
    pub const AUTONOMOUS: u8 = 0x40;
    /// The R flag.
    pub const ROUTER_ADDRESS: u8 = 0x20;
}

/// An option.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Opt {
    /// DAG Metric Container (6.7.4).
    Metrics(Vec<Metric>),
    /// Route Information.
    RouteInfo(RouteInfo),
    /// DODAG Configuration.
    Configuration(Configuration),
    /// RPL Target (6.7.7).
    Target(Prefix),
    /// Transit Information.
    Transit(Transit),
    /// Solicited Information.
    Solicitation(Solicitation),
    /// Prefix Information.
    PrefixInfo(PrefixInfo),
    /// RPL Target Descriptor (6.7.11).
    TargetDescriptor(u32),
    /// The type and data of an unknown option.
    Other(u8, Vec<u8>),
}

impl Prefix {
    /// Takes all the remaining bytes, which must cover `length` bits.
    fn read(reader: &Reader<'_>, length: u8) -> Result<Self, WireError> {
        let (sent, mut octets) = (reader.rest(), [0; 16]);
        if !(usize::from(length.div_ceil(8))..=16).contains(&sent.len()) {
            return Err(WireError::Invalid("prefix length"));
        }
        octets[..sent.len()].copy_from_slice(sent);
        Ok(Self { address: octets.into(), length })
    }

    fn write(self, out: &mut Vec<u8>) {
        let size = if self.length > 64 { 16 } else { 8 };
        out.extend(&self.address.octets()[..size]);
    }
}

impl Opt {
    /// Reads an option; padding gives `None`.
    pub(super) fn read(message: &mut Reader<'_>) -> Result<Option<Self>, WireError> {
        let kind = message.u8()?;
        let length = if kind == 0 { 0 } else { message.u8()? };
        let r = &mut Reader::new(message.take(length.into())?);
        Ok(Some(match kind {
            0 | 1 => return Ok(None),
            2 => Self::Metrics(Metric::read_all(r)?),
            3 => {
                let ([length, flags], lifetime) = (r.array()?, r.u32()?);
                let prefix = Prefix::read(r, length)?;
                Self::RouteInfo(RouteInfo { prefix, preference: flags >> 3 & 3, lifetime })
            }
            4 => Self::Configuration(Configuration {
                flags: r.u8()?,
                interval_doublings: r.u8()?,
                interval_min: r.u8()?,
                redundancy: r.u8()?,
                max_rank_increase: r.u16()?,
                min_hop_rank_increase: r.u16()?,
                objective: r.u16()?,
                default_lifetime: r.array::<2>()?[1],
                lifetime_unit: r.u16()?,
            }),
            5 => {
                let [_, length] = r.array()?;
                Self::Target(Prefix::read(r, length)?)
            }
            6 => Self::Transit(Transit {
                external: r.u8()? & 0x80 != 0,
                path_control: r.u8()?,
                sequence: Lollipop(r.u8()?),
                lifetime: r.u8()?,
                parent: (!r.is_empty()).then(|| address(r)).transpose()?,
            }),
            7 => {
                let ([instance, flags], dodag, version) = (r.array()?, address(r)?, r.u8()?);
                Self::Solicitation(Solicitation {
                    version: (flags & 0x80 != 0).then_some(Lollipop(version)),
                    instance: (flags & 0x40 != 0).then_some(instance),
                    dodag: (flags & 0x20 != 0).then_some(dodag),
                })
            }
            8 => {
                let [length, flags] = r.array()?;
                let (valid_lifetime, preferred_lifetime, _) = (r.u32()?, r.u32()?, r.u32()?);
                let prefix = Prefix::read(&Reader::new(r.take(16)?), length)?;
                Self::PrefixInfo(PrefixInfo { prefix, flags, valid_lifetime, preferred_lifetime })
            }
            9 => Self::TargetDescriptor(r.u32()?),
            _ => Self::Other(kind, r.rest().to_vec()),
        }))
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        let start = out.len();
        out.extend([0, 0]);
        out[start] = self.write_data(out);
        out.truncate(start + 2 + usize::from(u8::MAX));
        out[start + 1] = (out.len() - start - 2) as u8;
    }

    /// Writes the data, and returns the option's type.
    fn write_data(&self, out: &mut Vec<u8>) -> u8 {
        match self {
            Self::Metrics(metrics) => {
                for metric in metrics {
                    let [high, low] = metric.flags.to_be_bytes();
                    out.extend([metric.kind, high, low, metric.body.len() as u8]);
                    out.extend(&metric.body);
                }
                2
            }
            Self::RouteInfo(route) => {
                out.extend([route.prefix.length, (route.preference & 3) << 3]);
                out.extend(route.lifetime.to_be_bytes());
                route.prefix.write(out);
                3
            }
            Self::Configuration(c) => {
                out.extend([c.flags, c.interval_doublings, c.interval_min, c.redundancy]);
                let lifetime = c.default_lifetime.into();
                let words = [c.max_rank_increase, c.min_hop_rank_increase, c.objective, lifetime];
                out.extend(words.into_iter().chain([c.lifetime_unit]).flat_map(u16::to_be_bytes));
                4
            }
            Self::Target(prefix) => {
                out.extend([0, prefix.length]);
                prefix.write(out);
                5
            }
            Self::Transit(t) => {
                out.extend([bit(t.external, 0x80), t.path_control, t.sequence.0, t.lifetime]);
                out.extend(t.parent.iter().flat_map(Ipv6Addr::octets));
                6
            }
            Self::Solicitation(s) => {
                let flags = bit(s.version.is_some(), 0x80)
                    | bit(s.instance.is_some(), 0x40)
                    | bit(s.dodag.is_some(), 0x20);
                out.extend([s.instance.unwrap_or(0), flags]);
                out.extend(s.dodag.unwrap_or(Ipv6Addr::UNSPECIFIED).octets());
                out.push(s.version.map_or(0, |version| version.0));
                7
            }
            Self::PrefixInfo(info) => {
                out.extend([info.prefix.length, info.flags]);
                let words = [info.valid_lifetime, info.preferred_lifetime, 0];
                out.extend(words.into_iter().flat_map(u32::to_be_bytes));
                out.extend(info.prefix.address.octets());
                8
            }
            Self::TargetDescriptor(descriptor) => {
                out.extend(descriptor.to_be_bytes());
                9
            }
            Self::Other(kind, data) => {
                out.extend(data);
                *kind
            }
        }
    }
}
