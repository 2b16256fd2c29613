//! L2R on the test network.

mod support;

use lln_protocols::contract::{Address, DropCause, Duration, EventKind};
use lln_protocols::protocols::l2r::wire::{Announced, Load, MeshId, Message, Stamp, Tc};
use lln_protocols::protocols::l2r::{Candidate, DESCRIPTOR, Msn, Quality, choose_next_hop};
use lln_protocols::testnet::{Builder, Fate, Graph, Link, Network};
use proptest::collection::vec;
use proptest::prelude::*;
use support::{secs, seeded};

const METRICS: [&str; 4] = ["hop-count", "etx", "signal", "congestion"];

fn l2r(metric: &str) -> Builder {
    Network::builder(&DESCRIPTOR).set("metric", metric)
}

/// Node 3 reaches the root through node 1 or node 2.
fn diamond() -> Graph {
    Graph::new(4, &[(0, 1), (0, 2), (1, 3), (2, 3)])
}

fn count(net: &Network, node: usize, kind: EventKind) -> usize {
    net.events.iter().filter(|(_, at, event)| *at == node && event.kind == kind).count()
}

fn heard_at(rssi_dbm: f64) -> Option<Link> {
    Some(Link { rssi_dbm, ..Link::PERFECT })
}

#[test]
fn the_papers_lqt_example_holds() {
    let ancestor = |address, lqm, pqm| Candidate {
        address: Address::Short(address),
        lqm: Quality::from_f64(lqm),
        pqm: Quality::from_f64(pqm),
    };
    let (b, e) = (ancestor(0xb, 4.0, 11.0), ancestor(0xe, 5.0, 10.0));
    assert_eq!(choose_next_hop([b, e], Quality::from_f64(5.0)), Some(e));
    assert_eq!(choose_next_hop([b, e], Quality::from_f64(3.0)), Some(b));
}

#[test]
fn the_papers_lqt_example_holds_in_a_running_mesh() {
    for (lqt, next_hop, pqm) in [("5", 2, 10.0), ("3", 1, 11.0)] {
        let mut net = l2r("signal").set("lqt", lqt).build(&diamond());
        for (a, b, lqm) in [(0, 1, 7.0), (1, 3, 4.0), (0, 2, 5.0), (2, 3, 5.0)] {
            net.set_link(a, b, heard_at(-80.0 - 5.0 * lqm));
        }
        net.run_for(secs(60));
        assert_eq!(net.next_hop(3, 0), Some(next_hop));
        assert_eq!(net.routes(3)[0].metric, pqm);
        assert_eq!(net.state(3, "pqm"), Some(10.0));
    }
}

#[test]
fn discovery_is_passed_on_once_and_a_quiet_mesh_sends_one_tc_a_node_and_round() {
    let mut net = l2r("hop-count").set("downstream", "false").build(&Graph::line(5));
    net.run_for(secs(60));
    assert_eq!(net.sent.iter().filter(|m| m.kind == "discovery").count(), 5);
    net.sent.clear();
    net.run_for(secs(1000));
    assert_eq!(net.sent.len(), 5 * 100);
}

#[test]
fn the_root_counts_through_its_restart_numbers_and_then_cycles() {
    let rounds: Vec<_> =
        std::iter::successors(Some(Msn::FIRST), |m| Some(m.next())).take(600).collect();
    assert_eq!(rounds[..5], [0xf0, 0xf1, 0xf2, 0, 1].map(Msn));
    assert_eq!(rounds[242..244], [0xef, 0].map(Msn));
    for (i, old) in rounds.iter().enumerate() {
        for new in rounds.iter().skip(i + 1).take(100) {
            assert!(new.is_newer_than(*old) && !old.is_newer_than(*new), "{old:?} {new:?}");
        }
    }
}

#[test]
fn the_mesh_outlives_the_wrap_of_its_sequence_number() {
    let mut net = l2r("etx").build(&Graph::grid(3, 3));
    net.run_for(secs(6000));
    for node in 1..9 {
        assert_eq!(count(&net, node, EventKind::Joined), 1);
        assert_eq!(count(&net, node, EventKind::Left), 0);
    }
}

#[test]
fn nodes_clear_their_tables_once_for_each_restart_of_the_root() {
    let mut net = l2r("hop-count").build(&Graph::grid(4, 4));
    net.run_for(secs(500));
    // The second restart falls within the restart numbers of the first.
    for (restarts, wait) in [(1, 15), (2, 200)] {
        net.boot(0);
        net.run_for(secs(wait));
        for node in 1..16 {
            assert_eq!(count(&net, node, EventKind::RootRestarted), restarts);
            assert_eq!(net.path(node, 0).unwrap().last(), Some(&0));
        }
    }
}

#[test]
fn a_node_that_missed_the_restart_follows_the_new_root_all_the_same() {
    let mut net = l2r("hop-count").build(&Graph::line(3));
    net.run_for(secs(100));
    net.set_link(1, 2, None);
    net.boot(0);
    net.run_for(secs(28));
    net.set_link(1, 2, Some(Link::PERFECT));
    net.run_for(secs(15));
    assert_eq!(count(&net, 2, EventKind::RootRestarted), 1);
    assert_eq!(net.path(2, 0), Ok(vec![2, 1, 0]));
}

#[test]
fn without_a_root_all_entries_expire_and_the_mesh_falls_silent() {
    let mut net = l2r("etx").build(&Graph::grid(4, 4));
    net.run_for(secs(100));
    net.fail(0);
    net.run_for(secs(60));
    assert!((1..16).all(|node| net.next_hop(node, 0).is_none()));
    net.sent.clear();
    let packet = net.send(15, 0);
    net.run_for(secs(600));
    assert_eq!(net.fate(packet), Fate::Dropped(15, DropCause::NoRoute));
    assert!(net.sent.is_empty());
}

#[test]
fn a_packet_for_a_dead_parent_goes_through_another_ancestor() {
    for (retries, delivered) in [("1", true), ("0", false)] {
        let mut net = l2r("hop-count").set("retries", retries).build(&diamond());
        net.run_for(secs(60));
        net.fail(net.next_hop(3, 0).unwrap());
        let packet = net.send(3, 0);
        net.run_for(secs(1));
        let fate = if delivered {
            Fate::Delivered { hops: 2 }
        } else {
            Fate::Dropped(3, DropCause::NoAck)
        };
        assert_eq!(net.fate(packet), fate);
    }
}

#[test]
fn a_retry_outlasts_a_short_disturbance_of_the_only_link() {
    let mut net = l2r("etx").build(&Graph::line(2));
    net.run_for(secs(60));
    net.set_link(0, 1, None);
    let packet = net.send(1, 0);
    net.run_for(Duration::from_millis(13));
    net.set_link(0, 1, Some(Link::PERFECT));
    net.run_for(secs(1));
    assert_eq!(net.fate(packet), Fate::Delivered { hops: 1 });
}

#[test]
fn packets_do_not_circle_while_depths_change() {
    let mut net = l2r("congestion").build(&Graph::unit_disk(Graph::grid(5, 5).positions, 1.5));
    let mut rng = fastrand::Rng::with_seed(1);
    net.run_for(secs(30));
    let mut packets = Vec::new();
    for _ in 0..5000 {
        net.set_backlog(rng.usize(1..25), rng.u16(..60));
        packets.push(net.send(rng.usize(1..25), 0));
        net.run_for(Duration::from_millis(50));
    }
    net.run_for(secs(1));
    assert!(net.events.iter().any(|(.., event)| event.kind == EventKind::LoopDetected));
    for packet in packets {
        let trail = net.trail(packet);
        assert!(matches!(net.fate(packet), Fate::Delivered { .. }));
        assert!(trail.iter().all(|a| trail.iter().filter(|b| a == *b).count() <= 2), "{trail:?}");
    }
}

#[test]
fn a_one_way_link_is_routed_round() {
    for metric in METRICS {
        // Route announcements would find the fault before any packet does.
        let mut net = l2r(metric).set("downstream", "false").build(&Graph::line(3));
        net.set_one_way(0, 2, Some(Link::PERFECT));
        net.run_for(secs(60));
        assert_eq!(net.next_hop(2, 0), Some(0));
        let fates: Vec<_> = (0..10)
            .map(|_| {
                let packet = net.send(2, 0);
                net.run_for(secs(4));
                net.fate(packet)
            })
            .collect();
        assert_eq!(fates[5..], [Fate::Delivered { hops: 2 }; 5], "{metric}");
    }
}

#[test]
fn etx_leaves_a_lossy_short_cut_that_hop_count_keeps() {
    for (metric, next_hop) in [("etx", 1), ("hop-count", 0)] {
        let mut net = l2r(metric).set("failure_limit", "255").build(&Graph::line(3));
        net.set_one_way(0, 2, Some(Link::PERFECT));
        net.set_one_way(2, 0, Some(Link { loss: 0.7, ..Link::PERFECT }));
        for _ in 0..200 {
            net.run_for(secs(1));
            net.send(2, 0);
        }
        assert_eq!(net.next_hop(2, 0), Some(next_hop), "{metric}");
    }
}

#[test]
fn congestion_steers_away_from_a_full_queue() {
    let mut net = l2r("congestion").build(&diamond());
    for (busy, free) in [(1, 2), (2, 1)] {
        net.set_backlog(busy, 40);
        net.set_backlog(free, 0);
        net.run_for(secs(30));
        assert_eq!(net.next_hop(3, 0), Some(free));
    }
}

#[test]
fn a_small_table_keeps_the_best_neighbours() {
    let graph = Graph::unit_disk(Graph::grid(5, 5).positions, 2.5);
    let mut net = l2r("hop-count").set("max_neighbours", "3").build(&graph);
    net.run_for(secs(100));
    for (node, hops) in graph.hops_from(0).into_iter().enumerate().skip(1) {
        assert_eq!(net.state(node, "neighbours"), Some(3.0));
        assert_eq!(net.state(node, "depth"), hops.map(|h| h as f64));
    }
}

proptest! {
    #![proptest_config(seeded(1024))]

    #[test]
    fn messages_round_trip(ids: (u16, u16), path: (u8, u32, u8, u16), interval_ms in 1_u32.., load: [u16; 4]) {
        let mesh = MeshId { root: ids.0, boot: ids.1 };
        let [queue_length, queue_capacity, delay_ms, arrival_rate] = load;
        let load = Load { queue_length, queue_capacity, delay_ms, arrival_rate };
        let tc = Tc { mesh, msn: Msn(path.0), pqm: Quality(path.1), depth: path.2, lqt: path.3, interval_ms, load, ra_request: path.2 };
        let stamp = Stamp { msn: tc.msn, count: path.2 };
        let ra = Message::Ra(mesh, vec![Announced { address: ids.0, stamp, hops: path.0 }; 3]);
        for message in [Message::Discovery(mesh), Message::Tc(tc), ra] {
            prop_assert_eq!(Message::decode(&message.encode()), Ok(message));
        }
    }

    #[test]
    fn any_bytes_are_refused_or_written_back_the_same(code in 0..4_u8, rest in vec(any::<u8>(), 0..30)) {
        let bytes = [&[code][..], &rest].concat();
        if let Ok(message) = Message::decode(&bytes) {
            prop_assert_eq!(message.encode(), bytes);
        }
    }
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn every_node_joins_and_settled_routes_have_no_loop(size in 2..40_usize, metric in 0..4_usize, seed: u64) {
        let graph = Graph::random_connected(size, seed);
        let mut net = l2r(METRICS[metric]).seed(seed).build(&graph);
        let mut rng = fastrand::Rng::with_seed(seed);
        for &(a, b) in &graph.edges {
            net.set_link(a, b, heard_at(-105.0 + 40.0 * rng.f64()));
        }
        net.run_for(secs(120));
        for (node, hops) in graph.hops_from(0).into_iter().enumerate() {
            let path = net.path(node, 0);
            prop_assert!(path.as_ref().is_ok_and(|p| p.last() == Some(&0)), "{path:?}");
            if metric == 0 {
                prop_assert_eq!(Some(path.unwrap().len() - 1), hops);
            }
        }
    }

    #[test]
    fn the_mesh_settles_again_after_loss_partitions_and_reboots(size in 3..25_usize, metric in 0..4_usize, seed: u64) {
        let graph = Graph::random_connected(size, seed);
        let mut net = l2r(METRICS[metric]).seed(seed).build(&graph);
        let mut rng = fastrand::Rng::with_seed(seed);
        let rough = Link { loss: 0.3, reordering: Duration::from_millis(300), ..Link::PERFECT };
        net.set_all_links(rough);
        for _ in 0..60 {
            let (a, b) = graph.edges[rng.usize(..graph.edges.len())];
            net.set_link(a, b, rng.bool().then_some(rough));
            net.send(rng.usize(1..size), 0);
            if rng.u8(..4) == 0 {
                net.boot(rng.usize(..size));
            }
            net.run_for(Duration::from_millis(rng.u64(..8000)));
        }
        for &(a, b) in &graph.edges {
            net.set_link(a, b, Some(Link::PERFECT));
        }
        net.run_for(secs(200));
        for node in 1..size {
            let path = net.path(node, 0);
            prop_assert!(path.as_ref().is_ok_and(|p| p.last() == Some(&0)), "{path:?}");
        }
    }
}
