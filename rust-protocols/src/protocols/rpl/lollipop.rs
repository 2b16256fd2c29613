use std::cmp::Ordering;

/// A sequence counter that runs once from 128 to 255 and then round 0 to 127 (RFC 6550, 7.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lollipop(pub u8);

impl Lollipop {
    /// The value after a boot.
    pub const INITIAL: Self = Self(240);
    const WINDOW: u8 = 16;

    /// The value after this one.
    #[must_use]
    pub fn next(self) -> Self {
        Self(if self.0 == 127 { 0 } else { self.0.wrapping_add(1) })
    }

    /// Which is newer; `None` if they are too far apart to tell. The order is not transitive.
    pub fn compare(self, other: Self) -> Option<Ordering> {
        let (a, b) = (self.0, other.0);
        let within = |steps: u8| steps <= Self::WINDOW;
        match (a >= 128, b >= 128) {
            _ if a == b => Some(Ordering::Equal),
            (true, false) if within(b.wrapping_sub(a)) => Some(Ordering::Less),
            (true, false) => Some(Ordering::Greater),
            (false, true) => other.compare(self).map(Ordering::reverse),
            (true, true) => within(a.abs_diff(b)).then(|| a.cmp(&b)),
            (false, false) if within(a.wrapping_sub(b) % 128) => Some(Ordering::Greater),
            (false, false) => within(b.wrapping_sub(a) % 128).then_some(Ordering::Less),
        }
    }

    /// Whether this one is known to be the newer.
    pub fn is_newer_than(self, other: Self) -> bool {
        self.compare(other) == Some(Ordering::Greater)
    }
}
