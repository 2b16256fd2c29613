"""Clustered LOADng against plain LOADng."""

from __future__ import annotations

from .estimate import LESS, MORE
from .runs import Runs
from .study import Campaign, Study
from .tables import Table

QUICK = ("duration=3min", "topology.nodes=25", "topology.area=[60, 60]")


def lifetime(interval: str, duration: str) -> Campaign:
    """A fifth of the battery, and long enough for one to run out on every seed."""
    changes = (
        f"sweep.traffic.interval=['{interval}']",
        f"duration={duration}",
        "energy.battery=0.15",
    )
    return Campaign(
        f"lifetime-{interval}", "loadng.toml", changes, (*QUICK, "energy.battery=0.005")
    )


def tables(campaigns: dict[str, Runs]) -> dict[str, Table]:
    claims = [["A packet every", "Claim", "`loadng`", "`loadng-cluster`", "Difference", "Verdict"]]
    causes = [["A packet every", "Protocol", "Hops", "Discoveries", "Fell back to flooding"]]
    causes[0] += ["Control frames", "Data frames", "Energy, J", "Delay, ms"]
    for interval, runs in campaigns["service"].each("interval"):
        both = plain, clustered = runs.where(name="loadng"), runs.where(name="loadng-cluster")
        lives = [campaigns[f"lifetime-{interval}"].where(name=name) for name in runs.values("name")]
        every = interval.replace("s", " s")
        for text, claim, digits, (before, after) in [
            ("More delivery, %", MORE, 1, [each.delivery for each in both]),
            ("Less delay, ms", LESS, 0, [each.delay_ms for each in both]),
            ("Fewer control frames a packet", LESS, 2, [each["routing_load"] for each in both]),
            ("Later first death, min", MORE, 1, [x["first_death_s"] * (1 / 60) for x in lives]),
        ]:
            change = after - before
            claims.append([every, text, before.text(digits), after.text(digits)])
            claims[-1] += [change.text(digits, signed=True), claim.verdict(change)]
        for name, each in [
            ("`loadng`", plain),
            ("`loadng-cluster`", clustered),
        ]:
            fallbacks = "" if each is plain else each["flood_fallbacks"].text(0, interval=False)
            causes.append([every, name, each["hops_mean"].text(2, interval=False)])
            causes[-1] += [each["discoveries"].text(0, interval=False), fallbacks]
            causes[-1] += [each["control_frames"].text(0), each["data_frames"].text(0)]
            causes[-1] += [each["energy_j"].text(2), each.delay_ms.text(0)]
    return {"loadng-claims": claims, "loadng-causes": causes}


STUDY = Study(
    "loadng",
    (
        Campaign("service", "loadng.toml", quick=QUICK),
        lifetime("5s", "15min"),
        lifetime("150s", "1h"),
    ),
    tables,
)
