"""The commands that only a checkout has. Each builds something, and gives its path."""

from __future__ import annotations

import argparse
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from .build import build_cxx, build_folder
from .fetch import tool
from .machine import run_quietly, say

NAMES = {
    "build": "Build CMake targets, and print the folder of the programs",
    "install": "Install llnsim, the module and its CMake package under a prefix",
    "package": "Make an archive that runs wherever it is unpacked",
}


def install(prefix: Path) -> Path:
    """Runs `cmake --install`, and returns the installed llnsim."""
    build_cxx(["lln-installable"])
    command: list[str | Path] = [tool("cmake"), "--install", build_folder(), "--prefix", prefix]
    run_quietly(command, f"install under {prefix}")
    return prefix / "bin" / "llnsim"


def package(folder: Path) -> Path:
    """Runs CPack, and returns the archive."""
    folder.mkdir(parents=True, exist_ok=True)
    build_cxx(["lln-installable"])
    say("packing the archive")
    cpack = tool("cmake").resolve().with_name("cpack")
    with tempfile.TemporaryDirectory(dir=build_folder()) as work:
        configuration = build_folder() / "CPackConfig.cmake"
        run_quietly([cpack, "--config", configuration, "-B", work], "pack the archive")
        archive = next(Path(work).glob("*.tar.gz"))
        return Path(shutil.move(archive, folder / archive.name))


def parse(arguments: list[str]) -> Callable[[], Path]:
    """The command that the arguments ask for. Exits after `--help`, and with 2 if they are bad."""
    name = arguments[0]
    parser = argparse.ArgumentParser(prog=f"./llnsim {name}", description=NAMES[name])
    if name == "build":
        parser.add_argument("target", nargs="*", default=["all"], help="by default all")
        targets = parser.parse_args(arguments[1:]).target
        return lambda: build_cxx(targets)
    if name == "install":
        parser.add_argument("folder", metavar="prefix", help="such as ~/.local")
    else:
        parser.add_argument("folder", nargs="?", default=".", help="by default the current one")
    folder = Path(parser.parse_args(arguments[1:]).folder).resolve()
    return lambda: install(folder) if name == "install" else package(folder)


def summary() -> str:
    """What follows the help of the real llnsim."""
    lines = [f"  {name:<10} {purpose}" for name, purpose in NAMES.items()]
    return "\n".join(["", "Commands of ./llnsim in a checkout:", *lines])
