//! Holds the user's own protocols, and those of the tutorial, to the shared properties.

#[path = "../../docs/tutorial/gradient.rs"]
mod gradient;
#[path = "../../docs/tutorial/rpl_signal.rs"]
mod rpl_signal;

use lln_protocols::contract::{Descriptor, Duration};
use lln_protocols::testnet::{Graph, Link, Network, properties};

include!(concat!(env!("OUT_DIR"), "/tests.rs"));

#[test]
fn tutorial_protocols_have_the_shared_properties() {
    properties::check(&gradient::DESCRIPTOR);
    properties::check(&rpl_signal::DESCRIPTOR);
}

#[test]
fn tutorial_objective_goes_round_a_weak_link() {
    let triangle = Graph::new(3, &[(0, 1), (1, 2), (0, 2)]);
    for (strong_signal, parent) in [("-85", 1), ("-105", 0)] {
        let builder = Network::builder(&rpl_signal::DESCRIPTOR).set("strong_signal", strong_signal);
        let mut net = builder.build(&triangle);
        net.set_link(0, 2, Some(Link { rssi_dbm: -100.0, ..Link::PERFECT }));
        net.run_for(Duration::from_secs(600));
        assert_eq!(net.next_hop(2, 0), Some(parent));
    }
}

#[test]
fn tutorial_protocol_outlives_a_parent_and_a_reboot_of_the_root() {
    let mut net = Network::builder(&gradient::DESCRIPTOR).build(&Graph::grid(2, 2));
    net.run_for(Duration::from_secs(300));
    let parent = net.next_hop(3, 0).unwrap();
    net.fail(parent);
    net.boot(0);
    net.run_for(Duration::from_secs(60));
    assert_eq!(net.path(3, 0), Ok(vec![3, 3 - parent, 0]));
}

#[test]
fn a_protocol_cannot_take_the_name_of_another() {
    static SECOND_RPL: Descriptor = gradient::DESCRIPTOR.variant("rpl", "", |_, _| unreachable!());
    assert_eq!(lln_extensions::check(&[&gradient::DESCRIPTOR, &rpl_signal::DESCRIPTOR]), Ok(()));
    for added in [&[&SECOND_RPL][..], &[&gradient::DESCRIPTOR; 2]] {
        assert!(lln_extensions::check(added).unwrap_err().ends_with("its name is taken"));
    }
}
