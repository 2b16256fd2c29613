/// A mesh sequence number: 0xf0 to 0xff after the root starts, then 0x00 to 0xef in a cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Msn(pub u8);

impl Msn {
    /// The first number after the root starts.
    pub const FIRST: Self = Self(0xf0);
    /// The last restart number that our root uses; three rounds outlast a lost broadcast or two.
    const LAST_RESTART: Self = Self(0xf2);
    const CYCLE: u16 = 0xf0;

    /// Whether the number says that the root has just started.
    pub fn is_restart(self) -> bool {
        self.0 >= Self::FIRST.0
    }

    /// The number of the next round.
    pub fn next(self) -> Self {
        if self.0 == 0xef || self.0 >= Self::LAST_RESTART.0 { Self(0) } else { Self(self.0 + 1) }
    }

    /// Whether this is a later round than `other`, in the same life of the root.
    pub fn is_newer_than(self, other: Self) -> bool {
        match (self.is_restart(), other.is_restart()) {
            (true, true) => self.0 > other.0,
            (true, false) => false,
            (false, true) => true,
            (false, false) => {
                let ahead = (u16::from(self.0) + Self::CYCLE - u16::from(other.0)) % Self::CYCLE;
                (1..Self::CYCLE / 2).contains(&ahead)
            }
        }
    }
}
