//! The state machine.

use super::phases::{Phases, next_after};
use super::timing::{self, frame_period};
use super::{BROADCAST, Channel, Command, Config, Input, Step};
use crate::contract::{Duration, Instant, TxStatus};

/// A backoff spans up to two to this power of check intervals.
const MAX_BACKOFF_EXPONENT: u8 = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    /// Asleep, or listening if always on.
    Idle,
    /// In a channel check, with this many looks done.
    Checking(u8),
    /// Awake for a frame, since a signal was sensed.
    Listening {
        since: Instant,
        clear_looks: u8,
        seen_frame: bool,
    },
    Acknowledging,
    /// Making sure that the channel is free, with this many assessments done.
    Clearing(u8),
    /// Sending a train, or in one of its gaps.
    Sending(Train),
    /// Something began in a gap, and may be the acknowledgement.
    AwaitingAck(Train),
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Train {
    first: Instant,
    /// When the latest frame started.
    latest: Instant,
    /// A frame that starts after this is the last.
    until: Instant,
}

/// The frame in hand.
#[derive(Debug)]
struct Job {
    to: u16,
    bytes: u8,
    trains: u8,
    backoffs: u8,
    /// When to try next; none while a try is under way.
    due: Option<Instant>,
}

/// One radio's MAC, from one boot to the next loss of power.
#[derive(Debug)]
pub struct Lpl {
    config: Config,
    rng: fastrand::Rng,
    state: State,
    /// When the state's own wait is over.
    timer: Option<Instant>,
    next_check: Instant,
    job: Option<Job>,
    sequence: u8,
    phases: Phases,
    step: Step,
}

impl Lpl {
    /// Boots at a random phase, and returns the radio's first step too.
    pub fn boot(config: Config, seed: u64, now: Instant) -> (Self, Step) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut lpl = Self {
            config,
            state: State::Idle,
            timer: None,
            next_check: now + config.interval.mul_f64(rng.f64()),
            job: None,
            sequence: rng.u8(..),
            phases: Phases::default(),
            step: Step::default(),
            rng,
        };
        lpl.rest(now);
        let step = std::mem::take(&mut lpl.step);
        (lpl, step)
    }

    /// When [`Input::Deadline`] is next due.
    pub fn deadline(&self) -> Option<Instant> {
        let check = self.next_check();
        [self.timer, check, self.due()].into_iter().flatten().min()
    }

    fn next_check(&self) -> Option<Instant> {
        (self.state == State::Idle && !self.config.always_on).then_some(self.next_check)
    }

    /// When the frame in hand is tried next. It waits for an acknowledgement to leave.
    fn due(&self) -> Option<Instant> {
        self.job.as_ref()?.due.filter(|_| self.state != State::Acknowledging)
    }

    /// Takes an input.
    pub fn handle(&mut self, now: Instant, input: Input) -> Step {
        match input {
            Input::Transmit { to, bytes } => {
                self.sequence = self.sequence.wrapping_add(1);
                self.job = Some(Job { to, bytes, trains: 0, backoffs: 0, due: None });
                self.plan_try(now);
            }
            Input::Deadline => self.on_deadline(now),
            Input::Assessed(channel) => self.on_assessed(now, channel),
            Input::Sent => self.on_sent(now),
            Input::Data { to, sequence } => self.on_data(now, to, sequence),
            Input::Ack(sequence) => self.on_ack(now, sequence),
        }
        std::mem::take(&mut self.step)
    }

    fn enter(&mut self, state: State, command: Option<Command>, timer: Option<Instant>) {
        (self.state, self.step.command, self.timer) = (state, command, timer);
    }

    /// Goes idle. Checks that fell into a busy time are skipped, and the phase stays.
    fn rest(&mut self, now: Instant) {
        self.next_check = next_after(self.next_check, self.config.interval, now);
        let command = if self.config.always_on { Command::Listen } else { Command::Sleep };
        self.enter(State::Idle, Some(command), None);
    }

    /// Stays awake for the frame that a sensed signal may announce.
    fn wake(&mut self, now: Instant, channel: Channel) {
        if self.config.always_on {
            return self.rest(now);
        }
        let seen_frame = channel == Channel::Frame;
        self.listen(now, State::Listening { since: now, clear_looks: 0, seen_frame });
    }

    fn listen(&mut self, now: Instant, state: State) {
        self.enter(state, None, Some(now + (timing::LOOK_SPACING - timing::CCA)));
    }

    /// Sets the time of the next try: as soon after `earliest` as the addressee may be awake.
    fn plan_try(&mut self, earliest: Instant) {
        let Some(job) = &mut self.job else { return };
        let jitter = timing::JITTER.mul_f64(self.rng.f64());
        job.due = Some(match self.phases.get(job.to) {
            None => earliest + jitter,
            Some(wake) => {
                let early = timing::LEAD + jitter;
                let wake = next_after(wake, self.config.interval, earliest + early);
                earlier(wake, early)
            }
        });
    }

    fn back_off(&mut self, now: Instant, failures: u8) {
        let span = f64::from(1_u8 << failures.saturating_sub(1).min(MAX_BACKOFF_EXPONENT));
        let wait = self.config.interval.mul_f64(0.25 + span * self.rng.f64());
        self.plan_try(now + wait);
    }

    fn finish(&mut self, status: TxStatus) {
        self.step.finished = self.job.take().map(|job| (status, job.trains));
    }

    fn channel_was_busy(&mut self, now: Instant) {
        let Some(job) = &mut self.job else { return };
        if job.backoffs >= self.config.max_backoffs {
            return self.finish(TxStatus::ChannelBusy);
        }
        job.backoffs += 1;
        let failures = job.backoffs.saturating_add(job.trains);
        self.back_off(now, failures);
    }

    fn train_failed(&mut self, now: Instant) {
        self.rest(now);
        let Some(job) = &mut self.job else { return };
        self.phases.miss(job.to);
        job.backoffs = 0;
        match job.trains {
            trains if trains > self.config.max_retries => self.finish(TxStatus::NoAck),
            trains => self.back_off(now, trains.saturating_add(1)),
        }
    }

    fn on_deadline(&mut self, now: Instant) {
        if self.due().is_some_and(|due| due <= now) {
            if let State::Listening { .. } = self.state {
                return self.channel_was_busy(now);
            }
            self.job.iter_mut().for_each(|job| job.due = None);
            // The assessments stand in for a check that they interrupt.
            self.enter(State::Clearing(0), Some(Command::Assess), None);
        } else if self.timer.is_some_and(|timer| timer <= now) {
            match self.state {
                State::Sending(train) => self.repeat(now, train, Duration::ZERO),
                State::AwaitingAck(_) => self.train_failed(now),
                state => self.enter(state, Some(Command::Assess), None),
            }
        } else if self.next_check().is_some_and(|check| check <= now) {
            self.enter(State::Checking(0), Some(Command::Assess), None);
        }
    }

    fn on_assessed(&mut self, now: Instant, channel: Channel) {
        let clear = channel == Channel::Clear;
        match self.state {
            State::Checking(_) if !clear => self.wake(now, channel),
            State::Checking(0) => {
                let nap = timing::LOOK_SPACING - timing::TURNAROUND - timing::CCA;
                self.enter(State::Checking(1), Some(Command::Sleep), Some(now + nap));
            }
            State::Checking(_) => self.rest(now),
            State::Listening { since, clear_looks, seen_frame } => {
                let clear_looks = if clear { clear_looks + 1 } else { 0 };
                let seen_frame = seen_frame || channel == Channel::Frame;
                let limit = if seen_frame { timing::LISTEN } else { timing::NOISE };
                if clear_looks >= 2 || now - since > limit {
                    self.rest(now);
                } else {
                    self.listen(now, State::Listening { since, clear_looks, seen_frame });
                }
            }
            State::Clearing(_) if !clear => {
                self.wake(now, channel);
                self.channel_was_busy(now);
            }
            State::Clearing(done) if done + 1 < timing::ASSESSMENTS_BEFORE_TRAIN => {
                self.enter(State::Clearing(done + 1), Some(Command::Assess), None);
            }
            State::Clearing(_) => self.start_train(now),
            State::Sending(train) if clear => self.repeat(now, train, timing::TURNAROUND),
            State::Sending(train) => {
                self.enter(State::AwaitingAck(train), None, Some(now + timing::ACK_WAIT));
            }
            State::Idle | State::Acknowledging | State::AwaitingAck(_) => {}
        }
    }

    fn start_train(&mut self, now: Instant) {
        let Some(job) = &mut self.job else { return };
        job.trains = job.trains.saturating_add(1);
        let whole = self.config.interval + timing::CHECK;
        let length = match self.phases.get(job.to) {
            Some(_) => whole.min(timing::JITTER + timing::LISTEN + frame_period(job.bytes)),
            None => whole,
        };
        let first = now + timing::TURNAROUND;
        let train = Train { first, latest: first, until: first + length };
        self.enter(State::Sending(train), Some(Command::SendData(self.sequence)), None);
    }

    /// Sends the next frame of a train, which starts after `delay`, unless the train is over.
    fn repeat(&mut self, now: Instant, train: Train, delay: Duration) {
        if train.latest > train.until {
            return self.train_failed(now);
        }
        let train = Train { latest: now + delay, ..train };
        self.enter(State::Sending(train), Some(Command::SendData(self.sequence)), None);
    }

    fn on_sent(&mut self, now: Instant) {
        let broadcast = self.job.as_ref().is_some_and(|job| job.to == BROADCAST);
        match self.state {
            State::Acknowledging => self.rest(now),
            State::Sending(train) if broadcast && train.latest > train.until => {
                self.rest(now);
                self.finish(TxStatus::Sent);
            }
            State::Sending(_) if broadcast => self.timer = Some(now + timing::GAP),
            State::Sending(_) => self.step.command = Some(Command::Assess),
            _ => {}
        }
    }

    fn on_data(&mut self, now: Instant, to: u16, sequence: u8) {
        if let State::Sending(_) | State::AwaitingAck(_) | State::Acknowledging = self.state {
            return;
        }
        if let State::Clearing(_) = self.state {
            self.channel_was_busy(now);
        }
        self.step.deliver = to == BROADCAST || to == self.config.address;
        if to == self.config.address {
            self.enter(State::Acknowledging, Some(Command::SendAck(sequence)), None);
        } else {
            self.rest(now);
        }
    }

    fn on_ack(&mut self, now: Instant, sequence: u8) {
        let (State::Sending(train) | State::AwaitingAck(train)) = self.state else { return };
        let Some(job) = self.job.as_ref().filter(|job| job.to != BROADCAST) else { return };
        if sequence != self.sequence {
            return;
        }
        if train.latest == train.first {
            // The neighbour was awake already, and may always be.
            self.phases.forget(job.to);
        } else if self.config.phase_lock {
            // It woke during the frame before, at the earliest.
            let wake = earlier(train.latest, frame_period(job.bytes) + timing::CHECK);
            self.phases.learn(job.to, wake);
        }
        self.rest(now);
        self.finish(TxStatus::Sent);
    }
}

fn earlier(moment: Instant, by: Duration) -> Instant {
    Instant::ZERO + (moment - Instant::ZERO).saturating_sub(by)
}
