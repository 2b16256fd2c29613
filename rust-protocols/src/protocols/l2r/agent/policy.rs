//! A learned table of action values, and its file format.

use super::{Action, Observation};
use serde::{Deserialize, Serialize};

const FORMAT: &str = "lln-l2r-policy";
const VERSION: u64 = 1;

/// An observation's bin for each of queue length, arrival rate and delay.
pub(super) type State = [usize; 3];

/// The values at which the bins of each quantity meet.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Edges {
    queue_length: Vec<f64>,
    arrival_rate: Vec<f64>,
    delay_s: Vec<f64>,
}

impl Default for Edges {
    fn default() -> Self {
        Self {
            queue_length: vec![0.5, 2.0, 8.0],
            arrival_rate: vec![1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0],
            delay_s: vec![0.01, 0.04, 0.16],
        }
    }
}

impl Edges {
    fn all(&self) -> [&[f64]; 3] {
        [&self.queue_length, &self.arrival_rate, &self.delay_s]
    }

    pub fn state(&self, observation: Observation) -> State {
        let values = [observation.queue_length, observation.arrival_rate, observation.delay_s];
        std::array::from_fn(|i| self.all()[i].partition_point(|edge| *edge <= values[i]))
    }
}

/// A state, and the value of each action in it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Row {
    pub state: State,
    pub q: [f64; Action::COUNT],
}

impl Row {
    /// The action of the highest value; the first of equals.
    pub fn best(&self) -> usize {
        (0..Action::COUNT).fold(0, |best, a| if self.q[a] > self.q[best] { a } else { best })
    }
}

/// The index of the row whose state is the fewest bins from `state`.
pub(super) fn nearest(rows: &[Row], state: State) -> Option<usize> {
    let distance = |row: &Row| (0..3).map(|i| row.state[i].abs_diff(state[i])).sum::<usize>();
    (0..rows.len()).min_by_key(|index| distance(&rows[*index]))
}

/// How a policy was made.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Training {
    /// The time between the agent's actions.
    pub interval_s: f64,
    /// The name of the reward.
    pub reward: String,
    /// What a reward one step later is worth.
    pub discount: f64,
    /// The seed of each episode.
    pub seeds: Vec<u64>,
}

/// Why a text is not a policy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PolicyError {
    /// It is another kind of file.
    #[error("it is not a policy file")]
    Foreign,
    /// It is of a version that this release does not read.
    #[error("its format has version {0}, and this release reads version {VERSION}")]
    Version(u64),
    /// Its content makes no sense.
    #[error("it is damaged: {0}")]
    Damaged(String),
    /// It was learned with steps of another length, so its values do not hold.
    #[error("it was trained with a controller_interval of {0} s")]
    Interval(String),
}

/// What to do in each state. A state that training seldom saw counts as the nearest that it did.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Policy {
    format: String,
    version: u64,
    training: Training,
    edges: Edges,
    rows: Vec<Row>,
}

impl Policy {
    pub(super) fn new(training: Training, edges: Edges, rows: Vec<Row>) -> Option<Self> {
        let policy = Self { format: FORMAT.into(), version: VERSION, training, edges, rows };
        (!policy.rows.is_empty()).then_some(policy)
    }

    /// Reads a policy file's text, for an agent that acts every `interval_s`.
    pub fn from_json(text: &str, interval_s: f64) -> Result<Self, PolicyError> {
        let damaged = |error: serde_json::Error| PolicyError::Damaged(error.to_string());
        let value: serde_json::Value = serde_json::from_str(text).map_err(|error| {
            if text.contains(FORMAT) { damaged(error) } else { PolicyError::Foreign }
        })?;
        match value["version"].as_u64().filter(|_| value["format"] == FORMAT) {
            None => return Err(PolicyError::Foreign),
            Some(VERSION) => {}
            Some(other) => return Err(PolicyError::Version(other)),
        }
        let policy: Self = serde_json::from_value(value).map_err(damaged)?;
        let edges = policy.edges.all();
        let outside = |row: &Row| (0..3).any(|i| row.state[i] > edges[i].len());
        let fault = if policy.rows.is_empty() {
            "it has no rows"
        } else if !edges.iter().all(|edges| edges.is_sorted()) {
            "its edges are out of order"
        } else if policy.rows.iter().any(outside) {
            "a row's state lies outside the edges"
        } else if policy.training.interval_s != interval_s {
            return Err(PolicyError::Interval(policy.training.interval_s.to_string()));
        } else {
            return Ok(policy);
        };
        Err(PolicyError::Damaged(fault.into()))
    }

    /// The text of a policy file, with a line for each row.
    pub fn to_json(&self) -> String {
        let text = serde_json::to_string(self).expect("a policy has only numbers and texts");
        let starts = ["\"training\"", "\"edges\"", "\"rows\"", "{\"state\""];
        starts.iter().fold(text, |text, start| text.replace(start, &format!("\n{start}"))) + "\n"
    }

    /// How it was made.
    pub fn training(&self) -> &Training {
        &self.training
    }

    /// How many states it has values for.
    pub fn states(&self) -> usize {
        self.rows.len()
    }

    /// The best action for an observation.
    pub fn act(&self, observation: Observation) -> Action {
        let row = nearest(&self.rows, self.edges.state(observation));
        Action(row.map_or(0, |row| self.rows[row].best() as u8))
    }
}
