//! RPL's control messages (RFC 6550, section 6) and the headers of its data packets.
//!
//! A message is a whole ICMPv6 message. The host fills in the checksum.

mod header;
mod options;

pub use header::{Header, PacketInfo, SourceRoute};
pub use options::{
    Configuration, Metric, Opt, Prefix, PrefixInfo, RouteInfo, Solicitation, Transit,
};

use super::{Lollipop, Rank};
use crate::wire::{Reader, WireError};
use std::net::Ipv6Addr;

/// The ICMPv6 type of RPL's messages.
pub const ICMPV6_TYPE: u8 = 155;
/// The messages' names in the results, by ICMPv6 code.
pub const NAMES: [&str; 4] = ["dis", "dio", "dao", "dao_ack"];

/// The base of a DODAG Information Object (6.3.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dio {
    /// The RPLInstanceID.
    pub instance: u8,
    /// The DODAG's version.
    pub version: Lollipop,
    /// The sender's rank.
    pub rank: Rank,
    /// Whether the DODAG meets the application's goal.
    pub grounded: bool,
    /// The mode of operation, from 0 to 7.
    pub mode: u8,
    /// The root's preference, from 0 to 7.
    pub preference: u8,
    /// The Destination Advertisement Trigger Sequence Number.
    pub dtsn: Lollipop,
    /// The Flags and Reserved bytes, which RPL leaves zero and QU-MRPL uses.
    pub spare: [u8; 2],
    /// The root's address.
    pub dodag: Ipv6Addr,
}

/// The base of a Destination Advertisement Object (6.4.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dao {
    /// The RPLInstanceID.
    pub instance: u8,
    /// The K flag.
    pub wants_ack: bool,
    /// The DAOSequence.
    pub sequence: Lollipop,
    /// The DODAGID, if given.
    pub dodag: Option<Ipv6Addr>,
}

/// The base of a DAO's acknowledgement (6.5.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DaoAck {
    /// The RPLInstanceID.
    pub instance: u8,
    /// The DAOSequence of the DAO.
    pub sequence: Lollipop,
    /// 0 accepts the DAO; from 128 on it is rejected.
    pub status: u8,
    /// The DODAGID, if given.
    pub dodag: Option<Ipv6Addr>,
}

/// The fixed part of a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    /// A DODAG Information Solicitation (6.2.1).
    Dis,
    /// A DIO.
    Dio(Dio),
    /// A DAO.
    Dao(Dao),
    /// A DAO-ACK.
    DaoAck(DaoAck),
}

/// A control message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    /// The fixed part.
    pub base: Base,
    /// The options in their order, without padding.
    pub options: Vec<Opt>,
}

fn address(reader: &mut Reader<'_>) -> Result<Ipv6Addr, WireError> {
    reader.array::<16>().map(Ipv6Addr::from)
}

/// `mask` if the flag is set.
fn bit(flag: bool, mask: u8) -> u8 {
    if flag { mask } else { 0 }
}

impl Message {
    fn code(&self) -> u8 {
        match self.base {
            Base::Dis => 0,
            Base::Dio(_) => 1,
            Base::Dao(_) => 2,
            Base::DaoAck(_) => 3,
        }
    }

    /// Its name in the results.
    pub fn name(&self) -> &'static str {
        NAMES[usize::from(self.code())]
    }

    /// The bytes, with a checksum of zero.
    pub fn encode(&self) -> Vec<u8> {
        let mut out = vec![ICMPV6_TYPE, self.code(), 0, 0];
        let dodag = match self.base {
            Base::Dis => {
                out.extend([0, 0]);
                None
            }
            Base::Dio(dio) => {
                let flags = bit(dio.grounded, 0x80) | (dio.mode & 7) << 3 | dio.preference & 7;
                out.extend([dio.instance, dio.version.0]);
                out.extend(dio.rank.0.to_be_bytes());
                out.extend([flags, dio.dtsn.0, dio.spare[0], dio.spare[1]]);
                Some(dio.dodag)
            }
            Base::Dao(dao) => {
                let flags = bit(dao.wants_ack, 0x80) | bit(dao.dodag.is_some(), 0x40);
                out.extend([dao.instance, flags, 0, dao.sequence.0]);
                dao.dodag
            }
            Base::DaoAck(ack) => {
                let flags = bit(ack.dodag.is_some(), 0x80);
                out.extend([ack.instance, flags, ack.sequence.0, ack.status]);
                ack.dodag
            }
        };
        out.extend(dodag.iter().flat_map(Ipv6Addr::octets));
        self.options.iter().for_each(|option| option.write(&mut out));
        out
    }

    /// Reads a message. The secure variants are not understood.
    pub fn decode(bytes: &[u8]) -> Result<Self, WireError> {
        let mut reader = Reader::new(bytes);
        let [ICMPV6_TYPE, code, _, _] = reader.array()? else {
            return Err(WireError::Invalid("ICMPv6 type"));
        };
        let base = match code {
            0 => reader.take(2).map(|_| Base::Dis)?,
            1 => {
                let [instance, version, high, low, flags, dtsn, spare @ ..] =
                    reader.array::<8>()?;
                Base::Dio(Dio {
                    instance,
                    version: Lollipop(version),
                    rank: Rank(u16::from_be_bytes([high, low])),
                    grounded: flags & 0x80 != 0,
                    mode: flags >> 3 & 7,
                    preference: flags & 7,
                    dtsn: Lollipop(dtsn),
                    spare,
                    dodag: address(&mut reader)?,
                })
            }
            2 => {
                let [instance, flags, _, sequence] = reader.array()?;
                let dodag = (flags & 0x40 != 0).then(|| address(&mut reader)).transpose()?;
                let wants_ack = flags & 0x80 != 0;
                Base::Dao(Dao { instance, wants_ack, sequence: Lollipop(sequence), dodag })
            }
            3 => {
                let [instance, flags, sequence, status] = reader.array()?;
                let dodag = (flags & 0x80 != 0).then(|| address(&mut reader)).transpose()?;
                Base::DaoAck(DaoAck { instance, sequence: Lollipop(sequence), status, dodag })
            }
            _ => return Err(WireError::Invalid("message code")),
        };
        let mut options = Vec::new();
        while !reader.is_empty() {
            options.extend(Opt::read(&mut reader)?);
        }
        Ok(Self { base, options })
    }
}
