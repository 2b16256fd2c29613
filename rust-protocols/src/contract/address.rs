use std::fmt;
use std::net::{Ipv4Addr, Ipv6Addr};

/// A node's address, in the family of the host that carries the protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Address {
    /// An IEEE 802.15.4 short address, on the mesh-under host.
    Short(u16),
    /// On the IPv4 host.
    V4(Ipv4Addr),
    /// On the IPv6 host, where neighbours go by their link-local addresses.
    V6(Ipv6Addr),
}

impl Address {
    /// Reads an address of 2, 4 or 16 bytes in network order.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        match *bytes {
            [a, b] => Some(Self::Short(u16::from_be_bytes([a, b]))),
            [a, b, c, d] => Some(Self::V4(Ipv4Addr::new(a, b, c, d))),
            _ => <[u8; 16]>::try_from(bytes).ok().map(|b| Self::V6(b.into())),
        }
    }

    /// The address in network order, padded with zeros after its [`size`](Self::size).
    pub fn octets(self) -> [u8; 16] {
        let mut octets = [0; 16];
        match self {
            Self::Short(a) => octets[..2].copy_from_slice(&a.to_be_bytes()),
            Self::V4(a) => octets[..4].copy_from_slice(&a.octets()),
            Self::V6(a) => octets = a.octets(),
        }
        octets
    }

    /// How many bytes the address has.
    pub fn size(self) -> usize {
        match self {
            Self::Short(_) => 2,
            Self::V4(_) => 4,
            Self::V6(_) => 16,
        }
    }

    /// Appends the address in network order.
    pub fn write(self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.octets()[..self.size()]);
    }

    /// The last two bytes: the short address of the node's radio.
    pub fn short(self) -> u16 {
        match self {
            Self::Short(a) => a,
            Self::V4(a) => a.to_bits() as u16,
            Self::V6(a) => a.to_bits() as u16,
        }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Short(a) => f.pad(&format!("{:02x}:{:02x}", a >> 8, a & 0xff)),
            Self::V4(a) => a.fmt(f),
            Self::V6(a) => a.fmt(f),
        }
    }
}
