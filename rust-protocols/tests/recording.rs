//! Recording a node, and replaying it.

use lln_protocols::contract::{Descriptor, Duration, Input, Setup};
use lln_protocols::protocols::{ALL, l2r};
use lln_protocols::recording::{Error, MAGIC, Recording};
use lln_protocols::testnet::{Graph, Link, Network};

/// Node 1 of a lossy line that carries packets both ways, and reboots half-way.
fn recorded(protocol: &'static Descriptor, seconds: u64) -> (Network, Vec<u8>) {
    let mut net = Network::builder(protocol).record(&[1]).build(&Graph::line(3));
    net.set_all_links(Link { loss: 0.4, ..Link::PERFECT });
    for second in 0..seconds {
        net.send(2, 0);
        net.send(0, 2);
        net.run_for(Duration::from_secs(1));
        if second == seconds / 2 {
            net.boot(1);
            net.command(1, "lqt", 3.0);
        }
    }
    let bytes = net.take_recording(1).unwrap();
    (net, bytes)
}

fn replay(bytes: &[u8]) -> Result<(), Error> {
    Recording::open(bytes)?.replay(ALL).map(drop)
}

#[test]
fn a_replay_ends_in_the_state_of_the_run_for_every_protocol() {
    for protocol in ALL {
        let (net, bytes) = recorded(protocol, 200);
        let recording = Recording::open(&bytes).unwrap();
        assert!(recording.steps().count() > 100, "{}", protocol.name);
        let node = recording.replay(ALL).unwrap();
        assert_eq!(node.protocol().unwrap().routes(net.now()), net.routes(1));
        assert_eq!(node.tallies(), net.node(1).tallies());
    }
}

#[test]
fn a_changed_protocol_is_shown_its_first_difference() {
    static HASTY: Descriptor = l2r::DESCRIPTOR.variant("l2r", "", |settings, setup| {
        let mut settings = settings.clone();
        settings.set("retries", "0").unwrap();
        (l2r::DESCRIPTOR.build)(&settings, setup)
    });
    static USURPER: Descriptor = l2r::DESCRIPTOR.variant("l2r", "", |settings, setup| {
        (l2r::DESCRIPTOR.build)(settings, &Setup { root: true, ..setup.clone() })
    });
    let (_, bytes) = recorded(&l2r::DESCRIPTOR, 200);
    let recording = Recording::open(&bytes).unwrap();
    for (changed, expected) in [
        (&USURPER, ["at 0.000000 s: start", "no further output", "message 1, discovery"]),
        // It gives up a route announcement sooner, which shows first in a timer.
        (&HASTY, ["NoAck", "next deadline at", "next deadline at"]),
    ] {
        let Err(Error::Differs { step, recorded, replayed }) = recording.replay(&[changed]) else {
            panic!("the replay does not differ");
        };
        assert_ne!(recorded, replayed);
        for (text, expected) in [step, recorded, replayed].iter().zip(expected) {
            assert!(text.contains(expected), "{text}");
        }
    }
    assert_eq!(recording.replay(&[]).err(), Some(Error::Protocol("l2r".into())));
}

#[test]
fn a_recording_that_is_cut_off_anywhere_says_so_after_the_steps_that_it_has() {
    let (_, bytes) = recorded(&l2r::DESCRIPTOR, 4);
    let mut most = 0;
    for size in 1..bytes.len() {
        let Err(Error::CutOff(steps)) = replay(&bytes[..size]) else { panic!("at {size} bytes") };
        assert!((most..=most + 1).contains(&steps));
        most = steps;
    }
    assert_eq!(most, Recording::open(&bytes).unwrap().steps().count() as u64);
}

#[test]
fn no_changed_byte_passes_for_a_difference_in_the_protocol() {
    let (_, bytes) = recorded(&l2r::DESCRIPTOR, 4);
    for at in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[at] ^= 0x10;
        match (at.checked_sub(MAGIC.len()), replay(&changed)) {
            (None, Err(Error::Foreign)) | (Some(0..4), Err(Error::Format(_))) => {}
            (Some(4..), Err(Error::Damaged(_) | Error::CutOff(_))) => {}
            (_, other) => panic!("byte {at}: {other:?}"),
        }
    }
    assert!(matches!(replay(&bytes.repeat(2)), Err(Error::Damaged(_))));
    assert_eq!(replay(b""), Err(Error::Foreign));
}

#[test]
fn a_length_inside_an_entry_cannot_ask_for_much_memory() {
    // A header whose first text claims 2^62 bytes.
    let body = [&[0, 253][..], &(1_u64 << 62).to_le_bytes()].concat();
    let [size, sum] = [body.len() as u32, crc32fast::hash(&body)].map(u32::to_le_bytes);
    let bytes = [MAGIC, &[1, 0, 0, 0], &size, &sum, &body].concat();
    assert_eq!(replay(&bytes), Err(Error::Damaged(0)));
}

/// The protocol may since have changed, so this reads the steps and does not compare a replay.
#[test]
fn a_recording_of_format_1_still_opens() {
    let recording = Recording::open(include_bytes!("fixtures/format-1.rec")).unwrap();
    assert_eq!((recording.release(), recording.protocol()), ("0.1.0", "collect"));
    assert!(recording.node(ALL).is_ok());
    let steps: Vec<_> = recording.steps().map(Result::unwrap).collect();
    assert_eq!(steps[0].input(), Input::Start);
    let text: String = steps.iter().map(|step| format!("{step:#}\n")).collect();
    assert_eq!(text, include_str!("fixtures/format-1.txt"));
}
