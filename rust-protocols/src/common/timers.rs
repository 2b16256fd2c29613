use crate::contract::Instant;

/// A few timers named by an enum, of which the host sees only the earliest.
#[derive(Clone, Debug)]
pub struct Timers<T>(Vec<(T, Instant)>);

impl<T: Copy + PartialEq> Timers<T> {
    /// Sets a timer, whether or not it runs.
    pub fn set(&mut self, timer: T, at: Instant) {
        self.stop(timer);
        self.0.push((timer, at));
    }

    /// Sets a timer unless it is due sooner already.
    pub fn set_no_later(&mut self, timer: T, at: Instant) {
        if self.get(timer).is_none_or(|due| at < due) {
            self.set(timer, at);
        }
    }

    /// Stops a timer.
    pub fn stop(&mut self, timer: T) {
        self.0.retain(|(name, _)| *name != timer);
    }

    /// When a timer is due.
    pub fn get(&self, timer: T) -> Option<Instant> {
        self.0.iter().find(|(name, _)| *name == timer).map(|(_, at)| *at)
    }

    /// When the first timer is due.
    pub fn next(&self) -> Option<Instant> {
        self.0.iter().map(|(_, at)| *at).min()
    }

    /// Stops and returns the first timer that is due by `now`.
    pub fn pop_due(&mut self, now: Instant) -> Option<T> {
        let first = self.next().filter(|at| *at <= now)?;
        let index = self.0.iter().position(|(_, at)| *at == first)?;
        Some(self.0.remove(index).0)
    }
}

impl<T> Default for Timers<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}
