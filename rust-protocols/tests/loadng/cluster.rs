//! Clustering as a function, and the protocol that is built on it.

use crate::support::{secs, seeded};
use crate::{arrives, loadng, requests, sent, trip};
use lln_protocols::contract::{Cell, Duration, Target};
use lln_protocols::protocols::loadng::CLUSTER_DESCRIPTOR;
use lln_protocols::protocols::loadng::clustering::{
    BadPoint, Cut, Dendrogram, Linkage, Point, distance_matrix,
};
use lln_protocols::protocols::loadng::wire::flags;
use lln_protocols::testnet::{Builder, Fate, Graph, Network};
use proptest::prelude::*;

const MODES: [&str; 2] = ["known", "in-band"];
const SIX: [Point; 6] = [
    [0.40, 0.53, 0.0],
    [0.22, 0.38, 0.0],
    [0.35, 0.32, 0.0],
    [0.26, 0.19, 0.0],
    [0.08, 0.41, 0.0],
    [0.45, 0.30, 0.0],
];

fn clustered(positions: &str) -> Builder {
    Network::builder(&CLUSTER_DESCRIPTOR).set("positions", positions)
}

fn settled(builder: Builder, graph: &Graph) -> Network {
    let mut net = builder.build(graph);
    net.run_for(secs(45));
    net
}

/// A node's role and head, as it believes them to be.
fn standing(net: &Network, node: usize) -> (&'static str, Option<usize>) {
    match net.node(node).protocol().unwrap().tables(net.now())[0].rows[0][..] {
        [_, Cell::Word(role), Cell::Node(head), _] => (role, net.index(head)),
        _ => ("none", None),
    }
}

fn total(net: &Network, figure: &str) -> f64 {
    let tallies = (0..net.size()).flat_map(|node| net.node(node).tallies());
    tallies.filter(|(f, _)| f.name == figure).map(|(_, tally)| tally.sum).sum()
}

/// A square of nodes that hear the eight around them.
fn square(side: usize) -> Graph {
    Graph::unit_disk(Graph::grid(side, side).positions, 1.5)
}

#[test]
fn the_six_points_have_the_papers_distances() {
    let table = [
        [0.00, 0.24, 0.22, 0.37, 0.34, 0.23],
        [0.24, 0.00, 0.15, 0.20, 0.14, 0.25],
        [0.22, 0.15, 0.00, 0.15, 0.28, 0.11],
        [0.37, 0.20, 0.15, 0.00, 0.29, 0.22],
        [0.34, 0.14, 0.28, 0.29, 0.00, 0.39],
        [0.23, 0.25, 0.11, 0.22, 0.39, 0.00],
    ];
    let ours = distance_matrix(&SIX).concat();
    assert_eq!(ours.len(), 36);
    assert!(ours.iter().zip(table.concat()).all(|(ours, theirs)| (ours - theirs).abs() <= 0.01));
}

#[test]
fn the_six_points_merge_at_scipys_heights() {
    for (linkage, heights) in [
        (Linkage::Single, [1020.0, 1432.0, 1432.0, 1581.0, 2159.0]),
        (Linkage::Complete, [1020.0, 1432.0, 2195.0, 3418.0, 3860.0]),
        (Linkage::Average, [1020.0, 1432.0, 1888.0, 2560.0, 2790.0]),
    ] {
        let dendrogram = Dendrogram::new(&SIX, linkage).unwrap();
        let ours: Vec<_> =
            dendrogram.merges().iter().map(|merge| (merge.height * 1e4).round()).collect();
        assert_eq!(ours, heights, "{linkage}");
    }
}

#[test]
fn a_dendrogram_is_cut_by_count_or_distance() {
    let dendrogram = Dendrogram::new(&SIX, Linkage::Complete).unwrap();
    assert_eq!(dendrogram.cut(Cut::Count(2)), [0, 0, 2, 2, 0, 2]);
    assert_eq!(dendrogram.cut(Cut::Distance(0.25)), [0, 1, 2, 2, 1, 2]);
    assert_eq!(dendrogram.cut(Cut::Count(9)), [0, 1, 2, 3, 4, 5]);
    assert_eq!(dendrogram.cut(Cut::Count(0)), [0; 6]);
    for count in 0..2 {
        assert_eq!(
            Dendrogram::new(&SIX[..count], Linkage::Average).unwrap().cut(Cut::Count(1)).len(),
            count
        );
    }
    assert_eq!(Dendrogram::new(&[SIX[0], [f64::NAN; 3]], Linkage::Single), Err(BadPoint(1)));
}

#[test]
fn an_rreq_goes_up_to_the_head_across_the_gateways_and_down_to_its_destination() {
    // Two rows of five with a wider gap between them: the heads are their middles.
    let positions = (0..10).map(|i| [f64::from(i) + 0.3 * f64::from(i / 5), 0.0, 0.0]).collect();
    for mode in MODES {
        let graph = Graph::unit_disk(Vec::clone(&positions), 1.4);
        let mut net =
            settled(clustered(mode).set("linkage", "single").set("cut_distance", "1.1"), &graph);
        let roles: String = (0..10).map(|node| &standing(&net, node).0[..1]).collect();
        assert_eq!(roles, "mmhgggghmm", "{mode}");
        net.sent.clear();
        assert_eq!(trip(&mut net, 0, 9), Fate::Delivered { hops: 9 });
        let rreqs = net.sent.iter().filter(|message| message.kind == "rreq");
        let ways: String =
            rreqs.map(|m| if m.to == Target::Broadcast { 'b' } else { 'u' }).collect();
        assert_eq!(ways, "uubbbbbuu", "{mode}");
    }
}

#[test]
fn members_stay_out_of_other_nodes_searches() {
    let cost = |builder| {
        let mut net = settled(builder, &square(8));
        assert!(arrives(&mut net, 0, 63));
        sent(&net, "rreq")
    };
    assert!(2 * cost(clustered("known")) <= cost(loadng()));
}

#[test]
fn heads_rotate_and_a_drained_node_is_passed_over() {
    for mode in MODES {
        let mut net = settled(
            clustered(mode).set("clusters", "1").set("rotation_interval", "1min"),
            &square(3),
        );
        let terms = |net: &mut Network| {
            [(); 4].map(|()| {
                let head = standing(net, 0).1.unwrap();
                assert!((0..9).all(|node| standing(net, node).1 == Some(head)), "{mode}");
                net.run_for(secs(60));
                head
            })
        };
        let heads = terms(&mut net);
        assert!(
            heads[0] == 4 && heads[3] == 4 && heads[1] != 4 && heads[2] != heads[1],
            "{mode}: {heads:?}"
        );
        net.set_battery(4, 0.3);
        net.run_for(secs(180));
        assert!(!terms(&mut net).contains(&4), "{mode}");
    }
}

#[test]
fn a_dead_head_is_flooded_round_and_replaced() {
    for mode in MODES {
        let mut net =
            settled(clustered(mode).set("clusters", "1").set("link_range", "1.5"), &square(5));
        assert_eq!(standing(&net, 12).0, "head");
        net.fail(12);
        net.sent.clear();
        assert!(arrives(&mut net, 6, 24), "{mode}");
        assert_eq!(requests(&net, 6).last().unwrap().flags & flags::CLUSTERED, 0);
        assert_eq!((total(&net, "flood_fallbacks"), total(&net, "heads_lost")), (1.0, 1.0));
        let head = standing(&net, 0).1.unwrap();
        assert!(
            head != 12 && (0..25).all(|node| node == 12 || standing(&net, node).1 == Some(head))
        );
        assert!(arrives(&mut net, 4, 20));
        assert_eq!(total(&net, "flood_fallbacks"), 1.0, "{mode}");
    }
}

#[test]
fn a_living_head_denies_its_death() {
    let mut net =
        settled(clustered("known").set("clusters", "1").set("link_range", "1.5"), &square(3));
    net.set_link(0, 4, None);
    assert!(arrives(&mut net, 0, 8));
    assert_eq!(total(&net, "heads_lost"), 1.0);
    assert!((0..9).all(|node| standing(&net, node).1 == Some(4)));
}

#[test]
fn in_band_messages_fit_in_a_frame_and_known_positions_need_none() {
    let net = settled(clustered("in-band"), &Graph::unit_disk(Graph::grid(7, 7).positions, 3.0));
    assert!(["hello", "report", "roles"].iter().all(|kind| sent(&net, kind) >= 48));
    // A frame's 116 bytes, less the headers of the link, IPv4 and UDP.
    assert!(net.sent.iter().all(|message| message.bytes.len() <= 84));
    assert!(settled(clustered("known"), &square(4)).sent.is_empty());
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn the_clusters_alone_reach_every_destination(size in 2..30_usize, mode in 0..2_usize, linkage in 0..3_usize, cut in 0..12_u8, seed: u64) {
        let builder = clustered(MODES[mode]).seed(seed).set("rreq_retries", "0").set("linkage", ["single", "complete", "average"][linkage]);
        let builder = if cut % 2 == 0 { builder.set("clusters", &(cut + 1).to_string()) } else { builder.set("cut_distance", &(0.3 * f64::from(cut)).to_string()) };
        let mut net = settled(builder, &Graph::random_connected(size, seed));
        let from = fastrand::Rng::with_seed(seed).usize(..size);
        for to in 0..size {
            prop_assert_ne!(standing(&net, to).1, None);
            let packet = net.send(from, to);
            net.run_for(Duration::from_millis(4500));
            prop_assert_eq!(net.trail(packet).last(), Some(&to));
        }
    }

    #[test]
    fn clustering_reaches_what_flooding_reaches_when_the_map_is_wrong(size in 4..16_usize, mode in 0..2_usize, seed: u64) {
        let graph = Graph::random_connected(size, seed);
        let reached = |builder: Builder| {
            let mut net = settled(builder.seed(seed), &graph);
            let mut rng = fastrand::Rng::with_seed(seed);
            net.fail(rng.usize(1..size));
            let (a, b) = graph.edges[rng.usize(..graph.edges.len())];
            net.set_link(a, b, None);
            // A first packet may be lost in finding that a route of the collection tree is broken.
            let mut reaches = |from, to| arrives(&mut net, from, to) || arrives(&mut net, from, to);
            (0..size).map(|from| reaches(from, (from + size / 2) % size)).collect::<Vec<_>>()
        };
        prop_assert_eq!(reached(clustered(MODES[mode])), reached(loadng()));
    }
}
