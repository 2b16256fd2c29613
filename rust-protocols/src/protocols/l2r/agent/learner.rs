//! Tabular Q-learning with full replay.

use super::policy::{Edges, Row, State, nearest};
use super::{Action, Observation, Policy, Training};
use std::collections::BTreeMap;

/// A state has values of its own once every action has been tried this often in it.
const ENOUGH: u64 = 5;
/// How many steps a random action lasts: queues take longer than one step to fill or drain.
const HOLD: u8 = 4;
/// Replay ends when no value moves by more than this, or after so many sweeps.
const CONVERGED: f64 = 1e-7;
const MAX_SWEEPS: usize = 5000;

/// All that has followed one action in one state.
#[derive(Clone, Debug, Default)]
struct Experience<S> {
    tries: u64,
    reward: f64,
    next: BTreeMap<S, u64>,
}

/// Learns a [`Policy`] from steps of the network.
///
/// A simulated step costs far more than an update, so none is used only once: [`replay`] moves each
/// Q(s, a) to the mean of r + discount * max Q(s', .) over all steps so far, until the table rests.
///
/// [`replay`]: Self::replay
#[derive(Debug)]
pub struct Learner {
    discount: f64,
    rng: fastrand::Rng,
    edges: Edges,
    experience: BTreeMap<State, [Experience<State>; Action::COUNT]>,
    rows: Vec<Row>,
    /// A random action, and for how many more steps it lasts.
    held: (usize, u8),
}

impl Learner {
    /// A learner that knows nothing. `discount` is from 0 to less than 1.
    pub fn new(discount: f64, seed: u64) -> Self {
        Self {
            discount,
            rng: fastrand::Rng::with_seed(seed),
            edges: Edges::default(),
            experience: BTreeMap::new(),
            rows: Vec::new(),
            held: (0, 0),
        }
    }

    /// The action to try: a random one in about the share `exploration` of steps, else the best.
    pub fn act(&mut self, observation: Observation, exploration: f64) -> Action {
        let best = nearest(&self.rows, self.edges.state(observation)).map(|i| self.rows[i].best());
        let hold = f64::from(HOLD);
        let chance = exploration / (hold - (hold - 1.0) * exploration);
        if self.held.1 == 0 {
            self.held = match best {
                Some(best) if self.rng.f64() >= chance => (best, 1),
                _ => (self.rng.usize(..Action::COUNT), HOLD),
            };
        }
        self.held.1 -= 1;
        Action(self.held.0 as u8)
    }

    /// Remembers that `action` led from one observation to the next, and earned `reward`.
    pub fn remember(&mut self, from: Observation, action: Action, reward: f64, to: Observation) {
        let actions = self.experience.entry(self.edges.state(from)).or_default();
        let experience = &mut actions[usize::from(action.0)];
        experience.tries += 1;
        experience.reward += reward;
        *experience.next.entry(self.edges.state(to)).or_default() += 1;
    }

    /// Brings the values up to date with all that is remembered.
    pub fn replay(&mut self) {
        let known = self.experience.iter().filter(|(_, all)| all.iter().all(|e| e.tries >= ENOUGH));
        let mut rows: Vec<_> =
            known.map(|(state, _)| Row { state: *state, q: [0.0; Action::COUNT] }).collect();
        // A rare state counts as the nearest known one, here as in the policy.
        let mut pooled = vec![<[Experience<usize>; Action::COUNT]>::default(); rows.len()];
        for (state, actions) in &self.experience {
            let Some(row) = nearest(&rows, *state) else { return };
            for (pool, experience) in pooled[row].iter_mut().zip(actions) {
                pool.tries += experience.tries;
                pool.reward += experience.reward;
                for (next, count) in &experience.next {
                    *pool.next.entry(nearest(&rows, *next).unwrap_or(row)).or_default() += count;
                }
            }
        }
        for _ in 0..MAX_SWEEPS {
            let values: Vec<_> = rows.iter().map(|row| row.q[row.best()]).collect();
            let mut moved: f64 = 0.0;
            for (row, actions) in rows.iter_mut().zip(&pooled) {
                for (q, Experience { tries, reward, next }) in row.q.iter_mut().zip(actions) {
                    let later: f64 = next.iter().map(|(row, n)| *n as f64 * values[*row]).sum();
                    let target = (reward + self.discount * later) / *tries as f64;
                    moved = moved.max((target - std::mem::replace(q, target)).abs());
                }
            }
            if moved < CONVERGED {
                break;
            }
        }
        self.rows = rows;
    }

    /// The policy as of the last replay; `None` until some state has been seen often enough.
    pub fn policy(&self, training: Training) -> Option<Policy> {
        let rounded = |row: &Row| Row { q: row.q.map(|q| (q * 1e6).round() / 1e6), ..*row };
        Policy::new(training, self.edges.clone(), self.rows.iter().map(rounded).collect())
    }
}
