//! Properties that every protocol in the list must have, with its default settings.

mod support;

use lln_protocols::contract::{Descriptor, Duration};
use lln_protocols::mesh::{DATA_HEADER_SIZE, DataHeader, Header};
use lln_protocols::params::camel_case;
use lln_protocols::protocols::ALL;
use lln_protocols::testnet::{Fate, Graph, Link, Network};
use proptest::collection::vec;
use proptest::prelude::*;
use std::collections::BTreeSet;
use support::{secs, seeded};

/// The pairs of source and destination that a protocol claims to serve.
fn flows(protocol: &'static Descriptor, size: usize) -> Vec<(usize, usize)> {
    let profile = (protocol.profile)(&protocol.settings()).unwrap();
    let up = (1..size).map(|node| (node, 0));
    let down = (1..size).map(|node| (0, node)).filter(|_| profile.downward);
    let across = (2..size).map(|node| (node, node / 2)).filter(|_| profile.peer_to_peer);
    up.chain(down).chain(across).collect()
}

fn settled(protocol: &'static Descriptor, graph: &Graph, seed: u64) -> Network {
    let mut net = Network::builder(protocol).seed(seed).build(graph);
    net.run_for(secs(180));
    net
}

#[test]
fn declarations_are_complete_and_unambiguous() {
    let mut names = BTreeSet::new();
    for protocol in ALL {
        assert!(names.insert(camel_case(protocol.name)), "{}", protocol.name);
        assert!((protocol.profile)(&protocol.settings()).is_ok());
        let mut keys = BTreeSet::new();
        for (param, value) in protocol.settings().iter() {
            assert!(keys.insert(camel_case(param.key)), "{} twice", param.key);
            assert!(param.help.ends_with('.'), "{} has no help", param.key);
            assert_eq!(param.parse(&value.to_string()).as_ref(), Ok(value));
        }
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn packets_arrive_on_any_connected_graph(size in 2..20_usize, seed: u64) {
        for protocol in ALL {
            let mut net = settled(protocol, &Graph::random_connected(size, seed), seed);
            for (from, to) in flows(protocol, size) {
                let packet = net.send(from, to);
                net.run_for(secs(15));
                let fate = net.fate(packet);
                prop_assert!(matches!(fate, Fate::Delivered { .. }), "{}: {from} to {to}: {fate:?}", protocol.name);
            }
        }
    }

    #[test]
    fn no_packet_is_forgotten_under_loss_reordering_and_reboots(size in 3..15_usize, seed: u64) {
        for protocol in ALL {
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
            net.run_for(secs(300));
            for packet in packets {
                prop_assert_ne!(net.fate(packet), Fate::InFlight, "{}", protocol.name);
            }
        }
    }

    #[test]
    fn damaged_messages_and_headers_cause_no_panic(seed: u64, headers in vec(vec(any::<u8>(), 0..24), 20)) {
        for protocol in ALL {
            let mut net = settled(protocol, &Graph::grid(3, 2), seed);
            for (from, to) in flows(protocol, 6) {
                net.send(from, to);
            }
            net.run_for(secs(10));
            let genuine = std::mem::take(&mut net.sent);
            let mut rng = fastrand::Rng::with_seed(seed);
            for _ in 0..400 {
                let mut bytes = genuine[rng.usize(..genuine.len())].bytes.clone();
                for _ in 0..rng.u8(1..4) {
                    let at = rng.usize(..bytes.len());
                    bytes[at] = [0, 0xff, rng.u8(..)][rng.usize(..3)];
                }
                if rng.u8(..4) == 0 {
                    bytes.truncate(rng.usize(..bytes.len()));
                }
                let inject = if rng.bool() { Network::inject } else { Network::inject_unicast };
                inject(&mut net, rng.usize(..6), rng.usize(..6), &bytes);
                net.run_for(Duration::from_millis(20));
            }
            let inject = |header: &Vec<u8>| net.inject_packet(rng.usize(..6), rng.usize(..6), rng.usize(..6), header);
            let packets: Vec<_> = headers.iter().map(inject).collect();
            net.run_for(secs(300));
            for packet in packets {
                prop_assert_ne!(net.fate(packet), Fate::InFlight, "{}", protocol.name);
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(512))]

    #[test]
    fn the_mesh_header_round_trips(number in 0..8_u8, fields: (u8, u16, u16, u16), extension in vec(any::<u8>(), 0..40), payload: Vec<u8>) {
        let (hop_limit, source, destination, ether_type) = fields;
        let size = DATA_HEADER_SIZE + extension.len();
        let data = DataHeader { hop_limit, source, destination, ether_type, extension };
        for (data, size) in [(None, 1), (Some(data), size)] {
            let header = Header { number, data };
            let mut frame = header.encode().unwrap();
            prop_assert_eq!(frame.len(), size);
            frame.extend(&payload);
            prop_assert_eq!(Header::decode(&frame), Ok((header, &payload[..])));
        }
    }

    #[test]
    fn any_bytes_read_as_a_mesh_header_are_written_back_the_same(first in 0x28..0x48_u8, rest in vec(0..12_u8, 0..24)) {
        let frame = [&[first][..], &rest].concat();
        if let Ok((header, payload)) = Header::decode(&frame) {
            prop_assert_eq!([&header.encode().unwrap(), payload].concat(), frame.clone());
        }
    }
}
