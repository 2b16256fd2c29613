//! The data path.

use super::*;
use lln_protocols::contract::DropCause;
use lln_protocols::protocols::rpl::wire::{Header, PacketInfo, SourceRoute};

/// The trail and the fate of a packet for `to` that `node` gets from `from`.
fn inject(
    net: &mut Network,
    [node, from, to]: [usize; 3],
    info: PacketInfo,
    route: Option<SourceRoute>,
) -> (Vec<usize>, Fate) {
    let destination = address(net, if route.is_some() { node } else { to });
    let header = Header { tunnel: None, destination, info, route }.encode().unwrap();
    let packet = net.inject_packet(node, from, to, &header);
    net.run_for(secs(1));
    (net.trail(packet).to_vec(), net.fate(packet))
}

#[test]
fn peers_meet_at_their_common_ancestor_or_in_non_storing_mode_at_the_root() {
    for (mode, trail) in [("storing", &[2, 1, 3][..]), ("non-storing", &[2, 1, 0, 1, 3])] {
        let mut net = settled(rpl(mode), &Graph::new(4, &[(0, 1), (1, 2), (1, 3)]));
        let packet = net.send(2, 3);
        net.run_for(secs(1));
        assert_eq!(net.trail(packet), trail);
        assert_eq!(net.fate(packet), Fate::Delivered { hops: trail.len() - 1 });
    }
}

#[test]
fn one_rank_error_is_tolerated_and_the_second_drops() {
    // Node 2 has DAGRank 7. Up from a lower rank, or down from a higher, is an error.
    for (down, sender_rank, from, to) in [(false, 6, 3, 0), (true, 8, 1, 3)] {
        let mut net = settled(rpl("storing").set("objective", "of0"), &Graph::line(4));
        net.sent.clear();
        let wrong = PacketInfo { down, sender_rank, ..Default::default() };
        let marked = PacketInfo { rank_error: true, ..wrong };
        for tolerated in [wrong, PacketInfo { sender_rank: 7, ..marked }] {
            let (_, fate) = inject(&mut net, [2, from, to], tolerated, None);
            assert!(matches!(fate, Fate::Delivered { .. }));
        }
        let (_, fate) = inject(&mut net, [2, from, to], marked, None);
        assert_eq!(fate, Fate::Dropped(2, DropCause::Loop));
        net.run_for(secs(2));
        assert_eq!(multicast_dios(&net, 2).len(), 1, "Trickle is reset");
    }
}

#[test]
fn a_packet_in_a_real_loop_is_dropped_at_its_second_error() {
    let mut net = settled(rpl("no-downward").set("objective", "of0"), &Graph::line(3));
    let stale = sent(&net, 2, "dio").pop().unwrap().1.encode();
    net.set_link(0, 1, None);
    net.set_link(1, 2, None);
    net.command(1, "local_repair", 0.0);
    net.run_for(secs(5));
    net.inject(1, 2, &stale);
    net.set_link(1, 2, Some(Link::PERFECT));
    let packet = net.send(2, 0);
    net.run_for(secs(1));
    assert_eq!(net.trail(packet), [2, 1, 2, 1, 2, 1]);
    assert_eq!(net.fate(packet), Fate::Dropped(1, DropCause::Loop));
}

#[test]
fn a_packet_on_a_stale_route_comes_back_clears_it_and_arrives() {
    let graph = Graph::new(5, &[(0, 1), (1, 2), (0, 3), (2, 4)]);
    let mut net = settled(rpl("storing").set("objective", "of0"), &graph);
    net.set_link(2, 4, None);
    net.set_link(3, 4, Some(Link::PERFECT));
    net.command(4, "local_repair", 0.0);
    net.run_for(secs(30));
    net.boot(2);
    net.run_for(secs(15));
    let packet = net.send(1, 4);
    net.run_for(secs(1));
    assert_eq!(net.trail(packet), [1, 2, 1, 0, 3, 4]);
    assert_eq!(net.next_hop(1, 4), None);
}

#[test]
fn a_source_route_is_followed_unless_it_loops() {
    let mut net = settled(rpl("non-storing"), &Graph::line(4));
    let info = PacketInfo { down: true, ..Default::default() };
    for (path, trail, fate) in [
        (&[2, 3][..], vec![1, 2, 3], Fate::Delivered { hops: 2 }),
        (&[2, 1, 2, 3], vec![1], Fate::Dropped(1, DropCause::Loop)),
        (&[3], vec![1], Fate::Dropped(1, DropCause::NoAck)),
    ] {
        let addresses = path.iter().map(|node| address(&net, *node)).collect();
        let route = SourceRoute { segments_left: path.len() as u8, addresses };
        assert_eq!(inject(&mut net, [1, 0, 3], info, Some(route)), (trail, fate));
    }
}
