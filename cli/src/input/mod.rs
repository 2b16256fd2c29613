//! Reading users' files, and saying what is wrong with them.

mod cells;
pub mod cooja;
pub mod k7;
pub mod movement;
pub mod positions;
mod problem;
mod source;

pub use problem::Problem;
pub use source::{Place, Source, files_read, unreadable};

/// Short addresses from 0x8000 on are for multicast, and 0 is not used.
pub const MAX_NODES: usize = 0x7fff;

/// How a directed link behaves from some time on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measurement {
    pub at: std::time::Duration,
    /// The sender, as an index into the file's nodes.
    pub from: usize,
    pub to: usize,
    /// The share of frames that arrive.
    pub pdr: f64,
    pub rssi: f64,
}

/// The kinds of file that give nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    /// A table of positions.
    Positions,
    /// A simulation of Cooja.
    Cooja,
    /// A K7 connectivity trace.
    K7,
    /// A movement file of ns-2 or BonnMotion.
    Movement,
}

impl Format {
    /// Goes by the content, and for BonnMotion, which is only numbers, by the name.
    pub(crate) fn of(source: &std::sync::Arc<Source>) -> Self {
        let first = source.content().next().map_or("", |(line, _)| line.trim_start());
        let name = source.name.to_lowercase();
        let named = |ending| name.trim_end_matches(".gz").ends_with(ending);
        if first.starts_with('<') || named(".csc") {
            Self::Cooja
        } else if first.starts_with('{') || named(".k7") {
            Self::K7
        } else if movement::is_ns2(source) || named(".movements") {
            Self::Movement
        } else {
            Self::Positions
        }
    }
}

/// Refuses the node that would be one too many.
fn check_room(nodes: usize, place: &Place) -> Result<(), Problem> {
    if nodes < MAX_NODES {
        return Ok(());
    }
    Err(place.problem(format!("there are more than {MAX_NODES} nodes"), "use a part of the file"))
}
