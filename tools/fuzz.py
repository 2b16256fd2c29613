"""Fuzzes the parsers with libFuzzer, and prints what each target got.

The corpus, the log and any finding of a target stay in build/fuzz/TARGET, and a later run goes on
from there. Ctrl-C ends the run early, with its table.
"""

from __future__ import annotations

import argparse
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from launcher.build import cargo_dir
from launcher.fetch import ns3_prefix, tool
from launcher.machine import ROOT, SetupError, run_quietly

WORK = ROOT / "build" / "fuzz"
# What cargo-fuzz passes, without the sanitizer that would need a nightly compiler.
INSTRUMENTATION = [
    "-Cpasses=sancov-module",
    "-Cllvm-args=-sanitizer-coverage-level=3",
    "-Cllvm-args=-sanitizer-coverage-inline-8bit-counters",
    "-Cllvm-args=-sanitizer-coverage-pc-table",
    "-Cllvm-args=-sanitizer-coverage-trace-compares",
]
# How libFuzzer ends when it is asked to or interrupted, also before it has set its handlers.
STOPPED = (0, 72, -signal.SIGUSR1, -signal.SIGINT, -signal.SIGHUP)


@dataclass
class Outcome:
    """What one target got and found."""

    target: str
    executions: int
    cpu_seconds: float
    edges: int
    finding: str


def build_headers() -> Path:
    """Builds the fuzzer of the C++."""
    if not shutil.which("clang++"):
        raise SetupError("the C++ targets need clang and its runtime: clang and libclang-rt-dev")
    folder, cmake = ROOT / "build" / "fuzz-headers", tool("cmake")
    options = [
        f"-S{ROOT / 'fuzz' / 'headers'}",
        f"-DNS3_PREFIX={ns3_prefix()}",
        f"-DCMAKE_MAKE_PROGRAM={tool('ninja')}",
        "-DCMAKE_CXX_COMPILER=clang++",
    ]
    run_quietly([cmake, "-GNinja", f"-B{folder}", *options], "configure the C++ fuzzer")
    run_quietly([cmake, "--build", folder], "build the C++ fuzzer")
    return folder / "lln-fuzz-headers"


def build_rust() -> Path:
    """Builds the fuzzer of the Rust. Naming the platform leaves build scripts uninstrumented."""
    platform = subprocess.check_output(["rustc", "--print", "host-tuple"], text=True).strip()
    folder = cargo_dir() / "fuzz"
    shutil.copyfile(ROOT / "Cargo.lock", ROOT / "fuzz" / "Cargo.lock")
    subprocess.run(
        ["cargo", "build", "--release", "--target", platform, "--target-dir", folder],
        cwd=ROOT / "fuzz",
        env={**os.environ, "RUSTFLAGS": " ".join(INSTRUMENTATION)},
        check=True,
    )
    return folder / platform / "release" / "lln-fuzz"


def find_targets(wanted: set[str]) -> dict[str, Path]:
    """Each target's program, which writes its seeds. No more is built than `wanted` needs."""
    programs: dict[str, Path] = {}
    for build in build_rust, build_headers:
        if not wanted or not wanted <= programs.keys():
            program = build()
            names = subprocess.check_output([program], cwd=WORK, text=True).split()
            programs.update(dict.fromkeys(names, program))
    return programs


def cpu_seconds(pid: int) -> float:
    """The processor time of a child that has not been waited for."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def last_number(pattern: str, log: str) -> int:
    """The number in the last match, or 0."""
    return int(["0", *re.findall(pattern, log, re.MULTILINE)][-1])


def fuzz(program: Path, target: str, options: argparse.Namespace, stop: threading.Event) -> Outcome:
    """Runs one target until it has had its time or finds a fault."""
    if stop.is_set():
        return Outcome(target, 0, 0, 0, "")
    folder = WORK / target
    flags = ["-print_final_stats=1", "-max_len=16384", f"-timeout={options.timeout}"]
    used = 0.0
    with (folder / "log.txt").open("w") as log:
        process = subprocess.Popen(
            [program, *flags, f"-report_slow_units={options.timeout}", "corpus"],
            cwd=folder,
            env={**os.environ, "LLN_FUZZ_TARGET": target},
            stdout=log,
            stderr=log,
        )
        asked = False
        while process.poll() is None:
            time.sleep(0.5)
            used = cpu_seconds(process.pid)
            if not asked and (used >= options.seconds or stop.is_set()):
                # libFuzzer finishes the input in hand, and prints its figures.
                process.send_signal(signal.SIGUSR1)
                asked = True
    text = (folder / "log.txt").read_text(errors="replace")
    written = re.search(r"Test unit written to \./(\S+)", text)
    clean = process.returncode in STOPPED and not written
    finding = "" if clean else str(folder / (written.group(1) if written else "log.txt"))
    executions = last_number(r"number_of_executed_units: (\d+)", text)
    return Outcome(target, executions, used, last_number(r" cov: (\d+)", text), finding)


def parse_options() -> argparse.Namespace:
    """The command line."""
    parser = argparse.ArgumentParser(prog="tests/fuzz", description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help="by default, all")
    parser.add_argument("--seconds", type=float, default=600, help="processor time for each")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="targets at once")
    parser.add_argument(
        "--timeout",
        type=int,
        default=120,
        help="the seconds after which one input counts as a hang",
    )
    options = parser.parse_args()
    if min(options.seconds, options.jobs, options.timeout) <= 0:
        parser.error("the numbers must be above 0")
    return options


def main() -> int:
    """Returns 1 if there is a finding, and 2 for a wrong name."""
    options = parse_options()
    if "LLN_REFERENCE_DATA" in os.environ:
        os.environ["LLN_REFERENCE_DATA"] = str(Path(os.environ["LLN_REFERENCE_DATA"]).resolve())
    else:
        print("note: LLN_REFERENCE_DATA is not set, so there are fewer seeds", file=sys.stderr)
    os.environ.pop("LLN_FUZZ_TARGET", None)
    WORK.mkdir(parents=True, exist_ok=True)
    try:
        known = find_targets(set(options.targets))
    except (subprocess.CalledProcessError, SetupError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    if not set(options.targets) <= set(known):
        print(f"error: the targets are {', '.join(known)}", file=sys.stderr)
        return 2

    stop = threading.Event()
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        signal.signal(number, lambda *_: stop.set())
    print(f"{'Target':<10}{'Executions':>14}{'CPU seconds':>13}{'Edges':>8}  Finding", flush=True)
    found = []
    with ThreadPoolExecutor(options.jobs) as pool:
        targets = dict.fromkeys(options.targets or known)
        for got in pool.map(lambda name: fuzz(known[name], name, options, stop), targets):
            figures = f"{got.executions:>14,}{got.cpu_seconds:>13.0f}{got.edges:>8}"
            print(f"{got.target:<10}{figures}  {got.finding or 'none'}", flush=True)
            found += [got] if got.finding else []
    for got in found:
        command = f"LLN_FUZZ_TARGET={got.target} {known[got.target]} {got.finding}"
        print(f"To see it again: cd {WORK / got.target}; {command}")
    return int(bool(found))


if __name__ == "__main__":
    sys.exit(main())
