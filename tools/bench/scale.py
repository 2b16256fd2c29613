"""How time and memory grow with the network, the length of the run, sleep and movement."""

from __future__ import annotations

from .measure import row, simulate, table

# Each root has a block of 25 by 20 nodes round it.
BLOCK = (25, 20)
MOVING = 'mobility=[{ model = "random-waypoint", speed = 1, nodes = %d }]'


def network(across: int, down: int) -> str:
    """A scenario with that many blocks."""
    width, height = BLOCK
    columns = across * width
    roots = [
        (y * height + height // 2) * columns + x * width + width // 2
        for y in range(down)
        for x in range(across)
    ]
    return f"""
        duration = "10min"
        protocol.name = "rpl"
        traffic.interval = "5min"
        [topology]
        nodes = {columns * down * height}
        columns = {columns}
        spacing = 50
        sink = {roots}
    """


def compare(cases: dict[str, list[str]]) -> None:
    """Prints a row for each scenario, which is followed by its changes."""
    table("Run", "CPU", "Wall", "Peak memory", "Frames", "CPU a frame", "Delivery")
    for name, (scenario, *changes) in cases.items():
        run = simulate(scenario, *changes)
        row(
            [
                name,
                f"{run.cpu_s:.1f} s",
                f"{run.wall_s:.0f} s",
                f"{run.peak_mib:.0f} MiB",
                run.frames,
                f"{run.micros_a_frame:.0f} µs",
                f"{float(run.row['pdr']):.3f}",
            ]
        )


def scale() -> None:
    """`rpl` with 1,000 and 10,000 nodes."""
    compare({"1,000 nodes": [network(1, 2)], "10,000 nodes": [network(4, 5)]})


def costs() -> None:
    """`rpl` with 1,000 nodes: for longer, asleep, and moving."""
    small = network(1, 2)
    compare(
        {
            "10 min": [small],
            "1 h": [small, "duration=1h"],
            "10 min, `lpl`": [small, "mac.kind=lpl"],
            "10 min, 100 nodes move": [small, MOVING % 100],
            "10 min, all but the roots move": [small, MOVING % 998],
        }
    )
