use super::engine::Station;
use super::{Graph, IN_MEMORY, Link, Network};
use crate::Node;
use crate::contract::{Address, Descriptor, Host, Instant, Setup};
use crate::params::Settings;
use crate::recording::Recorder;
use std::collections::BTreeMap;
use std::net::{Ipv4Addr, Ipv6Addr};

/// Describes a test [`Network`].
pub struct Builder {
    protocol: &'static Descriptor,
    settings: Settings,
    roots: Vec<usize>,
    recorded: Vec<usize>,
    seed: u64,
}

/// The address of the node `index`; on IPv6, with that `prefix`.
fn address(host: Host, index: usize, prefix: u16) -> Address {
    let short = u16::try_from(index + 1).expect("the test network is small");
    match host {
        Host::Mesh => Address::Short(short),
        Host::Ipv4 => Address::V4(Ipv4Addr::from_bits(0x0a00_0000 | u32::from(short))),
        Host::Ipv6 => Address::V6(Ipv6Addr::new(prefix, 0, 0, 0, 0, 0xff, 0xfe00, short)),
    }
}

impl Builder {
    pub(super) fn new(protocol: &'static Descriptor) -> Self {
        Self {
            protocol,
            settings: protocol.settings(),
            roots: vec![0],
            recorded: Vec::new(),
            seed: 1,
        }
    }

    /// Sets a parameter on all nodes.
    ///
    /// # Panics
    /// If the key or the value is not valid.
    pub fn set(mut self, key: &str, value: &str) -> Self {
        self.settings.set(key, value).unwrap_or_else(|error| panic!("{key}: {error}"));
        self
    }

    /// Names the roots; by default node 0 is the one.
    pub fn roots(self, roots: &[usize]) -> Self {
        Self { roots: roots.to_vec(), ..self }
    }

    /// Has those nodes [recorded](crate::recording) from their first boot.
    pub fn record(self, nodes: &[usize]) -> Self {
        Self { recorded: nodes.to_vec(), ..self }
    }

    /// Sets the seed of all randomness.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Makes the network with perfect links, and boots every node.
    ///
    /// # Panics
    /// If the settings conflict.
    pub fn build(self, graph: &Graph) -> Network {
        let profile =
            (self.protocol.profile)(&self.settings).unwrap_or_else(|error| panic!("{error}"));
        let mut rng = fastrand::Rng::with_seed(self.seed);
        let located = graph.positions.iter().enumerate();
        let all: Vec<_> = located.map(|(i, at)| (address(profile.host, i, 0xfd00), *at)).collect();
        let station = |(index, own): (usize, &(Address, [f64; 3]))| {
            let setup = Setup {
                address: own.0,
                root: self.roots.contains(&index),
                positions: if profile.knows_positions { all.clone() } else { vec![*own] },
            };
            let node = Node::new(self.protocol, self.settings.clone(), setup, rng.u64(..));
            let mut station = Station::new(node, own.0, address(profile.host, index, 0xfe80));
            if self.recorded.contains(&index) {
                station.recorder = Some(Recorder::new(&station.node, Vec::new()).expect(IN_MEMORY));
            }
            station
        };
        let stations = all.iter().enumerate().map(station).collect();
        let mut net = Network {
            sent: Vec::new(),
            events: Vec::new(),
            now: Instant::ZERO,
            rng,
            stations,
            links: BTreeMap::new(),
            agenda: BTreeMap::new(),
            serial: 0,
            handed: BTreeMap::new(),
            packets: Vec::new(),
        };
        for &(a, b) in &graph.edges {
            net.set_link(a, b, Some(Link::PERFECT));
        }
        for node in 0..net.size() {
            net.boot(node);
        }
        net
    }
}
