"""Recording nodes in ns-3, and replaying them without it."""

import re
import subprocess

import pytest
from support import llnsim, programs

PROTOCOLS = ["l2r", "collect", "loadng", "loadng-cluster", "aodv", "rpl", "qu-mrpl"]
SCENARIO = """
duration = "4min"
topology = {nodes = 9, spacing = 40}
radio = {model = "unit-disk", range = 50}
traffic = [
  {pattern = "to-sink", interval = "5s", start = "30s"},
  {pattern = "from-sink", interval = "10s", start = "30s"},
]
event = [
  {at = "100s", action = "fail", node = 1},
  {at = "130s", action = "recover", node = 1},
]
"""


@pytest.fixture
def recording(simulate):
    return simulate(SCENARIO, flags=["--record", "1"]).file("node-1.rec")


def test_every_protocol_replays_as_it_ran_and_runs_as_without_recording(simulate):
    sweep = f"sweep.protocol.name={[*PROTOCOLS, 'ns3-aodv']}"
    results = simulate(SCENARIO, sweep, flags=["--record", "0,1,4"])
    assert "ns3-aodv runs in ns-3 itself" in results.stderr
    assert results.runs == simulate(SCENARIO, sweep).runs
    for run, protocol in enumerate(PROTOCOLS):
        for node in 0, 1, 4:
            file = results.file(f"node-{node}.rec", run)
            # The command finds no simulator, so it cannot be using one.
            trace = llnsim("replay", file, "--trace", env={"LLN_RUNNER": "/nowhere"}).stdout
            assert re.search(rf"^{protocol} on .*, with the recorded outputs$", trace, re.MULTILINE)
            assert trace.count(" s: start\n") == 1 + trace.count(" s: stop\n") == 1 + (node == 1)
            # The recording is whole: it has all that the simulator counted by itself.
            counted = results.table("nodes.csv", run)[node]
            assert len(re.findall(r"^    event ", trace, re.MULTILINE)) == sum(
                event["node"] == node for event in results.table("events.csv", run)
            )
            assert trace.count("\n    deliver packet") >= counted["received"] > 0


@pytest.mark.parametrize("protocol", ["l2r", "aodv", "rpl"])
def test_each_host_names_the_control_message_in_its_outcome(simulate, protocol):
    results = simulate(SCENARIO, f"protocol.name={protocol}", flags=["--record", "4"])
    trace = llnsim("replay", results.file("node-4.rec"), "--trace").stdout
    sent = re.findall(r"send message (\d+), \w+ to (?!all)([\w:.]+?)[,:] ", trace)
    assert len(sent) > 3
    assert sorted(re.findall(r"outcome of message (\d+) to (\S+): ", trace)) == sorted(sent)


def test_a_replay_stops_where_it_is_told(recording):
    assert "the node is off" in llnsim("replay", recording, "--trace", "--until=110s").stdout
    assert "Next hop" in llnsim("replay", recording, "--trace", "--until=90s").stdout


def test_a_file_that_is_cut_off_damaged_or_foreign_gets_a_clear_error(recording, tmp_path):
    whole, file = recording.read_bytes(), tmp_path / "bad.rec"
    for content, message in [
        (whole[: len(whole) // 2], r"cut off after \d\d+ steps"),
        (whole[:-1], "cut off after"),
        (whole[:20], "cut off after 0 steps"),
        (whole[:-1] + b"\xff", "damaged after"),
        (whole[:14] + b"\x02" + whole[15:], "has format 2, and this release reads format 1"),
        (SCENARIO.encode(), "not a recording"),
        (b"", "not a recording"),
    ]:
        file.write_bytes(content)
        assert re.search(
            rf"bad.rec: .*{message}.*\n  fix: ", llnsim("replay", file, status=2).stderr
        )
    assert "did you mean `bad.rec`" in llnsim("replay", tmp_path / "bat.rec", status=2).stderr


def test_a_run_that_is_killed_leaves_a_recording_up_to_then(tmp_path):
    (tmp_path / "s.toml").write_text(SCENARIO)
    flags = "--set=duration=3000d", "--time-limit=3s", "--record=4"
    done = llnsim("run", tmp_path / "s.toml", "--out", tmp_path / "out", *flags, status=1)
    file = re.search(r"To replay a node: llnsim replay (.*)", done.stderr)[1]
    assert re.search(r"cut off after [1-9]\d* steps", llnsim("replay", file, status=2).stderr)


def test_more_recordings_are_added_to_a_finished_run_whatever_the_ids(tmp_path):
    (tmp_path / "motes.csv").write_text("id,x,y\nhall/a,0,0\nB,20,0\n")
    (tmp_path / "s.toml").write_text("topology.file = 'motes.csv'")
    run = "run", tmp_path / "s.toml", "--out", tmp_path / "out", "--record"
    llnsim(*run, "b")
    llnsim(*run, "hall/a")
    names = {file.name for file in (tmp_path / "out").rglob("*.rec")}
    assert names == {"node-B.rec", "node-hall%2Fa.rec"}
    assert "already done" in llnsim(*run, "B").stderr
    assert "--record: there is no node 7" in llnsim(*run, "7", status=2).stderr
    baseline = "--set=protocol.name=ns3-aodv"
    assert "cannot be recorded" in llnsim(*run, "B", baseline, status=2).stderr


def test_the_nodes_of_a_cxx_program_cannot_share_a_recording(tmp_path):
    command = [programs("scratch-l2r") / "scratch-l2r", "--ns3::lln::Router::Recording=all.rec"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 1 and "give each router its own Recording" in done.stderr
    assert not list(tmp_path.iterdir())
