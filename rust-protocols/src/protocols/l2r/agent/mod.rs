//! Learned congestion control: a central agent that tunes every node's CSMA/CA and LQT.
//!
//! A [`Monitor`] turns what the network did in one step into an [`Observation`] and a reward. A
//! [`Policy`] maps an observation to an [`Action`], and a [`Learner`] makes one by Q-learning.
//! `docs/learning.md` is the manual.

mod learner;
mod monitor;
mod policy;

pub use learner::Learner;
pub use monitor::{Monitor, NodeLoad, Observation, Step};
pub use policy::{Policy, PolicyError, Training};

/// One of the agent's settings, from the most eager (0) to the most patient (5).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Action(u8);

impl Action {
    /// How many there are.
    pub const COUNT: usize = 6;

    /// The action of that number, if there is one.
    pub fn new(number: usize) -> Option<Self> {
        (number < Self::COUNT).then_some(Self(number as u8))
    }

    /// Its number.
    pub fn number(self) -> u8 {
        self.0
    }

    /// macMinBE.
    pub fn min_be(self) -> u8 {
        self.0 + 2
    }

    /// macMaxBE, within the MAC's limit.
    pub fn max_be(self) -> u8 {
        (self.0 + 4).min(8)
    }

    /// macMaxCSMABackoffs, within the MAC's limit.
    pub fn max_backoffs(self) -> u8 {
        (self.0 + 1).min(5)
    }

    /// The link quality threshold.
    pub fn lqt(self) -> f64 {
        f64::from(self.0 + 1)
    }
}
