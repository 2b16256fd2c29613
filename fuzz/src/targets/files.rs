//! The files that users give.

use super::{listing, reference};
use lln_protocols::contract::Duration;
use lln_protocols::protocols::ALL;
use lln_protocols::protocols::l2r::agent::{Observation, Policy};
use lln_protocols::recording::{MAGIC, Recording};
use lln_protocols::testnet::{Graph, Network};
use llnsim::inspect::{self, Format};
use std::fs;
use std::path::{Path, PathBuf};

/// A longer seed is cut short, since each execution reads all of it.
const LONGEST_SEED: usize = 12_000;

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

fn write(folder: &Path, name: &str, bytes: &[u8]) -> PathBuf {
    fs::create_dir_all(folder).unwrap();
    fs::write(folder.join(name), bytes).unwrap();
    folder.join(name)
}

/// A file that the importer accepts goes on into a scenario, and its plan.
pub fn import(format: Format, bytes: &[u8], folder: &Path) {
    if inspect::import(format, bytes).is_err() {
        return;
    }
    let (name, key) = match format {
        Format::Positions => ("input.csv", "topology.file"),
        Format::Cooja => ("input.csc", "topology.file"),
        Format::K7 => ("input.k7", "radio.model = 'trace'\nradio.file"),
        Format::Movement => ("input.movements", "mobility.file"),
    };
    write(folder, name, bytes);
    _ = inspect::scenario(&write(folder, "input.toml", format!("{key} = '{name}'").as_bytes()));
}

/// The project's own samples, also in UTF-16, and the reference data.
pub fn import_seeds(format: Format) -> Vec<Vec<u8>> {
    let (own, foreign) = match format {
        Format::Positions => ("positions", "positions"),
        Format::Cooja => ("cooja", "cooja"),
        Format::K7 => ("k7", "k7"),
        Format::Movement => ("movement", "mobility"),
    };
    let mut seeds = reference(foreign);
    seeds.iter_mut().filter(|seed| seed.len() > LONGEST_SEED).for_each(|seed| {
        let end = seed[..LONGEST_SEED].iter().rposition(|byte| *byte == b'\n');
        seed.truncate(end.unwrap_or(LONGEST_SEED));
    });
    for file in listing(&project("fuzz/samples").join(own)) {
        let text = fs::read_to_string(file).unwrap();
        assert!(inspect::import(format, text.as_bytes()).is_ok(), "{text}");
        seeds.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        seeds.push(text.into_bytes());
    }
    seeds
}

pub fn scenario(bytes: &[u8], folder: &Path) {
    // A scenario must name no file outside the folder: so no slash, and no escape or gzip to hide one.
    let safe = bytes.iter().map(|byte| if b"/\\\x8b".contains(byte) { b'_' } else { *byte });
    if !folder.join("input.toml").exists() {
        let samples =
            ["positions", "cooja", "k7", "movement"].map(|kind| format!("fuzz/samples/{kind}"));
        let folders = samples.iter().map(String::as_str).chain(["scenarios"]);
        for file in folders.flat_map(|folder| listing(&project(folder))) {
            write(folder, &file.file_name().unwrap().to_string_lossy(), &fs::read(&file).unwrap());
        }
    }
    _ = inspect::scenario(&write(folder, "input.toml", &safe.collect::<Vec<_>>()));
}

pub fn scenario_seeds() -> Vec<Vec<u8>> {
    let folders = ["scenarios", "cli/src/commands", "fuzz/samples/scenario"];
    let files = folders.into_iter().flat_map(|folder| listing(&project(folder)));
    let scenarios = files.filter(|file| file.extension().is_some_and(|end| end == "toml"));
    scenarios.map(|file| fs::read(file).unwrap()).collect()
}

pub fn policy(bytes: &[u8]) {
    let Ok(policy) = Policy::from_json(&String::from_utf8_lossy(bytes), 0.5) else { return };
    for value in [0.0, 0.03, 3.0, 1e9] {
        policy.act(Observation { queue_length: value, arrival_rate: value, delay_s: value });
    }
    assert_eq!(Policy::from_json(&policy.to_json(), 0.5), Ok(policy));
}

pub fn policy_seeds() -> Vec<Vec<u8>> {
    vec![fs::read(project("scenarios/l2r-congestion.policy.json")).unwrap()]
}

/// The bytes with each entry's checksum made right, since a fuzzer cannot guess one.
fn with_checksums(bytes: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    let mut rest = bytes.get_mut(MAGIC.len() + 4..).unwrap_or_default();
    while let Some((head, tail)) = rest.split_first_chunk_mut::<8>() {
        let size = u32::from_le_bytes(*head.first_chunk().unwrap());
        let Some((body, tail)) = tail.split_at_mut_checked(size as usize) else { break };
        head[4..].copy_from_slice(&crc32fast::hash(body).to_le_bytes());
        rest = tail;
    }
    bytes
}

/// The steps are read and printed, but not fed: a forged one can hold what no host would give a
/// protocol, and `llnsim replay` reports the panic that may follow.
pub fn recording(bytes: &[u8]) {
    let bytes = with_checksums(bytes);
    let Ok(recording) = Recording::open(&bytes) else { return };
    _ = recording.node(ALL);
    for step in recording.steps().flatten() {
        _ = (step.input(), format!("{step:#}"));
    }
}

pub fn recording_seeds() -> Vec<Vec<u8>> {
    let record = |protocol: &&'static _| {
        let mut net = Network::builder(protocol).record(&[1]).build(&Graph::line(3));
        net.run_for(Duration::from_secs(10));
        net.send(2, 0);
        net.run_for(Duration::from_secs(2));
        net.fail(0);
        net.send(1, 0);
        net.command(1, "lqt", 1.0);
        net.run_for(Duration::from_millis(20));
        net.take_recording(1).unwrap()
    };
    ALL.iter().map(record).collect()
}
