//! Times on the 2.4 GHz O-QPSK PHY of IEEE 802.15.4.

use crate::contract::Duration;

const fn micros(count: u64) -> Duration {
    Duration::from_micros(count)
}

/// aTurnaroundTime, which the receiver also takes to start.
pub const TURNAROUND: Duration = micros(192);
/// One assessment of the channel.
pub const CCA: Duration = micros(128);
/// The silence between two frames of a train: turn, assess, and turn back.
pub const GAP: Duration = micros(512);
/// The time from one look at the channel to the next. It is longer than a gap and shorter than any
/// data frame, so one of two looks meets a train. ContikiMAC waits longer, and pads short frames.
pub const LOOK_SPACING: Duration = micros(540);
/// From waking to the end of the second look.
pub const CHECK: Duration = TURNAROUND.saturating_add(CCA).saturating_add(LOOK_SPACING);
/// Assessments in a row before a train; together they outlast a gap.
pub const ASSESSMENTS_BEFORE_TRAIN: u8 = 6;
/// From deciding to send to the first bit, for a radio that was asleep.
pub const LEAD: Duration = micros(192 + 6 * 128 + 192);
/// How long an acknowledgement that has been sensed may take to arrive.
pub const ACK_WAIT: Duration = micros(544);
/// How long a signal may last with no frame starting, before it is taken for noise.
pub const NOISE: Duration = micros(6_000);
/// The longest that a radio stays awake for a frame.
pub const LISTEN: Duration = micros(12_500);
/// The most by which a train's start is varied, to part senders that would start together.
pub const JITTER: Duration = micros(2_000);

/// From the start of one frame of a train to the start of the next.
pub fn frame_period(bytes: u8) -> Duration {
    const PHY_HEADER: u64 = 6;
    micros(32 * (PHY_HEADER + u64::from(bytes))) + GAP
}

const _: () = assert!(GAP.as_micros() < LOOK_SPACING.as_micros());
const _: () = assert!(LOOK_SPACING.as_micros() < 32 * (6 + 11));
