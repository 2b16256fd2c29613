//! Reading users' files, and saying what is wrong with them.

pub mod positions;
mod problem;
mod source;

pub use problem::Problem;
pub use source::{Place, Source};
