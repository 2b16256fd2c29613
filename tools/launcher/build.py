"""Builds the Rust and the C++. Both know what is up to date, so an interrupted build resumes."""

from __future__ import annotations

import hashlib
import os
import re
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from .fetch import ns3_prefix, tool
from .machine import ROOT, SetupError, run_quietly, say

# The lines in which cargo and Ninja say what they are working on.
STEP = re.compile(r"\s*(Compiling|Downloading|Downloaded) \S+|\[\d+/\d+\] (Building|Linking)")
SECONDS_BETWEEN_LINES = 10


def cargo_dir() -> Path:
    """Where cargo builds."""
    return Path(os.environ.get("CARGO_TARGET_DIR") or ROOT / "target").resolve()


def run_with_progress(command: Sequence[str | Path], what: str) -> None:
    """Runs a build. It is silent if there is nothing to do, and shows everything if it fails."""
    terminal = sys.stderr.isatty()
    shown: float | None = None
    output = []
    with subprocess.Popen(
        command,
        cwd=ROOT,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    ) as process:
        for line in process.stdout or []:
            step = STEP.match(line)
            if not step:
                output.append(line)
                continue
            progress = f"building {what}: {step.group().strip()}"
            if terminal:
                print(f"\r\x1b[Kllnsim: {progress}", end="", file=sys.stderr, flush=True)
            elif shown is None or time.monotonic() > shown + SECONDS_BETWEEN_LINES:
                say(progress)
            else:
                continue
            shown = time.monotonic()
    if terminal and shown is not None:
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)
    if process.returncode != 0:
        sys.stderr.writelines(output)
        raise SetupError(
            f"could not build {what}; mend the cause above and run the same command again"
        )


def build_rust() -> Path:
    """Builds the workspace, and returns the real llnsim."""
    command = ["cargo", "build", "--release", "--locked", "--target-dir", str(cargo_dir())]
    run_with_progress(command, "the Rust crates")
    return cargo_dir() / "release" / "llnsim"


def build_folder() -> Path:
    """Where CMake builds. Each ns-3 has its own folder, and so has the sanitizer."""
    name = "default"
    if os.environ.get("NS3_PREFIX"):
        name = "ns3-" + hashlib.sha256(bytes(ns3_prefix())).hexdigest()[:8]
    if os.environ.get("LLN_SANITIZE"):
        name += "-sanitize"
    return ROOT / "build" / name


def build_cxx(targets: Sequence[str]) -> Path:
    """Builds CMake targets, and returns the folder of the programs."""
    prefix, cmake, ninja = ns3_prefix(), tool("cmake"), tool("ninja")
    folder = build_folder()
    options = [
        f"-S{ROOT}",
        f"-DNS3_PREFIX={prefix}",
        f"-DCMAKE_MAKE_PROGRAM={ninja}",
        f"-DLLN_CARGO_DIR={cargo_dir()}",
    ]
    if not os.environ.get("NS3_PREFIX"):
        options.append("-DLLN_BUNDLE_NS3=ON")
    options += [f"-D{name}=ON" for name in ("LLN_WERROR", "LLN_SANITIZE") if os.environ.get(name)]
    # Written last, so that an interrupted configuration is done again.
    stamp = folder / "configured"
    if not stamp.is_file() or not set(options) <= set(stamp.read_text().splitlines()):
        (folder / "CMakeCache.txt").unlink(missing_ok=True)
        run_quietly([cmake, "-GNinja", f"-B{folder}", *options], "configure the build")
        stamp.write_text("\n".join(options))
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(os.cpu_count() or 1)
    run_with_progress([ninja, "-C", folder, "-j", jobs, *targets], "the ns-3 module")
    return folder / "bin"
