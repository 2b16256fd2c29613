//! From what the simulator wrote to the figures of nodes and runs.

pub mod cell;
mod counts;
mod digest;
mod ledger;
mod row;
pub mod summary;

pub use digest::Digest;
pub use row::Row;
