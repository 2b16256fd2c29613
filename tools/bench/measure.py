"""Runs the built programs, and reads what they cost."""

from __future__ import annotations

import csv
import functools
import os
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from launcher.build import cargo_dir
from launcher.machine import ROOT


@functools.cache
def program(name: str) -> Path:
    """A C++ program, built."""
    return Path(subprocess.check_output([ROOT / "llnsim", "build", name], text=True).strip()) / name


def llnsim(*arguments: str | Path) -> list[str | Path]:
    """A command line of the real llnsim, without the launcher's look at what is up to date."""
    runner = f"LLN_RUNNER={program('lln-runner')}"
    return ["env", runner, cargo_dir() / "release/llnsim", *arguments]


@dataclass
class Run:
    """A whole `llnsim run` of one seed, from reading the scenario to writing the report."""

    cpu_s: float
    wall_s: float
    peak_mib: float
    row: dict[str, str]

    @property
    def frames(self) -> int:
        """Every frame that went on air."""
        return sum(int(self.row[f"{kind}_frames"]) for kind in ("control", "data", "ack"))

    @property
    def micros_a_frame(self) -> float:
        """The CPU time for each frame."""
        return 1e6 * self.cpu_s / self.frames


def simulate(scenario: str, *changes: str) -> Run:
    """Runs the text of a scenario, with `--set` changes."""
    with tempfile.TemporaryDirectory() as name:
        file, out, log = (Path(name) / each for each in ("bench.toml", "out", "log"))
        file.write_text(scenario)
        command = llnsim("run", file, "--out", out, *(f"--set={change}" for change in changes))
        start = time.monotonic()
        with log.open("w") as output:
            process = subprocess.Popen(command, stdout=output, stderr=output)
            _, process.returncode, usage = os.wait4(process.pid, 0)
        wall_s = time.monotonic() - start
        if process.returncode != 0:
            raise SystemExit(log.read_text())
        (row,) = csv.DictReader((out / "runs.csv").read_text().splitlines())
        return Run(usage.ru_utime + usage.ru_stime, wall_s, usage.ru_maxrss / 1024, row)


def table(*header: str) -> None:
    """Starts a Markdown table."""
    print()
    row(header)
    print("|---" * len(header) + "|")


def row(cells: Sequence[object]) -> None:
    """Prints a row as soon as it is known."""
    texts = (f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells)
    print("| " + " | ".join(texts) + " |", flush=True)
