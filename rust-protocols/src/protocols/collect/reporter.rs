//! When a node tells the sink who its parent is.

use super::wire::Report;
use super::{Config, PIGGYBACKED, REPEATED, REPORTS};
use crate::contract::{Context, Duration, Instant};

/// The longest random wait that is added to `update_delay`.
const SPREAD: Duration = Duration::from_secs(1);
/// What a receipt is given for the way there and back.
const ROUND_TRIP: Duration = Duration::from_secs(5);
/// How often the wait for a receipt doubles.
const DOUBLINGS: u8 = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum State {
    /// The sink knows, as far as the node can tell.
    #[default]
    Quiet,
    /// A report waits for a packet to ride in, until then.
    Due(Instant),
    /// A report waits for its receipt, until then.
    Unconfirmed(Instant),
}

#[derive(Debug, Default)]
pub(super) struct Reporter {
    state: State,
    /// The parent to report.
    parent: u16,
    last: Option<Report>,
    /// Whether the last report needs no repeating.
    confirmed: bool,
    repeats: u8,
}

impl Reporter {
    /// The node has had a new parent `since` then.
    pub fn changed(&mut self, config: &Config, cx: &mut Context<'_>, parent: u16, since: Instant) {
        self.parent = parent;
        if self.confirmed && self.is_reported() {
            self.state = State::Quiet;
        } else if !matches!(self.state, State::Due(_)) {
            self.state = State::Due(cx.now().max(since + config.update_delay) + cx.jitter(SPREAD));
        }
    }

    fn is_reported(&self) -> bool {
        self.last.is_some_and(|last| last.parent == self.parent)
    }

    /// The report for an upward packet to carry, if one is waiting.
    pub fn piggyback(
        &mut self,
        config: &Config,
        cx: &mut Context<'_>,
        round: u16,
    ) -> Option<Report> {
        matches!(self.state, State::Due(_)).then(|| self.issue(config, cx, round, true))
    }

    /// The report to send in a message of its own, if one has waited long enough.
    pub fn wake(&mut self, config: &Config, cx: &mut Context<'_>, round: u16) -> Option<Report> {
        if matches!(self.state, State::Unconfirmed(until) if until <= cx.now()) {
            self.state = State::Due(cx.now() + config.update_delay + cx.jitter(SPREAD));
        }
        let overdue = matches!(self.state, State::Due(at) if at <= cx.now());
        overdue.then(|| self.issue(config, cx, round, false))
    }

    fn issue(&mut self, config: &Config, cx: &mut Context<'_>, round: u16, rides: bool) -> Report {
        cx.count(&REPORTS);
        cx.measure(&PIGGYBACKED, rides.into());
        if self.is_reported() {
            cx.count(&REPEATED);
            self.repeats = DOUBLINGS.min(self.repeats + 1);
        } else {
            self.repeats = 0;
        }
        // The sink cannot answer before the ancestors' own reports have come.
        let wait = config.update_delay + config.settling() + SPREAD + ROUND_TRIP;
        self.confirmed = !config.healing;
        self.state = match self.confirmed {
            true => State::Quiet,
            false => State::Unconfirmed(cx.now() + wait * (1 << self.repeats)),
        };
        let serial = self.last.map_or(0, |last| last.serial.wrapping_add(1));
        *self.last.insert(Report { parent: self.parent, round, serial })
    }

    pub fn receipt(&mut self, report: Report) {
        if self.last == Some(report) {
            self.confirmed = true;
            if self.is_reported() {
                self.state = State::Quiet;
            }
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        match self.state {
            State::Quiet => None,
            State::Due(at) | State::Unconfirmed(at) => Some(at),
        }
    }
}
