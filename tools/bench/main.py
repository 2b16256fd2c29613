"""Chooses benchmarks by name, and prints each as a Markdown table."""

from __future__ import annotations

import argparse

from .channel import aodv, broadcast
from .scale import costs, scale
from .share import share

BENCHMARKS = {each.__name__: each for each in (broadcast, aodv, share, scale, costs)}


def main() -> None:
    """Runs `tests/bench`."""
    parser = argparse.ArgumentParser(
        epilog="\n".join(f"{name:10} {each.__doc__}" for name, each in BENCHMARKS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="what to run; by default all")
    names = parser.parse_args().names or BENCHMARKS
    if unknown := [name for name in names if name not in BENCHMARKS]:
        parser.error(f"there is no benchmark {unknown[0]}; choose from {', '.join(BENCHMARKS)}")
    for name in names:
        print(f"\n{name}: {BENCHMARKS[name].__doc__}", flush=True)
        BENCHMARKS[name]()
