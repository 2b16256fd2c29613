//! The congestion controller's monitor, learner and policy format.

use lln_protocols::contract::{Duration, Instant};
use lln_protocols::protocols::l2r::Reward;
use lln_protocols::protocols::l2r::agent::{
    Action, Learner, Monitor, NodeLoad, Observation, Policy, PolicyError, Training,
};

const CALM: Observation = Observation { queue_length: 0.0, arrival_rate: 0.5, delay_s: 0.004 };
const BUSY: Observation = Observation { queue_length: 9.0, arrival_rate: 40.0, delay_s: 0.2 };

fn at(millis: u64) -> Instant {
    Instant::ZERO + Duration::from_millis(millis)
}

fn node(depth: u8, queue_length: u32, frames: f64, link_time_s: f64) -> NodeLoad {
    NodeLoad { depth: Some(depth), queue_length, arrivals: frames, departures: frames, link_time_s }
}

/// In the calm state action 0 pays at once but leads to the busy one, from which only 4 leads out.
fn learn(discount: f64) -> Policy {
    let mut learner = Learner::new(discount, 1);
    let mut state = CALM;
    for _ in 0..20 {
        for _ in 0..200 {
            let action = learner.act(state, 0.5);
            let (reward, next) = match (state == CALM, action.number()) {
                (true, 0) => (2.0, BUSY),
                (true, 2) => (1.0, CALM),
                (true, _) => (0.0, CALM),
                (false, 4) => (-2.0, CALM),
                (false, _) => (-1.0, BUSY),
            };
            learner.remember(state, action, reward, next);
            state = next;
        }
        learner.replay();
    }
    let training = Training { interval_s: 0.5, reward: "test".into(), discount, seeds: vec![7] };
    learner.policy(training).unwrap()
}

#[test]
fn the_actions_are_the_studys_within_the_macs_limits() {
    let settings = |a: Action| (a.min_be(), a.max_be(), a.max_backoffs(), a.lqt());
    let all: Vec<_> = (0..9).filter_map(Action::new).map(settings).collect();
    assert_eq!(all.len(), 6);
    assert_eq!([all[0], all[4], all[5]], [(2, 4, 1, 1.0), (6, 8, 5, 5.0), (7, 8, 5, 6.0)]);
}

#[test]
fn the_learner_gives_up_a_reward_now_for_more_later_unless_it_is_short_sighted() {
    for (discount, best) in [(0.95, [2, 4]), (0.0, [0, 0])] {
        let policy = learn(discount);
        assert_eq!([CALM, BUSY].map(|state| policy.act(state).number()), best);
    }
    // Always taking action 2 is worth 1 / (1 - 0.95).
    let file: serde_json::Value = serde_json::from_str(&learn(0.95).to_json()).unwrap();
    assert!((file["rows"][0]["q"][2].as_f64().unwrap() - 20.0).abs() < 1e-4);
}

#[test]
fn a_state_that_was_never_seen_counts_as_the_nearest_that_was() {
    assert_eq!(learn(0.95).act(Observation { arrival_rate: 900.0, ..BUSY }).number(), 4);
}

#[test]
fn a_policy_file_reads_back_and_a_bad_one_is_refused_with_the_reason() {
    let policy = learn(0.95);
    let text = policy.to_json();
    assert_eq!(Policy::from_json(&text, 0.5), Ok(policy));
    let changed =
        |from: &str, to: &str| Policy::from_json(&text.replace(from, to), 0.5).unwrap_err();
    assert_eq!(changed("\"version\":1", "\"version\":2"), PolicyError::Version(2));
    assert_eq!(changed("lln-l2r", "other"), PolicyError::Foreign);
    assert_eq!(
        changed("\"interval_s\":0.5", "\"interval_s\":2"),
        PolicyError::Interval("2".into())
    );
    for (from, to) in [("[0,0,0]", "[0,99,0]"), ("[0.5,2.0", "[5.0,2.0"), ("\"q\":[", "\"q\":[1,")]
    {
        assert!(matches!(changed(from, to), PolicyError::Damaged(_)), "{to}");
    }
    assert!((0..text.len() - 1).all(|end| Policy::from_json(&text[..end], 0.5).is_err()));
}

#[test]
fn the_state_is_the_last_steps_mean_over_depths_one_to_three() {
    let mut monitor = Monitor::new(Reward::Original, at(0));
    let (root, deep) = (node(0, 9, 99.0, 9.0), node(4, 9, 99.0, 9.0));
    monitor.finish_step(at(500), &[root, node(1, 0, 10.0, 1.0), node(3, 0, 50.0, 2.0), deep]);
    monitor.sent(at(600), 1);
    monitor.dropped(1);
    // The node of depth 3 has rebooted.
    let loads = [root, node(1, 4, 12.0, 1.03125), node(3, 1, 1.0, 0.015625), deep];
    let step = monitor.finish_step(at(1000), &loads);
    let expected = Observation { queue_length: 2.5, arrival_rate: 3.0, delay_s: 0.015625 };
    assert_eq!((step.observation, step.reward), (expected, -40.0 - 40.0 - 1.0));
}

#[test]
fn the_default_reward_charges_for_loss_and_delay_and_counts_a_packet_once() {
    let mut monitor = Monitor::new(Reward::Delivery, at(0));
    (0..3).for_each(|packet| monitor.sent(at(0), packet));
    monitor.dropped(0);
    monitor.delivered(at(5000), 1);
    monitor.delivered(at(5000), 1);
    monitor.dropped(1);
    let step = monitor.finish_step(at(5000), &[]);
    assert_eq!((step.sent, step.delivered, step.dropped, step.reward), (3, 1, 1, -0.75));
    assert_eq!(monitor.finish_step(at(5500), &[]).reward, 0.0);
}

#[test]
fn a_lost_fragment_is_charged_for_although_another_of_its_number_arrived() {
    let mut monitor = Monitor::new(Reward::Delivery, at(0));
    (0..4).for_each(|_| monitor.sent(at(0), 7));
    (0..3).for_each(|_| monitor.delivered(at(0), 7));
    monitor.dropped(7);
    let step = monitor.finish_step(at(500), &[]);
    assert_eq!((step.sent, step.delivered, step.dropped, step.reward), (4, 3, 1, -0.25));
}

#[test]
fn a_reboot_is_seen_in_the_departures_alone() {
    let mut monitor = Monitor::new(Reward::Delivery, at(0));
    monitor.finish_step(at(500), &[node(1, 0, 4.0, 0.125)]);
    let load = NodeLoad { departures: 2.0, ..node(1, 3, 5.0, 0.25) };
    let expected = Observation { queue_length: 3.0, arrival_rate: 10.0, delay_s: 0.125 };
    assert_eq!(monitor.finish_step(at(1000), &[load]).observation, expected);
}
