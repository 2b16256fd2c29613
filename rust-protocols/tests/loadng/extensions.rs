//! SmartRREQ, the expanding ring and the collection tree.

use crate::support::secs;
use crate::{arrives, events, loadng, requests, sent, trip, two_ways};
use lln_protocols::contract::{EventKind, Target};
use lln_protocols::protocols::loadng::CLUSTER_DESCRIPTOR;
use lln_protocols::protocols::loadng::wire::flags;
use lln_protocols::testnet::{Fate, Graph, Link};

#[test]
fn a_smart_rreq_follows_known_routes_by_unicast() {
    let mut net = loadng().set("smart_rreq", "true").build(&Graph::line(6));
    trip(&mut net, 4, 0);
    net.sent.clear();
    assert_eq!(trip(&mut net, 5, 0), Fate::Delivered { hops: 5 });
    let broadcasts = net.sent.iter().filter(|message| message.to == Target::Broadcast);
    assert_eq!((broadcasts.count(), sent(&net, "rreq")), (1, 5));
}

#[test]
fn routers_that_heard_one_broadcast_do_not_unicast_at_once() {
    let graph = Graph::new(4, &[(0, 1), (0, 2), (1, 3), (2, 3)]);
    let mut net = loadng().set("smart_rreq", "true").build(&graph);
    assert!(arrives(&mut net, 1, 0) && arrives(&mut net, 2, 0));
    net.sent.clear();
    trip(&mut net, 3, 0);
    let (first, second) = (&net.sent[1], &net.sent[2]);
    assert_eq!([first.to, second.to], [Target::Neighbour(net.address(0)); 2]);
    assert!(first.at < second.at);
}

#[test]
fn the_retry_of_a_smart_rreq_floods() {
    let graph = Graph::new(6, &[&two_ways().edges[..], &[(5, 0)]].concat());
    let mut net = loadng().set("smart_rreq", "true").set("rrep_delay", "1s").build(&graph);
    trip(&mut net, 0, 2);
    net.fail(1);
    net.sent.clear();
    assert_eq!(trip(&mut net, 5, 2), Fate::Delivered { hops: 4 });
    assert_eq!(requests(&net, 5).iter().map(|r| r.flags).collect::<Vec<_>>(), [flags::SMART, 0]);
}

#[test]
fn rings_grow_until_they_reach_the_destination() {
    for (to, limits) in [(1, &[1][..]), (3, &[1, 3]), (11, &[1, 3, 5, 7, 64])] {
        let mut net =
            loadng().set("expanding_ring", "true").set("rreq_retries", "0").build(&Graph::line(12));
        assert!(arrives(&mut net, 0, to));
        assert_eq!(requests(&net, 0).iter().map(|r| r.hop_limit).collect::<Vec<_>>(), limits);
    }
}

#[test]
fn the_tree_spares_every_discovery_up_and_with_replies_down() {
    for replies in [false, true] {
        let builder =
            loadng().set("collection_tree", "true").set("tree_replies", &replies.to_string());
        let mut net = builder.build(&Graph::grid(4, 3));
        net.run_for(secs(30));
        assert_eq!(sent(&net, "hello"), 12);
        assert!((1..12).all(|node| arrives(&mut net, node, 0)));
        assert_eq!(events(&net, EventKind::DiscoveryStarted), 0);
        assert_eq!(trip(&mut net, 0, 11), Fate::Delivered { hops: 5 });
        assert_eq!(events(&net, EventKind::DiscoveryStarted), usize::from(!replies));
    }
}

#[test]
fn a_search_by_the_root_does_not_wait_for_the_reply_to_its_build() {
    let builder = loadng().set("collection_tree", "true").set("tree_replies", "true");
    let mut net = builder.build(&Graph::line(3));
    while !requests(&net, 2).iter().any(|request| request.has(flags::BUILD)) {
        net.run_for(secs(1) / 10);
    }
    let packet = net.send(0, 2);
    net.run_for(secs(1));
    assert_eq!(net.fate(packet), Fate::Delivered { hops: 2 });
}

#[test]
fn the_tree_leaves_out_one_way_links() {
    let mut net = loadng().set("collection_tree", "true").build(&Graph::line(5));
    net.set_one_way(0, 4, Some(Link::PERFECT));
    net.run_for(secs(15));
    assert_eq!(net.path(4, 0), Ok(vec![4, 3, 2, 1, 0]));
    assert_eq!(net.state(4, "blacklisted"), Some(1.0));
}

#[test]
fn a_long_list_of_neighbours_is_split_to_fit_frames() {
    let crowd = Graph::unit_disk(vec![[0.0; 3]; 30], 1.0);
    let mut net = loadng().set("collection_tree", "true").build(&crowd);
    net.run_for(secs(15));
    assert_eq!(sent(&net, "hello"), 60);
    assert!((1..30).all(
        |node| net.state(node, "blacklisted") == Some(0.0) && net.next_hop(node, 0) == Some(0)
    ));
}

#[test]
fn settings_that_cannot_work_together_are_refused() {
    for (key, changes) in [
        ("rreq_max_jitter", &[("rreq_max_jitter", "1s")][..]),
        ("rrep_delay", &[("rrep_delay", "3s")]),
        ("route_hold_time", &[("route_hold_time", "1s")]),
        ("rreq_retries", &[("smart_rreq", "true"), ("rreq_retries", "1")]),
        ("ring_start", &[("expanding_ring", "true"), ("ring_start", "8")]),
        ("tree_interval", &[("collection_tree", "true"), ("tree_interval", "2s")]),
        ("cut_distance", &[("clusters", "3"), ("cut_distance", "20")]),
        ("rotation_interval", &[("positions", "in-band"), ("rotation_interval", "30s")]),
        ("report_window", &[("positions", "in-band"), ("report_window", "3min")]),
    ] {
        let mut settings = CLUSTER_DESCRIPTOR.settings();
        changes.iter().for_each(|(key, value)| settings.set(key, value).unwrap());
        assert_eq!((CLUSTER_DESCRIPTOR.profile)(&settings).unwrap_err().key, key);
    }
}
