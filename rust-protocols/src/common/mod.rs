//! Parts that several protocols share.

mod etx;
pub mod figures;
mod retries;
mod timers;

pub use etx::Etx;
pub use retries::Retries;
pub use timers::Timers;
