//! RFC 5444, and LOADng's messages in it.

use crate::support::seeded;
use lln_protocols::contract::{Address, Duration};
use lln_protocols::protocols::loadng::rfc5444::{self, AddressBlock, Packet, Tlv};
use lln_protocols::protocols::loadng::wire::{
    Content, Hello, Message, Notice, Role, RouteError, RouteMessage, flags,
};
use lln_protocols::protocols::loadng::{Metric, Seq};
use lln_protocols::wire::WireError;
use proptest::collection::vec;
use proptest::prelude::*;

fn hex(text: &str) -> Vec<u8> {
    let digits = text.replace(' ', "");
    (0..digits.len())
        .step_by(2)
        .map(|i| u8::from_str_radix(&digits[i..i + 2], 16).unwrap())
        .collect()
}

fn ip(last: u8) -> Address {
    Address::V4([10, 0, 0, last].into())
}

fn request() -> RouteMessage {
    RouteMessage {
        route_metric: 48,
        hop_count: 2,
        ..RouteMessage::new(ip(1), ip(2), Seq(7), Metric::Etx, 62)
    }
}

#[test]
fn the_interop_packets_parse_and_are_written_back_the_same() {
    let Some(folder) = std::env::var_os("LLN_REFERENCE_DATA") else {
        // Written past the test harness's capture, so that the skip is seen.
        let note = b"skipped the_interop_packets: LLN_REFERENCE_DATA is not set\n";
        return std::io::Write::write_all(&mut std::io::stderr(), note).unwrap();
    };
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let text =
        std::fs::read_to_string(root.join(folder).join("rfc5444/interop2010.hex.tsv")).unwrap();
    let mut packets = Vec::new();
    for (name, digits) in text.lines().filter_map(|line| line.split_once('\t')) {
        let packet = Packet::decode(&hex(digits)).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(packet.encode(), Ok(hex(digits)), "{name}");
        packets.push(packet);
    }
    assert_eq!(packets.len(), 14);
    assert_eq!(packets[6].tlvs.as_ref().unwrap()[1].value.len(), 300);
    let last = &packets[13].messages[1];
    assert_eq!(
        (last.hop_limit, last.hop_count, last.sequence_number),
        (Some(255), Some(1), Some(12345))
    );
    assert_eq!(last.blocks[0].addresses, [[0; 4]]);
}

#[test]
fn messages_have_the_layouts_of_appendix_c() {
    let reply = RouteMessage { flags: flags::ACK_REQUIRED, ..request() };
    let error = RouteError {
        originator: ip(3),
        destination: ip(1),
        unreachable: ip(2),
        code: 0,
        hop_limit: 9,
    };
    for (message, size, layout) in [
        (
            Message::Rreq(request()),
            30,
            "e0f3001e 0a000001 3e020007 0006 8090fc020030 0100 0a000002 0002 8000",
        ),
        (
            Message::Rrep(reply),
            34,
            "e1f30022 0a000001 3e020007 000a 8090fc020030 81100180 0100 0a000002 0002 8000",
        ),
        (Message::RrepAck(ip(2), Seq(7)), 18, "e2130012 0007 0000 0100 0a000002 0002 8000"),
        (
            Message::Rerr(error),
            30,
            "e3c3001e 0a000003 09 0000 0280 030a0000 0102 0009 804000 80d001010100",
        ),
    ] {
        let bytes = message.encode().unwrap();
        assert_eq!((bytes[0], &bytes[1..], bytes.len() - 1), (0, &hex(layout)[..], size));
        assert_eq!(Message::decode(&bytes, 4), [Ok(message)]);
        assert_eq!(Message::decode(&bytes, 2), []);
    }
}

#[test]
fn heads_tails_prefixes_and_multivalues_are_read() {
    let mut bytes = hex(
        "00 05030000 0000 02d0 010a 0109 0102 0304 18 0007 07340001020b0c 0228 02 c0a8 c0a9 100f 0003 074001",
    );
    bytes[4] = bytes.len() as u8 - 1;
    let message = &Packet::decode(&bytes).unwrap().messages[0];
    assert_eq!(message.blocks[0].prefix_lengths, [24, 24]);
    assert_eq!(message.blocks[1].prefix_lengths, [16, 15]);
    let tagged: Vec<_> =
        message.tagged(7, 0).map(|(address, value)| [address, value].concat()).collect();
    assert_eq!(tagged, [hex("0a010209 0b"), hex("0a030409 0c"), hex("c0a90000")]);
}

#[test]
fn each_malformed_element_is_named() {
    for (body, fault) in [
        ("0000 0000 0000", "number of addresses"),
        ("0000 0160 00 0a000001 0000", "tail flags"),
        ("0000 0180 050a00000100 0000", "head or tail"),
        ("0000 0110 0a000001 21 0000", "prefix length"),
        ("0000 0100 0a000001 0003 074001", "TLV index"),
        ("0000 0280 030a0000 0102 0006 073400010109", "TLV length"),
        ("0003 074000", "TLV flags"),
        ("0002 0708", "TLV flags"),
    ] {
        let body = hex(body);
        let bytes = [&[0, 5, 3, 0, body.len() as u8 + 4][..], &body].concat();
        assert_eq!(Packet::decode(&bytes), Err(WireError::Invalid(fault)));
    }
    assert_eq!(Packet::decode(&[0x10]), Err(WireError::Invalid("version")));
    assert_eq!(Packet::decode(&hex("00 05030000")), Err(WireError::Invalid("message size")));
}

#[test]
fn a_malformed_message_does_not_take_the_next_with_it() {
    let good = Message::Rreq(request());
    let bytes = [hex("00 e0030006 0009"), good.encode().unwrap()[1..].to_vec()].concat();
    assert_eq!(Message::decode(&bytes, 4), [Ok(good), Err(WireError::Truncated)]);
}

#[test]
fn an_unknown_metric_reads_as_hop_count() {
    let mut packet = Packet::decode(&Message::Rreq(request()).encode().unwrap()).unwrap();
    packet.messages[0].tlvs[0] = Tlv::new(128, 1, &2.5_f32.to_be_bytes());
    let expected = RouteMessage { metric: Metric::HopCount, route_metric: 0, ..request() };
    assert_eq!(Message::decode(&packet.encode().unwrap(), 4), [Ok(Message::Rreq(expected))]);
}

#[test]
fn a_tlv_with_another_type_extension_is_not_the_flags() {
    for flags in [0, flags::SMART] {
        let other_tlvs = vec![Tlv::new(129, 1, &[flags::BUILD])];
        let message = Message::Rreq(RouteMessage { flags, other_tlvs, ..request() });
        assert_eq!(Message::decode(&message.encode().unwrap(), 4), [Ok(message)]);
    }
}

#[test]
fn roles_that_do_not_pair_each_node_with_a_parent_are_refused() {
    let rows = vec![(ip(1), Role::Head, ip(3)), (ip(2), Role::Member, ip(4))];
    let content = Content::Roles { version: 1, rows };
    let good = Message::Notice(Notice { originator: ip(9), seq: Seq(3), hop_limit: 61, content });
    let damages: [fn(&mut AddressBlock); 5] = [
        |block| block.tlvs.clear(),
        |block| block.tlvs.truncate(1),
        |block| block.tlvs.reverse(),
        |block| block.tlvs.push(Tlv::new(129, 0, &[0]).over(2, 2)),
        |block| block.addresses.push(vec![10, 0, 0, 5]),
    ];
    for damage in damages {
        let mut packet = Packet::decode(&good.encode().unwrap()).unwrap();
        damage(&mut packet.messages[0].blocks[0]);
        let read = Message::decode(&packet.encode().unwrap(), 4);
        assert_eq!(read, [Err(WireError::Invalid("list of roles"))]);
    }
}

#[test]
fn sequence_numbers_compare_as_in_section_8() {
    for (newer, older) in [(1, 0), (0, 65535), (32767, 0), (0, 32768), (5, 65000)] {
        assert!(Seq(newer).is_newer_than(Seq(older)) && !Seq(older).is_newer_than(Seq(newer)));
    }
    assert!(!Seq(9).is_newer_than(Seq(9)));
}

fn block(size: usize) -> impl Strategy<Value = AddressBlock> {
    (vec(vec(0..2_u8, size), 1..6), any::<(u8, u8, [bool; 3])>(), 0..300_usize).prop_map(
        |(addresses, (kind, extension, [indexed, multivalue, prefixed]), each)| {
            let count = addresses.len();
            let indices = indexed.then_some((count as u8 / 2, count as u8 - 1));
            let values = if indexed { count - count / 2 } else { count };
            let tlvs = vec![Tlv {
                kind,
                extension,
                indices,
                multivalue,
                value: vec![kind; each * values],
            }];
            AddressBlock {
                addresses,
                prefix_lengths: vec![7; if prefixed { count } else { 0 }],
                tlvs,
            }
        },
    )
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn packets_round_trip(
        (address_size, blocks) in (1..=16_usize).prop_flat_map(|size| (Just(size), vec(block(size), 0..3))),
        (kind, hop_limit, hop_count, sequence_number, named) in any::<(u8, Option<u8>, Option<u8>, Option<u16>, bool)>(),
    ) {
        let originator = named.then(|| vec![9; address_size]);
        let tlvs = vec![Tlv::new(kind, 0, &[1, 2])];
        let message = rfc5444::Message { kind, address_size, originator, hop_limit, hop_count, sequence_number, tlvs, blocks };
        let packet = Packet { sequence_number, tlvs: named.then(Vec::new), messages: vec![message; 2] };
        prop_assert_eq!(Packet::decode(&packet.encode().unwrap()), Ok(packet));
    }

    #[test]
    fn the_extensions_messages_round_trip(nodes in vec(any::<(u16, bool)>(), 1..24), number: u16, charge: Option<u8>) {
        let neighbours: Vec<_> = nodes.iter().map(|&(node, flag)| (Address::Short(node), flag)).collect();
        let (originator, partial) = neighbours[0];
        let rows = neighbours.iter().map(|&(node, flag)| (node, if flag { Role::Head } else { Role::Member }, originator));
        let contents = [
            Content::Report { sink: originator, position: [1.5, -2.0, 0.0], charge: 80, neighbours: neighbours[1..].iter().map(|n| n.0).collect() },
            Content::Roles { version: number, rows: rows.collect() },
            Content::Status { node: originator, charge },
        ];
        let notices = contents.map(|content| Message::Notice(Notice { originator, seq: Seq(number), hop_limit: 3, content }));
        let hello = Message::Hello(Hello { originator, validity: Duration::from_secs(6), partial, neighbours });
        for message in notices.into_iter().chain([hello]) {
            prop_assert_eq!(Message::decode(&message.encode().unwrap(), 2), [Ok(message)]);
        }
    }

    #[test]
    fn whatever_is_read_from_damaged_bytes_can_be_written(changes in vec(any::<(usize, u8)>(), 1..4)) {
        let mut bytes = Message::Rrep(request()).encode().unwrap();
        let size = bytes.len();
        changes.into_iter().for_each(|(at, byte)| bytes[at % size] = byte);
        for message in Message::decode(&bytes, 4).into_iter().flatten() {
            prop_assert_eq!(Message::decode(&message.encode().unwrap(), 4), [Ok(message)]);
        }
    }
}
