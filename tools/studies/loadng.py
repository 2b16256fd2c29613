"""Clustered LOADng against plain LOADng."""

from __future__ import annotations

from .estimate import LESS, MORE
from .runs import Row, Runs
from .study import Campaign, Study
from .tables import Table

QUICK = ("duration=2min", "topology.nodes=25", "topology.area=[60, 60]")
# A thirtieth of the battery, and long enough for one to run out on every seed.
LIFETIME = ("sweep.traffic.interval=['150s']", "duration=15min", "energy.battery=0.025")


def busiest(nodes: list[Row]) -> float:
    """The energy of the node that would die first, in mJ. The sink has no battery."""
    return 1000 * max(float(node["energy_j"]) for node in nodes if node["sink"] == "0")


def tables(campaigns: dict[str, Runs]) -> dict[str, Table]:
    claims = [["A packet every", "Claim", "`loadng`", "`loadng-cluster`", "Difference", "Verdict"]]
    causes = [["A packet every", "Protocol", "Hops", "Discoveries", "Fell back to flooding"]]
    causes[0] += ["Control frames", "Data frames", "Energy, J"]
    for interval, runs in campaigns["service"].each("interval"):
        both = plain, clustered = runs.where(name="loadng"), runs.where(name="loadng-cluster")
        every = interval.replace("s", " s")
        rows = [
            ("More delivery, %", MORE, 1, [each.delivery for each in both]),
            ("Less delay, ms", LESS, 0, [each.delay_ms for each in both]),
            ("Fewer control frames a packet", LESS, 2, [each["routing_load"] for each in both]),
            (
                "The busiest node uses less, mJ",
                LESS,
                0,
                [x.measure(busiest, "nodes.csv") for x in both],
            ),
        ]
        if interval in campaigns["lifetime"].values("interval"):
            deaths = [x["first_death_s"] * (1 / 60) for _, x in campaigns["lifetime"].each("name")]
            rows.append(("Later first death, min", MORE, 1, deaths))
        for text, claim, digits, (before, after) in rows:
            change = after - before
            claims.append([every, text, before.text(digits), after.text(digits)])
            claims[-1] += [change.text(digits, signed=True), claim.verdict(change)]
        for name, each in [("`loadng`", plain), ("`loadng-cluster`", clustered)]:
            fallbacks = "" if each is plain else each["flood_fallbacks"].text(0, interval=False)
            causes.append([every, name, each["hops_mean"].text(2, interval=False)])
            causes[-1] += [each["discoveries"].text(0, interval=False), fallbacks]
            causes[-1] += [each["control_frames"].text(0), each["data_frames"].text(0)]
            causes[-1] += [each["energy_j"].text(2)]
    return {"loadng-claims": claims, "loadng-causes": causes}


STUDY = Study(
    "loadng",
    (
        Campaign("service", "loadng.toml", quick=QUICK),
        Campaign("lifetime", "loadng.toml", LIFETIME, (*QUICK, "energy.battery=0.002")),
    ),
    tables,
)
