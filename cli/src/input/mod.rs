//! Reading users' files, and saying what is wrong with them.

pub mod positions;
mod problem;
mod source;

pub use problem::Problem;
#[allow(unused_imports)]
pub use source::files_read;
pub use source::{Place, Source};
