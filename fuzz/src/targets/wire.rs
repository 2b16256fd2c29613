//! Round trips: what a parser accepts can be written, read again, and then stays the same.

use lln_protocols::contract::Duration;
use lln_protocols::mesh::{DataHeader, Header};
use lln_protocols::protocols::loadng::rfc5444::Packet;
use lln_protocols::protocols::{aodv, collect, l2r, loadng, rpl};
use lln_protocols::testnet::{Graph, Network};
use std::fmt::Debug;

/// An encoder may refuse what a parser has spelt out beyond the format's lengths.
fn round_trip<T: Debug, E: Debug>(
    bytes: &[u8],
    decode: impl Fn(&[u8]) -> Result<T, E>,
    encode: impl Fn(&T) -> Option<Vec<u8>>,
) {
    let Ok(value) = decode(bytes) else { return };
    let Some(written) = encode(&value) else { return };
    let again = decode(&written).unwrap_or_else(|error| panic!("{value:?} as written: {error:?}"));
    assert_eq!(encode(&again), Some(written), "{value:?} became {again:?}");
}

pub fn l2r(bytes: &[u8]) {
    round_trip(bytes, l2r::wire::Message::decode, |message| Some(message.encode()));
    round_trip(bytes, l2r::wire::Course::decode, |course| Some(course.encode()));
}

pub fn collect(bytes: &[u8]) {
    round_trip(bytes, collect::wire::Message::decode, |message| Some(message.encode()));
    round_trip(bytes, collect::wire::Header::decode, |header| Some(header.encode()));
}

pub fn loadng(bytes: &[u8]) {
    for address_size in [2, 4] {
        let first = |bytes: &[u8]| {
            let mut messages = loadng::wire::Message::decode(bytes, address_size).into_iter();
            messages.next().ok_or(None)?.map_err(Some)
        };
        round_trip(bytes, first, |message| message.encode().ok());
    }
}

pub fn aodv(bytes: &[u8]) {
    round_trip(bytes, aodv::wire::Message::decode, |message| Some(message.encode()));
}

pub fn rpl(bytes: &[u8]) {
    round_trip(bytes, rpl::wire::Message::decode, |message| Some(message.encode()));
    round_trip(bytes, rpl::wire::Header::decode, rpl::wire::Header::encode);
}

pub fn rfc5444(bytes: &[u8]) {
    round_trip(bytes, Packet::decode, |packet| packet.encode().ok());
}

/// LOADng's packets, and those of the interop in the reference data.
pub fn rfc5444_seeds() -> Vec<Vec<u8>> {
    let builder = Network::builder(&loadng::CLUSTER_DESCRIPTOR).set("positions", "in-band");
    let mut net = builder.build(&Graph::grid(2, 2));
    net.send(3, 1);
    net.run_for(Duration::from_secs(60));
    let mut seeds: Vec<_> = net.sent.into_iter().map(|sent| sent.bytes).collect();
    for table in super::reference("rfc5444") {
        let hex = |cell: &str| -> Option<Vec<u8>> {
            let digits = cell.replace(' ', "");
            let byte = |at| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok();
            (0..digits.len()).step_by(2).map(byte).collect()
        };
        seeds.extend(String::from_utf8_lossy(&table).split(['\t', '\n']).filter_map(hex));
    }
    seeds
}

pub fn mesh(frame: &[u8]) {
    if let Ok((header, payload)) = Header::decode(frame) {
        assert_eq!([&header.encode().unwrap(), payload].concat(), frame);
    }
}

pub fn mesh_seeds() -> Vec<Vec<u8>> {
    let data = DataHeader {
        hop_limit: 9,
        source: 2,
        destination: 1,
        ether_type: 0x800,
        extension: vec![3],
    };
    [None, Some(data)].map(|data| Header { number: 1, data }.encode().unwrap()).to_vec()
}
