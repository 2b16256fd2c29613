//! What C++ sees of L2R's congestion controller.

use crate::guard::guarded;
use lln_protocols::contract::Instant;
use lln_protocols::protocols::l2r::agent::{Action, Monitor, NodeLoad, Observation, Policy};
use lln_protocols::protocols::l2r::{Config, Controller, DESCRIPTOR};
use std::io::Read;

/// No policy file is nearly this long.
const MAX_POLICY_BYTES: u64 = 64 << 20;

#[cxx::bridge(namespace = "ns3::lln::ffi")]
pub mod ffi {
    /// One node's readings; a depth below 0 means that it is not in the mesh.
    struct AgentLoad {
        depth: f64,
        queue_length: u32,
        arrivals: f64,
        departures: f64,
        link_time_s: f64,
    }

    /// The outcome of one step.
    struct AgentStep {
        queue_length: f64,
        arrival_rate: f64,
        delay_s: f64,
        reward: f64,
        sent: u64,
        delivered: u64,
        dropped: u64,
    }

    /// What an action sets.
    struct AgentAction {
        min_be: u8,
        max_be: u8,
        max_backoffs: u8,
        lqt: f64,
    }

    extern "Rust" {
        type Agent;

        /// The keys of the parameters that `new_agent` takes the values of.
        fn agent_keys() -> Vec<String>;
        fn new_agent(values: &[String], now_ns: u64) -> Result<Box<Agent>>;
        fn agent_action(number: u32) -> Result<AgentAction>;

        fn is_on(self: &Agent) -> bool;
        fn interval_ns(self: &Agent) -> u64;
        fn was_trained_on(self: &Agent, seed: u64) -> bool;
        fn sent(self: &mut Agent, now_ns: u64, packet: u64);
        fn delivered(self: &mut Agent, now_ns: u64, packet: u64);
        fn dropped(self: &mut Agent, packet: u64);
        fn finish_step(self: &mut Agent, now_ns: u64, loads: &[AgentLoad]) -> Result<AgentStep>;
        fn choose(self: &Agent, step: &AgentStep) -> Result<u32>;
    }
}

const KEYS: [&str; 4] = ["controller", "policy", "controller_interval", "reward"];

pub struct Agent {
    config: Config,
    policy: Option<Policy>,
    monitor: Monitor,
}

fn agent_keys() -> Vec<String> {
    KEYS.map(Into::into).into()
}

fn read_policy(config: &Config) -> Result<Policy, Box<dyn std::error::Error>> {
    let mut text = String::new();
    std::fs::File::open(&config.policy)?.take(MAX_POLICY_BYTES).read_to_string(&mut text)?;
    Ok(Policy::from_json(&text, config.controller_interval.as_secs_f64())?)
}

fn new_agent(values: &[String], now_ns: u64) -> Result<Box<Agent>, String> {
    let mut settings = DESCRIPTOR.settings();
    for (key, value) in KEYS.iter().zip(values) {
        settings.set(key, value).map_err(|error| format!("l2r: {key}: {error}"))?;
    }
    (DESCRIPTOR.profile)(&settings).map_err(|error| format!("l2r: {error}"))?;
    let config = Config::from(&settings);
    let policy = (config.controller() == Controller::Policy).then(|| read_policy(&config));
    let policy = policy.transpose().map_err(|error| {
        let path = config.policy.display();
        format!("cannot use the policy {path}: {error}; `llnsim train` makes one")
    })?;
    let monitor = Monitor::new(config.reward, Instant::from_nanos(now_ns));
    Ok(Box::new(Agent { config, policy, monitor }))
}

fn agent_action(number: u32) -> Result<ffi::AgentAction, String> {
    let action = Action::new(number as usize)
        .ok_or_else(|| format!("there is no action {number}; use 0 to {}", Action::COUNT - 1))?;
    Ok(ffi::AgentAction {
        min_be: action.min_be(),
        max_be: action.max_be(),
        max_backoffs: action.max_backoffs(),
        lqt: action.lqt(),
    })
}

impl Agent {
    fn is_on(&self) -> bool {
        self.config.controller() != Controller::Off
    }

    fn interval_ns(&self) -> u64 {
        self.config.controller_interval.as_nanos() as u64
    }

    fn was_trained_on(&self, seed: u64) -> bool {
        self.policy.as_ref().is_some_and(|policy| policy.training().seeds.contains(&seed))
    }

    fn sent(&mut self, now_ns: u64, packet: u64) {
        self.monitor.sent(Instant::from_nanos(now_ns), packet);
    }

    fn delivered(&mut self, now_ns: u64, packet: u64) {
        self.monitor.delivered(Instant::from_nanos(now_ns), packet);
    }

    fn dropped(&mut self, packet: u64) {
        self.monitor.dropped(packet);
    }

    fn finish_step(
        &mut self,
        now_ns: u64,
        loads: &[ffi::AgentLoad],
    ) -> Result<ffi::AgentStep, String> {
        let load = |load: &ffi::AgentLoad| NodeLoad {
            depth: (load.depth >= 0.0).then_some(load.depth as u8),
            queue_length: load.queue_length,
            arrivals: load.arrivals,
            departures: load.departures,
            link_time_s: load.link_time_s,
        };
        let loads: Vec<_> = loads.iter().map(load).collect();
        let step = guarded(|| self.monitor.finish_step(Instant::from_nanos(now_ns), &loads))?;
        let Observation { queue_length, arrival_rate, delay_s } = step.observation;
        Ok(ffi::AgentStep {
            queue_length,
            arrival_rate,
            delay_s,
            reward: step.reward,
            sent: step.sent,
            delivered: step.delivered,
            dropped: step.dropped,
        })
    }

    fn choose(&self, step: &ffi::AgentStep) -> Result<u32, String> {
        let ffi::AgentStep { queue_length, arrival_rate, delay_s, .. } = *step;
        let observation = Observation { queue_length, arrival_rate, delay_s };
        let learned = self.policy.as_ref().map(|policy| policy.act(observation));
        let action = learned.or(self.config.controller().fixed_action());
        action.map(|action| action.number().into()).ok_or("the controller is off".into())
    }
}
