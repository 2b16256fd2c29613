"""Chooses what a command needs, builds it, and hands over to the real llnsim."""

from __future__ import annotations

import fcntl
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from . import commands
from .build import build_cxx, build_rust
from .fetch import ns3_prefix
from .machine import ROOT, SetupError, check_toolchains, say

# The commands that simulate. The others need neither ns-3 nor CMake.
SIMULATING = {"run", "train", "env", "scratch"}
HELP = {"-h", "--help"}


@contextmanager
def setup_lock() -> Iterator[None]:
    """Keeps two launchers from building at once. The system frees the lock of one that dies."""
    (ROOT / "build").mkdir(exist_ok=True)
    with (ROOT / "build" / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def launch(arguments: list[str]) -> int:
    """Returns only for the launcher's own commands, and for help."""
    command = arguments[0] if arguments else ""
    if command in commands.NAMES:
        carry_out = commands.parse(arguments)
        check_toolchains()
        with setup_lock():
            ns3_prefix()  # First, so that a platform without ns-3 is refused before a long build.
            build_rust()
            print(carry_out())
        return 0

    # What follows the file of `scratch` is for the user's program.
    options = arguments[:2] if command == "scratch" else arguments
    simulating = command in SIMULATING and not HELP & set(options)
    check_toolchains()
    with setup_lock():
        if simulating:
            ns3_prefix()
        program = build_rust()
        if simulating:
            os.environ["LLN_RUNNER"] = str(build_cxx(["lln-runner"]) / "lln-runner")
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if len(arguments) <= 1 and command in {"", "help", *HELP}:
        status = subprocess.run([program, *arguments], check=False).returncode
        print(commands.summary(), file=sys.stderr if status else sys.stdout)
        return status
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
