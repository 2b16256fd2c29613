//! `llnsim replay`.

use super::{columns, counted, print};
use crate::input::{Problem, unreadable};
use anyhow::{anyhow, bail};
use lln_protocols::Node;
use lln_protocols::contract::Instant;
use lln_protocols::params::parse_duration;
use lln_protocols::recording::{Error, MAGIC, Recording, Step};
use std::fs::File;
use std::io::{self, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::time::Duration;

#[derive(clap::Args)]
pub struct Args {
    /// A recording, as `llnsim run --record` writes them
    file: PathBuf,
    /// Print each step's input and recorded outputs, and the node's state at the end
    #[arg(long)]
    trace: bool,
    /// Stop at this simulated time, such as 90s
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    until: Option<Duration>,
}

/// The file; of one that is no recording, only enough to tell.
fn load(path: &Path) -> io::Result<Vec<u8>> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    file.by_ref().take(MAGIC.len() as u64).read_to_end(&mut bytes)?;
    if bytes == MAGIC {
        file.read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

/// Texts in a recording are a file's, and so may hold anything.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}

/// A difference is the protocol's failure; all else is wrong with the file.
fn explain(path: &Path, error: Error) -> anyhow::Error {
    let fix = match error {
        Error::Differs { .. } => {
            return anyhow!(printable(&format!("the replay differs in {error}")));
        }
        Error::Format(_) => "use a newer llnsim",
        Error::CutOff(1..) => {
            "its run was stopped or failed elsewhere, or the file was not copied whole; the steps \
             that it has show no difference, and --trace prints them"
        }
        Error::CutOff(0) | Error::Damaged(_) => "copy the file again, or record the run again",
        Error::Protocol(_) | Error::Settings(_) => "use the build of llnsim that made it",
        _ => "name a .rec file that `llnsim run --record NODE` wrote",
    };
    Problem::new(format!("{}: {error}", path.display()), fix).into()
}

/// Calls the protocol. A panic has printed its own message by the time that this returns.
fn guarded<T>(step: &Step, call: impl FnOnce() -> T) -> anyhow::Result<T> {
    let Ok(value) = catch_unwind(AssertUnwindSafe(call)) else {
        let again = if step.failure().is_some() { ", as it did in the run," } else { "" };
        bail!(printable(&format!("the protocol panics{again} in {step}")));
    };
    Ok(value)
}

fn describe(node: &Node, now: Instant) -> String {
    let Some(protocol) = node.protocol() else { return format!("\nAt {now} the node is off\n") };
    let state = protocol.state(now).into_iter().map(|(name, value)| format!(", {name} {value}"));
    let mut rows = vec![["Destination", "Next hop", "Hops", "Metric"].map(String::from).to_vec()];
    rows.extend(protocol.routes(now).into_iter().map(|route| {
        let hops = route.hops.map_or("-".into(), |hops| hops.to_string());
        vec![
            route.destination.to_string(),
            route.next_hop.to_string(),
            hops,
            route.metric.to_string(),
        ]
    }));
    format!("\nAt {now}{}\n{}", state.collect::<String>(), columns(&rows, 2))
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let bytes = load(&args.file).map_err(|error| unreadable(&args.file, None, &error))?;
    let explain = |error| explain(&args.file, error);
    let recording = Recording::open(&bytes).map_err(explain)?;
    let mut node = recording.node(&Vec::from_iter(lln_extensions::protocols())).map_err(explain)?;
    if recording.release() != env!("CARGO_PKG_VERSION") {
        eprintln!(
            "note: release {:?} made the recording, and may have behaved otherwise",
            recording.release()
        );
    }
    let end = args.until.map(|until| Instant::ZERO + until);
    let mut last = None;
    for step in recording.steps() {
        let step = step.map_err(explain)?;
        if end.is_some_and(|end| step.readings().now > end) {
            break;
        }
        if args.trace {
            print(&printable(&format!("{step:#}\n")))?;
        }
        guarded(&step, || step.feed(&mut node))?.map_err(explain)?;
        last = Some(step);
    }
    let Some(last) = last else { return print("The recording has no step to replay\n") };
    let now = last.readings().now;
    if args.trace {
        print(&guarded(&last, || describe(&node, now))?)?;
    }
    if let Some(cause) = last.failure() {
        eprintln!("note: the last step no longer fails; in the run it {}", printable(cause));
    }
    print(&format!(
        "{} on {}: {} up to {now}, with the recorded outputs\n",
        recording.protocol(),
        recording.address(),
        counted(last.number() as usize, "step"),
    ))
}
