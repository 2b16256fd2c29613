//! Trickle, the choice of parents, and repair.

use super::*;
use crate::support::seeded;
use lln_protocols::contract::Duration;
use lln_protocols::protocols::rpl::wire::{Opt, Solicitation};
use lln_protocols::protocols::rpl::{Lollipop, Rank};
use proptest::prelude::*;

fn dis(options: Vec<Opt>) -> Vec<u8> {
    Message { base: Base::Dis, options }.encode()
}

#[test]
fn ranks_follow_the_objective_function() {
    for (objective, ranks) in [("of0", [256, 1024, 1792]), ("mrhof", [128, 256, 384])] {
        let mut net = rpl("storing").set("objective", objective).build(&Graph::line(3));
        net.run_for(secs(7200));
        assert_eq!([0, 1, 2].map(|node| net.state(node, "rank").unwrap() as u16), ranks);
    }
}

#[test]
fn mrhof_goes_round_a_lossy_link_that_of0_keeps() {
    for (objective, expected) in [("of0", 0), ("mrhof", 1)] {
        let triangle = Graph::new(3, &[(0, 1), (1, 2), (0, 2)]);
        let builder = rpl("no-downward").set("objective", objective).set("failure_limit", "50");
        let mut net = settled(builder, &triangle);
        assert_eq!(parent(&net, 2), Some(0));
        net.set_one_way(2, 0, Some(Link { loss: 0.75, ..Link::PERFECT }));
        for _ in 0..100 {
            try_packet(&mut net, 2, 0);
        }
        assert_eq!(parent(&net, 2), Some(expected), "{objective}");
    }
}

#[test]
fn a_link_that_works_only_towards_the_node_is_given_up() {
    for objective in OBJECTIVES {
        let mut net = rpl("storing").set("objective", objective).build(&Graph::line(3));
        net.set_one_way(0, 2, Some(Link::PERFECT));
        net.run_for(secs(120));
        net.run_checking(secs(3600), |net| assert_eq!(parent(net, 2), Some(1), "{objective}"));
    }
}

#[test]
fn trickle_doubles_its_interval_and_sends_in_the_second_half_of_each() {
    let mut net = rpl("storing").set("dio_interval_doublings", "3").build(&Graph::line(1));
    net.run_for(Duration::from_millis(4096 * (1 + 2 + 4 + 8 * 3)));
    let times: Vec<_> = net.sent.iter().filter(|m| m.kind == "dio").map(|m| m.at).collect();
    let halves = [(0.5, 1.0), (2.0, 3.0), (5.0, 7.0), (11.0, 15.0), (19.0, 23.0), (27.0, 31.0)];
    assert_eq!(times.len(), halves.len());
    for (at, (from, to)) in times.into_iter().zip(halves) {
        assert!((from..to).contains(&(at.as_nanos() as f64 / 4.096e9)), "{at}");
    }
}

#[test]
fn the_redundancy_constant_suppresses_dios_and_zero_does_not() {
    for (k, suppressed) in [("0", false), ("2", true), ("6", false)] {
        let builder = rpl("no-downward").set("objective", "of0").set("dio_interval_doublings", "0");
        let mut net = settled(builder.set("dio_redundancy", k), &Graph::line(2));
        let consistent = sent(&net, 0, "dio")[0].1.encode();
        net.set_link(0, 1, None);
        // Four in each interval of 4.096 s, and at least two of them in its first half.
        for round in 0..44 {
            if round == 4 {
                net.sent.clear();
            }
            net.inject(1, 0, &consistent);
            net.run_for(Duration::from_millis(1024));
        }
        let dios = multicast_dios(&net, 1).len();
        assert!(if suppressed { dios == 0 } else { dios >= 9 }, "k = {k}: {dios}");
    }
}

#[test]
fn a_stream_of_dis_messages_cannot_keep_a_dio_from_being_sent() {
    let mut net = settled(rpl("storing"), &Graph::line(3));
    net.sent.clear();
    for _ in 0..600 {
        net.inject(1, 2, &dis(Vec::new()));
        net.run_for(Duration::from_millis(100));
    }
    // One in each shortest interval of 4.096 s.
    assert!((13..=15).contains(&multicast_dios(&net, 1).len()));
}

#[test]
fn a_dis_that_asks_for_another_dodag_is_ignored() {
    for (root, answers) in [(0, true), (2, false)] {
        let mut net = settled(rpl("storing").set("objective", "of0"), &Graph::line(3));
        net.sent.clear();
        let dodag = Some(address(&net, root));
        let wanted = Solicitation { instance: Some(0), dodag, version: None };
        net.inject(1, 2, &dis(vec![Opt::Solicitation(wanted)]));
        net.run_for(secs(15));
        assert_eq!(!multicast_dios(&net, 1).is_empty(), answers);
    }
}

#[test]
fn when_the_root_is_gone_nodes_detach_in_bounded_time_and_rank_never_wraps() {
    for (objective, seed) in OBJECTIVES.into_iter().flat_map(|of| (0..6).map(move |s| (of, s))) {
        let builder = rpl("storing").set("objective", objective).seed(seed);
        let mut net = settled(builder, &Graph::grid(4, 4));
        net.set_all_links(LOSSY);
        let lowest = net.state(0, "rank").unwrap() as u16 * 2;
        net.fail(0);
        net.sent.clear();
        net.run_for(secs(300));
        let joined = |net: &Network| (1..16).any(|node| net.state(node, "joined") == Some(1.0));
        assert!(!joined(&net), "{objective} {seed}");
        net.run_checking(secs(200), |net| assert!(!joined(net)));
        for node in 1..16 {
            let dios = multicast_dios(&net, node);
            assert!(dios.iter().all(|dio| dio.rank >= Rank(lowest)));
            assert_eq!(dios.last().unwrap().rank, Rank::INFINITE);
        }
    }
}

#[test]
fn the_limit_on_rank_increase_applies_to_the_nodes_own_new_rank() {
    // Node 1 has rank 1024. Through node 3, of rank 1792, it would have 2560: 1536 more.
    for (limit, rejoins) in [("1536", true), ("1535", false)] {
        let builder = rpl("storing").set("objective", "of0").set("poison_time", "10min");
        let ring = Graph::new(4, &[(0, 1), (0, 2), (2, 3), (3, 1)]);
        let mut net = builder.set("max_rank_increase", limit).build(&ring);
        net.set_link(1, 3, None);
        net.run_for(secs(60));
        net.set_link(1, 3, Some(Link::PERFECT));
        net.set_link(0, 1, None);
        net.run_for(secs(300));
        assert_eq!(net.state(1, "rank"), rejoins.then_some(2560.0));
        // A new version lifts the limit.
        assert!(net.command(0, "global_repair", 0.0));
        net.run_for(secs(30));
        assert_eq!(net.state(1, "rank"), Some(2560.0));
    }
}

#[test]
fn a_node_that_missed_the_poison_is_not_kept_as_its_parents_parent() {
    for objective in OBJECTIVES {
        let mut net = settled(rpl("storing").set("objective", objective), &Graph::line(3));
        net.set_link(0, 1, None);
        net.set_one_way(1, 2, None);
        assert!(net.command(1, "local_repair", 0.0));
        net.run_for(secs(5));
        let stale = sent(&net, 2, "dio").pop().unwrap().1.encode();
        net.inject(1, 2, &stale);
        assert_eq!((parent(&net, 1), parent(&net, 2)), (Some(2), Some(1)));
        net.set_one_way(1, 2, Some(Link::PERFECT));
        net.run_for(secs(45));
        net.run_checking(secs(600), |net| assert!(net.path(1, 0).is_ok(), "{objective}"));
        assert_eq!((parent(&net, 1), parent(&net, 2)), (None, None));
    }
}

#[test]
fn three_hundred_global_repairs_in_a_row_work() {
    for mode in DOWNWARD_MODES {
        let mut net = settled(rpl(mode), &Graph::grid(3, 2));
        let mut version = Lollipop::INITIAL;
        for _ in 0..300 {
            assert!(net.command(0, "global_repair", 0.0));
            version = version.next();
            net.run_for(secs(30));
            assert!((0..6).all(|node| net.state(node, "version") == Some(version.0.into())));
            assert_all_reach_the_root_and_back(&mut net);
        }
        assert_eq!(events(&net, EventKind::Left), 0);
        assert!(!net.command(1, "global_repair", 0.0));
    }
}

#[test]
fn a_root_can_begin_new_versions_by_itself() {
    let net = settled(rpl("storing").set("global_repair_interval", "70s"), &Graph::line(3));
    assert_eq!(net.state(2, "version"), Some(244.0));
}

#[test]
fn a_static_network_stops_changing_parents() {
    for objective in OBJECTIVES {
        let graph = Graph::random_connected(25, 3);
        let mut net = rpl("storing").set("objective", objective).build(&graph);
        net.set_all_links(Link { loss: 0.05, ..Link::PERFECT });
        net.run_for(secs(3600));
        net.events.clear();
        net.run_for(secs(2 * 3600));
        assert_eq!(events(&net, EventKind::ParentChanged) + events(&net, EventKind::Left), 0);
    }
}

#[test]
fn nodes_join_the_nearer_root_and_the_other_when_that_fails() {
    for mode in DOWNWARD_MODES {
        let mut net = settled(rpl(mode).set("objective", "of0").roots(&[0, 5]), &Graph::line(6));
        assert_eq!(try_packet(&mut net, 0, 2), Fate::Delivered { hops: 2 });
        assert_eq!(try_packet(&mut net, 5, 3), Fate::Delivered { hops: 2 });
        net.fail(5);
        net.run_for(secs(240));
        assert_eq!(try_packet(&mut net, 4, 0), Fate::Delivered { hops: 4 });
        assert_eq!(try_packet(&mut net, 0, 4), Fate::Delivered { hops: 4 });
    }
}

#[test]
fn a_small_neighbour_table_keeps_the_best() {
    let crowd = Graph::unit_disk((0..20).map(|i| [f64::from(i), 0.0, 0.0]).collect(), 10.0);
    let builder = rpl("storing").set("objective", "of0").set("max_neighbours", "2");
    let net = settled(builder, &crowd);
    for node in 1..20 {
        assert_eq!(net.state(node, "neighbours"), Some(2.0));
        assert_eq!(net.path(node, 0).unwrap().len(), if node <= 10 { 2 } else { 3 });
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn after_failures_and_reboots_no_loop_lasts_and_all_routes_heal(
        size in 4..14_usize, seed: u64, mode in 0..2_usize, objective in 0..2_usize,
    ) {
        let builder = rpl(DOWNWARD_MODES[mode]).set("objective", OBJECTIVES[objective]).seed(seed);
        let mut net = settled(builder, &Graph::random_connected(size, seed));
        net.set_all_links(LOSSY);
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut sound = net.now();
        let mut watch = |net: &Network| {
            if (1..size).all(|node| net.path(node, 0).is_ok()) {
                sound = net.now();
            }
            assert!(net.now() - sound < secs(60), "a loop has lasted a minute");
        };
        for _ in 0..4 {
            let node = rng.usize(..size);
            net.fail(node);
            for second in 0..rng.usize(..200) {
                net.send(second % size, 0);
                net.run_for(secs(1));
                watch(&net);
            }
            net.boot(node);
        }
        net.set_all_links(Link::PERFECT);
        net.run_for(secs(300));
        assert_all_reach_the_root_and_back(&mut net);
    }
}
