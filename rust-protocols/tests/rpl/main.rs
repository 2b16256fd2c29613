//! RPL and QU-MRPL on the test network.

mod downward;
mod forwarding;
mod multipath;
#[path = "../support/mod.rs"]
mod support;
mod upward;
mod wire;

use lln_protocols::contract::{EventKind, Target};
use lln_protocols::protocols::rpl::DESCRIPTOR;
use lln_protocols::protocols::rpl::wire::{Base, Dio, Message};
use lln_protocols::testnet::{Builder, Fate, Graph, Link, Network};
use std::net::Ipv6Addr;
use support::secs;

const DOWNWARD_MODES: [&str; 2] = ["storing", "non-storing"];
const OBJECTIVES: [&str; 2] = ["mrhof", "of0"];
const LOSSY: Link = Link { loss: 0.15, ..Link::PERFECT };

fn rpl(mode: &str) -> Builder {
    Network::builder(&DESCRIPTOR).set("mode", mode)
}

/// The network after five minutes.
fn settled(builder: Builder, graph: &Graph) -> Network {
    let mut net = builder.build(graph);
    net.run_for(secs(300));
    net
}

fn address(net: &Network, node: usize) -> Ipv6Addr {
    net.address(node).octets().into()
}

fn parent(net: &Network, node: usize) -> Option<usize> {
    net.next_hop(node, 0)
}

fn events(net: &Network, kind: EventKind) -> usize {
    net.events.iter().filter(|(_, _, event)| event.kind == kind).count()
}

/// The messages of one kind that a node has sent.
fn sent(net: &Network, node: usize, kind: &str) -> Vec<(Target, Message)> {
    let chosen = net.sent.iter().filter(|sent| sent.node == node && sent.kind == kind);
    chosen.map(|sent| (sent.to, Message::decode(&sent.bytes).unwrap())).collect()
}

fn multicast_dios(net: &Network, node: usize) -> Vec<Dio> {
    let dio = |(to, message): (Target, Message)| match message.base {
        Base::Dio(dio) if to == Target::Broadcast => Some(dio),
        _ => None,
    };
    sent(net, node, "dio").into_iter().filter_map(dio).collect()
}

/// Sends a packet and waits for its fate.
fn try_packet(net: &mut Network, from: usize, to: usize) -> Fate {
    let packet = net.send(from, to);
    net.run_for(secs(1));
    net.fate(packet)
}

#[track_caller]
fn assert_all_reach_the_root_and_back(net: &mut Network) {
    for (from, to) in (1..net.size()).flat_map(|node| [(node, 0), (0, node)]) {
        let fate = try_packet(net, from, to);
        assert!(matches!(fate, Fate::Delivered { .. }), "{from} to {to}: {fate:?}");
    }
}
