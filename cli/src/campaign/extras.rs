//! The optional files of a run. They do not change its figures.

use super::Run;
use crate::input::Problem;
use std::collections::BTreeSet;
use std::path::Path;

const FILES: [&str; 2] = ["capture.pcap", "netanim.xml"];
const RECORDING: &str = ".rec";

/// The optional files that the user asks for.
#[derive(clap::Args)]
pub struct Wishes {
    /// Write every frame of each run to its capture.pcap
    #[arg(long)]
    pcap: bool,
    /// Write each run's netanim.xml, for ns-3's viewer NetAnim
    #[arg(long)]
    netanim: bool,
    /// Save these nodes' inputs and outputs in each run's node-ID.rec, for `llnsim replay`
    #[arg(long, value_name = "NODE[,NODE]", value_delimiter = ',')]
    record: Vec<String>,
}

/// The optional files of one run.
#[derive(PartialEq)]
pub struct Extras {
    pub pcap: bool,
    netanim: bool,
    /// The nodes that are recorded.
    recorded: BTreeSet<usize>,
}

/// The name of a node's recording. What a file's name cannot hold everywhere is written as `%XX`.
fn recording(id: &str) -> String {
    let spell = |byte: u8| match byte {
        b'-' | b'_' | b'.' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    format!("node-{}{RECORDING}", id.bytes().map(spell).collect::<String>())
}

impl Wishes {
    /// Refuses a wish that cannot be met, before any run starts.
    pub fn check(&self, runs: &[Run<'_>]) -> Result<(), Problem> {
        runs.iter().try_for_each(|run| self.of(run).map(drop))?;
        let protocols = || runs.iter().map(|run| &run.point.scenario.protocol);
        let foreign = protocols().find(|protocol| !protocol.is_recordable());
        let Some(foreign) = foreign.filter(|_| !self.record.is_empty()) else { return Ok(()) };
        let message =
            format!("--record: {} runs in ns-3 itself, and cannot be recorded", foreign.name());
        if protocols().any(|protocol| protocol.is_recordable()) {
            eprintln!("note: {message}");
            return Ok(());
        }
        Err(Problem::new(message, "use --pcap, or another protocol"))
    }

    /// What they mean for a run.
    pub fn of(&self, run: &Run<'_>) -> Result<Extras, Problem> {
        let scenario = &run.point.scenario;
        let ids = self.record.iter().filter(|_| scenario.protocol.is_recordable());
        let recorded: Result<_, _> = ids.map(|id| scenario.topology.find(id.trim())).collect();
        let recorded =
            recorded.map_err(|bad| Problem::new(format!("--record: {}", bad.problem), bad.fix))?;
        Ok(Extras { pcap: self.pcap, netanim: self.netanim, recorded })
    }
}

impl Extras {
    pub fn is_optional(file: &str) -> bool {
        FILES.contains(&file) || file.ends_with(RECORDING)
    }

    /// The names of the recordings in a run's folder.
    pub fn recordings_in(folder: &Path) -> BTreeSet<String> {
        let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
        let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
        names.filter(|name| name.ends_with(RECORDING)).collect()
    }

    /// Those that a run's folder has.
    pub fn in_folder(run: &Run<'_>, folder: &Path) -> Self {
        let [pcap, netanim] = FILES.map(|name| folder.join(name).exists());
        let (there, ids) = (Self::recordings_in(folder), &run.point.scenario.topology.ids);
        let is_there = |node: &usize| !there.is_empty() && there.contains(&recording(&ids[*node]));
        Self { pcap, netanim, recorded: (0..ids.len()).filter(is_there).collect() }
    }

    pub fn or(&self, other: &Self) -> Self {
        Self {
            pcap: self.pcap || other.pcap,
            netanim: self.netanim || other.netanim,
            recorded: &self.recorded | &other.recorded,
        }
    }

    /// The lines of the run's plan that ask for them, but for the capture.
    pub fn plan(&self, run: &Run<'_>) -> String {
        let ids = &run.point.scenario.topology.ids;
        let line =
            |node: &usize| format!("recording\tnode={node}\tfile={}\n", recording(&ids[*node]));
        let netanim = self.netanim.then(|| "netanim\n".to_owned());
        netanim.into_iter().chain(self.recorded.iter().map(line)).collect()
    }
}
