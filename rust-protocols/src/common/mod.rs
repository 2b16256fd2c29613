//! Parts that several protocols share.

mod control_queue;
mod etx;
pub mod figures;
mod retries;
mod timers;

pub use control_queue::{ControlQueue, Letter};
pub use etx::Etx;
pub use retries::Retries;
pub use timers::Timers;
