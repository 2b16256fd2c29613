//! QU-MRPL.

use super::*;
use crate::support::seeded;
use lln_protocols::protocols::rpl::QU_MRPL;
use proptest::prelude::*;

fn qu_mrpl(objective: &str) -> Builder {
    Network::builder(&QU_MRPL).set("objective", objective).set("dio_interval_doublings", "1")
}

/// Has each node in turn forward a packet, for a minute, so that all know their neighbours' queues.
fn load(net: &mut Network) {
    for _ in 0..60 {
        for node in 1..net.size() {
            net.inject_packet(node, 0, 0, &[]);
        }
        net.run_for(secs(1));
    }
}

/// The share of 200 packets from `source` that pass `node`.
fn share(net: &mut Network, source: usize, node: usize) -> f64 {
    let packets: Vec<_> = (0..4)
        .flat_map(|_| {
            let burst: Vec<_> = (0..50).map(|_| net.send(source, 0)).collect();
            net.run_for(lln_protocols::contract::Duration::from_millis(400));
            burst
        })
        .collect();
    assert!(packets.iter().all(|packet| matches!(net.fate(*packet), Fate::Delivered { .. })));
    packets.iter().filter(|packet| net.trail(**packet).contains(&node)).count() as f64 / 200.0
}

#[test]
fn with_no_congestion_it_does_exactly_what_rpl_does() {
    for (seed, objective) in (0..).zip(OBJECTIVES.repeat(2)) {
        let trails = [&DESCRIPTOR, &QU_MRPL].map(|protocol| {
            let builder = Network::builder(protocol).set("objective", objective).seed(seed);
            let mut net = settled(builder, &Graph::random_connected(15, seed));
            net.set_all_links(LOSSY);
            let trail = |packet: usize| {
                try_packet(&mut net, 1 + packet % 14, 0);
                net.trail(packet).to_vec()
            };
            (0..400).map(trail).collect::<Vec<_>>()
        });
        assert_eq!(trails[0], trails[1]);
    }
}

#[test]
fn the_share_for_the_alternate_is_one_less_its_queue_utilisation() {
    // Frames in the queues of the parent and the alternate, of 64. The threshold is 54.4.
    let cases = [(60, 0, 1.0), (60, 16, 0.75), (55, 48, 0.25), (54, 0, 0.0), (60, 56, 0.0)];
    for objective in OBJECTIVES {
        for (preferred, other, expected) in cases {
            let diamond = Graph::new(4, &[(0, 1), (0, 2), (1, 3), (2, 3)]);
            let mut net = settled(qu_mrpl(objective), &diamond);
            let first = parent(&net, 3).unwrap();
            net.set_backlog(first, preferred);
            net.set_backlog(3 - first, other);
            load(&mut net);
            let measured = share(&mut net, 3, 3 - first);
            assert!((measured - expected).abs() < 0.011, "{objective} {other}: {measured}");

            net.set_backlog(first, 0);
            load(&mut net);
            assert_eq!(share(&mut net, 3, 3 - first), 0.0);
        }
    }
}

#[test]
fn a_node_that_cannot_go_round_its_parent_passes_the_signal_to_its_children() {
    // Node 5 has the branches 3-1-0 and 4-2-0.
    let ring = Graph::new(6, &[(0, 1), (0, 2), (1, 3), (2, 4), (3, 5), (4, 5)]);
    let mut net = settled(qu_mrpl("of0"), &ring);
    let first = parent(&net, 5).unwrap();
    net.set_backlog(first - 2, 60);
    load(&mut net);
    assert_eq!(multicast_dios(&net, first).pop().unwrap().spare, [0, 94]);
    assert_eq!(share(&mut net, 5, 7 - first), 1.0);
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn multipath_never_loops_once_ranks_have_settled(size in 5..20_usize, seed: u64, of in 0..2_usize) {
        let builder = qu_mrpl(OBJECTIVES[of]).set("mode", "no-downward").seed(seed);
        let mut net = settled(builder, &Graph::random_connected(size, seed));
        let mut rng = fastrand::Rng::with_seed(seed);
        for node in 1..size {
            net.set_backlog(node, [0, 30, 60][rng.usize(..3)]);
        }
        load(&mut net);
        let packets: Vec<_> = (1..size).cycle().take(size * 3).map(|node| net.send(node, 0)).collect();
        net.run_for(secs(2));
        for packet in packets {
            let ranks = net.trail(packet).iter().map(|node| net.state(*node, "rank").unwrap());
            prop_assert!(ranks.is_sorted_by(|a, b| a > b), "{:?}", net.trail(packet));
            prop_assert_eq!(net.trail(packet).last(), Some(&0));
        }
    }
}
