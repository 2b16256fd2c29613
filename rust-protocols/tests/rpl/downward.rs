//! DAOs and the routes that they make.

use super::*;
use lln_protocols::contract::DropCause;
use lln_protocols::protocols::rpl::Lollipop;
use lln_protocols::protocols::rpl::wire::{Dao, Opt, Prefix, Transit};

/// Node 5, with its child 6, hangs on the branch 0-1-2. The other branch is 0-3-4.
fn two_branches() -> Network {
    let graph = Graph::new(7, &[(0, 1), (1, 2), (0, 3), (3, 4), (2, 5), (5, 6)]);
    settled(rpl("storing"), &graph)
}

fn dao(net: &Network, target: usize, sequence: u8, lifetime: u8) -> Vec<u8> {
    let sequence = Lollipop(sequence);
    let base = Base::Dao(Dao { instance: 0, wants_ack: false, sequence, dodag: None });
    let transit = Transit { external: false, path_control: 0, sequence, lifetime, parent: None };
    let target = Prefix { address: address(net, target), length: 128 };
    Message { base, options: vec![Opt::Target(target), Opt::Transit(transit)] }.encode()
}

fn has_all_routes(net: &Network) -> bool {
    net.routes(0).len() == net.size() - 1
}

#[test]
fn no_downward_mode_sends_no_dao() {
    let mut net = settled(rpl("no-downward"), &Graph::grid(3, 3));
    net.command(0, "global_repair", 0.0);
    net.command(0, "request_daos", 0.0);
    net.boot(1);
    net.inject_unicast(3, 6, &dao(&net, 6, 240, 30));
    net.run_for(secs(3600));
    assert!(net.sent.iter().all(|sent| sent.kind == "dio" || sent.kind == "dis"));
    assert_eq!(try_packet(&mut net, 8, 0), Fate::Delivered { hops: 4 });
    assert_eq!(try_packet(&mut net, 0, 6), Fate::Dropped(0, DropCause::NoRoute));
}

#[test]
fn after_the_root_reboots_downward_routes_are_back_within_three_minutes() {
    // With the version in either part of the lollipop, and with nodes that have left meanwhile.
    let cases = [(0, 0), (3, 0), (16, 0), (30, 0), (0, 20), (3, 100), (0, 600)];
    for mode in DOWNWARD_MODES {
        for (seed, (repairs, pause)) in (0..).zip(cases) {
            let mut net = settled(rpl(mode).seed(seed), &Graph::grid(6, 2));
            for _ in 0..repairs {
                net.command(0, "global_repair", 0.0);
                net.run_for(secs(30));
            }
            net.run_for(secs(1200));
            assert_eq!(events(&net, EventKind::RootRestarted), 0);
            net.set_all_links(LOSSY);
            net.fail(0);
            net.run_for(secs(pause));
            net.boot(0);
            net.run_for(secs(180));
            assert!(has_all_routes(&net), "{mode}, {repairs} repairs, {pause} s");
            net.set_all_links(Link::PERFECT);
            assert_all_reach_the_root_and_back(&mut net);
        }
    }
}

#[test]
fn a_rebooted_node_is_reached_although_its_path_sequence_starts_again() {
    for mode in DOWNWARD_MODES {
        let mut net = settled(rpl(mode), &Graph::new(4, &[(0, 1), (0, 2), (1, 3)]));
        net.run_for(secs(3600));
        net.set_link(1, 3, None);
        net.set_link(2, 3, Some(Link::PERFECT));
        net.boot(3);
        net.run_for(secs(300));
        assert_eq!(try_packet(&mut net, 0, 3), Fate::Delivered { hops: 2 }, "{mode}");
    }
}

#[test]
fn a_node_that_keeps_rebooting_keeps_its_route_although_its_path_sequence_never_changes() {
    for (mode, uptime) in DOWNWARD_MODES.into_iter().flat_map(|mode| [(mode, 60), (mode, 600)]) {
        let mut net = settled(rpl(mode), &Graph::line(4));
        for _ in 0..7200 / uptime {
            net.boot(3);
            net.run_checking(secs(uptime), |net| {
                assert!(has_all_routes(net), "{mode}, every {uptime} s: {}", net.now());
            });
        }
    }
}

#[test]
fn losing_a_former_child_is_no_broken_link_and_asks_for_no_daos() {
    for seed in 0..8 {
        let mut net = settled(rpl("storing").set("objective", "of0").seed(seed), &Graph::line(4));
        net.set_link(0, 3, Some(Link::PERFECT));
        net.inject(3, 0, &sent(&net, 0, "dio")[0].1.encode());
        net.run_for(secs(30));
        assert_eq!((parent(&net, 3), net.next_hop(2, 3)), (Some(0), None));
        net.set_link(2, 3, None);
        net.run_for(secs(1800));
        assert_eq!(events(&net, EventKind::LinkBroken), 0, "{seed}");
        let dios = multicast_dios(&net, 2);
        assert!(dios.iter().all(|dio| dio.dtsn == dios[0].dtsn), "{seed}");
    }
}

#[test]
fn a_no_path_dao_clears_the_old_branch_and_the_route_is_never_broken() {
    let mut net = two_branches();
    net.set_link(0, 5, Some(Link::PERFECT));
    net.inject(5, 0, &sent(&net, 0, "dio")[0].1.encode());
    net.run_checking(secs(30), |net| assert_eq!(net.path(0, 6).unwrap().last(), Some(&6)));
    assert_eq!(net.path(0, 6), Ok(vec![0, 5, 6]));
    assert!(
        [(1, 5), (1, 6), (2, 5), (2, 6)].iter().all(|&(at, to)| net.next_hop(at, to).is_none())
    );
}

#[test]
fn the_old_ancestors_of_a_node_that_moved_out_of_range_drop_its_route() {
    let mut net = two_branches();
    net.set_link(2, 5, None);
    net.set_link(4, 5, Some(Link::PERFECT));
    net.run_for(secs(300));
    assert_eq!(net.path(0, 6), Ok(vec![0, 3, 4, 5, 6]));
    assert_eq!([1, 2].map(|node| net.state(node, "routes")), [Some(1.0), Some(0.0)]);
}

#[test]
fn a_child_that_was_given_up_without_noticing_is_soon_reached_again() {
    let mut net = settled(rpl("storing").set("probe_interval", "1d"), &Graph::line(4));
    net.set_link(1, 2, None);
    net.send(0, 3);
    net.run_for(secs(15));
    assert_eq!((net.next_hop(0, 3), parent(&net, 2)), (None, Some(1)));
    net.set_link(1, 2, Some(Link::PERFECT));
    net.run_for(secs(45));
    assert_eq!(try_packet(&mut net, 0, 3), Fate::Delivered { hops: 3 });
}

#[test]
fn a_multicast_dao_changes_no_route() {
    let mut net = two_branches();
    let moved = dao(&net, 6, 250, 30);
    net.inject(0, 3, &moved);
    assert_eq!(net.next_hop(0, 6), Some(1));
    net.inject_unicast(0, 3, &moved);
    assert_eq!(net.next_hop(0, 6), Some(3));
}

#[test]
fn a_late_no_path_dao_does_not_remove_the_new_route() {
    // The messages that the root hears of node 6: sender, Path Sequence and lifetime.
    let new_path_first = [(1, 245, 30), (3, 246, 30), (1, 246, 0)];
    let carried_along = [(1, 245, 30), (3, 245, 30), (1, 245, 30), (1, 245, 0)];
    let overtaken = [(1, 245, 30), (3, 246, 30), (3, 245, 0), (1, 245, 30)];
    for story in [&new_path_first[..], &carried_along, &overtaken] {
        let mut net = two_branches();
        for &(from, sequence, lifetime) in story {
            net.inject_unicast(0, from, &dao(&net, 6, sequence, lifetime));
        }
        assert_eq!(net.next_hop(0, 6), Some(3), "{story:?}");
        net.inject_unicast(0, 3, &dao(&net, 6, 246, 0));
        assert_ne!(net.next_hop(0, 6), Some(3), "{story:?}");
    }
}

#[test]
fn twenty_eight_hours_lose_no_route_to_a_timer_or_a_counter() {
    for mode in DOWNWARD_MODES {
        // With so short a lifetime every sequence counter goes round several times.
        let mut net = settled(rpl(mode).set("route_lifetime", "5min"), &Graph::line(4));
        net.run_checking(secs(28 * 3600), |net| assert!(has_all_routes(net), "{}", net.now()));
        assert!(sent(&net, 3, "dao").len() > 600);
        assert_eq!(events(&net, EventKind::Left) + events(&net, EventKind::RouteLost), 0);
        assert_all_reach_the_root_and_back(&mut net);
    }
}

#[test]
fn the_route_to_a_dead_node_expires() {
    for mode in DOWNWARD_MODES {
        let builder = rpl(mode).set("route_lifetime", "4min").set("probe_interval", "1d");
        let mut net = settled(builder, &Graph::line(3));
        net.fail(2);
        net.run_for(secs(100));
        assert!(has_all_routes(&net));
        net.run_for(secs(150));
        assert_eq!(net.routes(0).len(), 1);
    }
}

#[test]
fn a_dao_is_repeated_until_it_is_acknowledged_unless_acknowledgements_are_off() {
    for (acks, repeated) in [("true", true), ("false", false)] {
        let builder = rpl("storing").set("dao_ack", acks).set("failure_limit", "255");
        let mut net = builder.build(&Graph::line(2));
        net.set_one_way(1, 0, None);
        net.run_for(secs(30));
        net.set_one_way(1, 0, Some(Link::PERFECT));
        net.run_for(secs(300));
        assert_eq!(has_all_routes(&net), repeated);
        assert_eq!(sent(&net, 0, "dao_ack").len(), usize::from(repeated));
    }
}

#[test]
fn a_new_dtsn_brings_daos_from_all_that_need_to_send() {
    for (mode, expected) in [("storing", [true, false, false]), ("non-storing", [true; 3])] {
        let mut net = settled(rpl(mode), &Graph::line(4));
        net.sent.clear();
        assert!(net.command(0, "request_daos", 0.0));
        net.run_for(secs(30));
        assert_eq!([1, 2, 3].map(|node| !sent(&net, node, "dao").is_empty()), expected);
    }
}

#[test]
fn a_full_table_refuses_routes_and_says_so() {
    for mode in DOWNWARD_MODES {
        let net = settled(rpl(mode).set("max_routes", "3"), &Graph::line(6));
        assert_eq!(net.state(0, "routes"), Some(3.0));
        let refused = net.node(0).tallies().iter().find(|(f, _)| f.name == "routes_refused");
        assert!(refused.unwrap().1.sum >= 1.0);
    }
}
