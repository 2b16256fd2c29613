"""The share of Rust and the bridge in a run's instructions, by callgrind."""

from __future__ import annotations

import re
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

from .measure import llnsim, program, row, table

PROTOCOLS = ["l2r", "collect", "loadng", "loadng-cluster", "aodv", "rpl", "qu-mrpl"]

# Mangled names: Rust's two schemes, and the C++ that cxx generates or brings.
RUST_OR_BRIDGE = re.compile(r"^_R|17h[0-9a-f]{16}E|^_ZNK?3ns33lln3ffi|^_ZNK?4rust|cxxbridge1\$")


def count(profile: Iterable[str]) -> tuple[int, int]:
    """The instructions of calls from C++ into Rust or the bridge, callees included, and of all."""
    inside = total = 0
    caller = callee = ""
    lines = iter(profile)
    for line in lines:
        key, _, value = line.partition("=")
        if key == "fn":
            caller = value
        elif key == "cfn":
            callee = value
        elif key == "calls":
            cost = sum(map(int, next(lines).split()[1:]))
            if RUST_OR_BRIDGE.search(callee) and not RUST_OR_BRIDGE.search(caller):
                inside += cost
        elif line.startswith("totals:"):
            total = int(line.split()[1])
    return inside, total


def profile(protocol: str) -> tuple[int, int]:
    """Counts in `Simulator::Run` alone, since ns-3's start-up would flatter a short run."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "bench.toml").touch()  # Every key has its default.
        change = f"--set=protocol.name={protocol}"
        plan = subprocess.check_output(llnsim("check", folder / "bench.toml", "--plan", change))
        (folder / "plan.txt").write_bytes(plan)
        options = [
            "--tool=callgrind",
            "--quiet",
            "--demangle=no",
            "--compress-strings=no",
            "--toggle-collect=_ZN3ns39Simulator3RunEv",
            f"--callgrind-out-file={folder / 'profile'}",
        ]
        command = ["valgrind", *options, str(program("lln-runner")), name]
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        if ",delivered," not in (folder / "ledger.csv").read_text():
            raise SystemExit("the run delivered nothing, so its profile means nothing")
        return count((folder / "profile").read_text().splitlines())


def share() -> None:
    """Rust and the bridge in each protocol's instructions; needs valgrind."""
    table("Protocol", "Instructions", "Rust and the bridge")
    for name in PROTOCOLS:
        inside, total = profile(name)
        if inside == 0:
            raise SystemExit("the profile names no function of the bridge; is it stripped?")
        row([f"`{name}`", f"{total / 1e6:,.0f} million", f"{100 * inside / total:.1f} %"])
