"""All seven protocols on the layout of the Intel Berkeley Research Lab."""

from __future__ import annotations

from .runs import Row, Runs
from .study import Campaign, Download, Study
from .tables import LOSS_HEAD, Table, losses

LAB = Download(
    "mote_locs.txt",
    "the positions of the Intel Lab Data",
    "db.csail.mit.edu/labdata/labdata.html",
)
QUICK = ("duration=30s", "traffic.start=20s")
HEAVY = ("duration=95s", "traffic=[{interval='1s', start='60s', stop='90s'}]")
HOP_COUNTS = (
    "sweep.protocol.name=['l2r', 'rpl']",
    "protocol.l2r.metric=hop-count",
    "protocol.rpl.objective=of0",
)
CONDITIONS = {
    "light": (),
    "heavy": HEAVY,
    # Every timer that assumes a quick hop or a cheap broadcast is lengthened.
    "sleeping": (
        "mac.kind=lpl",
        "duration=9min",
        "traffic=[{interval='100s', start='2min'}]",
        "protocol.l2r={tc_interval='2min', jitter='4s'}",
        "protocol.collect={beacon_interval='2min', jitter='4s'}",
        "protocol.loadng={net_traversal_time='16s', rreq_max_jitter='2s'}",
        "protocol.aodv.node_traversal_time=1s",
    ),
}


def has_loop(parents: dict[str, str]) -> bool:
    """Whether following parents leads any node in a circle."""
    nodes = set(parents)
    for _ in parents:
        nodes = {parents[node] for node in nodes if node in parents}
    return bool(nodes & parents.keys())


def looped(events: list[Row]) -> float:
    """For how many seconds the parents formed a loop somewhere, up to the last event."""
    parents: dict[str, str] = {}
    seconds, since, loop = 0.0, 0.0, False
    for event in events:
        now = float(event["time_s"])
        seconds, since = seconds + loop * (now - since), now
        if event["event"] in ("joined", "parent_changed"):
            parents[event["node"]] = event["peer"]
        elif event["event"] == "left":
            parents.pop(event["node"], None)
        else:
            continue
        loop = has_loop(parents)
    return seconds


def tables(campaigns: dict[str, Runs]) -> dict[str, Table]:
    delivery = [["Protocol", *(name.capitalize() for name in CONDITIONS)]]
    costs = [["Protocol", "Hops", "Delay, ms", "Control frames"]]
    costs[0] += ["Sleeping: delay, ms", "Sleeping: duty cycle, %"]
    ledger = [["Protocol", *LOSS_HEAD]]
    for name, light in campaigns["light"].each("name"):
        own = {condition: campaigns[condition].where(name=name) for condition in CONDITIONS}
        cells = (runs.delivery.text() for runs in own.values())
        delivery.append([f"`{name}`", *cells])
        costs.append([f"`{name}`", light["hops_mean"].text(2), light.delay_ms.text(0)])
        costs[-1].append(light["control_frames"].text(0))
        costs[-1].append(own["sleeping"].delay_ms.text(0))
        costs[-1].append((own["sleeping"]["duty_cycle"] * 100).text(2))
    for name, runs in campaigns["heavy"].each("name"):
        ledger.append([f"`{name}`", *losses(runs)])
    metrics = [
        ["Protocol", "Metric", "Delivery", "Parent changes", "With a loop, s", "Lost in loops"]
    ]
    for name, counting in campaigns["hop-counts"].each("name"):
        for metric, runs in [("ETX", campaigns["heavy"].where(name=name)), ("Hops", counting)]:
            figures = [
                runs["parent_changes"],
                runs.measure(looped, "events.csv"),
                runs.percent("drop_loop"),
            ]
            metrics.append([f"`{name}`", metric, runs.delivery.text()])
            metrics[-1] += [figure.text(interval=False) for figure in figures]
    return {
        "lab-delivery": delivery,
        "lab-costs": costs,
        "lab-ledger": ledger,
        "lab-metrics": metrics,
    }


STUDY = Study(
    "intel-lab",
    tuple(
        Campaign(name, "intel-lab.toml", each, QUICK, LAB)
        for name, each in {**CONDITIONS, "hop-counts": HEAVY + HOP_COUNTS}.items()
    ),
    tables,
)
