//! The fuzz targets. They need no fuzzer: `cli/tests/fuzz_targets.rs` runs each on its seeds.

mod air;
mod files;
mod wire;

use lln_protocols::protocols::{aodv, collect, l2r, loadng, rpl};
use llnsim::inspect::Format;
use std::path::{Path, PathBuf};

/// One parser, with all that lies behind it.
pub struct Target {
    pub name: &'static str,
    /// Takes any bytes, and panics on a fault. It may write to the folder.
    pub run: fn(&[u8], &Path),
    pub seeds: fn() -> Vec<Vec<u8>>,
}

/// A target that sends bytes into running networks, one for each case.
macro_rules! air {
    ($name:literal, $round_trip:expr, $($protocol:expr, $settings:expr;)+) => {{
        static CASES: &[air::Case] = &[$(air::Case { protocol: &$protocol, settings: &$settings }),+];
        Target {
            name: $name,
            run: |input, _| air::run(CASES, $round_trip, input),
            seeds: || air::seeds(CASES),
        }
    }};
}

/// A target for one kind of file that scenarios name.
macro_rules! importer {
    ($name:literal, $format:expr) => {
        Target {
            name: $name,
            run: |input, folder| files::import($format, input, folder),
            seeds: || files::import_seeds($format),
        }
    };
}

pub static ALL: &[Target] = &[
    air!("l2r", wire::l2r,
        l2r::DESCRIPTOR, [];
        l2r::DESCRIPTOR, [("metric", "congestion"), ("siblings", "true"), ("max_routes", "3")];
        l2r::DESCRIPTOR, [("metric", "signal"), ("max_neighbours", "2")];
    ),
    air!("collect", wire::collect,
        collect::DESCRIPTOR, [];
        collect::DESCRIPTOR, [("metric", "etx"), ("rssi_average", "true"), ("max_neighbours", "2")];
    ),
    air!("loadng", wire::loadng,
        loadng::DESCRIPTOR, [];
        loadng::DESCRIPTOR, [("host", "mesh"), ("metric", "etx"), ("smart_rreq", "true"), ("max_routes", "3")];
        loadng::DESCRIPTOR, [("collection_tree", "true"), ("tree_replies", "true"), ("rrep_ack_required", "true")];
        loadng::CLUSTER_DESCRIPTOR, [("metric", "energy")];
        loadng::CLUSTER_DESCRIPTOR, [("positions", "in-band"), ("report_window", "2s")];
    ),
    air!("aodv", wire::aodv,
        aodv::DESCRIPTOR, [];
        aodv::DESCRIPTOR, [("repair", "two-hop"), ("hello_interval", "8s"), ("rrep_ack", "true")];
        aodv::DESCRIPTOR, [("repair", "local"), ("reboot_wait", "false"), ("gratuitous_reply", "true")];
    ),
    air!("rpl", wire::rpl,
        rpl::DESCRIPTOR, [];
        rpl::DESCRIPTOR, [("mode", "non-storing"), ("objective", "of0")];
        rpl::QU_MRPL, [("max_routes", "3"), ("max_neighbours", "2")];
    ),
    Target { name: "rfc5444", run: |input, _| wire::rfc5444(input), seeds: wire::rfc5444_seeds },
    Target { name: "mesh", run: |input, _| wire::mesh(input), seeds: wire::mesh_seeds },
    importer!("positions", Format::Positions),
    importer!("cooja", Format::Cooja),
    importer!("k7", Format::K7),
    importer!("movement", Format::Movement),
    Target { name: "scenario", run: files::scenario, seeds: files::scenario_seeds },
    Target { name: "policy", run: |input, _| files::policy(input), seeds: files::policy_seeds },
    Target {
        name: "recording",
        run: |input, _| files::recording(input),
        seeds: files::recording_seeds,
    },
];

/// The files of a folder, in order.
fn listing(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap_or_else(|e| panic!("{}: {e}", folder.display()));
    let mut files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    files.retain(|path| path.is_file());
    files.sort();
    files
}

/// The files of a folder of the reference data, if that is at hand.
fn reference(folder: &str) -> Vec<Vec<u8>> {
    let data = std::env::var_os("LLN_REFERENCE_DATA");
    let files = data.iter().flat_map(|data| listing(&Path::new(data).join(folder)));
    files.map(|file| std::fs::read(file).unwrap()).collect()
}
