"""Our channel beside ns-3's: on a load of broadcasts, and in whole runs of AODV."""

from __future__ import annotations

import statistics
import subprocess

from .measure import program, row, simulate, table

NO_CUT_OFF = 1e9
REPEATS = 3

AODV = """
duration = "2min"
topology = { nodes = 400, spacing = 50 }
traffic = { pattern = "peer", sources = 10, interval = "5s", start = "10s" }
# ns-3's AODV has neither local repair nor retries above the MAC.
protocol.aodv = { repair = "source", retries = 0, break_detection = "link-layer" }
protocol.ns3-aodv.hello = false
"""


def load(stock: bool, cutoff: float) -> dict[str, float | int]:
    """One run of `bench-broadcast`."""
    command = [str(program("bench-broadcast")), f"--stock={stock:d}", f"--cutoff={cutoff}"]
    fields = (field.split("=") for field in subprocess.check_output(command, text=True).split())
    return {key: float(text) if key == "seconds" else int(text) for key, text in fields}


def broadcast() -> None:
    """1,000 nodes send 2,000 broadcasts."""
    cases = [(stock, cutoff) for cutoff in (NO_CUT_OFF, 127, 117) for stock in (True, False)]
    # In turns, so that a slow spell of the machine meets all cases.
    rounds = [{case: load(*case) for case in cases} for _ in range(REPEATS)]
    seconds = {case: statistics.median(each[case]["seconds"] for each in rounds) for case in cases}
    first = rounds[0]
    table(
        "Channel",
        "Cut-off",
        "CPU",
        "Events",
        "Receptions",
        "Against the first row",
        "Against stock",
    )
    for case in cases:
        stock, cutoff = case
        figures, twin = first[case], (True, cutoff)
        surplus = figures["received"] / first[cases[0]]["received"] - 1
        same = "the same" if figures["digest"] == first[twin]["digest"] else "OTHER"
        row(
            [
                "Stock" if stock else "Ours",
                "none" if cutoff == NO_CUT_OFF else f"{cutoff} dB",
                f"{seconds[case]:.2f} s",
                figures["events"],
                figures["received"],
                f"{seconds[cases[0]] / seconds[case]:.1f} times as fast, {100 * surplus:+.2f} %",
                "" if stock else f"{seconds[twin] / seconds[case]:.1f} times, {same} receptions",
            ]
        )


def aodv() -> None:
    """Whole runs of `aodv` and `ns3-aodv` with 400 nodes."""
    stock = ["radio.stock_channel=true", "radio.cutoff=-1000"]
    table("Protocol", "Channel", "CPU", "Speed", "Frames", "Control frames", "Delivered")
    runs = []
    for name, changes in [("ns3-aodv", stock), ("ns3-aodv", []), ("aodv", [])]:
        runs.append(run := simulate(AODV, f"protocol.name={name}", *changes))
        row(
            [
                f"`{name}`",
                "Stock, no cut-off" if changes else "Ours",
                f"{run.cpu_s:.1f} s",
                f"{runs[0].cpu_s / run.cpu_s:.1f}",
                run.frames,
                int(run.row["control_frames"]),
                f"{run.row['delivered']} of {run.row['sent']}",
            ]
        )
