//! Low-power listening in the manner of "The ContikiMAC Radio Duty Cycling Protocol".
//!
//! A radio sleeps, and wakes at a fixed interval for two short looks at the channel. A sender
//! repeats its frame, in a *train*, until the addressee wakes and acknowledges it, or for a whole
//! interval if it is a broadcast. It then knows when that neighbour wakes, and starts its next train
//! just before.
//!
//! [`Lpl`] takes one [`Input`] at a time and answers with a [`Step`]. The host carries out the
//! step's [`Command`] on the radio, and reports [`Input::Deadline`] at [`Lpl::deadline`].

mod machine;
mod phases;
mod timing;

pub use machine::Lpl;

use crate::contract::{Duration, TxStatus};

/// The short address of all neighbours.
pub const BROADCAST: u16 = 0xffff;

/// What is fixed for a radio.
#[derive(Clone, Copy, Debug)]
pub struct Config {
    /// The radio's short address.
    pub address: u16,
    /// The time between channel checks, which is the same for all nodes.
    pub interval: Duration,
    /// Whether to learn when neighbours wake.
    pub phase_lock: bool,
    /// Whether this radio never sleeps. It still sends trains.
    pub always_on: bool,
    /// How often a busy channel is assessed again before one train.
    pub max_backoffs: u8,
    /// How often an unacknowledged train is sent again.
    pub max_retries: u8,
}

/// What an assessment found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    /// Nothing above the threshold.
    Clear,
    /// A signal that the radio is not receiving.
    Energy,
    /// A frame that the radio is receiving.
    Frame,
}

/// What happens to the MAC.
#[derive(Clone, Copy, Debug)]
pub enum Input {
    /// There is a frame to send, and the one before it is finished.
    Transmit {
        /// A neighbour, or [`BROADCAST`].
        to: u16,
        /// Its length from MAC header to checksum.
        bytes: u8,
    },
    /// The deadline has come.
    Deadline,
    /// [`Command::Assess`] is done.
    Assessed(Channel),
    /// The last bit of a frame has left.
    Sent,
    /// A data frame has arrived.
    Data {
        /// Its addressee.
        to: u16,
        /// Its sequence number.
        sequence: u8,
    },
    /// An acknowledgement with this sequence number has arrived.
    Ack(u8),
}

/// What the radio is to do. Each command ends the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    /// Switch off.
    Sleep,
    /// Receive.
    Listen,
    /// Receive, and assess the channel as soon as the receiver is ready.
    Assess,
    /// Send the frame in hand with this sequence number.
    SendData(u8),
    /// Send an acknowledgement with this sequence number.
    SendAck(u8),
}

/// The answer to an input.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Step {
    /// What the radio does next, if that changes.
    pub command: Option<Command>,
    /// Whether the data frame that has arrived goes up.
    pub deliver: bool,
    /// How the frame in hand ended, and how many trains it took.
    pub finished: Option<(TxStatus, u8)>,
}
