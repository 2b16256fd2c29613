//! AODV on the test network.

mod support;

use lln_protocols::contract::{Address, DropCause, Duration, EventKind, Instant, Target};
use lln_protocols::protocols::aodv::wire::{Message, Reply, Request};
use lln_protocols::protocols::aodv::{DESCRIPTOR, Sequence};
use lln_protocols::testnet::{Builder, Fate, Graph, Link, Network, Sent};
use proptest::prelude::*;
use support::{secs, seeded};

const MODES: [&str; 4] = ["source", "local", "standard", "two-hop"];

fn aodv(repair: &str) -> Builder {
    Network::builder(&DESCRIPTOR).set("repair", repair)
}

fn millis(count: u64) -> Duration {
    Duration::from_millis(count)
}

/// Sends a packet and gives it two seconds.
fn send(net: &mut Network, from: usize, to: usize) -> Fate {
    let packet = net.send(from, to);
    net.run_for(secs(2));
    net.fate(packet)
}

fn arrives(fate: Fate) -> bool {
    matches!(fate, Fate::Delivered { .. })
}

fn sent<'a>(net: &'a Network, kind: &'a str) -> impl Iterator<Item = &'a Sent> {
    net.sent.iter().filter(move |sent| sent.kind == kind)
}

fn figure(net: &Network, node: usize, name: &str) -> u64 {
    net.node(node).tallies().iter().find(|(figure, _)| figure.name == name).unwrap().1.count
}

/// A route in use along the line 0 to 6. The spare nodes 7 and 8 then get the links `later`.
fn line_in_use(builder: Builder, later: &[(usize, usize)]) -> Network {
    let mut net = builder.build(&Graph::new(9, &Graph::line(7).edges));
    net.run_for(secs(3));
    assert_eq!(send(&mut net, 0, 6), Fate::Delivered { hops: 6 });
    later.iter().for_each(|&(a, b)| net.set_link(a, b, Some(Link::PERFECT)));
    for _ in 0..2 {
        assert!(arrives(send(&mut net, 0, 6)));
    }
    net.sent.clear();
    net
}

#[test]
fn rings_grow_and_floods_back_off_until_the_search_fails() {
    let mut net = aodv("standard").build(&Graph::new(13, &Graph::line(12).edges));
    let packet = net.send(0, 12);
    net.run_for(secs(25));
    let own = sent(&net, "rreq").filter(|sent| sent.node == 0);
    let times: Vec<_> = own.map(|sent| (sent.at - Instant::ZERO).as_millis()).collect();
    assert_eq!(times, [0, 240, 640, 1200, 1920, 4720, 10_320]);
    assert_eq!(sent(&net, "rreq").count(), 1 + 3 + 5 + 7 + 3 * 12);
    assert_eq!(net.fate(packet), Fate::Dropped(0, DropCause::NoRoute));
    assert_eq!(figure(&net, 0, "discoveries_failed"), 1);
}

#[test]
fn a_node_with_a_route_answers_and_tells_the_destination_unless_flags_forbid_it() {
    for (key, value, answers, way_back) in [
        ("gratuitous_reply", "true", true, true),
        ("gratuitous_reply", "false", true, false),
        ("destination_only", "true", false, true),
    ] {
        let mut net = aodv("standard").set(key, value).build(&Graph::line(5));
        assert!(arrives(send(&mut net, 1, 4)));
        net.sent.clear();
        assert_eq!(send(&mut net, 0, 4), Fate::Delivered { hops: 4 });
        assert_eq!(sent(&net, "rreq").count() == 1, answers, "{key}");
        assert_eq!(net.next_hop(4, 0).is_some(), way_back, "{key}");
    }
}

#[test]
fn each_mode_mends_a_break_where_it_should() {
    for (mode, near_source, near_destination) in
        [("source", 0, 0), ("local", 1, 4), ("standard", 0, 4), ("two-hop", 0, 4)]
    {
        for (before, mender) in [(1, near_source), (4, near_destination)] {
            let mut net = line_in_use(aodv(mode), &[(before, 7), (7, before + 2)]);
            net.fail(before + 1);
            assert_eq!(arrives(send(&mut net, 0, 6)), mender > 0, "{mode} at {before}");
            assert_eq!(send(&mut net, 0, 6), Fate::Delivered { hops: 6 });
            for node in 0..7 {
                assert_eq!(figure(&net, node, "repairs_tried"), u64::from(node == mender));
                assert_eq!(figure(&net, node, "repair_time_s"), u64::from(node == mender));
            }
        }
    }
}

#[test]
fn two_hop_repair_needs_no_broadcast_and_loses_nothing() {
    // Round a dead node, and round the last link.
    for (before, after) in [(3, 5), (4, 6), (5, 6)] {
        let mut net = line_in_use(aodv("two-hop"), &[(before, 7), (7, after)]);
        net.set_link(before, before + 1, None);
        let packets: Vec<_> = (0..12).map(|_| net.send(0, 6)).collect();
        net.run_for(secs(2));
        assert!(packets.iter().all(|&packet| arrives(net.fate(packet))), "{before}");
        assert!(net.sent.iter().all(|sent| sent.to != Target::Broadcast || sent.kind == "hello"));
        assert_eq!(figure(&net, before, "two_hop_repairs_succeeded"), 1);
        assert_eq!(net.next_hop(before, 6), Some(7));
    }
}

#[test]
fn two_hop_repair_falls_back_to_a_local_ring_and_then_to_the_source() {
    let detour = [(4, 7), (7, 8), (8, 6)];
    // No neighbour is next to node 6; or node 7 says that it is, but that link has just gone too.
    for stale in [false, true] {
        let links = [&detour[..], &[(7, 6)][..stale.into()]].concat();
        let mut net = line_in_use(aodv("two-hop"), &links);
        net.fail(5);
        net.set_link(7, 6, None);
        assert_eq!(send(&mut net, 0, 6), Fate::Delivered { hops: 7 });
        assert_eq!(figure(&net, 4, "two_hop_repairs_tried"), u64::from(stale));
        assert_eq!(figure(&net, 4, "two_hop_repairs_succeeded"), 0);
        assert_eq!(figure(&net, 4, "local_repairs_succeeded"), 1);
        let no_delete = |sent: &Sent| sent.node == 1 && sent.bytes[1] == 0x80;
        assert!(sent(&net, "rerr").any(no_delete), "the source hears of the longer route");
        assert_eq!(net.next_hop(0, 6), Some(1));
    }
    let mut net = line_in_use(aodv("two-hop"), &[]);
    net.fail(5);
    assert_eq!(send(&mut net, 0, 6), Fate::Dropped(4, DropCause::NoRoute));
    assert_eq!(net.next_hop(0, 6), None);
    assert!(net.events.iter().any(|(_, at, e)| *at == 4 && e.kind == EventKind::RepairFailed));
}

#[test]
fn lost_hellos_break_a_link_and_only_busy_nodes_send_them() {
    let mut net = line_in_use(aodv("source").set("break_detection", "hello"), &[(3, 7)]);
    net.send(0, 6);
    net.run_for(millis(100));
    net.fail(3);
    net.run_for(millis(900));
    assert_eq!(net.next_hop(0, 6), Some(1));
    net.run_for(millis(1200));
    assert_eq!(net.next_hop(0, 6), None);
    assert!(sent(&net, "hello").count() > 0 && sent(&net, "hello").all(|sent| sent.node != 7));
}

#[test]
fn a_request_stands_in_for_a_hello_unless_hellos_are_steady() {
    let hellos = |builder: Builder| {
        let builder = builder.set("break_detection", "hello").set("idle_hellos", "true");
        let mut net = builder.set("hello_interval", "10s").build(&Graph::new(2, &[]));
        net.run_for(secs(20));
        net.sent.clear();
        // The searches for a node out of reach never pause for a whole interval.
        for _ in 0..50 {
            send(&mut net, 0, 1);
        }
        sent(&net, "hello").filter(|sent| sent.node == 0).count()
    };
    assert!(hellos(aodv("standard")) <= 4);
    assert!(hellos(aodv("standard").set("steady_hellos", "true")) >= 10);
    assert!(hellos(aodv("two-hop")) >= 10);
}

#[test]
fn a_next_hop_that_never_sent_a_hello_is_missed_too() {
    let mut net = aodv("source").set("break_detection", "hello").build(&Graph::line(3));
    net.send(0, 2);
    while net.next_hop(0, 2).is_none() {
        net.run_for(millis(1));
    }
    net.fail(1);
    assert_eq!(sent(&net, "hello").filter(|sent| sent.node == 1).count(), 0);
    send(&mut net, 0, 2);
    send(&mut net, 0, 2);
    assert_eq!(net.next_hop(0, 2), None);
}

#[test]
fn a_neighbour_with_a_longer_hello_interval_is_waited_for() {
    let builder = aodv("source").set("break_detection", "hello").set("hello_interval", "10s");
    let mut net = builder.build(&Graph::line(3));
    assert!((0..30).all(|_| arrives(send(&mut net, 0, 2))));
    assert_eq!(figure(&net, 0, "discoveries"), 1);
}

#[test]
fn a_hello_that_announces_no_interval_is_good_for_its_lifetime() {
    // As from ns-3's AODV with a HELLO every 5 s.
    let mut net = aodv("source").set("break_detection", "hello").build(&Graph::new(2, &[]));
    let hello = Reply::new(net.address(1), net.address(1), Sequence(1), 0, secs(10));
    net.inject(0, 1, &Message::Reply(hello).encode());
    net.run_for(millis(9900));
    assert_eq!(net.next_hop(0, 1), Some(1));
    net.run_for(millis(200));
    assert_eq!(net.next_hop(0, 1), None);
}

#[test]
fn hellos_go_on_for_as_long_as_a_route_that_was_used_lasts() {
    // Packets are further apart than active_route_timeout, but within the reply's lifetime.
    for (detection, gap) in [("hello", 5), ("both", 15)] {
        let mut net = aodv("standard").set("break_detection", detection).build(&Graph::line(4));
        let first = net.send(0, 3);
        net.run_for(secs(gap));
        assert!(arrives(net.fate(first)) && arrives(send(&mut net, 0, 3)));
        assert_eq!(figure(&net, 0, "discoveries"), 1, "{detection}");
        net.run_for(secs(20));
        net.sent.clear();
        net.run_for(secs(10));
        assert_eq!(net.sent, []);
    }
}

#[test]
fn packets_are_held_for_the_whole_of_a_repair_that_starts_late() {
    let builder = aodv("local").set("break_detection", "hello").set("node_traversal_time", "400ms");
    let mut net = builder.build(&Graph::line(4));
    net.send(0, 3);
    net.run_for(secs(4));
    assert!(arrives(send(&mut net, 0, 3)));
    net.send(0, 3);
    net.run_for(millis(100));
    net.fail(2);
    net.run_for(millis(2100));
    // The ring takes 4.8 s, and the route was repairable for 3 s from the break.
    let first = net.send(0, 3);
    net.run_for(millis(3500));
    let second = net.send(0, 3);
    net.run_for(millis(500));
    assert_eq!(figure(&net, 1, "local_repairs_tried"), 1);
    assert_eq!([net.fate(first), net.fate(second)], [Fate::InFlight; 2]);
    net.run_for(secs(1));
    assert_eq!(net.fate(second), Fate::Dropped(1, DropCause::NoRoute));
}

#[test]
fn a_one_way_link_is_blacklisted_and_routed_round() {
    for rrep_ack in ["false", "true"] {
        let graph = Graph::new(5, &[(0, 1), (0, 3), (3, 4), (4, 2)]);
        let mut net = aodv("standard").set("rrep_ack", rrep_ack).build(&graph);
        net.set_one_way(1, 2, Some(Link::PERFECT));
        assert_eq!(send(&mut net, 0, 2), Fate::Delivered { hops: 3 });
        assert_eq!(sent(&net, "rrep_ack").count(), if rrep_ack == "true" { 3 } else { 0 });
    }
}

#[test]
fn a_missing_rrep_ack_blacklists_for_a_while() {
    // The acknowledgement of node 0 is too slow; that of its radio is not.
    let mut net = aodv("standard").set("rrep_ack", "true").build(&Graph::line(3));
    net.set_one_way(1, 0, Some(Link { reordering: secs(100_000), ..Link::PERFECT }));
    let mut answered = |id, wait| {
        let (originator, destination) = (net.address(0), net.address(1));
        net.sent.clear();
        net.inject(1, 0, &request(originator, destination, id, None));
        net.run_for(secs(wait));
        sent(&net, "rrep").count() == 1
    };
    assert_eq!([answered(1, 1), answered(2, 17), answered(3, 1)], [true, false, true]);
}

fn request(originator: Address, destination: Address, id: u32, wanted: Option<u32>) -> Vec<u8> {
    let request = Request {
        gratuitous: false,
        destination_only: false,
        hops: 0,
        id,
        destination,
        destination_sequence: wanted.map(Sequence),
        originator,
        originator_sequence: Sequence(id),
        via: None,
    };
    Message::Request(request).encode()
}

#[test]
fn routes_are_found_across_the_wrap_of_a_sequence_number() {
    let mut net = aodv("standard").build(&Graph::new(4, &[(0, 1), (1, 2)]));
    for (id, wanted) in [(1, 1 << 30), (2, 1 << 31), (3, 3 << 30), (4, u32::MAX - 1)] {
        net.inject(2, 3, &request(net.address(3), net.address(2), id, Some(wanted)));
    }
    for _ in 0..4 {
        assert!(arrives(send(&mut net, 0, 2)));
        net.run_for(secs(25));
    }
    assert_eq!(net.state(2, "sequence_number"), Some(1.0));
}

#[test]
fn requests_and_errors_keep_to_their_rate_limits() {
    let mut net = aodv("source").set("rreq_ratelimit", "3").build(&Graph::new(30, &[(0, 1)]));
    for to in 2..30 {
        net.send(0, to);
        net.inject_packet(1, 0, to, &[]);
    }
    net.run_for(millis(2500));
    assert_eq!(sent(&net, "rreq").filter(|sent| sent.node == 0).count(), 9);
    assert_eq!(sent(&net, "rerr").count(), 10);
}

#[test]
fn a_full_buffer_drops_its_oldest_and_sends_the_rest_without_overflowing_the_queue() {
    let mut net = aodv("standard").build(&Graph::line(3));
    let packets: Vec<_> = (0..66).map(|_| net.send(0, 2)).collect();
    net.run_for(secs(3));
    assert!(packets[..2].iter().all(|&p| net.fate(p) == Fate::Dropped(0, DropCause::BufferFull)));
    assert!(packets[2..].iter().all(|&p| arrives(net.fate(p))));
}

#[test]
fn a_rebooted_node_stays_out_for_the_delete_period_and_is_then_found_again() {
    let mut net = line_in_use(aodv("standard"), &[]);
    net.boot(2);
    assert_eq!(send(&mut net, 0, 6), Fate::Dropped(2, DropCause::NoRoute));
    net.send(0, 6);
    net.run_for(secs(47));
    assert!(net.sent.iter().all(|sent| sent.node != 2 || sent.kind == "rerr"));
    net.run_for(secs(5));
    assert!(arrives(send(&mut net, 0, 6)) && arrives(send(&mut net, 0, 2)));
}

#[test]
fn without_the_wait_a_rebooted_source_is_ignored_while_its_old_number_is_remembered() {
    let mut net = aodv("standard").set("reboot_wait", "false").build(&Graph::line(4));
    for _ in 0..10 {
        assert!(arrives(send(&mut net, 0, 3)));
        net.run_for(secs(25));
    }
    net.boot(0);
    let early = net.send(0, 3);
    net.run_for(secs(60));
    assert_eq!(net.fate(early), Fate::Dropped(0, DropCause::NoRoute));
    assert!(arrives(send(&mut net, 0, 3)));
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(64) })]

    #[test]
    fn no_loop_at_any_moment_under_loss_reordering_breaks_and_reboots(
        size in 5..13_usize, seed: u64, mode in 0..4_usize, detection in 0..3_usize, loss in 0.0..0.35, reordering in 0..400_u64,
    ) {
        let graph = Graph::random_connected(size, seed);
        let detection = ["link-layer", "hello", "both"][detection];
        let mut net = aodv(MODES[mode]).set("break_detection", detection).seed(seed).build(&graph);
        let link = Link { loss, reordering: millis(reordering), ..Link::PERFECT };
        net.set_all_links(link);
        let mut rng = fastrand::Rng::with_seed(seed);
        for _ in 0..150 {
            net.send(rng.usize(..size), [0, size - 1][rng.usize(..2)]);
            let (a, b) = graph.edges[rng.usize(..graph.edges.len())];
            match rng.u8(..100) {
                0..15 => net.set_link(a, b, None),
                15..20 => net.set_one_way(a, b, None),
                20..55 => net.set_link(a, b, Some(link)),
                55..60 => net.set_link(a, (a + rng.usize(1..size)) % size, Some(link)),
                60 => net.boot(a),
                _ => {}
            }
            let pause = if rng.u8(..30) == 0 { 20_000 } else { 600 };
            net.run_checking(millis(rng.u64(..pause)), assert_no_loop);
        }
    }
}

/// Looks at the routes from every node to every destination.
fn assert_no_loop(net: &Network) {
    let mut next = vec![vec![None; net.size()]; net.size()];
    for (node, route) in
        (0..net.size()).flat_map(|n| net.routes(n).into_iter().map(move |r| (n, r)))
    {
        next[net.index(route.destination).unwrap()][node] = net.index(route.next_hop);
    }
    for (to, next) in next.iter().enumerate() {
        for from in 0..net.size() {
            let endless = std::iter::successors(Some(from), |&at| next[at]).nth(net.size());
            assert_eq!(endless, None, "{:?} to {to} at {}", net.path(from, to), net.now());
        }
    }
}
