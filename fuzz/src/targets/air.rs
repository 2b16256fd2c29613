//! Bytes from the air, into nodes that have booted, joined and carried traffic.
//!
//! An input's first byte picks the case. Acts follow, each as a byte for its kind and a small number,
//! a byte for two nodes, a length, and so many bytes.

use lln_protocols::contract::{Descriptor, Duration, Input, Message, Signal};
use lln_protocols::recording::Recording;
use lln_protocols::testnet::{Builder, Graph, Link, Network};
use std::collections::BTreeSet;

/// A square with a tail, and a node out of reach.
const EDGES: [(usize, usize); 5] = [(0, 1), (1, 2), (0, 3), (3, 2), (2, 4)];
const SIZE: usize = 6;
/// A forged interval can make a network talk without end, which teaches nothing more.
const MOST_MESSAGES: usize = 1000;

const BROADCAST: u8 = 0;
const UNICAST: u8 = 1;
const ROUTED: u8 = 2;
const PACKET: u8 = 3;
const WAIT: u8 = 4;
const SEND: u8 = 5;
const BOOT: u8 = 6;
const LINK: u8 = 7;

pub struct Case {
    pub protocol: &'static Descriptor,
    pub settings: &'static [(&'static str, &'static str)],
}

impl Case {
    fn builder(&self) -> Builder {
        let builder = Network::builder(self.protocol);
        self.settings.iter().fold(builder, |builder, (key, value)| builder.set(key, value))
    }
}

fn wait(net: &mut Network, span: Duration) {
    let end = net.now() + span;
    while net.now() < end && net.sent.len() < MOST_MESSAGES {
        net.run_for((end - net.now()).min(Duration::from_millis(250)));
    }
}

fn settled(builder: Builder) -> Network {
    let mut net = builder.build(&Graph::new(SIZE, &EDGES));
    net.run_for(Duration::from_secs(30));
    net.send(4, 0);
    net.send(0, 4);
    net.run_for(Duration::from_secs(2));
    net
}

fn act(kind: u8, number: u8, node: usize, other: usize, bytes: &[u8]) -> Vec<u8> {
    [&[kind | number << 3, (node * SIZE + other) as u8, bytes.len() as u8], bytes].concat()
}

fn play(net: &mut Network, round_trip: fn(&[u8]), mut acts: &[u8]) {
    while let Some((&[first, nodes, size], rest)) = acts.split_first_chunk() {
        // The greatest length stands for all the rest, which may be more.
        let size = if size == u8::MAX { rest.len() } else { rest.len().min(size.into()) };
        let bytes;
        (bytes, acts) = rest.split_at(size);
        round_trip(bytes);
        let (kind, number) = (first & 7, first >> 3);
        let (node, other) = (usize::from(nodes) / SIZE % SIZE, usize::from(nodes) % SIZE);
        match kind {
            BROADCAST | UNICAST | ROUTED => {
                let signal = Signal { rssi_dbm: -112.0 + 2.0 * f64::from(number), lqi: u8::MAX };
                let message = Message {
                    from: if kind == ROUTED { net.address(other) } else { net.link_address(other) },
                    broadcast: kind == BROADCAST,
                    hop_limit: if number == 31 { u8::MAX } else { number },
                    signal: (kind != ROUTED).then_some(signal),
                    bytes,
                };
                net.inject_message(node, message);
            }
            PACKET => _ = net.inject_packet(node, other, usize::from(number) % SIZE, bytes),
            WAIT => wait(net, Duration::from_millis(1 << (number % 18))),
            SEND => _ = net.send(node, other),
            BOOT => net.boot(node),
            _ => net.set_link(
                node,
                other,
                (number % 2 == 1 && node != other).then_some(Link::PERFECT),
            ),
        }
    }
}

/// Beside the lack of a panic, checks that no packet is lost without a drop.
pub fn run(cases: &[Case], round_trip: fn(&[u8]), input: &[u8]) {
    let Some((case, acts)) = input.split_first() else { return };
    let mut net = settled(cases[usize::from(*case) % cases.len()].builder());
    play(&mut net, round_trip, acts);
    let packet = net.send(4, 0);
    wait(&mut net, Duration::from_secs(5));
    net.fate(packet);
    for protocol in (0..SIZE).filter_map(|node| net.node(node).protocol()) {
        protocol.routes(net.now());
        protocol.state(net.now());
        protocol.tables(net.now());
    }
}

/// What the nodes of each case hear while they join, carry packets and mend a broken link: an input
/// for each kind of message or header that a node gets from a neighbour.
pub fn seeds(cases: &[Case]) -> Vec<Vec<u8>> {
    let traffic =
        [(4, 0), (0, 4), (1, 3), (4, 5)].map(|(from, to)| act(SEND, 0, from, to, &[])).concat();
    let (pause, cut) =
        (act(WAIT, 16, 0, 0, &[]), [1, 3].map(|to| act(LINK, 0, 0, to, &[])).concat());
    let story =
        [&traffic[..], &pause, &traffic, &cut, &traffic, &pause, &act(BOOT, 0, 2, 0, &[])].concat();
    let mut seeds = Vec::new();
    for (index, case) in cases.iter().enumerate() {
        let mut add = |acts: &[u8]| seeds.push([&[index as u8], acts].concat());
        add(&story);
        let mut net = settled(case.builder().record(&[0, 1, 2]));
        play(&mut net, |_| {}, &story);
        let mut seen = BTreeSet::new();
        for node in 0..3 {
            let bytes = net.take_recording(node).unwrap();
            let steps: Vec<_> =
                Recording::open(&bytes).unwrap().steps().map(Result::unwrap).collect();
            // The latest of each kind, since its numbers are likeliest to count as news.
            for step in steps.iter().rev() {
                let index_of = |address| net.index(address).unwrap();
                let heard = match step.input() {
                    Input::Message(Message { from, broadcast, signal, bytes, .. }) => {
                        let direct = if broadcast { BROADCAST } else { UNICAST };
                        act(signal.map_or(ROUTED, |_| direct), 30, node, index_of(from), bytes)
                    }
                    Input::Packet(packet) => {
                        let Some(from) = packet.previous_hop else { continue };
                        act(
                            PACKET,
                            index_of(packet.destination) as u8,
                            node,
                            index_of(from),
                            &packet.header,
                        )
                    }
                    _ => continue,
                };
                if seen.insert((node, heard[0], heard[2], heard.get(3).copied())) {
                    add(&[heard, act(WAIT, 10, 0, 0, &[])].concat());
                }
            }
        }
    }
    seeds
}
