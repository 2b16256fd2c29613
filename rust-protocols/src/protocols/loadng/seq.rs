/// A router's sequence number (section 8).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Seq(pub u16);

impl Seq {
    /// The number after this one.
    pub fn next(self) -> Self {
        Self(self.0.wrapping_add(1))
    }

    /// The draft's "greater than", which allows for wrap-around.
    pub fn is_newer_than(self, other: Self) -> bool {
        const HALF: u16 = u16::MAX / 2;
        let (s1, s2) = (self.0, other.0);
        (s2 < s1 && s1 - s2 <= HALF) || (s1 < s2 && s2 - s1 > HALF)
    }
}
