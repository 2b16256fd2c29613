/// A node's distance from the root (RFC 6550, 3.5). Sums stop at [`INFINITE`](Self::INFINITE).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank(pub u16);

impl Rank {
    /// The rank of a node with no way to the root.
    pub const INFINITE: Self = Self(u16::MAX);

    /// Whether there is a way to the root.
    pub fn is_finite(self) -> bool {
        self != Self::INFINITE
    }

    /// A rank that much further from the root.
    #[must_use]
    pub fn plus(self, increase: u16) -> Self {
        Self(self.0.saturating_add(increase))
    }

    /// DAGRank: the whole part, by which nodes are compared.
    pub fn dag_rank(self, min_hop_rank_increase: u16) -> u16 {
        self.0 / min_hop_rank_increase.max(1)
    }
}
