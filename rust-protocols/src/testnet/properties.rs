//! What every protocol must do with its default settings. Each function panics if it does not.
//!
//! ```
//! use lln_protocols::{protocols::collect, testnet::properties};
//!
//! properties::packets_arrive(&collect::DESCRIPTOR, 5, 1);
//! ```

use super::{Fate, Graph, Link, Network};
use crate::contract::{Descriptor, Duration};

/// How long a protocol is given to build its routes.
const SETTLING: Duration = Duration::from_secs(180);
/// How long it may keep a packet.
const DRAINING: Duration = Duration::from_secs(300);

/// Checks all the properties, on networks of many sizes and with fixed seeds.
pub fn check(protocol: &'static Descriptor) {
    declaration_is_complete(protocol);
    for seed in 0..24 {
        packets_arrive(protocol, 2 + seed as usize % 18, seed);
        no_packet_is_forgotten(protocol, 3 + seed as usize % 12, seed);
        damage_is_survived(protocol, seed);
    }
}

/// The pairs of source and destination that a protocol claims to serve.
fn flows(protocol: &'static Descriptor, size: usize) -> Vec<(usize, usize)> {
    let profile = (protocol.profile)(&protocol.settings()).expect("the defaults conflict");
    let up = (1..size).map(|node| (node, 0));
    let down = (1..size).map(|node| (0, node)).filter(|_| profile.downward);
    let across = (2..size).map(|node| (node, node / 2)).filter(|_| profile.peer_to_peer);
    up.chain(down).chain(across).collect()
}

fn settled(protocol: &'static Descriptor, graph: &Graph, seed: u64) -> Network {
    let mut net = Network::builder(protocol).seed(seed).build(graph);
    net.run_for(SETTLING);
    net
}

fn drain(mut net: Network, packets: &[usize], case: &str) {
    net.run_for(DRAINING);
    for packet in packets {
        assert_ne!(net.fate(*packet), Fate::InFlight, "{case}: a packet is kept for ever");
    }
}

/// The declaration passes [`Descriptor::check`], and each parameter has help.
pub fn declaration_is_complete(protocol: &'static Descriptor) {
    protocol.check().unwrap_or_else(|fault| panic!("{}: {fault}", protocol.name));
    for (param, value) in protocol.settings().iter() {
        assert!(param.help.ends_with('.'), "the help of {} is no sentence", param.key);
        assert_eq!(param.parse(&value.to_string()).as_ref(), Ok(value));
    }
}

/// On a connected graph of `size` nodes without loss, packets arrive in every direction that the
/// protocol's profile claims.
pub fn packets_arrive(protocol: &'static Descriptor, size: usize, seed: u64) {
    let mut net = settled(protocol, &Graph::random_connected(size, seed), seed);
    for (from, to) in flows(protocol, size) {
        let packet = net.send(from, to);
        net.run_for(Duration::from_secs(15));
        let fate = net.fate(packet);
        assert!(
            matches!(fate, Fate::Delivered { .. }),
            "{} on {size} nodes with seed {seed}: the packet from {from} to {to} is {fate:?}",
            protocol.name
        );
    }
}

/// Under loss, reordering and reboots, every packet ends as delivered or dropped.
pub fn no_packet_is_forgotten(protocol: &'static Descriptor, size: usize, seed: u64) {
    let mut net = settled(protocol, &Graph::random_connected(size, seed), seed);
    net.set_all_links(Link { loss: 0.3, reordering: Duration::from_millis(50), ..Link::PERFECT });
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut packets = Vec::new();
    for (from, to) in flows(protocol, size).repeat(3) {
        packets.push(net.send(from, to));
        net.run_for(Duration::from_millis(rng.u64(..2000)));
        if rng.u8(..8) == 0 {
            net.boot(rng.usize(..size));
        }
    }
    drain(net, &packets, &format!("{} on {size} nodes with seed {seed}", protocol.name));
}

/// Damaged copies of the protocol's own messages, and packets with random headers, cause no panic
/// and lose no packet.
pub fn damage_is_survived(protocol: &'static Descriptor, seed: u64) {
    const SIZE: usize = 6;
    let mut net = settled(protocol, &Graph::grid(3, 2), seed);
    for (from, to) in flows(protocol, SIZE) {
        net.send(from, to);
    }
    net.run_for(Duration::from_secs(10));
    let mut genuine: Vec<_> = net.sent.drain(..).map(|sent| sent.bytes).collect();
    genuine.retain(|bytes| !bytes.is_empty());
    let mut rng = fastrand::Rng::with_seed(seed);
    for _ in 0..400 {
        let mut bytes = rng.choice(&genuine).cloned().unwrap_or(vec![0; 8]);
        for _ in 0..rng.u8(1..4) {
            let at = rng.usize(..bytes.len());
            bytes[at] = [0, 0xff, rng.u8(..)][rng.usize(..3)];
        }
        if rng.u8(..4) == 0 {
            bytes.truncate(rng.usize(..bytes.len()));
        }
        let inject = if rng.bool() { Network::inject } else { Network::inject_unicast };
        inject(&mut net, rng.usize(..SIZE), rng.usize(..SIZE), &bytes);
        net.run_for(Duration::from_millis(20));
    }
    let packets = [(); 20].map(|()| {
        let mut header = vec![0; rng.usize(..24)];
        rng.fill(&mut header);
        net.inject_packet(rng.usize(..SIZE), rng.usize(..SIZE), rng.usize(..SIZE), &header)
    });
    drain(net, &packets, &format!("{} with seed {seed}", protocol.name));
}
