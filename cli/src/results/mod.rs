//! From what the simulator wrote to the figures of nodes, runs and whole campaigns.

pub mod cell;
mod counts;
mod digest;
mod layout;
mod ledger;
mod profile;
mod row;
mod statistics;
mod summary;
pub mod table;

pub use digest::{Digest, Subject};
pub use layout::{Baseline, Layout};
pub use profile::Profile;
pub use row::Row;
pub use statistics::Estimate;
pub use summary::{Finished, Results};
