//! Properties that every protocol in the list must have, with its default settings.

mod support;

use lln_protocols::contract::{Descriptor, Host, Patience, Profile};
use lln_protocols::mesh::{DATA_HEADER_SIZE, DataHeader, Header};
use lln_protocols::params::Param;
use lln_protocols::protocols::{ALL, collect};
use lln_protocols::testnet::properties;
use proptest::collection::vec;
use proptest::prelude::*;
use support::seeded;

#[test]
fn declarations_are_complete() {
    ALL.iter().copied().for_each(properties::declaration_is_complete);
}

#[test]
fn a_faulty_declaration_is_told_what_to_change() {
    const TAKEN: &[Param] = &[Param::of::<u8>("retries", "1")];
    const NO_UNIT: &[Param] = &[Param::of::<std::time::Duration>("pause", "5")];
    let named = |name| collect::DESCRIPTOR.variant(name, "", collect::DESCRIPTOR.build);
    let impatient = |_: &_| {
        let mut profile = Profile::on(Host::Mesh);
        profile.patience = Some(Patience { key: "timeout", hops: 1 });
        Ok(profile)
    };
    for (descriptor, advice) in [
        (named("My protocol"), "small letters"),
        (named("a").with_params(TAKEN), "retries is taken"),
        (named("a").with_params(NO_UNIT), "has no unit"),
        (named("a").with_messages(&["beacon"]), "`beacon` must be declared once"),
        (named("a").with_profile(|_| Ok(Profile::on(Host::Ipv6))), "on_ipv6"),
        (named("a").with_profile(impatient), "timeout, which is no parameter"),
    ] {
        let fault = Descriptor::check(Box::leak(Box::new(descriptor))).unwrap_err();
        assert!(fault.contains(advice), "{fault}");
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn packets_arrive_on_any_connected_graph(size in 2..20_usize, seed: u64) {
        ALL.iter().for_each(|protocol| properties::packets_arrive(protocol, size, seed));
    }

    #[test]
    fn no_packet_is_forgotten_under_loss_reordering_and_reboots(size in 3..15_usize, seed: u64) {
        ALL.iter().for_each(|protocol| properties::no_packet_is_forgotten(protocol, size, seed));
    }

    #[test]
    fn damaged_messages_and_headers_cause_no_panic(seed: u64) {
        ALL.iter().for_each(|protocol| properties::damage_is_survived(protocol, seed));
    }
}

proptest! {
    #![proptest_config(seeded(512))]

    #[test]
    fn the_mesh_header_round_trips(number in 0..8_u8, fields: (u8, u16, u16, u16), extension in vec(any::<u8>(), 0..40), payload: Vec<u8>) {
        let (hop_limit, source, destination, ether_type) = fields;
        let size = DATA_HEADER_SIZE + extension.len();
        let data = DataHeader { hop_limit, source, destination, ether_type, extension };
        for (data, size) in [(None, 1), (Some(data), size)] {
            let header = Header { number, data };
            let mut frame = header.encode().unwrap();
            prop_assert_eq!(frame.len(), size);
            frame.extend(&payload);
            prop_assert_eq!(Header::decode(&frame), Ok((header, &payload[..])));
        }
    }

    #[test]
    fn any_bytes_read_as_a_mesh_header_are_written_back_the_same(first in 0x28..0x48_u8, rest in vec(0..12_u8, 0..24)) {
        let frame = [&[first][..], &rest].concat();
        if let Ok((header, payload)) = Header::decode(&frame) {
            prop_assert_eq!([&header.encode().unwrap(), payload].concat(), frame.clone());
        }
    }
}
