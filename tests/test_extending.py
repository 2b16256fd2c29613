"""The tutorial of docs/extending.md, compiled and run in ns-3.

The build under test stays as it is. Cargo builds the tutorial in a copy of its folder, and the
module is linked again from the same objects, which is all that `./llnsim` would do for a user.
"""

import os
import re
import shlex
import shutil
import subprocess

import pytest
from launcher.fetch import tool
from support import ROOT, Results, command, llnsim, programs

TUTORIAL = ROOT / "docs/tutorial"


@pytest.mark.parametrize(
    ("name", "lines"), [("rpl_signal.rs", 50), ("gradient.rs", 150), ("compare.toml", 50)]
)
def test_the_page_shows_the_tested_files_and_they_are_short(name, lines):
    text = (TUTORIAL / name).read_text()
    assert f"\n{text}```\n" in (ROOT / "docs/extending.md").read_text()
    assert len(text.splitlines()) < lines


def test_the_usual_build_has_none_of_them():
    assert "there is no protocol" in llnsim("protocols", "gradient", status=2).stderr


class Build:
    """The programs, with the tutorial's protocols and a faulty one."""

    def __init__(self, folder):
        self.folder, self.sources = folder, folder / "protocols"
        self.usual = command()[0].parents[1].resolve()
        self.target = folder / "target"
        shutil.copytree(TUTORIAL, self.sources)
        shutil.copy(ROOT / "tests/fixtures/extensions/faulty.rs", self.sources)
        self.target.mkdir()
        subprocess.run(["cp", "-a", self.usual / "release", self.target], check=True)
        self.environment = {
            **command()[1],
            "CARGO_TARGET_DIR": str(self.target),
            "LLN_EXTENSIONS": str(self.sources),
            "LD_LIBRARY_PATH": f"{folder}:{os.environ.get('LD_LIBRARY_PATH', folder)}",
        }
        self.call("cargo", "build", "--release", "--locked", cwd=ROOT)
        self.link()

    def link(self):
        build = programs("lln-runner").parent
        steps = self.call(tool("ninja"), "-t", "commands", "-s", "liblln.so", cwd=build).stdout
        words = shlex.split(steps.removeprefix(": &&").partition("&&")[0])
        words[words.index("-o") + 1] = self.folder / "liblln.so"
        archive = next(i for i, word in enumerate(words) if str(word).endswith("liblln_ffi.a"))
        words[archive] = self.target / "release/liblln_ffi.a"
        self.call(*(word for word in words if "--dependency-file" not in str(word)), cwd=build)

    def call(self, *words, status=0, cwd=None):
        done = subprocess.run(
            words, cwd=cwd or self.folder, env=self.environment, capture_output=True, text=True
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done

    def llnsim(self, *words, status=0):
        return self.call(self.target / "release/llnsim", *words, status=status)

    def simulate(self, name, *flags):
        done = self.llnsim("run", TUTORIAL / "compare.toml", "--out", name, *flags)
        return Results(self.folder / name, done)


def check_scenario_keys(build):
    assert "ns3::lln::RplSignal::StrongSignal" in build.llnsim("protocols", "rpl-signal").stdout
    wrong = "--set=protocol.gradient.interval=2h"
    assert (
        "use 1s to 1h" in build.llnsim("check", TUTORIAL / "compare.toml", wrong, status=2).stderr
    )


def check_runs_traces_and_replay(build):
    results = build.simulate("compare", "--record=3")
    runs = {run["protocol"]: (index, run) for index, run in enumerate(results.runs)}
    (_, rpl), (_, signal), (index, gradient) = runs.values()
    assert signal["pdr"] > 0.95 and gradient["pdr"] > 0.8
    assert signal["hops_mean"] > rpl["hops_mean"] and signal["control_dio"] > 0
    assert gradient["control_beacon"] == gradient["control_frames"] > 0
    # The runner has these from the routers' trace sources.
    events = results.table("events.csv", index)
    assert {event["node"] for event in events if event["event"] == "joined"} == set(range(1, 7))
    changes = sum(event["event"] == "parent_changed" for event in events)
    assert changes == gradient["parent_changes"]
    assert "gradient on 00:04" in build.llnsim("replay", results.file("node-3.rec", index)).stdout


def check_sweeps(build):
    flags = "--set=protocol.name=gradient", "--set=seeds=1"
    sweep = '--set=sweep.protocol.gradient.interval=["10s", "30s"]'
    often, seldom = build.simulate("sweep", *flags, sweep).runs
    assert often["control_beacon"] == pytest.approx(3 * seldom["control_beacon"], rel=0.2)


def check_attributes(build):
    program = programs("scratch-l2r") / "scratch-l2r"
    attributes = build.call(program, "--PrintAttributes=ns3::lln::Gradient").stdout
    assert "--ns3::lln::Gradient::Interval=" in attributes
    assert "The time between the sink's beacons." in attributes
    build.call(program, "--ns3::lln::RplSignal::StrongSignal=5", status=1)


def check_shared_properties(build):
    words = "cargo", "test", "--release", "--locked", "--test=extensions", "own_"
    report = build.call(*words, cwd=ROOT).stdout
    assert "own_gradient ... ok" in report and "own_rpl_signal ... ok" in report


def check_faults(build):
    run = "run", TUTORIAL / "compare.toml", "--set=protocol.name=faulty", "--set=seeds=1"
    assert "have a column sent" in build.llnsim(*run, "--out=clash", status=1).stderr
    for table, text in [(1, "cannot be named `ledger`"), (2, "`ragged` needs a cell for each")]:
        flags = f"--set=protocol.faulty.table={table}", f"--out=table-{table}"
        assert text in build.llnsim(*run, *flags, status=1).stderr
    panics = "--set=protocol.faulty.panics=true", "--record=1"
    failure = build.llnsim(*run, *panics, "--out=panic", status=1).stderr
    file = re.search(r"llnsim replay (.*)", failure)[1]
    again = build.llnsim("replay", file, status=1).stderr
    assert "cannot boot" in failure and "cannot boot" in again
    assert "panics, as it did in the run, in step 1 at 0.000000 s: start" in again
    assert "`faulty`, which is not known here" in llnsim("replay", file, status=2).stderr


def test_protocols_of_ones_own_have_all_that_the_others_have(tmp_path):
    # One test, since each of pytest's workers would make a build of its own.
    build = Build(tmp_path)
    try:
        check_scenario_keys(build)
        check_runs_traces_and_replay(build)
        check_sweeps(build)
        check_attributes(build)
        check_shared_properties(build)
        check_faults(build)
    finally:
        shutil.rmtree(build.target)
