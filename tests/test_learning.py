"""The congestion controller: fixed actions, training, policies and the Gymnasium environment."""

import json
import os
import signal
import subprocess
import tempfile
import threading
from pathlib import Path

import gymnasium
import pytest
from gymnasium.utils.env_checker import check_env
from lln_gym import CongestionEnv, SimulatorError
from support import ROOT, command, llnsim, programs, read_csv

CONGESTION = ROOT / "scenarios/l2r-congestion.toml"
POLICY = ROOT / "scenarios/l2r-congestion.policy.json"
SMALL = """
duration = "12s"
seeds = [1000002]
topology = { nodes = 4, spacing = 30 }
radio.model = "unit-disk"
traffic = { interval = "100ms", start = "3s" }
"""


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "small.toml").write_text(SMALL)
    return tmp_path / "small.toml"


@pytest.fixture
def make(scenario, tmp_path, monkeypatch):
    """Makes environments whose files lie in tmp_path/tmp."""
    program, environment = command()
    monkeypatch.setenv("LLN_RUNNER", environment["LLN_RUNNER"])
    monkeypatch.setenv("LLNSIM", str(program))
    (tmp_path / "tmp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))
    return lambda **changes: gymnasium.make("lln/Congestion-v0", scenario=scenario, changes=changes)


def children(pid):
    """The processes whose parent that is, ended ones that nobody has waited for included."""
    return [int(word) for word in subprocess.getoutput(f"pgrep -P {pid}").split()]


def episode(env, seed, actions):
    steps = [env.reset(seed=seed)[1]]
    for action in actions:
        observation, reward, _, over, info = env.step(action)
        steps.append({**info, "observation": list(observation), "reward": reward})
        if over:
            break
    return steps


def test_the_shipped_policy_acts_and_is_named_as_an_assumption(simulate):
    results = simulate(CONGESTION, "seeds=1", "sweep.protocol.l2r.controller=['off', 'policy']")
    off, learned = results.runs
    assert learned["sent"] == off["sent"] and learned["delivered"] > off["delivered"]
    assert (off["assumptions"], learned["assumptions"]) == (None, "central agent")
    assert learned["trained_on_seed"] == 0
    steps = results.table("controller.csv", 1)
    assert len({step["action"] for step in steps[:-1]}) > 1
    assert sum(step["delivered"] for step in steps) == learned["delivered"]


def test_training_repeats_keeps_clear_of_the_scenarios_seeds_and_overwrites_nothing(
    scenario, simulate, tmp_path
):
    first, second = tmp_path / "a folder", tmp_path / "again"
    scenario.write_text(SMALL + 'protocol.l2r.controller_interval = "50ms"')
    for folder in (first, second):
        done = llnsim("train", scenario, "--episodes", 8, "--out", folder)
    assert "episode 8: exploration 0.10" in done.stderr
    assert (first / "policy.json").read_text() == (second / "policy.json").read_text()
    seeds = [row["seed"] for row in read_csv(first / "curve.csv")]
    assert seeds == [1000001, *range(1000003, 1000010)]
    assert "earlier training" in llnsim("train", scenario, "--out", first, status=2).stderr
    named = f"protocol.l2r.policy={first / 'policy.json'}"
    runs = simulate(scenario, named, "seeds=[1, 1000001]").runs
    assert [run["trained_on_seed"] for run in runs] == [0, 1]


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (["--set", "protocol.name=collect"], "no congestion controller"),
        (["--set", "sweep.mac.queue=[4, 8]"], "--set mac.queue=VALUE"),
        (["--set", "protocol.l2r.controller_interval=1min"], "ends before"),
        (["--set", "traffic=[]"], "nothing to learn"),
        (["--discount", "1"], "0 to 0.99"),
    ],
)
def test_training_refuses_what_it_cannot_learn_from(scenario, tmp_path, arguments, text):
    assert text in llnsim("train", scenario, *arguments, status=2, cwd=tmp_path).stderr


def test_a_policy_of_another_version_is_refused(scenario, tmp_path):
    (tmp_path / "new.json").write_text(json.dumps({**json.loads(POLICY.read_text()), "version": 2}))
    named = "protocol.l2r.policy=new.json"
    done = llnsim("run", scenario, "--set", named, status=2, cwd=tmp_path)
    assert "has version 2" in done.stderr


def test_the_scratch_program_takes_a_rule_or_a_policy():
    program = programs() / "scratch-l2r-controller"
    ruled = subprocess.check_output([program], text=True)
    learned = subprocess.check_output([program, f"--policy={POLICY}"], text=True)
    assert "action 1\n" in ruled and "action 4\n" in ruled
    assert learned != ruled and "sent 500" in learned


@pytest.mark.filterwarnings("error")
def test_the_environment_passes_gymnasiums_checker(make):
    with make() as env:
        check_env(env.unwrapped)


def test_the_seed_and_the_actions_decide_the_episode(make):
    actions = [0, 5, 2] * 10
    with make() as one, make() as other:
        first = episode(one, 7, actions)
        assert len(first) == 24 and first[-1]["time_s"] == 12
        assert first == episode(one, 7, actions) == episode(other, 7, actions)
        assert episode(one, 8, actions)[1:] != first[1:] != episode(one, 7, [3] * 30)[1:]
        with pytest.raises(gymnasium.error.ResetNeeded):
            one.step(0)


def test_an_episode_is_the_run_that_llnsim_makes(make, scenario, simulate):
    [run] = simulate(scenario, "seeds=[7]", "protocol.l2r.controller=action-0").runs
    with make() as env:
        steps = episode(env, 7, [0] * 30)
    assert sum(step["delivered"] for step in steps) == run["delivered"] > 0
    assert sum(step["reward"] for step in steps[1:]) / 23 == pytest.approx(run["reward_mean"])


def test_two_hundred_resets_leak_nothing(make, tmp_path):
    def holdings():
        descriptors = [len(list(Path(f"/proc/{p}/fd").iterdir())) for p in ("self", pid)]
        return descriptors, len(children(pid)), len(list((tmp_path / "tmp").rglob("*")))

    def resident_pages():
        return int(Path(f"/proc/{pid}/statm").read_text().split()[1])

    with make() as env:
        pid = env.unwrapped.pid
        episode(env, 0, [1])
        before, pages = holdings(), resident_pages()
        for seed in range(200):
            episode(env, seed, [1])
        assert holdings() == before and resident_pages() < pages + 100
    assert not Path(f"/proc/{pid}").exists() and not any((tmp_path / "tmp").iterdir())


def test_four_environments_run_side_by_side(make):
    envs = gymnasium.vector.AsyncVectorEnv([make] * 4, context="fork")
    envs.reset(seed=[1, 2, 3, 1])
    rewards = sum(envs.step([0] * 4)[1] for _ in range(30))
    envs.close()
    assert rewards[0] == rewards[3] and len(set(rewards)) == 3


@pytest.mark.parametrize("victim", ["llnsim", "ns-3"])
def test_a_simulator_killed_in_a_step_raises_and_a_reset_recovers(make, victim):
    with make() as env:
        env.reset(seed=1)
        pid = env.unwrapped.pid
        [run] = children(pid)
        os.kill(run, signal.SIGSTOP)  # So that the step waits.
        threading.Timer(0.2, os.kill, [pid if victim == "llnsim" else run, signal.SIGKILL]).start()
        with pytest.raises(SimulatorError, match="9"):
            env.step(0)
        assert env.reset(seed=1)[1]["time_s"] == 0.5


def test_a_bad_scenario_or_action_is_explained(make, scenario):
    with pytest.raises(SimulatorError, match="did you mean `duration`"):
        make(duraton="1s")
    with pytest.raises(SimulatorError, match="cannot start"):
        CongestionEnv(scenario, llnsim="/no/such/llnsim")
    with make() as env:
        env.reset()
        with pytest.raises(ValueError, match="0 to 5"):
            env.unwrapped.step(6)
