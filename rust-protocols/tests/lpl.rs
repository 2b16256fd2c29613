//! The duty-cycled MAC on its own, under inputs in any order. The ns-3 suites test it on the air.

use lln_protocols::contract::{Duration, Instant, TxStatus};
use lln_protocols::lpl::{BROADCAST, Channel, Command, Config, Input, Lpl};

const CONFIG: Config = Config {
    address: 1,
    interval: Duration::from_millis(125),
    phase_lock: true,
    always_on: false,
    max_backoffs: 4,
    max_retries: 3,
};

/// Sends one frame on a radio whose surroundings `hear` makes up, and returns how that ended.
fn send(
    lpl: &mut Lpl,
    now: &mut Instant,
    to: u16,
    mut hear: impl FnMut(u8) -> (Channel, Option<Input>),
) -> (TxStatus, u8) {
    let start = *now;
    let mut input = Input::Transmit { to, bytes: 40 };
    let (mut sequence, mut arriving) = (0, None);
    loop {
        let step = lpl.handle(*now, input);
        if let Some(outcome) = step.finished {
            return outcome;
        }
        assert!(*now - start < Duration::from_secs(30), "the frame is never finished");
        (*now, input) = match step.command {
            Some(Command::Assess) => {
                let channel;
                (channel, arriving) = hear(sequence);
                (*now + Duration::from_micros(320), Input::Assessed(channel))
            }
            Some(Command::SendData(number) | Command::SendAck(number)) => {
                sequence = number;
                (*now + Duration::from_micros(1664), Input::Sent)
            }
            None if arriving.is_some() => (*now, arriving.take().expect("it is there")),
            _ => (lpl.deadline().expect("a frame is in hand").max(*now), Input::Deadline),
        };
    }
}

#[test]
fn silence_and_a_jammed_channel_end_a_frame_in_their_own_ways() {
    let (mut lpl, mut now) = (Lpl::boot(CONFIG, 1, Instant::ZERO).0, Instant::ZERO);
    let mut outcome = |to, channel| send(&mut lpl, &mut now, to, |_| (channel, None));
    assert_eq!(outcome(2, Channel::Clear), (TxStatus::NoAck, 4));
    assert_eq!(outcome(BROADCAST, Channel::Clear), (TxStatus::Sent, 1));
    assert_eq!(outcome(2, Channel::Energy), (TxStatus::ChannelBusy, 0));
}

#[test]
fn every_frame_is_finished_whatever_is_heard() {
    for seed in 0..40 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let config = Config { always_on: seed % 4 == 0, ..CONFIG };
        let (mut lpl, mut now) = (Lpl::boot(config, seed, Instant::ZERO).0, Instant::ZERO);
        for _ in 0..50 {
            let to = [2, 3, BROADCAST][rng.usize(..3)];
            let (_, trains) = send(&mut lpl, &mut now, to, |sequence| match rng.u8(..40) {
                0 => (Channel::Energy, None),
                1 => (Channel::Frame, Some(Input::Ack(sequence.wrapping_add(rng.u8(..2))))),
                2 => (Channel::Frame, Some(Input::Data { to: rng.u16(1..3), sequence })),
                _ => (Channel::Clear, None),
            });
            assert!(trains <= CONFIG.max_retries + 1);
        }
    }
}
