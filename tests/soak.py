"""Runs random scenarios, and keeps the folders of those that fail."""

import argparse
import os
import shutil
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from random_scenarios import comparable, draw, run
from support import ROOT, programs


def attempt(seed, out):
    """What the run of a seed covered, or None if it failed."""
    folder = out / str(seed)
    shutil.rmtree(folder, ignore_errors=True)
    scenario, links = draw(seed)
    try:
        row = run(scenario, links, folder).runs[0]
    except (AssertionError, subprocess.TimeoutExpired) as error:
        print(f"FAILED {folder}/scenario.toml\n{error}", flush=True)
        return None
    shutil.rmtree(folder)
    kinds = [scenario["protocol"]["name"], scenario["radio"]["model"], scenario["mac"]["kind"]]
    kinds += [key for key in ("mobility", "event", "energy") if scenario.get(key)]
    kinds += ["the stock channel beside ours"] * comparable(scenario)
    packets = {key: int(n) for key, n in row.items() if key.startswith("drop_")}
    packets.update({key: int(row[key]) for key in ("sent", "delivered", "in_flight")})
    return Counter(kinds), Counter(packets)


def main():
    parser = argparse.ArgumentParser(prog="tests/soak", description=__doc__)
    parser.add_argument("--count", type=int, default=1000, help="how many scenarios")
    parser.add_argument("--first", type=int, default=1, help="the seed of the first")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--out", type=Path, default=ROOT / "results/soak")
    options = parser.parse_args()
    programs("lln-runner")
    seeds = range(options.first, options.first + options.count)
    with ThreadPoolExecutor(options.jobs) as pool:
        passed = [each for each in pool.map(lambda seed: attempt(seed, options.out), seeds) if each]
    for title, counters in zip(("Runs with", "Packets"), zip(*passed)):
        total = sum(counters, Counter())
        print(f"{title}: " + ", ".join(f"{key} {n}" for key, n in sorted(total.items())))
    print(f"{len(passed)} passed, {len(seeds) - len(passed)} failed")
    return len(passed) != len(seeds)


if __name__ == "__main__":
    sys.exit(main())
