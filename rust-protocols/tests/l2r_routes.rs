//! L2R's downstream, peer-to-peer and sibling routes on the test network.

mod support;

use lln_protocols::contract::{DropCause, Duration};
use lln_protocols::protocols::l2r::wire::{Announced, Message, Stamp};
use lln_protocols::protocols::l2r::{DESCRIPTOR, Msn};
use lln_protocols::testnet::{Builder, Fate, Graph, Link, Network};
use proptest::prelude::*;
use support::{secs, seeded};

fn l2r() -> Builder {
    Network::builder(&DESCRIPTOR).set("metric", "hop-count")
}

/// The nodes that a packet visits, or `None` if it does not arrive.
fn trail(net: &mut Network, from: usize, to: usize) -> Option<Vec<usize>> {
    let packet = net.send(from, to);
    net.run_for(secs(1));
    matches!(net.fate(packet), Fate::Delivered { .. }).then(|| net.trail(packet).to_vec())
}

#[test]
fn peers_meet_at_their_first_common_ancestor_and_neighbours_directly() {
    let edges = [(0, 1), (1, 2), (1, 3), (2, 4), (3, 5), (2, 3)];
    let mut net = l2r().build(&Graph::new(6, &edges));
    net.run_for(secs(15));
    assert_eq!(trail(&mut net, 0, 5), Some(vec![0, 1, 3, 5]));
    assert_eq!(trail(&mut net, 4, 5), Some(vec![4, 2, 1, 3, 5]));
    assert_eq!(trail(&mut net, 2, 3), Some(vec![2, 3]));
    net.set_link(2, 3, None);
    assert_eq!(trail(&mut net, 2, 3), Some(vec![2, 1, 3]));
}

#[test]
fn a_line_refreshes_its_routes_with_about_one_announcement_a_node_and_period() {
    let mut net = l2r().build(&Graph::line(16));
    net.run_for(secs(200));
    net.sent.clear();
    net.run_for(secs(6000));
    let announcements = net.sent.iter().filter(|sent| sent.kind == "ra").count();
    assert!((1400..2000).contains(&announcements), "{announcements}");
    assert_eq!(net.path(0, 15), Ok((0..16).collect()));
}

#[test]
fn a_whole_subtree_is_reached_again_soon_after_a_relay_dies_or_reboots() {
    let graph = Graph::new(6, &[(0, 1), (0, 2), (1, 3), (2, 3), (3, 4), (4, 5)]);
    for (reboot, wait) in [(false, 65), (true, 30)] {
        // Periodic announcements are too rare to help.
        let mut net = l2r().set("ra_rounds", "30").build(&graph);
        net.run_for(secs(40));
        let relay = net.next_hop(0, 5).unwrap();
        if reboot {
            net.boot(relay)
        } else {
            net.fail(relay)
        }
        assert_eq!(trail(&mut net, 0, 5), None);
        net.run_for(secs(wait));
        assert!(trail(&mut net, 0, 5).is_some(), "{reboot}");
    }
}

#[test]
fn an_announcement_that_fails_is_sent_again() {
    let mut net = l2r().build(&Graph::line(2));
    net.set_one_way(1, 0, None);
    while !net.sent.iter().any(|sent| sent.kind == "ra") {
        net.run_for(Duration::from_millis(1));
    }
    net.run_for(Duration::from_millis(50));
    net.set_one_way(1, 0, Some(Link::PERFECT));
    assert!(net.routes(0).is_empty());
    net.run_for(secs(1));
    assert_eq!(net.next_hop(0, 1), Some(1));
}

#[test]
fn of_two_announcements_in_the_queue_the_one_that_fails_is_sent_again() {
    let mut net = l2r().set("jitter", "2ms").build(&Graph::line(3));
    net.run_for(secs(5));
    let Ok(Message::Discovery(mesh)) = Message::decode(&net.sent[0].bytes) else {
        panic!("the root starts with a discovery message");
    };
    let stamp = Stamp { msn: Msn::FIRST, count: 0 };
    let subtree = (100..132).map(|address| Announced { address, stamp, hops: 1 }).collect();
    net.inject(1, 2, &Message::Ra(mesh, subtree).encode());
    // For the four attempts of the first.
    net.set_one_way(1, 0, None);
    net.run_for(Duration::from_millis(14));
    net.set_one_way(1, 0, Some(Link::PERFECT));
    net.run_for(secs(1));
    assert_eq!(net.routes(0).len(), 2 + 32);
}

#[test]
fn an_announcement_that_always_fails_is_repeated_once_more_than_a_packet() {
    let mut net = l2r().set("retries", "2").build(&Graph::line(2));
    net.set_one_way(1, 0, None);
    net.run_for(secs(9));
    assert_eq!(net.sent.iter().filter(|sent| sent.kind == "ra").count(), 1 + 3);
}

#[test]
fn routes_expire_are_bounded_and_can_be_turned_off() {
    let mut net = l2r().build(&Graph::line(3));
    net.run_for(secs(20));
    net.fail(2);
    net.run_for(secs(220));
    let packet = net.send(0, 2);
    assert_eq!(net.fate(packet), Fate::Dropped(0, DropCause::NoRoute));

    for (key, value, routes) in [("max_routes", "3", 3), ("downstream", "false", 0)] {
        let mut net = l2r().set(key, value).build(&Graph::grid(3, 3));
        net.run_for(secs(100));
        assert_eq!(net.routes(0).len(), routes);
    }
}

#[test]
fn a_sibling_takes_a_packet_past_a_poor_link_but_never_hands_it_on_sideways() {
    let graph = Graph::new(4, &[(0, 1), (0, 2), (0, 3), (1, 2), (2, 3)]);
    let weak = Some(Link { rssi_dbm: -89.0, ..Link::PERFECT });
    for (siblings, also_weak, way) in
        [("false", 1, vec![1, 0]), ("true", 1, vec![1, 2, 0]), ("true", 2, vec![1, 2, 0])]
    {
        let builder = l2r().set("metric", "signal").set("lqt", "1.5").set("siblings", siblings);
        let mut net = builder.build(&graph);
        net.set_link(0, 1, weak);
        net.set_link(0, also_weak, weak);
        net.run_for(secs(30));
        assert_eq!(trail(&mut net, 1, 0), Some(way));
        assert!(net.command(1, "lqt", 2.0));
        assert_eq!(trail(&mut net, 1, 0), Some(vec![1, 0]));
    }
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn stored_routes_never_loop_and_all_pairs_meet_after_a_rough_time(size in 3..16_usize, metric in 0..3_usize, seed: u64) {
        let graph = Graph::random_connected(size, seed);
        let builder = l2r().set("metric", ["etx", "signal", "congestion"][metric]);
        let mut net = builder.set("siblings", "true").set("lqt", "1.5").seed(seed).build(&graph);
        let mut rng = fastrand::Rng::with_seed(seed);
        let rough = Link { loss: 0.3, reordering: Duration::from_millis(300), ..Link::PERFECT };
        let mut packets = Vec::new();
        for _ in 0..150 {
            let (a, b) = graph.edges[rng.usize(..graph.edges.len())];
            net.set_link(a, b, (rng.u8(..4) > 0).then_some(rough));
            packets.push(net.send(rng.usize(..size), rng.usize(..size)));
            net.run_for(secs(3));
            for (from, to) in (0..size).flat_map(|from| (1..size).map(move |to| (from, to))) {
                prop_assert!(net.path(from, to).is_ok(), "{:?}", net.path(from, to));
            }
        }
        for &(a, b) in &graph.edges {
            net.set_link(a, b, Some(Link::PERFECT));
        }
        net.run_for(secs(300));
        for packet in packets {
            prop_assert!(!matches!(net.fate(packet), Fate::InFlight | Fate::Dropped(_, DropCause::HopLimit)));
        }
        for (from, to) in (0..size).flat_map(|from| (0..size).map(move |to| (from, to))) {
            prop_assert!(trail(&mut net, from, to).is_some(), "{from} to {to}");
        }
    }
}
