"""Chooses what a command needs, builds it, and hands over to the real llnsim."""

from __future__ import annotations

import fcntl
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager

from .build import build_cxx, build_rust
from .fetch import ns3_prefix
from .machine import ROOT, SetupError, check_toolchains, say

# The commands that simulate. The others need neither ns-3 nor CMake.
SIMULATING = {"run", "train", "env"}


@contextmanager
def setup_lock() -> Iterator[None]:
    """Keeps two launchers from building at once. The system frees the lock of one that dies."""
    (ROOT / "build").mkdir(exist_ok=True)
    with (ROOT / "build" / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def launch(arguments: list[str]) -> int:
    """Returns only for `build`, which makes CMake targets and prints where the programs are."""
    command = arguments[0] if arguments else ""
    simulating = command in SIMULATING and not {"-h", "--help"} & set(arguments)
    check_toolchains()
    with setup_lock():
        if simulating or command == "build":
            ns3_prefix()  # First, so that a platform without ns-3 is refused before a long build.
        program = build_rust()
        if command == "build":
            print(build_cxx(arguments[1:] or ["all"]))
            return 0
        if simulating:
            os.environ["LLN_RUNNER"] = str(build_cxx(["lln-runner"]) / "lln-runner")
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execv(program, [str(program), *arguments])


def main(arguments: list[str]) -> int:
    """Runs `./llnsim`."""
    try:
        return launch(arguments)
    except (SetupError, OSError) as error:
        say(str(error))
        return 1
    except KeyboardInterrupt:
        say("interrupted; the same command goes on from here")
        return 130
