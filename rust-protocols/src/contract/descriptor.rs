//! What a protocol says about itself. Hosts, scenario files and results are driven by this alone.

use super::{Address, Protocol};
use crate::params::{Conflict, Param, Settings};

/// The C++ host that carries a protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Host {
    /// A `NetDevice` that routes below IP, with short addresses.
    Mesh,
    /// An `Ipv4RoutingProtocol`.
    Ipv4,
    /// An `Ipv6RoutingProtocol` over 6LoWPAN.
    Ipv6,
}

/// How many roots a protocol takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Roots {
    /// It works with none; a sink is then an ordinary node.
    Optional,
    /// Exactly one.
    One,
    /// One or more.
    Several,
}

/// What a protocol can do and needs, under given settings.
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    /// The host that scenarios run it on.
    pub host: Host,
    /// How many roots it takes.
    pub roots: Roots,
    /// Whether it routes from the root to other nodes.
    pub downward: bool,
    /// Whether it routes between any two nodes.
    pub peer_to_peer: bool,
    /// The bytes that it needs for its [header](super::Packet::header) in every packet.
    pub header_room: u8,
    /// Whether every node is told [all positions](Setup::positions).
    pub knows_positions: bool,
    /// What it assumes beyond real hardware. The results name these.
    pub assumptions: Vec<&'static str>,
}

impl Profile {
    /// A protocol on `host` that routes every way, with no root, header or assumption.
    pub fn on(host: Host) -> Self {
        Self {
            host,
            roots: Roots::Optional,
            downward: true,
            peer_to_peer: true,
            header_room: 0,
            knows_positions: false,
            assumptions: Vec::new(),
        }
    }

    /// All that a run with so many `roots` assumes: what the protocol does, and then its host.
    pub fn assumptions_with(&self, roots: usize) -> Vec<&'static str> {
        let backbone = self.host == Host::Ipv6 && roots > 1;
        let of_host = backbone.then_some("roots share an ideal backbone");
        self.assumptions.iter().copied().chain(of_host).collect()
    }
}

/// What a node knows when it boots.
#[derive(Clone, Debug, PartialEq)]
pub struct Setup {
    /// Its own address.
    pub address: Address,
    /// Whether it is a root or sink.
    pub root: bool,
    /// Positions in metres at its first boot: its own, or all if [`Profile::knows_positions`].
    pub positions: Vec<(Address, [f64; 3])>,
}

/// How the samples of a figure become one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Summary {
    /// Their sum; 0 if there are none.
    Sum,
    /// Their mean; undefined if there are none.
    Mean,
    /// The largest; undefined if there are none.
    Max,
}

/// A number that a protocol adds to the results, as a column for each node and each run.
#[derive(Debug, PartialEq, Eq)]
pub struct Figure {
    /// The column's name, ending in its unit if it has one.
    pub name: &'static str,
    /// What it measures.
    pub help: &'static str,
    /// How samples combine.
    pub summary: Summary,
}

/// A protocol's entry in the [list of protocols](crate::protocols::ALL).
#[derive(Debug)]
pub struct Descriptor {
    /// Its name in scenario files, such as `qu-mrpl`; in ns-3 that is `ns3::lln::QuMrpl`.
    pub name: &'static str,
    /// One line about it.
    pub help: &'static str,
    /// The protocol that this is a variant of, whose parameters, messages and figures it shares.
    pub base: Option<&'static Descriptor>,
    /// Its own parameters.
    pub params: &'static [Param],
    /// The types of control message that it adds.
    pub messages: &'static [&'static str],
    /// The figures that it adds.
    pub figures: &'static [&'static Figure],
    /// What marks its control messages on air: the [mesh number](crate::mesh) on the mesh-under
    /// host, if it can run there.
    pub mesh_number: Option<u8>,
    /// The UDP port of its control messages on the IPv4 host, if it can run there.
    pub udp_port: Option<u16>,
    /// The ICMPv6 type of its control messages on the IPv6 host, if it can run there.
    pub icmpv6_type: Option<u8>,
    /// Checks the settings against each other, and says what follows from them.
    pub profile: fn(&Settings) -> Result<Profile, Conflict>,
    /// Makes a node's state machine.
    pub build: fn(&Settings, &Setup) -> Box<dyn Protocol>,
}

impl Descriptor {
    /// The protocol's bases, the furthest first, and then itself.
    pub fn lineage(&'static self) -> Vec<&'static Self> {
        let mut lineage: Vec<_> = std::iter::successors(Some(self), |d| d.base).collect();
        lineage.reverse();
        lineage
    }

    /// All its parameters, those of its bases first.
    pub fn all_params(&'static self) -> impl Iterator<Item = &'static Param> {
        self.lineage().into_iter().flat_map(|d| d.params)
    }

    /// All its message types, those of its bases first.
    pub fn all_messages(&'static self) -> impl Iterator<Item = &'static str> {
        self.lineage().into_iter().flat_map(|d| d.messages).copied()
    }

    /// All its figures, those of its bases first.
    pub fn all_figures(&'static self) -> impl Iterator<Item = &'static Figure> {
        self.lineage().into_iter().flat_map(|d| d.figures).copied()
    }

    /// Its default settings.
    pub fn settings(&'static self) -> Settings {
        Settings::new(self.all_params())
    }
}
