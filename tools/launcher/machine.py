"""What this machine must have, and how commands run on it."""

from __future__ import annotations

import importlib.util
import os
import platform
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

Version = tuple[int, ...]


class SetupError(Exception):
    """Something is missing or failed; the message says what to do."""


def say(message: str) -> None:
    """Reports progress."""
    print(f"llnsim: {message}", file=sys.stderr, flush=True)


def parse_version(text: str) -> Version:
    """The first dotted number in a text; empty if there is none."""
    found = re.search(r"\d+(\.\d+)+", text)
    return tuple(map(int, found.group().split("."))) if found else ()


def version_of(program: str | Path) -> Version:
    """A program's version; empty if it does not run."""
    try:
        done = subprocess.run([program, "--version"], capture_output=True, text=True, check=False)
    except OSError:
        return ()
    return parse_version(done.stdout)


def compiler() -> str:
    """The C++ compiler that cargo and CMake will use."""
    return os.environ.get("CXX") or shutil.which("c++") or "g++"


def check_toolchains() -> None:
    """Names every missing or outdated compiler."""
    needed = parse_version((ROOT / "Cargo.toml").read_text().partition("rust-version")[2])
    problems = []
    if version_of("cargo") < needed:
        problems.append(
            f"Rust {'.'.join(map(str, needed))} or later is needed, and cargo is missing or older: "
            "install it with rustup, or run `rustup update`"
        )
    if version_of(compiler()) < (11,):
        problems.append(
            f"a C++20 compiler is needed (g++ 11 or later), and {compiler()} is missing or older: "
            "install it, for instance with `apt-get install g++`, or name one in CXX"
        )
    if problems:
        raise SetupError("\nllnsim: ".join(problems))


def check_platform() -> None:
    """Refuses a platform that the prebuilt ns-3 does not run on."""
    libc, version = platform.libc_ver()
    here = (platform.system(), platform.machine(), libc)
    if here != ("Linux", "x86_64", "glibc") or parse_version(version) < (2, 28):
        raise SetupError(
            "the prebuilt ns-3 needs Linux on x86-64 with glibc 2.28 or later, and this is "
            f"{' '.join([*here, version]).strip()}: use a Linux container, virtual machine or WSL, "
            "or on Linux install ns-3 yourself and name it in NS3_PREFIX"
        )


def run_quietly(command: Sequence[str | Path], purpose: str) -> None:
    """Runs a command, and shows what it printed only if it fails."""
    done = subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        check=False,
    )
    if done.returncode != 0:
        sys.stderr.write(done.stdout + done.stderr)
        raise SetupError(
            f"could not {purpose}; mend the cause above and run the same command again"
        )


def pip(arguments: Sequence[str | Path], purpose: str) -> None:
    """Runs pip for prebuilt packages."""
    if importlib.util.find_spec("pip") is None:
        raise SetupError(
            f"pip is needed to {purpose}: install it, as with `apt-get install python3-pip`"
        )
    run_quietly([sys.executable, "-m", "pip", *arguments, "--only-binary", ":all:"], purpose)
