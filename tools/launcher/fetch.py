"""Fetches ns-3 and the build tools, without root. Each arrives whole or not at all."""

from __future__ import annotations

import hashlib
import os
import shutil
import zipfile
from collections.abc import Callable
from pathlib import Path

from .machine import ROOT, SetupError, Version, check_platform, pip, say, version_of

NS3_WHEEL = "ns3==3.44.post0"
NS3_SHA256 = "2a98479a4a3a1bb819b95ce061871a9d068268b42351b8f0ef598160939ba7ce"

# For each tool: the oldest that will do, the package, and the program's place in it.
TOOLS: dict[str, tuple[Version, str, str]] = {
    "cmake": ((3, 22), "cmake==3.31.6", "cmake/data/bin/cmake"),
    "ninja": ((1, 10), "ninja==1.11.1.4", "bin/ninja"),
}


def downloads() -> Path:
    """Where fetched things are kept."""
    return Path(os.environ.get("LLN_DOWNLOADS") or ROOT / "build" / "downloads").resolve()


def provide(name: str, fill: Callable[[Path], None]) -> Path:
    """The download folder of that name, which `fill` fills if it is not there yet."""
    folder = downloads() / name
    if not folder.is_dir():
        partial = folder.with_name(f"{name}.partial")
        shutil.rmtree(partial, ignore_errors=True)
        partial.mkdir(parents=True)
        fill(partial)
        partial.rename(folder)
    return folder


def unpack_ns3(wheel: Path, folder: Path) -> None:
    """Checks the wheel, and keeps its headers and libraries."""
    digest = hashlib.sha256(wheel.read_bytes()).hexdigest()
    if digest != NS3_SHA256:
        raise SetupError(
            f"{wheel.name} has the checksum {digest}, not {NS3_SHA256}: "
            "run the same command again, and if that fails check where pip downloads from"
        )
    with zipfile.ZipFile(wheel) as archive:
        wanted = [n for n in archive.namelist() if n.startswith(("ns3/include/", "ns3/lib64/"))]
        archive.extractall(folder, wanted)


def fetch_ns3(folder: Path) -> None:
    """Downloads ns-3's own wheel, which is unpacked and never installed."""
    check_platform()
    say("fetching ns-3 3.44 (69 MB)")
    platform = ["--python-version", "3.11", "--platform", "manylinux_2_28_x86_64"]
    pip(["download", NS3_WHEEL, "--no-deps", *platform, "--dest", folder], "fetch ns-3")
    wheel = next(folder.glob("*.whl"))
    unpack_ns3(wheel, folder)
    wheel.unlink()


def ns3_prefix() -> Path:
    """The ns-3 that NS3_PREFIX names, or else the pinned one."""
    chosen = os.environ.get("NS3_PREFIX")
    if not chosen:
        return provide("ns-3.44", fetch_ns3) / "ns3"
    if not (Path(chosen) / "include" / "ns3").is_dir():
        raise SetupError(
            f"NS3_PREFIX is {chosen}, which has no include/ns3: name the prefix that ns-3 was "
            "installed to, or unset NS3_PREFIX to have ns-3 fetched"
        )
    return Path(chosen).resolve()


def tool(name: str) -> Path:
    """The machine's CMake or Ninja if it will do, or else a fetched one."""
    oldest, package, place = TOOLS[name]
    installed = shutil.which(name)
    if installed and version_of(installed) >= oldest:
        return Path(installed)

    def install(folder: Path) -> None:
        say(f"fetching {name}")
        pip(["install", package, "--target", folder], f"fetch {name}")

    return provide(package.replace("==", "-"), install) / place
