/// A destination sequence number, which wraps (section 6.1).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sequence(pub u32);

impl Sequence {
    /// The number after this one.
    #[must_use]
    pub fn next(self) -> Self {
        Self(self.0.wrapping_add(1))
    }

    /// Whether this is later than `other`, in signed 32-bit arithmetic.
    pub fn is_newer_than(self, other: Self) -> bool {
        self.0.wrapping_sub(other.0) as i32 > 0
    }

    /// The later of the two.
    #[must_use]
    pub fn newest(self, other: Option<Self>) -> Self {
        other.filter(|other| other.is_newer_than(self)).unwrap_or(self)
    }
}
