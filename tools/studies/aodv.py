"""AODV on a static field, and its two-hop repair among moving nodes."""

from __future__ import annotations

import math

from .estimate import LESS, MORE, Claim, Figure
from .runs import Row, Runs
from .study import Campaign, Study
from .tables import CLAIMS, LOSS_HEAD, Table, judge, losses

QUICK = ("duration=2.5s", "traffic.stop=2s")
HARDLY = Claim.near(0, 5)
CAUSES = ["Began a search, %", "Lost of those, %", "Lost of the others, %", "Repairs", "By two-hop"]


def vary(key: str, ends: str) -> Campaign:
    """The two ends of one of the paper's sweeps. The campaign `sources` has the default."""
    changes = ("traffic.sources=20", f"sweep.{key}={ends}")
    return Campaign(key.split(".")[1], "aodv-static.toml", changes, QUICK)


def connected(nodes: list[Row]) -> float:
    """The sources that have a path to the sink, in per cent."""
    sources = [node for node in nodes if node["sent"] != "0"]
    return 100 * sum(node["connected"] == "1" for node in sources) / len(sources)


def static(campaigns: dict[str, Runs]) -> dict[str, Table]:
    ledger = [["Change", "Delivery", *LOSS_HEAD, "Sources with a path", "Routing load"]]
    default = campaigns["sources"].where(sources="20")
    points, ends = {"None": default}, {}
    for word in ["sources", "interval", "queue", "nodes"]:
        values = dict(campaigns[word].each(word))
        ends[word] = [runs for runs in values.values() if runs != default]
        points.update({f"`{word}` {v}": runs for v, runs in values.items() if runs != default})
    for name, runs in points.items():
        ledger.append([name, runs.delivery.text(), *losses(runs)])
        ledger[-1].append(runs.measure(connected, "nodes.csv").text(0, interval=False))
        ledger[-1].append(runs["routing_load"].text())

    claims = [CLAIMS]
    for word, text, claim in [
        ("sources", "Delivery falls with the sources, from 10 to 80", LESS),
        ("interval", "Delivery falls with the rate, from 1 to 10 packets a second", LESS),
        ("queue", "Delivery hardly depends on the queue, from 10 to 100", HARDLY),
        ("nodes", "Delivery hardly depends on the nodes, from 25 to 200", HARDLY),
    ]:
        claims.append(
            judge(text, ends[word][-1].delivery - ends[word][0].delivery, "points", claim)
        )
    load = ends["nodes"][-1]["routing_load"] - default["routing_load"]
    claims.append(judge("Routing load grows with the nodes, from 100 to 200", load, "", MORE))
    return {"aodv-static-claims": claims, "aodv-static-ledger": ledger}


def frames(runs: Runs) -> Figure:
    return runs["control_frames"] + runs["data_frames"]


def select(ledger: list[Row], events: list[Row], *, search: bool) -> list[Row]:
    """The packets for which their source had to start a search, or those for which it had not."""
    starts = {(e["node"], e["time_s"]) for e in events if e["event"] == "discovery_started"}
    return [row for row in ledger if ((row["source"], row["sent_s"]) in starts) == search]


def searched(ledger: list[Row], events: list[Row]) -> float:
    return 100 * len(select(ledger, events, search=True)) / len(ledger)


def lost(packets: list[Row]) -> float:
    count = sum(packet["fate"] == "dropped" for packet in packets)
    return 100 * count / len(packets) if packets else math.nan


def lost_after_search(ledger: list[Row], events: list[Row]) -> float:
    return lost(select(ledger, events, search=True))


def lost_otherwise(ledger: list[Row], events: list[Row]) -> float:
    return lost(select(ledger, events, search=False))


def causes(runs: Runs) -> list[str]:
    """Cells under `CAUSES`. The shares are in per cent."""
    shares = [searched, lost_after_search, lost_otherwise]
    figures = [runs.measure(share, "ledger.csv", "events.csv") for share in shares]
    figures += [runs["repairs_succeeded"], runs["two_hop_repairs_succeeded"]]
    return [figure.text(interval=False) for figure in figures]


def mobile(runs: Runs) -> dict[str, Table]:
    modes = dict(runs.each("repair"))
    two_hop, standard = runs.where(repair="two-hop"), runs.where(repair="standard")
    claims = [CLAIMS]
    for name, other in modes.items():
        if name != "two-hop":
            gain = two_hop.delivery - other.delivery
            claims.append(judge(f"More delivery than `{name}`", gain, "points", MORE))
    for text, size, ours, theirs in [
        ("20 to 36 % more delivery", 20, two_hop.delivery, standard.delivery),
        ("26 % fewer drops", -26, two_hop["dropped"], standard["dropped"]),
        ("17 % fewer transmissions", -17, frames(two_hop), frames(standard)),
        ("57 % less routing latency", -57, two_hop["repair_time_s"], standard["repair_time_s"]),
    ]:
        claims.append(judge(text, ours.change_from(theirs), "%", Claim.effect(size)))

    delivery = [["Nodes that move", "Speed, m/s", *(f"`{name}`" for name in modes)]]
    settings = [["Nodes that move", "Speed, m/s", *CAUSES]]
    for nodes, moving in runs.each("nodes"):
        for speed, setting in moving.each("speed"):
            cells = (each.delivery.text() for _, each in setting.each("repair"))
            delivery.append([nodes, speed, *cells])
            settings.append([nodes, speed, *causes(setting.where(repair="two-hop"))])

    ledger = [
        ["`repair`", *LOSS_HEAD, "Repairs", "At the break", "By two-hop", "HELLOs, % of frames"]
    ]
    for name, each in modes.items():
        counts = ["repairs_succeeded", "local_repairs_succeeded", "two_hop_repairs_succeeded"]
        ledger.append([f"`{name}`", *losses(each)])
        ledger[-1] += [each[column].text(interval=False) for column in counts]
        ledger[-1].append((each["control_hello"] / frames(each) * 100).text(0, interval=False))
    return {
        "aodv-mobile-claims": claims,
        "aodv-mobile-delivery": delivery,
        "aodv-mobile-ledger": ledger,
        "aodv-mobile-causes": settings,
    }


STUDY = Study(
    "aodv",
    (
        Campaign("sources", "aodv-static.toml", quick=QUICK),
        vary("traffic.interval", "['1s', '0.1s']"),
        vary("mac.queue", "[10, 100]"),
        vary("topology.nodes", "[25, 200]"),
        Campaign(
            "mobile",
            "aodv-mobile.toml",
            quick=(
                "duration=20s",
                "traffic.stop=19s",
                "topology.nodes=30",
                "sweep.mobility.nodes=['all']",
            ),
        ),
    ),
    lambda campaigns: {**static(campaigns), **mobile(campaigns["mobile"])},
)
