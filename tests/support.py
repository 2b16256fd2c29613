"""Runs the product as a user would, and reads what it writes."""

import csv
import functools
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


@functools.cache
def programs(*targets):
    """The folder of the C++ programs, with the given ones or else all of them built."""
    built = subprocess.run(
        [ROOT / "llnsim", "build", *targets], stdout=subprocess.PIPE, text=True, check=True
    )
    return Path(built.stdout.strip())


def command():
    """The real llnsim and its environment, without the launcher's look at what is up to date."""
    environment = {**os.environ, "LLN_RUNNER": str(programs("lln-runner") / "lln-runner")}
    return Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release/llnsim", environment


def llnsim(*arguments, status=0, cwd=None, env=None):
    program, environment = command()
    done = subprocess.run(
        [program, *map(str, arguments)],
        capture_output=True,
        text=True,
        cwd=cwd,
        env={**environment, **(env or {})},
        timeout=600,
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done


def reference(name):
    """A file of the reference data; without that the test reports itself skipped."""
    if "LLN_REFERENCE_DATA" not in os.environ:
        pytest.skip(f"LLN_REFERENCE_DATA is not set, so {name} is missing")
    return Path(os.environ["LLN_REFERENCE_DATA"]).resolve() / name


def cell(text):
    try:
        return float(text)
    except ValueError:
        return text or None


def read_csv(path):
    """The rows, with numbers as floats and empty cells as None."""
    with path.open(newline="") as file:
        return [{key: cell(text) for key, text in row.items()} for row in csv.DictReader(file)]


@functools.cache
def without_rf4ce():
    """Newer releases of Wireshark take our frames for RF4CE; older ones do not know that name."""
    known = subprocess.run(["tshark", "-G", "protocols"], capture_output=True, text=True).stdout
    return ["--disable-protocol", "rf4ce_nwk"] if "rf4ce_nwk" in known else []


def tshark(capture, *fields, where="", options=()):
    """The given fields of each frame that the display filter selects."""
    arguments = ["tshark", "-r", capture, "-Y", where, *without_rf4ce(), *options, "-T", "fields"]
    for field in fields:
        arguments += ["-e", field]
    text = subprocess.run(arguments, capture_output=True, text=True, check=True).stdout
    return [line.split("\t") for line in text.splitlines()]


class Results:
    """A finished `llnsim run`, whose ledgers have been checked."""

    def __init__(self, folder, done):
        self.folder, self.stdout, self.stderr = folder, done.stdout, done.stderr
        self.runs = read_csv(folder / "runs.csv")
        for run in self.runs:
            assert run["sent"] == run["delivered"] + run["dropped"] + run["in_flight"]
            assert run["dropped"] == sum(n for key, n in run.items() if key.startswith("drop_"))

    def file(self, name, run=0):
        return self.folder / "runs" / self.runs[run]["run"] / name

    def table(self, name, run=0):
        return read_csv(self.file(name, run))
