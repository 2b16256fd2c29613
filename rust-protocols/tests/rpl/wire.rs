//! Formats and arithmetic.

use crate::support::seeded;
use lln_protocols::protocols::rpl::wire::{Header, Message, PacketInfo, SourceRoute};
use lln_protocols::protocols::rpl::{Lollipop, Rank};
use proptest::collection::vec;
use proptest::prelude::*;
use std::cmp::Ordering;
use std::net::Ipv6Addr;

#[test]
fn lollipop_comparison_is_right_for_all_pairs() {
    // Worked out another way: by counting the increments that lead from one value to the other.
    let step = |n: &u8| Some(if *n == 127 || *n == 255 { 0 } else { n + 1 });
    let reaches = |a, b| std::iter::successors(Some(a), step).take(17).any(|n| n == b);
    for (a, b) in (0..=255).flat_map(|a| (0..=255).map(move |b| (a, b))) {
        let expected = match (reaches(a, b), reaches(b, a)) {
            (true, true) => Some(Ordering::Equal),
            (true, false) => Some(Ordering::Less),
            (false, true) => Some(Ordering::Greater),
            // Otherwise a counter that has restarted wins.
            _ => ((a >= 128) != (b >= 128)).then(|| a.cmp(&b)),
        };
        assert_eq!(Lollipop(a).compare(Lollipop(b)), expected, "{a} and {b}");
        assert_eq!(Some(Lollipop(a).next().0), step(&a));
    }
    // The examples of RFC 6550, 7.2.
    assert!(Lollipop(240).is_newer_than(Lollipop(5)));
    assert!(Lollipop(5).is_newer_than(Lollipop(250)));
}

#[test]
fn rank_stops_at_infinity() {
    assert_eq!(Rank(65_000).plus(768), Rank::INFINITE);
    assert_eq!(Rank(383).dag_rank(128), 2);
}

fn node(short: u16) -> Ipv6Addr {
    Ipv6Addr::new(0xfd00, 0, 0, 0, 0, 0xff, 0xfe00, short)
}

#[test]
fn the_data_headers_have_the_layout_of_rfc_6553_and_6554() {
    let header = Header {
        tunnel: None,
        destination: node(2),
        info: PacketInfo { down: true, instance: 30, sender_rank: 0x102, ..Default::default() },
        route: Some(SourceRoute { segments_left: 2, addresses: vec![node(3), node(0x104)] }),
    };
    let option = [43, 0, 0x63, 4, 0x80, 30, 1, 2];
    let route = [59, 1, 3, 2, 0xee, 0x40, 0, 0, 0, 3, 1, 4, 0, 0, 0, 0];
    assert_eq!(header.encode().unwrap()[34..], [&option[..], &route].concat());
}

proptest! {
    #![proptest_config(seeded(512))]

    #[test]
    fn data_headers_round_trip(
        flags: [bool; 4], instance: u8, sender_rank: u16, shift in 0..128_u32, path in vec(any::<u128>(), 0..40),
    ) {
        let [down, rank_error, forwarding_error, tunnel] = flags;
        let near = |bits: &u128| Ipv6Addr::from_bits(node(1).to_bits() ^ bits >> shift);
        let addresses: Vec<_> = path.iter().map(near).collect();
        let segments_left = addresses.len() as u8 / 2;
        let header = Header {
            tunnel: tunnel.then_some(node(9)),
            destination: node(1),
            info: PacketInfo { down, rank_error, forwarding_error, instance, sender_rank },
            route: (!path.is_empty()).then_some(SourceRoute { segments_left, addresses }),
        };
        prop_assert_eq!(Header::decode(&header.encode().unwrap()), Ok(header));
    }

    #[test]
    fn any_source_route_is_read_without_a_panic(fields: [u8; 3], data in vec(any::<u8>(), 0..5)) {
        let start = [0, 43, 0, 0x63, 4, 0, 0, 0, 0, 59, data.len() as u8, 3];
        let bytes = [&[0; 33], &start[..], &fields, &[0, 0], &data.repeat(8)].concat();
        if let Ok(Header { route: Some(route), .. }) = Header::decode(&bytes) {
            prop_assert!(usize::from(route.segments_left) <= route.addresses.len());
        }
    }

    #[test]
    fn a_message_that_can_be_read_can_be_written(
        code in 0..4_u8, base: [u8; 24], options in vec((2..11_usize, any::<[u8; 30]>()), 0..4),
    ) {
        let with_id = [false, false, base[1] & 0x40 != 0, base[1] & 0x80 != 0][usize::from(code)];
        let size = [2, 24, 4, 4][usize::from(code)] + 16 * usize::from(with_id);
        let mut bytes = [&[155, code, 0, 0], &base[..size]].concat();
        for (kind, mut data) in options.iter().copied() {
            // Lengths inside the options: of a prefix, or of a metric object.
            (data[0], data[1], data[3]) = (data[0] % 129, data[1] % 129, 2);
            let length = [0, 0, 6, 22, 14, 18, 20, 19, 30, 4, 5][kind];
            bytes.extend([0, 1, 1, 0, kind as u8, length].iter().chain(&data[..length.into()]));
        }
        let message = Message::decode(&bytes).unwrap();
        prop_assert_eq!(message.options.len(), options.len());
        let again = Message::decode(&message.encode()).unwrap();
        prop_assert_eq!((again.base, again.encode()), (message.base, message.encode()));
        prop_assert!(Message::decode(&bytes[..bytes.len() - 1]).is_err());
    }
}
