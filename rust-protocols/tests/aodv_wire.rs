//! AODV's messages, numbers and parameters.

mod support;

use lln_protocols::contract::{Address, Duration};
use lln_protocols::protocols::aodv::wire::{Message, Reply};
use lln_protocols::protocols::aodv::{Config, DESCRIPTOR, Sequence};
use proptest::collection::vec;
use proptest::prelude::*;
use std::io::Write;
use std::path::Path;
use std::process::Command;
use support::{secs, seeded};

const FIELDS: &str = "type flags hopcount rreq_id dest_ip dest_seqno orig_ip orig_seqno lifetime \
                      unreach_dest_ip";

fn v4(bits: u32) -> Address {
    Address::V4(bits.into())
}

fn hex(text: &str) -> Vec<u8> {
    let digits = text.replace(' ', "");
    let byte = |at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap();
    (0..digits.len()).step_by(2).map(byte).collect()
}

/// The values that tshark prints for [`FIELDS`], without those that the message lacks.
fn as_tshark(message: &Message) -> String {
    let bit = |set: bool, place: u32| u32::from(set) << place;
    match message {
        Message::Request(r) => format!(
            "1 {} {} {} {} {} {} {}",
            bit(r.gratuitous, 13)
                | bit(r.destination_only, 12)
                | bit(r.destination_sequence.is_none(), 11),
            r.hops,
            r.id,
            r.destination,
            r.destination_sequence.unwrap_or_default().0,
            r.originator,
            r.originator_sequence.0,
        ),
        Message::Reply(r) => format!(
            "2 {} {} {} {} {} {}",
            bit(r.ack_required, 14),
            r.hops,
            r.destination,
            r.sequence.0,
            r.originator,
            r.lifetime.as_millis(),
        ),
        Message::Error(e) => {
            let (nodes, numbers): (Vec<_>, Vec<_>) =
                e.unreachable.iter().map(|(node, n)| (node.to_string(), n.0.to_string())).unzip();
            format!("3 {} {} {}", bit(e.no_delete, 15), numbers.join(","), nodes.join(","))
        }
        Message::ReplyAck => "4".into(),
    }
}

#[test]
fn the_parser_agrees_with_tshark_on_a_capture_of_ns3s_aodv() {
    let Some(folder) = std::env::var_os("LLN_REFERENCE_DATA") else {
        let note = "skipped: LLN_REFERENCE_DATA is not set, so the AODV capture is missing";
        return writeln!(std::io::stderr(), "{note}").unwrap();
    };
    let capture = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder);
    let output = Command::new("tshark")
        .arg("-r")
        .arg(capture.join("pcap/ns3-aodv-chain-1-0.pcap"))
        .args(["-Y", "aodv", "-T", "fields", "-e", "udp.payload"])
        .args(FIELDS.split_whitespace().map(|field| format!("-eaodv.{field}")))
        .output()
        .expect("tshark is installed");
    let mut counts = [0; 4];
    for line in String::from_utf8(output.stdout).unwrap().lines() {
        let fields: Vec<_> = line.split_whitespace().collect();
        let bytes = hex(fields[0]);
        let message = Message::decode(&bytes).unwrap();
        assert_eq!(as_tshark(&message), fields[1..].join(" "));
        assert_eq!(message.encode(), bytes);
        counts[usize::from(bytes[0]) - 1] += 1;
    }
    assert_eq!(counts, [10, 22, 1, 1]);
}

#[test]
fn fields_lie_where_the_rfc_puts_them() {
    for (bytes, fields) in [
        (
            "01300003 00000007 0a000005 00000009 0a000001 00000002",
            "1 12288 3 7 10.0.0.5 9 10.0.0.1 2",
        ),
        (
            "01080000 00000001 0a000005 00000000 0a000001 00000001",
            "1 2048 0 1 10.0.0.5 0 10.0.0.1 1",
        ),
        ("02400004 0a000005 00000009 0a000001 00000bb8", "2 16384 4 10.0.0.5 9 10.0.0.1 3000"),
        ("03800002 0a000005 00000009 0a000006 00000001", "3 32768 9,1 10.0.0.5,10.0.0.6"),
        ("0400", "4"),
    ] {
        let message = Message::decode(&hex(bytes)).unwrap();
        assert_eq!(as_tshark(&message), fields);
        assert_eq!(message.encode(), hex(bytes));
    }
}

#[test]
fn only_extensions_below_128_are_skipped_and_an_error_names_a_destination() {
    assert_eq!(Message::decode(&hex("0400 7f02abcd")), Ok(Message::ReplyAck));
    for bad in ["0400 8002abcd", "0400 7f03abcd", "03000000", "0500"] {
        assert!(Message::decode(&hex(bad)).is_err(), "{bad}");
    }
}

#[test]
fn a_hello_with_sixty_neighbours_fits_in_a_frame() {
    let own = v4(0x0a00_0001);
    let mut hello = Reply::new(own, own, Sequence(1), 0, secs(2));
    hello.neighbours = (2..62).map(|n| v4(0x0a00_0000 + n)).collect();
    assert!(Message::Reply(hello).encode().len() <= 84);
}

#[test]
fn sequence_numbers_compare_across_the_wrap() {
    assert_eq!(Sequence(u32::MAX).next(), Sequence(0));
    assert!(Sequence(0).is_newer_than(Sequence(u32::MAX)));
    assert!(Sequence(1 << 31).is_newer_than(Sequence((1 << 31) - 1)));
    assert!(!Sequence(5).is_newer_than(Sequence(5)));
}

#[test]
fn derived_timeouts_follow_their_inputs() {
    let times = |changes: &[(&str, &str)]| {
        let mut settings = DESCRIPTOR.settings();
        changes.iter().for_each(|(key, value)| settings.set(key, value).unwrap());
        let c = Config::from(&settings);
        [
            c.net_traversal_time(),
            c.active_route_timeout(),
            c.my_route_timeout(),
            c.delete_period(),
            c.blacklist_timeout(),
        ]
        .map(|time| time.as_millis())
    };
    let hello = ("break_detection", "hello");
    assert_eq!(times(&[]), [2800, 10_000, 20_000, 50_000, 16_800]);
    assert_eq!(times(&[hello]), [2800, 3000, 11_200, 15_000, 16_800]);
    assert_eq!(times(&[hello, ("hello_interval", "5s")]), [2800, 15_000, 30_000, 75_000, 16_800]);
    let slow = [hello, ("node_traversal_time", "500ms"), ("net_diameter", "10")];
    assert_eq!(times(&slow), [10_000, 3000, 40_000, 40_000, 60_000]);
}

#[test]
fn settings_that_conflict_are_refused() {
    for (key, value) in [
        ("ttl_start", "36"),
        ("active_route_timeout", "2s"),
        ("delete_period", "5s"),
        ("jitter", "1s"),
        ("idle_hellos", "false"),
    ] {
        let mut settings = DESCRIPTOR.settings();
        settings.set("repair", "two-hop").unwrap();
        settings.set(key, value).unwrap();
        assert_eq!((DESCRIPTOR.profile)(&settings).unwrap_err().key, key);
    }
}

proptest! {
    #![proptest_config(seeded(512))]

    #[test]
    fn extensions_round_trip(own: u32, others in vec(any::<u32>(), 0..60), shift in 0..32_u32, next: Option<u32>, interval: Option<u32>) {
        let mut reply = Reply::new(v4(own), v4(own), Sequence(own), 0, secs(2));
        reply.neighbours = others.iter().map(|bits| v4(own ^ (bits >> shift))).collect();
        reply.next_hop = next.map(v4);
        reply.hello_interval = interval.map(|millis| Duration::from_millis(millis.into()));
        let message = Message::Reply(reply);
        prop_assert_eq!(Message::decode(&message.encode()), Ok(message));
    }

    #[test]
    fn whatever_is_read_is_written_back_with_the_same_meaning(kind in 1..=2_u8, body: [u8; 23], extension in 99..104_u8, data in vec(0..6_u8, 0..7)) {
        let body = &body[..if kind == 1 { 23 } else { 19 }];
        if let Ok(message) = Message::decode(&[&[kind], body, &[extension, data.len() as u8], &data].concat()) {
            prop_assert_eq!(Message::decode(&message.encode()), Ok(message));
        }
    }
}
