use crate::contract::Readings;

/// What a node knows of a neighbour that could be its parent.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// The expected transmissions to it, from real attempts; 2 before the first.
    pub etx: f64,
    /// The strength of its last DIO, if the radio says.
    pub rssi_dbm: Option<f64>,
    /// This node's own queue and battery.
    pub own: Readings,
}

/// An objective function: what a link costs. A node's rank is its parent's plus that cost, and it
/// takes the parent that gives it the lowest. RPL itself sees to loops and to the limits on rank.
pub trait Objective {
    /// The Objective Code Point. A node joins only DODAGs that announce its own.
    fn code_point(&self) -> u16;

    /// The cost of the link to a candidate, in units of MinHopRankIncrease. Less than 1 counts as
    /// 1, and infinity rules the candidate out.
    fn hops(&self, candidate: &Candidate) -> f64;

    /// Whether the link is fit for use. One that is not serves only when no other does.
    fn is_acceptable(&self, _candidate: &Candidate) -> bool {
        true
    }

    /// How much lower a rank must be to be worth a change of parent.
    fn switch_threshold(&self) -> u16 {
        0
    }

    /// MinHopRankIncrease, unless the parameter of that name is set.
    fn min_hop_rank_increase(&self) -> u16 {
        256
    }
}

/// Objective Function Zero (RFC 6552), with the same step for every link.
#[derive(Clone, Copy, Debug)]
pub struct Of0 {
    /// The cost of a link.
    pub step_of_rank: u8,
}

impl Objective for Of0 {
    fn code_point(&self) -> u16 {
        0
    }

    fn hops(&self, _: &Candidate) -> f64 {
        self.step_of_rank.into()
    }
}

/// The Minimum Rank with Hysteresis Objective Function (RFC 6719), with ETX carried as rank.
#[derive(Clone, Copy, Debug)]
pub struct Mrhof {
    /// PARENT_SWITCH_THRESHOLD.
    pub switch_threshold: u16,
    /// MAX_LINK_METRIC, in transmissions.
    pub max_link_etx: f64,
}

impl Objective for Mrhof {
    fn code_point(&self) -> u16 {
        1
    }

    fn hops(&self, candidate: &Candidate) -> f64 {
        candidate.etx
    }

    fn is_acceptable(&self, candidate: &Candidate) -> bool {
        candidate.etx <= self.max_link_etx
    }

    fn switch_threshold(&self) -> u16 {
        self.switch_threshold
    }

    fn min_hop_rank_increase(&self) -> u16 {
        128
    }
}
