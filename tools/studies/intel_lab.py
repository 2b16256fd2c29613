"""All seven protocols on the layout of the Intel Berkeley Research Lab."""

from __future__ import annotations

from .runs import Runs
from .study import Campaign, Download, Study
from .tables import LOSS_HEAD, Table, losses

LAB = Download(
    "mote_locs.txt",
    "the positions of the Intel Lab Data",
    "db.csail.mit.edu/labdata/labdata.html",
)
QUICK = ("duration=30s", "traffic.start=20s")
CONDITIONS = {
    "light": (),
    "heavy": ("duration=85s", "traffic=[{interval='1s', stop='80s'}]"),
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


def tables(campaigns: dict[str, Runs]) -> dict[str, Table]:
    delivery = [["Protocol", *(name.capitalize() for name in campaigns)]]
    costs = [["Protocol", "Hops", "Delay, ms", "Control frames"]]
    costs[0] += ["Sleeping: delay, ms", "Sleeping: duty cycle, %"]
    ledger = [["Condition", "Protocol", *LOSS_HEAD]]
    for name, light in campaigns["light"].each("name"):
        own = {condition: runs.where(name=name) for condition, runs in campaigns.items()}
        cells = (runs.delivery.text() for runs in own.values())
        delivery.append([f"`{name}`", *cells])
        costs.append([f"`{name}`", light["hops_mean"].text(2), light.delay_ms.text(0)])
        costs[-1].append(light["control_frames"].text(0))
        costs[-1].append(own["sleeping"].delay_ms.text(0))
        costs[-1].append((own["sleeping"]["duty_cycle"] * 100).text(2))
    for condition in ["heavy"]:
        for name, runs in campaigns[condition].each("name"):
            ledger.append([condition.capitalize(), f"`{name}`", *losses(runs)])
    return {"lab-delivery": delivery, "lab-costs": costs, "lab-ledger": ledger}


STUDY = Study(
    "intel-lab",
    tuple(Campaign(name, "intel-lab.toml", each, QUICK, LAB) for name, each in CONDITIONS.items()),
    tables,
)
