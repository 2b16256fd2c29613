//! LOADng and its clustered variant, on the test network.

mod cluster;
mod extensions;
mod routing;
#[path = "../support/mod.rs"]
mod support;
mod wire;

use lln_protocols::contract::EventKind;
use lln_protocols::protocols::loadng::DESCRIPTOR;
use lln_protocols::protocols::loadng::wire::{Message, RouteMessage};
use lln_protocols::testnet::{Builder, Fate, Graph, Network};
use support::secs;

fn loadng() -> Builder {
    Network::builder(&DESCRIPTOR)
}

/// From node 0 to node 2: two hops through node 1, or three through nodes 3 and 4.
fn two_ways() -> Graph {
    Graph::new(5, &[(0, 1), (1, 2), (0, 3), (3, 4), (4, 2)])
}

/// Sends a packet and waits as long as a whole discovery can take.
fn trip(net: &mut Network, from: usize, to: usize) -> Fate {
    let packet = net.send(from, to);
    net.run_for(secs(20));
    net.fate(packet)
}

fn arrives(net: &mut Network, from: usize, to: usize) -> bool {
    matches!(trip(net, from, to), Fate::Delivered { .. })
}

fn sent(net: &Network, kind: &str) -> usize {
    net.sent.iter().filter(|message| message.kind == kind).count()
}

fn events(net: &Network, kind: EventKind) -> usize {
    net.events.iter().filter(|(.., event)| event.kind == kind).count()
}

/// The RREQs that a node has sent.
fn requests(net: &Network, node: usize) -> Vec<RouteMessage> {
    let own = net.sent.iter().filter(|message| message.node == node);
    let messages =
        own.flat_map(|message| Message::decode(&message.bytes, net.address(node).size()));
    messages
        .filter_map(|m| if let Ok(Message::Rreq(request)) = m { Some(request) } else { None })
        .collect()
}
