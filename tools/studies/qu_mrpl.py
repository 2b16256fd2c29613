"""QU-MRPL against RPL."""

from __future__ import annotations

from .estimate import LESS, MORE, Claim
from .runs import Row, Runs
from .study import Campaign, Study
from .tables import CLAIMS, LOSS_HEAD, Table, judge, losses

EDGE, CENTRE = "[50, 100]", "[50, 50]"
SINKS = {EDGE: "Edge", CENTRE: "Centre"}
RATES = {"0.5s": "120", "1s": "60", "1.5s": "40", "2s": "30"}
# The thesis's delivery in per cent, with RPL and with QU-MRPL, in the order of RATES.
PUBLISHED = {
    (EDGE, "mrhof"): [(9.11, 21.68), (24.20, 30.74), (20.86, 36.59), (41.47, 44.36)],
    (EDGE, "of0"): [(9.88, 20.00), (12.90, 19.03), (26.75, 30.82), (47.59, 56.55)],
    (CENTRE, "mrhof"): [(13.08, 19.12), (38.55, 54.80), (72.78, 90.85), (96.80, 101.69)],
    (CENTRE, "of0"): [(21.26, 24.60), (26.20, 46.96), (52.25, 69.18), (66.93, 73.55)],
}


def at_source(ledger: list[Row]) -> float:
    """The queue drops that happened before the first hop, in per cent of all packets."""
    full = (row for row in ledger if row["cause"] == "queue_full")
    return 100 * sum(row["node"] == row["source"] for row in full) / len(ledger)


def tables(campaigns: dict[str, Runs]) -> dict[str, Table]:
    runs = campaigns["table"]
    cells = [["Sink", "Objective", "Packets a minute", "Published RPL", "Published gain"]]
    cells[0] += ["`rpl`", "`qu-mrpl`", "Our gain", "Verdict"]
    for (sink, objective), published in PUBLISHED.items():
        for interval, setting in runs.where(sink_position=sink, objective=objective).each(
            "interval"
        ):
            before, after = dict(zip(RATES, published))[interval]
            plain, multipath = (setting.where(name=name).delivery for name in ["rpl", "qu-mrpl"])
            gain = multipath - plain
            cells.append([SINKS[sink], objective.upper(), RATES[interval], f"{before:.1f}"])
            cells[-1] += [f"{after - before:+.1f}", plain.text(), multipath.text()]
            cells[-1] += [gain.text(signed=True), Claim.effect(after - before).verdict(gain)]

    rpl, qu_mrpl = runs.where(name="rpl"), runs.where(name="qu-mrpl")
    gains = [after - before for column in PUBLISHED.values() for before, after in column]
    size, gain = sum(gains) / len(gains), qu_mrpl.delivery - rpl.delivery
    claims = [
        CLAIMS,
        judge("QU-MRPL delivers more than RPL", gain, "points", MORE),
        judge(f"It does so by {size:.1f} points on average", gain, "points", Claim.effect(size)),
        judge("Its delay is longer", qu_mrpl.delay_ms.change_from(rpl.delay_ms), "%", MORE),
    ]
    for text, word, first, second, claim in [
        ("Delivery falls with the rate, from 30 to 120", "interval", "0.5s", "2s", LESS),
        (
            "A sink in the centre gets more than one at the edge",
            "sink_position",
            CENTRE,
            EDGE,
            MORE,
        ),
        ("MRHOF delivers more than OF0", "objective", "mrhof", "of0", MORE),
    ]:
        change = runs.where(**{word: first}).delivery - runs.where(**{word: second}).delivery
        claims.append(judge(text, change, "points", claim))

    ledger = [
        ["Sink", "Packets a minute", *LOSS_HEAD, "Queue full at the source", "Sent to an alternate"]
    ]
    for sink, placed in qu_mrpl.each("sink_position"):
        for interval, setting in placed.each("interval"):
            share = (setting["alternate_share"] * 100).text(interval=False)
            own = setting.measure(at_source, "ledger.csv").text(interval=False)
            ledger.append([SINKS[sink], RATES[interval], *losses(setting), own, share])
    return {"qu-mrpl-claims": claims, "qu-mrpl-delivery": cells, "qu-mrpl-ledger": ledger}


QUICK = (
    "duration=20s",
    "topology.nodes=11",
    "traffic.start=14s",
    "sweep.traffic.interval=['0.5s', '2s']",
)
STUDY = Study("qu-mrpl", (Campaign("table", "qu-mrpl.toml", quick=QUICK),), tables)
