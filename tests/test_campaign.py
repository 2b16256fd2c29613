"""Campaigns: pairing, statistics, and results that last."""

import contextlib
import json
import os
import shlex
import shutil
import signal
import statistics
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest
from scipy import stats
from support import command, llnsim, programs, read_csv

STUDY = """
duration = "90s"
seeds = 3
topology = { kind = "random", nodes = 6, area = [90, 90] }
radio.model = "unit-disk"
traffic = { interval = "2s", start = "30s" }
sweep."protocol.l2r.metric" = ["etx", "hop-count"]
"""


class Campaign:
    """A scenario and its folder, with a simulator that first runs the shell code in `hook`."""

    def __init__(self, folder):
        self.scenario, self.out, self.hook = (folder / n for n in ("study.toml", "out", "hook"))
        self.scenario.write_text(STUDY)
        self.hook.write_text("")
        self.started, runner = folder / "started", folder / "runner"
        runner.write_text(f"""#!/bin/sh
            [ "$1" = --version ] || {{ echo "$$ $1" >>{self.started}; . {self.hook}; }}
            exec {programs() / "lln-runner"} "$1"
        """)
        runner.chmod(0o755)
        self.env = {"LLN_RUNNER": str(runner)}

    def arguments(self, *flags):
        return ["run", self.scenario, "--out", self.out, "--jobs", "1", *flags]

    def run(self, *flags, status=0):
        self.started.write_text("")
        return llnsim(*self.arguments(*flags), status=status, env=self.env)

    def start(self):
        program, environment = command()
        return subprocess.Popen(
            [program, *self.arguments()],
            env={**environment, **self.env},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        )

    def before(self, run, code):
        self.hook.write_text(f'case "$1" in */{run}*) {code};; esac\n')

    def simulators(self):
        """The process of each run that has been started."""
        lines = self.started.read_text().splitlines() if self.started.exists() else []
        return {Path(line).stem: int(line.split()[0]) for line in lines}

    def files(self):
        found = (path for path in self.out.rglob("*") if ".work" not in path.parts)
        return {path: path.read_bytes() for path in found if path.is_file()}

    def table(self):
        return (self.out / "runs.csv").read_bytes()


@pytest.fixture
def campaign(tmp_path):
    return Campaign(tmp_path)


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    campaign = Campaign(tmp_path_factory.mktemp("unbroken"))
    campaign.run()
    return campaign


def wait_for(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("it never happened")


def is_alive(process):
    with contextlib.suppress(OSError):
        return Path(f"/proc/{process}/stat").read_text().rsplit(") ", 1)[1][0] != "Z"
    return False


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_campaign_leaves_no_process_and_goes_on_to_the_same_table(
    campaign, unbroken, blow
):
    campaign.before("point-2-seed-1", 'echo half >"$1/ledger.csv"; exec sleep 600')
    with campaign.start() as process:
        wait_for(lambda: list(campaign.out.glob(".work/partial/point-2-seed-1*/ledger.csv")))
        process.send_signal(blow)
        errors = process.communicate()[1]
    wait_for(lambda: not is_alive(campaign.simulators()["point-2-seed-1"]))
    if blow == signal.SIGINT:
        assert process.returncode == 130 and "same command" in errors
    assert "lacks 3 runs" in llnsim("report", campaign.out).stderr

    campaign.hook.write_text("")
    assert "3 of 6 runs already done" in campaign.run().stderr
    assert list(campaign.simulators()) == [f"point-2-seed-{seed}" for seed in (1, 2, 3)]
    assert campaign.table() == unbroken.table()
    assert not list(campaign.out.glob(".work/partial/*"))


def test_a_second_command_waits_and_repeats_nothing(campaign, unbroken, tmp_path):
    campaign.before("point-1-seed-2", f"until [ -e {tmp_path}/go ]; do sleep 0.05; done")
    with campaign.start() as first:
        wait_for(lambda: "point-1-seed-2" in campaign.simulators())
        with campaign.start() as second:
            said = second.stderr.readline()
            (tmp_path / "go").touch()
            second.communicate()
        first.communicate()
    assert "waiting for another llnsim" in said and first.returncode == second.returncode == 0
    assert len(campaign.started.read_text().splitlines()) == 6
    assert campaign.table() == unbroken.table()


def test_a_run_past_its_time_limit_is_ended_and_the_next_starts(campaign):
    campaign.before("point", "exec sleep 600")
    errors = campaign.run("--set", "seeds=1", "--set", "campaign.time_limit=300ms", status=1).stderr
    assert errors.count("time limit of 300ms") == errors.count("To repeat it") == 2
    assert not any(map(is_alive, campaign.simulators().values()))
    assert "2 of 2 runs failed or not yet done" in (campaign.out / "report.html").read_text()


def test_a_crash_is_reported_and_the_others_go_on(campaign, unbroken):
    campaign.before("point-1-seed-2", "echo it broke >&2; kill -SEGV $$")
    errors = campaign.run(status=1).stderr
    assert "SIGSEGV" in errors and "it broke" in errors and "1 of 6 runs failed" in errors
    failed = campaign.out / "failed/point-1-seed-2"
    assert f"Its log: {failed}/log.txt" in errors
    assert "1 of 6 runs failed or not yet done" in (campaign.out / "report.html").read_text()
    sent = [row for row in read_csv(campaign.out / "summary.csv") if row["metric"] == "sent"]
    assert [(r["n"], r["pairs"], r["runs_missing"]) for r in sent] == [(2, None, 1), (3, 2, 0)]

    campaign.hook.write_text("")
    repeat = shlex.split(errors.split("To repeat it: ")[1].splitlines()[0])
    subprocess.run(repeat, check=True, capture_output=True)
    ledger = unbroken.out / "runs/point-1-seed-2/ledger.csv"
    assert (failed / "ledger.csv").read_bytes() == ledger.read_bytes()
    campaign.run()
    assert list(campaign.simulators()) == ["point-1-seed-2"] and not failed.exists()
    assert campaign.table() == unbroken.table()


def test_a_full_disk_is_named_and_damages_no_finished_run(campaign, unbroken):
    campaign.out.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=4m", "tmpfs", campaign.out]
    if subprocess.run(mount, capture_output=True, check=False).returncode != 0:
        pytest.skip("a small disk can be mounted only by root")
    try:
        campaign.run("--set", "seeds=1")
        finished = {p: text for p, text in campaign.files().items() if p.name != "manifest.json"}
        filler = campaign.out / ".work/filler"
        # Full in the middle of a run, and then from the start.
        campaign.before("point-1-seed-2", f"cat /dev/zero >{filler} 2>/dev/null")
        for _ in range(2):
            assert "the disk is full" in campaign.run(status=1).stderr
            assert finished.items() <= campaign.files().items()
        filler.unlink()
        campaign.hook.write_text("")
        campaign.run()
        assert len(campaign.simulators()) == 4 and campaign.table() == unbroken.table()
    finally:
        subprocess.run(["umount", campaign.out], check=True)


def test_only_what_is_missing_runs(campaign, unbroken):
    campaign.run("--set", "seeds=2")
    campaign.scenario.write_text("# A comment changes nothing.\n" + STUDY)
    (campaign.out / "runs/point-1-seed-1/ledger.csv").write_text("cut short")
    assert "point-1-seed-1 are damaged" in campaign.run().stderr
    assert list(campaign.simulators()) == ["point-1-seed-1", "point-1-seed-3", "point-2-seed-3"]
    campaign.run()
    assert campaign.simulators() == {} and campaign.table() == unbroken.table()

    shutil.rmtree(campaign.out / "runs/point-2-seed-1")
    assert "point-2-seed-1" in llnsim("report", campaign.out, status=2).stderr
    assert campaign.table() == unbroken.table()


def test_optional_files_are_added_later_and_change_no_figure(campaign):
    changes = ("seeds=1", "protocol.l2r.metric=etx", "mobility.model=random-waypoint")
    one = [word for change in changes for word in ("--set", change)]
    campaign.run(*one)
    before, run = campaign.table(), campaign.out / "runs/seed-1"
    campaign.run(*one, "--pcap")
    campaign.run(*one, "--netanim")
    assert campaign.table() == before and (run / "capture.pcap").stat().st_size > 1000
    animation = ElementTree.parse(run / "netanim.xml").getroot()
    [row] = read_csv(campaign.out / "runs.csv")
    assert len(animation.findall("node")) == 6 and animation.findall("wpr")
    assert animation.findall("nu[@p='p']")
    assert len(animation.findall("pr")) == row["control_frames"] + row["data_frames"]


def test_other_scenarios_inputs_and_builds_are_kept_out(campaign, tmp_path):
    motes = tmp_path / "motes.txt"
    motes.write_text("a 0 0\nb 10 0\n")
    campaign.scenario.write_text("duration = '1min'\ntopology.file = 'motes.txt'")
    campaign.run()
    before = campaign.files()
    manifest = json.loads((campaign.out / "manifest.json").read_text())
    digest = subprocess.check_output(["sha256sum", motes], text=True).split()[0]
    assert manifest["inputs"] == [{"path": str(motes), "sha256": digest}]
    assert manifest["points"][0]["settings"]["mac"]["queue"] == "16"
    assert (manifest["format"], manifest["ns3"][:2]) == (1, "3.")

    assert "another scenario" in campaign.run("--set", "mac.queue=8", status=2).stderr
    # The same version, with one letter changed among the protocols' constants.
    library = (programs().parent / "liblln.so").read_bytes()
    assert b"hop-count" in library
    (tmp_path / "liblln.so").write_bytes(library.replace(b"hop-count", b"hop-mount"))
    rebuilt = {**campaign.env, "LD_LIBRARY_PATH": str(tmp_path)}
    assert "another build" in llnsim(*campaign.arguments(), status=2, env=rebuilt).stderr
    motes.write_text("a 0 0\nb 20 0\n")
    assert "motes.txt has changed" in campaign.run(status=2).stderr
    assert campaign.files() == before

    motes.write_text("a 0 0\nb 10 0\n")
    campaign.before("seed-2", f"export LD_LIBRARY_PATH={tmp_path}")
    assert "rebuilt since" in campaign.run("--set", "seeds=2", status=1).stderr
    assert len(read_csv(campaign.out / "runs.csv")) == 1


def test_a_run_copied_in_and_a_users_own_files_are_refused(campaign, unbroken):
    campaign.out.mkdir()
    (campaign.out / "summary.csv").write_text("mine")
    assert "summary.csv" in campaign.run(status=2).stderr
    assert os.listdir(campaign.out) == ["summary.csv"]  # noqa: PTH208

    shutil.copytree(unbroken.out, campaign.out, dirs_exist_ok=True)
    runs = campaign.out / "runs"
    shutil.copytree(runs / "point-1-seed-1", runs / "point-2-seed-1", dirs_exist_ok=True)
    assert "point-2-seed-1 is a run of another" in campaign.run(status=2).stderr


def test_the_recorded_scenario_gives_the_same_runs(campaign, unbroken):
    shutil.copytree(unbroken.out, campaign.out)
    campaign.scenario.write_text(
        json.loads((unbroken.out / "manifest.json").read_text())["scenario"]
    )
    assert "6 of 6 runs already done" in campaign.run().stderr


def test_a_swept_table_does_not_undo_what_is_set_inside_it(simulate):
    sweep = """
        duration = "10s"
        [sweep]
        "topology.nodes" = [3, 4]
        topology = [{ kind = "line", nodes = 9, spacing = 5 }]
    """
    results = simulate(sweep, "topology.spacing=7")
    assert [run["nodes"] for run in results.runs] == [3, 4]
    assert [node["x"] for node in results.table("nodes.csv")] == [0, 7, 14]


def test_protocols_meet_the_same_places_movement_and_packet_times(simulate):
    results = simulate(
        STUDY,
        "seeds=2",
        "protocol.l2r.metric=etx",
        "sweep.protocol.name=['l2r', 'rpl', 'loadng']",
        "traffic.sources=3",
        "mobility={ model = 'random-waypoint', speed = 2 }",
    )

    def world(run):
        packets = results.table("ledger.csv", run)
        places = results.table("snapshots.csv", run)
        return (
            sorted((row["sent_s"], row["source"], row["destination"]) for row in packets),
            {(row["node"], row["x"], row["y"]) for row in places},
        )

    worlds = [world(run) for run in range(6)]
    assert worlds == worlds[:2] * 3
    assert all(one != other and len(one) > 50 for one, other in zip(*worlds[:2]))


def test_the_summary_agrees_with_scipy(simulate):
    # So sparse that on some seeds nothing arrives, which leaves delays undefined.
    results = simulate(
        STUDY,
        "seeds=7",
        "topology.nodes=4",
        "topology.area=[130, 130]",
        "sweep.protocol.l2r.metric=['etx']",
        "sweep.radio.range=[1, 45, 70]",
        "campaign.baseline=70",
    )

    def values(reach, metric):
        runs = (run for run in results.runs if run["radio.range"] == reach)
        return {run["seed"]: run[metric] for run in runs if run[metric] is not None}

    def close(*numbers):
        return pytest.approx(list(numbers), rel=1e-9, abs=1e-12)

    assert 1 < len(values(45, "delay_mean_s")) < 7 and not values(1, "delay_mean_s")
    tested = 0
    for row in read_csv(results.folder / "summary.csv"):
        own, base = (values(reach, row["metric"]) for reach in (row["radio.range"], 70))
        sample = list(own.values())
        found = [row[column] for column in ("mean", "sd", "ci95_low", "ci95_high")]
        assert row["n"] == len(sample)
        if len(set(sample)) > 1:
            interval = stats.ttest_1samp(sample, 0).confidence_interval()
            assert found == close(statistics.mean(sample), stats.tstd(sample), *interval)
        elif not sample:
            assert found == [None] * 4

        pairs = [(own[seed], base[seed]) for seed in own if seed in base]
        found = [row[c] for c in ("diff_mean", "diff_ci95_low", "diff_ci95_high", "p_value")]
        if row["radio.range"] == 70 or not pairs:
            assert found == [None] * 4
        elif len({round(a - b, 12) for a, b in pairs}) > 1:
            paired = stats.ttest_rel(*zip(*pairs))
            mean = statistics.mean(a - b for a, b in pairs)
            assert found == close(mean, *paired.confidence_interval(), paired.pvalue)
            assert (row["baseline"], row["pairs"]) == ("radio.range=70", len(pairs))
            tested += 1
    assert tested > 15

    llnsim("report", results.folder, "--baseline", "radio.range=45")
    baselines = {row["baseline"] for row in read_csv(results.folder / "summary.csv")}
    assert baselines == {None, "radio.range=45"}


def test_a_wrong_baseline_is_refused_before_anything_runs(campaign):
    assert "hop-count" in campaign.run("--baseline", "hop-cont", status=2).stderr
    campaign.scenario.write_text(STUDY + "campaign.baseline = 'ext'")
    assert "study.toml:8" in llnsim("check", campaign.scenario, status=2).stderr
    assert not campaign.out.exists()


def test_init_writes_a_valid_scenario_and_overwrites_nothing(tmp_path):
    llnsim("init", cwd=tmp_path)
    checked = llnsim("check", "scenario.toml", cwd=tmp_path)
    assert "15 runs" in checked.stdout and checked.stderr == ""
    (tmp_path / "scenario.toml").write_text("mine")
    llnsim("init", cwd=tmp_path, status=2)
    assert (tmp_path / "scenario.toml").read_text() == "mine"
