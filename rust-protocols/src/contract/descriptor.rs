//! What a protocol says about itself. Hosts, scenario files and results are driven by this alone.

use super::{Address, Protocol};
use crate::params::{BadValue, Conflict, Param, Settings, camel_case};
use std::collections::BTreeSet;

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

/// A parameter that says how long a protocol waits for a message to travel. A scenario whose MAC is
/// slower than that gets a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Patience {
    /// The parameter, which is a time.
    pub key: &'static str,
    /// The hops that the time must suffice for.
    pub hops: u8,
}

/// A test of the file that a parameter names, which a scenario must pass before any run starts.
#[derive(Clone, Copy, Debug)]
pub struct FileCheck {
    /// The parameter.
    pub key: &'static str,
    /// Judges the file's text.
    pub check: fn(&Settings, &str) -> Result<(), BadValue>,
}

/// What a protocol can do and needs, under given settings.
///
/// It may gain fields, so start from [`Profile::on`] and set those that differ.
#[derive(Clone, Debug)]
#[non_exhaustive]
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
    /// How long it waits for messages, if a slow MAC would make it give up early.
    pub patience: Option<Patience>,
    /// The files that must be sound.
    pub file_checks: Vec<FileCheck>,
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
            patience: None,
            file_checks: Vec::new(),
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

/// All that hosts, scenario files and results know of a protocol.
///
/// It may gain fields, so make one with [`Descriptor::new`] or [`Descriptor::variant`], and add to it
/// with the methods `with_*` and `on_*`.
#[derive(Debug)]
#[non_exhaustive]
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
    /// A protocol that has no parameters, messages or figures yet, and runs on no host.
    pub const fn new(
        name: &'static str,
        help: &'static str,
        profile: fn(&Settings) -> Result<Profile, Conflict>,
        build: fn(&Settings, &Setup) -> Box<dyn Protocol>,
    ) -> Self {
        Self {
            name,
            help,
            base: None,
            params: &[],
            messages: &[],
            figures: &[],
            mesh_number: None,
            udp_port: None,
            icmpv6_type: None,
            profile,
            build,
        }
    }

    /// A protocol that has this one's parameters, messages, figures, hosts and profile, and whose
    /// nodes `build` makes.
    pub const fn variant(
        &'static self,
        name: &'static str,
        help: &'static str,
        build: fn(&Settings, &Setup) -> Box<dyn Protocol>,
    ) -> Self {
        Self {
            name,
            help,
            base: Some(self),
            params: &[],
            messages: &[],
            figures: &[],
            build,
            ..*self
        }
    }

    /// The same with parameters of its own, as [`parameters!`](crate::parameters) declares them.
    pub const fn with_params(self, params: &'static [Param]) -> Self {
        Self { params, ..self }
    }

    /// The same with types of control message of its own.
    pub const fn with_messages(self, messages: &'static [&'static str]) -> Self {
        Self { messages, ..self }
    }

    /// The same with figures of its own.
    pub const fn with_figures(self, figures: &'static [&'static Figure]) -> Self {
        Self { figures, ..self }
    }

    /// The same with another profile.
    pub const fn with_profile(self, profile: fn(&Settings) -> Result<Profile, Conflict>) -> Self {
        Self { profile, ..self }
    }

    /// The same, able to run on the mesh-under host with that [mesh number](crate::mesh).
    pub const fn on_mesh(self, number: u8) -> Self {
        Self { mesh_number: Some(number), ..self }
    }

    /// The same, able to run on the IPv4 host with its control messages on that UDP port.
    pub const fn on_ipv4(self, udp_port: u16) -> Self {
        Self { udp_port: Some(udp_port), ..self }
    }

    /// The same, able to run on the IPv6 host with control messages of that ICMPv6 type.
    pub const fn on_ipv6(self, icmpv6_type: u8) -> Self {
        Self { icmpv6_type: Some(icmpv6_type), ..self }
    }

    /// Checks that the declaration is fit for use, and otherwise says what to change.
    pub fn check(&'static self) -> Result<(), String> {
        let word = |name: &str, joint: u8| {
            let plain = |c: u8| c.is_ascii_lowercase() || c.is_ascii_digit() || c == joint;
            name.starts_with(|c: char| c.is_ascii_lowercase()) && name.bytes().all(plain)
        };
        if !word(self.name, b'-') {
            return Err("its name must be of small letters, digits and hyphens".into());
        }
        // Every router has these attributes.
        let mut attributes = BTreeSet::from(["Root", "StartTime", "Recording"].map(String::from));
        for param @ Param { key, .. } in self.all_params() {
            if !attributes.insert(camel_case(key)) {
                return Err(format!("the name of the parameter {key} is taken"));
            }
            param.parse(param.default).map_err(|error| format!("the default of {key}: {error}"))?;
        }
        let figures = self.all_figures().map(|figure| figure.name);
        for names in [Vec::from_iter(self.all_messages()), Vec::from_iter(figures)] {
            let unfit = |index: &usize| {
                !word(names[*index], b'_') || names[..*index].contains(&names[*index])
            };
            if let Some(name) = (0..names.len()).find(unfit).map(|index| names[index]) {
                return Err(format!(
                    "`{name}` must be declared once, in small letters, digits and _"
                ));
            }
        }
        let profile = (self.profile)(&self.settings())
            .map_err(|error| format!("its defaults conflict: {error}"))?;
        let (declared, method) = match profile.host {
            Host::Mesh => (self.mesh_number.is_some_and(|n| n <= 7), "on_mesh, with 0 to 7"),
            Host::Ipv4 => (self.udp_port.is_some(), "on_ipv4"),
            Host::Ipv6 => (self.icmpv6_type.is_some(), "on_ipv6"),
        };
        if !declared {
            return Err(format!("its profile names a host that needs a call of {method}"));
        }
        let checked = profile.file_checks.iter().map(|file| file.key);
        let mut keys = checked.chain(profile.patience.map(|patience| patience.key));
        match keys.find(|key| self.all_params().all(|param| param.key != *key)) {
            Some(key) => Err(format!("its profile names {key}, which is no parameter")),
            None => Ok(()),
        }
    }

    /// Whether it or a base declares that type of control message.
    pub fn has_message(&self, kind: &str) -> bool {
        self.messages.contains(&kind) || self.base.is_some_and(|base| base.has_message(kind))
    }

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
