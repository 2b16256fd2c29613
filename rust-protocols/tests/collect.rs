//! The collection tree on the test network.

mod support;

use lln_protocols::Tally;
use lln_protocols::contract::{DropCause, Duration, EventKind, Summary};
use lln_protocols::protocols::collect::DESCRIPTOR;
use lln_protocols::protocols::collect::wire::{Beacon, Header, Message, Report, TreeId};
use lln_protocols::testnet::{Builder, Fate, Graph, Link, Network};
use proptest::collection::vec;
use proptest::prelude::*;
use support::{secs, seeded};

fn collect() -> Builder {
    Network::builder(&DESCRIPTOR)
}

fn heard_at(rssi_dbm: f64) -> Option<Link> {
    Some(Link { rssi_dbm, ..Link::PERFECT })
}

/// Node 3 hears node 1 at -70 dBm and node 2 at -80 dBm, and both hear the sink.
fn diamond(builder: Builder) -> Network {
    let mut net = builder.build(&Graph::new(4, &[(0, 1), (0, 2)]));
    net.set_link(1, 3, heard_at(-70.0));
    net.set_link(2, 3, heard_at(-80.0));
    net
}

fn tally(net: &Network, name: &str) -> Tally {
    let mut total = Tally::default();
    let all = (0..net.size()).flat_map(|node| net.node(node).tallies());
    all.filter(|(figure, _)| figure.name == name).for_each(|(_, tally)| total.merge(*tally));
    total
}

fn outcome(net: &mut Network, from: usize, to: usize) -> Fate {
    let packet = net.send(from, to);
    net.run_for(secs(1));
    net.fate(packet)
}

/// Makes the sink hear that `node` has that parent, in the first round.
fn tell_sink(net: &mut Network, node: usize, parent: usize, serial: u8) {
    let report = Report { parent: net.address(parent).short(), round: 1, serial };
    net.inject(0, node, &Message::Report(report).encode());
}

#[test]
fn fewer_hops_win_then_the_stronger_link_and_weak_links_are_ignored() {
    for (direct, parent) in [(None, 1), (heard_at(-94.0), 0), (heard_at(-96.0), 1)] {
        let mut net = diamond(collect());
        net.set_link(0, 3, direct);
        net.run_for(secs(50));
        assert_eq!(net.next_hop(3, 0), Some(parent));
    }
}

#[test]
fn a_new_round_forces_a_new_choice_even_of_a_worse_parent() {
    let mut net = diamond(collect());
    net.set_link(0, 3, heard_at(-60.0));
    net.run_for(secs(25));
    net.set_link(0, 3, None);
    net.run_for(secs(30));
    assert_eq!(tally(&net, "parent_changes").sum, 1.0);
    assert_eq!(outcome(&mut net, 0, 3), Fate::Delivered { hops: 2 });
}

#[test]
fn with_no_change_of_parent_each_node_reports_once() {
    for healing in ["true", "false"] {
        let mut net = diamond(collect().set("healing", healing));
        // Often enough to fall between the first beacon of a round and the best.
        for _ in 0..6000 {
            net.run_for(Duration::from_millis(100));
            net.send(3, 0);
        }
        assert_eq!(tally(&net, "reports").sum, 3.0);
        assert_eq!(net.sent.iter().filter(|sent| sent.kind == "report").count(), 2);
        assert_eq!(tally(&net, "piggybacked_share").value(Summary::Mean), Some(1.0 / 3.0));
        assert_eq!(net.sent.iter().filter(|sent| sent.kind == "beacon").count(), 4 * 20);
    }
}

#[test]
fn a_dedicated_report_goes_within_a_second_of_the_update_delay() {
    let mut net = collect().set("update_delay", "20s").build(&Graph::line(2));
    net.run_for(secs(100));
    let joined = net.events.iter().find(|(.., event)| event.kind == EventKind::Joined).unwrap().0;
    let report = net.sent.iter().find(|sent| sent.kind == "report").unwrap();
    assert!((secs(20)..=secs(21)).contains(&(report.at - joined)));
}

#[test]
fn a_parent_that_is_back_before_the_report_is_not_reported() {
    let mut net = diamond(collect().set("update_delay", "100s"));
    net.run_for(secs(140));
    for rssi_dbm in [-90.0, -70.0] {
        net.set_link(1, 3, heard_at(rssi_dbm));
        net.run_for(secs(30));
    }
    net.run_for(secs(300));
    assert_eq!((tally(&net, "parent_changes").sum, tally(&net, "reports").sum), (2.0, 3.0));
}

#[test]
fn the_sink_refuses_a_path_with_a_gap_or_a_loop() {
    let mut net = collect().set("update_delay", "1h").build(&Graph::line(4));
    net.run_for(secs(10));
    tell_sink(&mut net, 3, 2, 0);
    assert_eq!(outcome(&mut net, 0, 3), Fate::Dropped(0, DropCause::NoRoute));
    tell_sink(&mut net, 2, 1, 0);
    tell_sink(&mut net, 1, 2, 0);
    assert_eq!(outcome(&mut net, 0, 3), Fate::Dropped(0, DropCause::Loop));
    tell_sink(&mut net, 1, 0, 2);
    // An older report that comes late changes nothing.
    tell_sink(&mut net, 1, 2, 1);
    assert_eq!(outcome(&mut net, 0, 3), Fate::Delivered { hops: 3 });
}

#[test]
fn only_healing_makes_up_for_a_lost_report() {
    let lost = Fate::Dropped(0, DropCause::NoRoute);
    for (healing, fate) in [("true", Fate::Delivered { hops: 2 }), ("false", lost)] {
        let mut net = collect().set("healing", healing).build(&Graph::line(3));
        net.set_one_way(2, 1, None);
        net.run_for(secs(25));
        net.set_one_way(2, 1, Some(Link::PERFECT));
        net.run_for(secs(600));
        assert_eq!(outcome(&mut net, 0, 2), fate);
        assert_eq!(tally(&net, "reports_repeated").sum, f64::from(fate != lost));
    }
}

#[test]
fn the_rssi_average_rides_out_a_link_that_flickers() {
    for (average, changes) in [("false", 19.0), ("true", 0.0)] {
        let mut net = diamond(collect().set("rssi_average", average));
        for rssi_dbm in [-66.0, -84.0].repeat(10) {
            net.set_link(1, 3, heard_at(rssi_dbm));
            net.run_for(secs(30));
        }
        assert_eq!(tally(&net, "parent_changes").sum, changes);
    }
}

#[test]
fn etx_leaves_a_lossy_short_cut_that_hop_count_keeps() {
    for (metric, parent) in [("etx", 1), ("hop-count", 0)] {
        let mut net = collect().set("metric", metric).build(&Graph::line(3));
        net.set_one_way(0, 2, Some(Link::PERFECT));
        net.set_one_way(2, 0, Some(Link { loss: 0.8, ..Link::PERFECT }));
        (0..200).for_each(|_| _ = outcome(&mut net, 2, 0));
        assert_eq!(net.next_hop(2, 0), Some(parent), "{metric}");
    }
}

#[test]
fn a_sink_that_restarts_is_told_everything_again() {
    let mut net = collect().set("healing", "false").build(&Graph::line(5));
    net.run_for(secs(200));
    net.boot(0);
    net.run_for(secs(25));
    assert_eq!(outcome(&mut net, 0, 4), Fate::Delivered { hops: 4 });
}

#[test]
fn the_tree_outlives_the_wrap_of_its_round_number() {
    let mut net = diamond(collect().set("beacon_interval", "1s"));
    net.run_for(secs(65_600));
    net.fail(1);
    net.run_for(secs(20));
    assert_eq!(outcome(&mut net, 0, 3), Fate::Delivered { hops: 2 });
}

proptest! {
    #![proptest_config(seeded(512))]

    #[test]
    fn messages_and_headers_round_trip(wide: [u16; 4], narrow: u8, relays in vec(any::<u16>(), 0..30)) {
        let [sink, boot, round, cost] = wide;
        let beacon = Beacon { tree: TreeId { sink, boot }, round, hops: narrow, cost };
        let report = Report { parent: sink, round, serial: narrow };
        for message in [Message::Beacon(beacon), Message::Report(report), Message::Receipt(report)] {
            prop_assert_eq!(Message::decode(&message.encode()), Ok(message));
        }
        for header in [Header::Up(None), Header::Up(Some(report)), Header::Down(relays)] {
            prop_assert_eq!(Header::decode(&header.encode()), Ok(header));
        }
    }

    #[test]
    fn any_bytes_are_refused_or_written_back_the_same(code in 0..4_u8, rest in vec(any::<u8>(), 0..12)) {
        let bytes = [&[code][..], &rest].concat();
        let again = [Message::decode(&bytes).map(|m| m.encode()), Header::decode(&bytes).map(|h| h.encode())];
        prop_assert!(again.iter().flatten().all(|written| *written == bytes));
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn a_stale_table_sends_no_packet_round_a_loop_and_heals(size in 3..25_usize, etx: bool, seed: u64) {
        let graph = Graph::random_connected(size, seed);
        let metric = if etx { "etx" } else { "hop-count" };
        let mut net = collect().set("metric", metric).set("retries", "0").seed(seed).build(&graph);
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut packets = Vec::new();
        for _ in 0..300 {
            let (a, b) = graph.edges[rng.usize(..graph.edges.len())];
            let link = Link { loss: 0.2, reordering: Duration::from_millis(200), rssi_dbm: -90.0 * rng.f64() };
            net.set_link(a, b, (rng.u8(..4) > 0).then_some(link));
            packets.push(net.send(0, rng.usize(1..size)));
            net.send(rng.usize(1..size), 0);
            net.run_for(secs(2));
        }
        for packet in packets {
            let trail = net.trail(packet);
            prop_assert!(trail.iter().enumerate().all(|(i, node)| !trail[..i].contains(node)), "{trail:?}");
        }
        for (index, &(a, b)) in graph.edges.iter().enumerate() {
            net.set_link(a, b, heard_at(-50.0 - 0.1 * index as f64));
        }
        net.run_for(secs(600));
        for node in 1..size {
            let fates = [outcome(&mut net, 0, node), outcome(&mut net, node, 0)];
            prop_assert!(fates.iter().all(|fate| matches!(fate, Fate::Delivered { .. })), "{node}: {fates:?}");
        }
    }
}
