//! Parts that several protocols share.

mod etx;
pub mod figures;
mod timers;

pub use etx::Etx;
pub use timers::Timers;
