use crate::contract::{Transmission, TxStatus};

/// The expected number of transmissions over a link: a moving average of real attempts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Etx {
    value: f64,
    samples: u8,
}

impl Etx {
    /// The guess for a link that has not been tried.
    const GUESS: f64 = 2.0;
    /// Added to the attempts of a frame that was never acknowledged.
    const LOSS_PENALTY: f64 = 8.0;
    /// How many samples it takes until the guess no longer matters much.
    const SETTLED: u8 = 4;

    /// Takes in an outcome. A busy channel or a full queue says nothing about the link.
    pub fn update(&mut self, tx: &Transmission) {
        let attempts = f64::from(tx.attempts.max(1));
        let sample = match tx.status {
            TxStatus::Sent => attempts,
            TxStatus::NoAck => attempts + Self::LOSS_PENALTY,
            _ => return,
        };
        let weight = if self.is_settled() { 0.1 } else { 0.25 };
        self.value += weight * (sample - self.value);
        self.samples = self.samples.saturating_add(1);
    }

    /// The estimate, 1 or more.
    pub fn value(self) -> f64 {
        self.value
    }

    /// Whether the estimate rests on enough samples to be trusted.
    pub fn is_settled(self) -> bool {
        self.samples >= Self::SETTLED
    }
}

impl Default for Etx {
    fn default() -> Self {
        Self { value: Self::GUESS, samples: 0 }
    }
}
