//! The draft's own rules.

use crate::support::{secs, seeded};
use crate::{arrives, events, loadng, requests, sent, trip, two_ways};
use lln_protocols::contract::{Address, DropCause, Duration, EventKind, Target};
use lln_protocols::protocols::loadng::rfc5444::Tlv;
use lln_protocols::protocols::loadng::wire::{Message, RouteMessage, flags};
use lln_protocols::protocols::loadng::{CLUSTER_DESCRIPTOR, DESCRIPTOR, Metric, Seq};
use lln_protocols::testnet::{Fate, Graph, Link, Network};
use proptest::prelude::*;

fn message(net: &Network, originator: usize, destination: usize, seq: u16) -> RouteMessage {
    RouteMessage::new(
        net.address(originator),
        net.address(destination),
        Seq(seq),
        Metric::HopCount,
        9,
    )
}

fn hear(net: &mut Network, node: usize, from: usize, message: Message) {
    net.inject(node, from, &message.encode().unwrap());
}

#[test]
fn a_discovery_on_a_line_costs_one_rreq_and_one_rrep_a_hop_on_both_hosts() {
    for host in ["ipv4", "mesh"] {
        let mut net = loadng().set("host", host).build(&Graph::line(16));
        net.run_for(secs(60));
        assert!(net.sent.is_empty());
        assert_eq!(trip(&mut net, 0, 15), Fate::Delivered { hops: 15 });
        assert_eq!((sent(&net, "rreq"), sent(&net, "rrep"), net.sent.len()), (15, 15, 30));
        assert_eq!(matches!(net.address(0), Address::Short(_)), host == "mesh");
    }
}

#[test]
fn a_route_lives_while_it_is_used_and_then_expires() {
    let mut net = loadng().set("route_hold_time", "30s").build(&Graph::line(4));
    assert!((0..10).all(|_| arrives(&mut net, 0, 3)));
    assert_eq!(events(&net, EventKind::DiscoveryStarted), 1);
    net.run_for(secs(11));
    assert!((0..4).all(|node| net.routes(node).is_empty()));
}

#[test]
fn a_reverse_route_carries_data_only_if_unverified_links_are_allowed() {
    for (only, discoveries) in [("true", 2), ("false", 1)] {
        let mut net = loadng().set("use_bidirectional_link_only", only).build(&Graph::line(4));
        assert!(arrives(&mut net, 0, 3) && arrives(&mut net, 3, 0));
        assert_eq!(events(&net, EventKind::DiscoveryStarted), discoveries);
    }
}

#[test]
fn a_search_retries_gives_up_and_bounds_its_buffer() {
    let mut net = loadng().set("buffer_size", "2").build(&Graph::new(3, &[(0, 1)]));
    let packets = [(); 3].map(|()| net.send(0, 2));
    net.run_for(secs(20));
    let causes = [DropCause::NoRoute, DropCause::NoRoute, DropCause::BufferFull];
    assert_eq!(packets.map(|packet| net.fate(packet)), causes.map(|cause| Fate::Dropped(0, cause)));
    assert_eq!(requests(&net, 0).iter().map(|r| r.seq.0).collect::<Vec<_>>(), [0, 1, 2, 3]);
    let times: Vec<_> = net.sent.iter().filter(|m| m.node == 0).map(|m| m.at).collect();
    assert!(times.windows(2).all(|pair| pair[1] - pair[0] >= secs(4)));
}

#[test]
fn a_destination_out_of_reach_leaves_room_in_the_buffer_for_others() {
    let mut net = loadng().set("buffer_size", "6").build(&Graph::new(3, &[(0, 1)]));
    let hopeless = [(); 6].map(|()| net.send(0, 2));
    let others = [(); 4].map(|()| net.send(0, 1));
    net.run_for(secs(20));
    let dropped = |cause| Fate::Dropped(0, cause);
    let (full, arrived) = (dropped(DropCause::BufferFull), Fate::Delivered { hops: 1 });
    assert_eq!(others.map(|packet| net.fate(packet)), [arrived, arrived, arrived, full]);
    let fates = hopeless.map(|packet| net.fate(packet));
    assert_eq!(fates, [[dropped(DropCause::NoRoute); 3], [full; 3]].as_flattened());
}

#[test]
fn rreqs_are_rate_limited_and_relayed_with_jitter() {
    let mut net = loadng().build(&Graph::line(12));
    let packets: Vec<_> = (2..12).map(|to| net.send(0, to)).collect();
    net.run_for(secs(20));
    assert!(packets.iter().all(|packet| matches!(net.fate(*packet), Fate::Delivered { .. })));
    let times =
        |node| net.sent.iter().filter(move |m| m.node == node && m.kind == "rreq").map(|m| m.at);
    assert!(times(0).zip(times(0).skip(1)).all(|(a, b)| b - a >= Duration::from_millis(200)));
    let waits: Vec<_> = times(0).zip(times(1)).map(|(a, b)| (b - a).as_millis()).collect();
    assert!(waits.iter().all(|wait| *wait <= 103) && waits.iter().any(|wait| *wait != waits[0]));
}

#[test]
fn the_hop_limit_bounds_a_search() {
    let mut net = loadng().set("max_hop_limit", "3").build(&Graph::line(5));
    assert!(arrives(&mut net, 0, 3) && !arrives(&mut net, 0, 4));
}

#[test]
fn a_copy_or_an_older_rreq_from_its_originator_is_not_passed_on_and_unknown_tlvs_are() {
    let mut net = loadng().build(&Graph::new(3, &[]));
    let other_tlvs = vec![Tlv::new(200, 1, &[42])];
    for seq in [5, 5, 4] {
        let request = RouteMessage { other_tlvs: other_tlvs.clone(), ..message(&net, 0, 2, seq) };
        hear(&mut net, 1, 0, Message::Rreq(request));
        net.run_for(secs(1));
    }
    let expected =
        RouteMessage { hop_count: 1, hop_limit: 8, other_tlvs, ..message(&net, 0, 2, 5) };
    assert_eq!(requests(&net, 1), [expected]);
}

#[test]
fn a_broken_route_does_not_let_a_late_copy_in() {
    let mut net = loadng().build(&Graph::new(4, &[(1, 2)]));
    let reply = message(&net, 3, 1, 5);
    hear(&mut net, 1, 3, Message::Rrep(reply.clone()));
    net.send(1, 3);
    net.run_for(secs(1));
    assert_eq!(events(&net, EventKind::LinkBroken), 1);
    hear(&mut net, 1, 2, Message::Rrep(RouteMessage { hop_count: 2, ..reply }));
    assert_eq!(net.next_hop(1, 3), None);
}

#[test]
fn a_break_is_reported_to_the_source_which_finds_the_other_way() {
    let mut net = loadng().set("rrep_delay", "1s").build(&two_ways());
    assert_eq!(trip(&mut net, 0, 2), Fate::Delivered { hops: 2 });
    net.set_link(1, 2, None);
    assert_eq!(trip(&mut net, 0, 2), Fate::Dropped(1, DropCause::NoAck));
    assert_eq!((sent(&net, "rerr"), net.next_hop(0, 2)), (1, None));
    assert_eq!(trip(&mut net, 0, 2), Fate::Delivered { hops: 3 });
}

#[test]
fn a_source_keeps_the_packet_whose_first_hop_broke() {
    let mut net = loadng().set("rrep_delay", "1s").build(&two_ways());
    trip(&mut net, 0, 2);
    net.fail(1);
    assert_eq!(trip(&mut net, 0, 2), Fate::Delivered { hops: 3 });
}

#[test]
fn a_queue_for_a_dead_first_hop_is_one_break_and_loses_nothing() {
    let mut net = loadng().set("rrep_delay", "1s").set("retry_wait", "1s").build(&two_ways());
    trip(&mut net, 0, 2);
    net.fail(1);
    let packets = [(); 16].map(|()| net.send(0, 2));
    net.run_for(secs(20));
    assert_eq!(packets.map(|packet| net.fate(packet)), [Fate::Delivered { hops: 3 }; 16]);
    assert_eq!(events(&net, EventKind::LinkBroken), 1);
}

#[test]
fn a_link_that_fails_both_the_mac_and_the_rrep_ack_is_one_break() {
    let mut net = loadng().set("rrep_ack_required", "true").build(&Graph::new(2, &[]));
    net.set_one_way(0, 1, Some(Link::PERFECT));
    assert!(!arrives(&mut net, 0, 1));
    assert_eq!((sent(&net, "rrep"), events(&net, EventKind::LinkBroken)), (4, 1));
}

#[test]
fn a_packet_has_all_its_tries_again_on_a_new_route_and_outlives_three_first_hops() {
    let mut net = loadng().build(&Graph::new(6, &[]));
    let packet = net.send(0, 5);
    for first_hop in 1..5 {
        assert_eq!(net.fate(packet), Fate::InFlight);
        let reply = message(&net, 5, 0, first_hop as u16);
        hear(&mut net, 0, first_hop, Message::Rrep(reply));
        net.run_for(secs(1));
        assert_eq!(events(&net, EventKind::LinkBroken), first_hop);
    }
    assert_eq!(net.fate(packet), Fate::Dropped(0, DropCause::NoAck));
}

#[test]
fn an_rrep_is_tried_again_although_the_queue_overflowed_behind_it() {
    let mut net = loadng().set("rrep_delay", "0s").build(&Graph::line(2));
    trip(&mut net, 1, 0);
    net.sent.clear();
    net.send(1, 0);
    let request = message(&net, 0, 1, 100);
    hear(&mut net, 1, 0, Message::Rreq(request));
    let behind = [(); 63].map(|()| net.send(1, 0));
    // The first packet gets through, and then the RREP's four attempts do not.
    net.run_for(Duration::from_millis(4));
    net.set_link(0, 1, None);
    net.run_for(Duration::from_millis(12));
    net.set_link(0, 1, Some(Link::PERFECT));
    net.run_for(secs(1));
    assert_eq!(net.fate(behind[62]), Fate::Dropped(1, DropCause::QueueFull));
    assert_eq!(sent(&net, "rrep"), 2);
}

#[test]
fn an_rerr_reaches_the_source_after_the_reverse_route_has_moved() {
    let mut net = loadng().build(&Graph::new(5, &[(0, 1), (1, 2), (2, 3)]));
    trip(&mut net, 0, 3);
    net.set_link(0, 4, Some(Link::PERFECT));
    net.set_link(4, 1, Some(Link::PERFECT));
    let moved = message(&net, 0, 1, 100);
    hear(&mut net, 1, 4, Message::Rrep(moved));
    net.fail(3);
    trip(&mut net, 0, 3);
    assert_eq!(net.next_hop(0, 3), None);
}

#[test]
fn each_hop_of_an_rrep_is_confirmed_on_request_even_a_stale_one() {
    let mut net = loadng().set("rrep_ack_required", "true").build(&Graph::line(4));
    let packet = net.send(0, 3);
    net.run_for(secs(3));
    assert_eq!(net.fate(packet), Fate::Delivered { hops: 3 });
    assert_eq!((sent(&net, "rrep_ack"), events(&net, EventKind::LinkBroken)), (3, 0));
    let stale = RouteMessage { flags: flags::ACK_REQUIRED, ..message(&net, 3, 0, u16::MAX) };
    hear(&mut net, 1, 2, Message::Rrep(stale));
    assert_eq!(
        net.sent.last().map(|m| (m.kind, m.to)),
        Some(("rrep_ack", Target::Neighbour(net.address(2))))
    );
    assert_eq!(sent(&net, "rrep"), 3);
}

#[test]
fn a_rebooted_router_is_heard_again_although_routes_to_it_are_in_use() {
    let mut net = loadng().build(&Graph::line(5));
    assert!((1..4).all(|to| arrives(&mut net, 0, to)) && arrives(&mut net, 4, 0));
    net.boot(0);
    assert!(arrives(&mut net, 4, 0) && arrives(&mut net, 0, 4));
}

#[test]
fn the_routing_set_is_bounded() {
    let mut net = loadng().set("max_routes", "4").build(&Graph::line(10));
    for from in 1..10 {
        assert!(arrives(&mut net, from, 0));
        assert!((0..10).all(|node| net.routes(node).len() <= 4));
    }
}

#[test]
fn each_metric_avoids_what_it_measures() {
    for metric in ["hop-count", "weak-links", "energy", "etx"] {
        let builder = loadng().set("metric", metric).set("rrep_delay", "1s");
        let mut net = builder.set("route_hold_time", "10s").build(&two_ways());
        match metric {
            "weak-links" => net.set_link(1, 2, Some(Link { rssi_dbm: -104.0, ..Link::PERFECT })),
            "energy" => net.set_battery(1, 0.2),
            "etx" => {
                // Only links that a router has sent on have an estimate.
                net.set_link(1, 2, Some(Link { loss: 0.4, ..Link::PERFECT }));
                for (from, to) in [(3, 0), (4, 3), (2, 4), (2, 1)].repeat(12) {
                    net.send(from, to);
                    net.run_for(secs(1));
                }
                net.set_link(1, 2, Some(Link::PERFECT));
                net.run_for(secs(15));
            }
            _ => {}
        }
        let hops = if metric == "hop-count" { 2 } else { 3 };
        assert_eq!(trip(&mut net, 0, 2), Fate::Delivered { hops }, "{metric}");
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn no_loop_forms_at_any_moment(size in 4..11_usize, variant in 0..2_usize, metric in 0..4_usize, options: [bool; 5], seed: u64) {
        let graph = Graph::random_connected(size, seed);
        let mut builder = Network::builder([&DESCRIPTOR, &CLUSTER_DESCRIPTOR][variant]).seed(seed).set("first_sequence_number", "65530");
        builder = builder.set("metric", ["hop-count", "etx", "weak-links", "energy"][metric]).set("route_hold_time", "12s");
        let keys = ["smart_rreq", "expanding_ring", "collection_tree", "rrep_ack_required", "use_bidirectional_link_only"];
        for (key, on) in keys.into_iter().zip(options) {
            builder = builder.set(key, &on.to_string());
        }
        let mut net = builder.build(&graph);
        let mut rng = fastrand::Rng::with_seed(seed);
        for _ in 0..40 {
            for _ in 0..2 {
                let (a, b) = graph.edges[rng.usize(..graph.edges.len())];
                for (a, b) in [(a, b), (b, a)] {
                    let link = Link { loss: 0.3 * rng.f64(), reordering: Duration::from_millis(400), rssi_dbm: -95.0 - 10.0 * rng.f64() };
                    net.set_one_way(a, b, (rng.u8(..5) > 0).then_some(link));
                }
                net.set_battery(a, rng.f64());
                net.send(rng.usize(..size), rng.usize(..size));
            }
            net.run_checking(Duration::from_millis(rng.u64(..1500)), assert_no_loop);
        }
        prop_assert!(events(&net, EventKind::DiscoveryStarted) > 0);
    }

    #[test]
    fn a_one_way_link_is_blacklisted_and_routed_round(size in 5..12_usize, by_rrep_ack: bool, seed: u64) {
        // A line, and a short cut from its first node that works only outwards.
        let mut builder = loadng().seed(seed).set("rrep_delay", "1s");
        if by_rrep_ack {
            builder = builder.set("rrep_ack_required", "true").set("failure_limit", "64");
        }
        let mut net = builder.build(&Graph::line(size));
        let far_end = fastrand::Rng::with_seed(seed).usize(2..size);
        net.set_one_way(0, far_end, Some(Link::PERFECT));
        prop_assert_eq!(trip(&mut net, 0, size - 1), Fate::Delivered { hops: size - 1 });
        prop_assert_eq!(net.state(far_end, "blacklisted"), Some(1.0));
        net.run_for(secs(30));
        prop_assert_eq!(net.state(far_end, "blacklisted"), Some(0.0));
    }

    #[test]
    fn discovery_works_at_once_across_the_wrap(leaves in 5..10_usize, before in 0..4_u16, outwards: bool, seed: u64) {
        // Node 0 reaches the leaves through nodes 1 and 2, which remember its numbers throughout.
        let edges: Vec<_> = (1..leaves + 3).map(|node| ((node - 1).min(2), node)).collect();
        let builder = loadng().seed(seed).set("net_traversal_time", "1min").set("rreq_retries", "0");
        let builder = builder.set("first_sequence_number", &(u16::MAX - before).to_string());
        let mut net = builder.build(&Graph::new(leaves + 3, &edges));
        for leaf in 3..leaves + 3 {
            let packet = if outwards { net.send(0, leaf) } else { net.send(leaf, 0) };
            net.run_for(secs(2));
            prop_assert_eq!(net.fate(packet), Fate::Delivered { hops: 3 });
        }
        prop_assert_eq!(net.sent.iter().filter(|message| message.node == 0).count(), leaves);
    }
}

fn assert_no_loop(net: &Network) {
    let size = net.size();
    let mut next = vec![vec![None; size]; size];
    for (node, routes) in (0..size).map(|node| net.routes(node)).enumerate() {
        for route in routes {
            next[net.index(route.destination).unwrap()][node] = net.index(route.next_hop);
        }
    }
    for (to, next) in next.iter().enumerate() {
        for from in 0..size {
            let beyond = std::iter::successors(Some(from), |at| next[*at]).nth(size);
            assert_eq!(beyond, None, "a loop from {from} to {to} at {}", net.now());
        }
    }
}
