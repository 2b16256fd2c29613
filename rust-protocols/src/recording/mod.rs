//! Saving all that happens to one node, and feeding it to the state machine again.
//!
//! A protocol sees the world only through its inputs, so a node's inputs are enough to repeat its
//! part of a run. A recording also holds the outputs, which a replay is compared with. The caller
//! supplies and stores the bytes; `docs/recording.md` gives their layout.
//!
//! ```
//! use lln_protocols::protocols::{ALL, rpl};
//! use lln_protocols::testnet::{Graph, Network};
//! use lln_protocols::{contract::Duration, recording::Recording};
//!
//! let mut net = Network::builder(&rpl::DESCRIPTOR).record(&[2]).build(&Graph::line(3));
//! net.run_for(Duration::from_secs(60));
//! let bytes = net.take_recording(2).unwrap(); // Or a file of `llnsim run --record`.
//!
//! let node = Recording::open(&bytes)?.replay(ALL)?;
//! assert_eq!(node.protocol().unwrap().routes(net.now()), net.routes(2));
//! # Ok::<(), lln_protocols::recording::Error>(())
//! ```

mod codec;
mod entry;
mod recorder;
mod replay;
mod text;

pub use codec::MAGIC;
pub use recorder::Recorder;
pub use replay::{Recording, Step};

/// Why a replay did not get to the end of a recording.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The bytes are of another kind of file.
    #[error("it is not a recording")]
    Foreign,
    /// A later release wrote it.
    #[error("it has format {0}, and this release reads format {known}", known = codec::FORMAT)]
    Format(u32),
    /// It lacks its end, after so many whole steps: its run was stopped, or the file was cut short.
    #[error("it is cut off after {0} steps")]
    CutOff(u64),
    /// Its bytes have been changed, after so many sound steps.
    #[error("it is damaged after {0} steps")]
    Damaged(u64),
    /// Its protocol is not among those given.
    #[error("it is of the protocol `{0}`, which is not known here")]
    Protocol(String),
    /// The protocol no longer takes one of its settings.
    #[error("its settings do not fit the protocol: {0}")]
    Settings(String),
    /// The protocol did not do what it did in the run.
    #[error("{step}\n  recorded: {recorded}\n  replayed: {replayed}")]
    Differs {
        /// The step and its input, in words.
        step: String,
        /// The first output that differs, as it was in the run.
        recorded: String,
        /// What the protocol does in its place now.
        replayed: String,
    },
}
