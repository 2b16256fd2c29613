"""Learned congestion control for L2R."""

from __future__ import annotations

from .estimate import LESS, MORE
from .runs import Runs
from .study import Campaign, Study
from .tables import LOSS_HEAD, Table, losses

RATES = {"1.6s": "100", "160ms": "1,000"}
QUICK = (
    "duration=7s",
    "traffic.start=4s",
    "traffic.stop=6s",
    "sweep.topology.nodes=[50]",
    "sweep.traffic.interval=['160ms']",
    "sweep.protocol.l2r.controller=['off', 'action-4', 'policy']",
)


def tables(campaigns: dict[str, Runs]) -> dict[str, Table]:
    settings = {
        f"{nodes} nodes, {RATES.get(interval, interval)} bit/s": runs
        for nodes, both in campaigns["controllers"].each("nodes")
        for interval, runs in both.each("interval")
    }
    claims = [["Setting", "More delivery, points", "Verdict", "Less delay, ms", "Verdict"]]
    claims[0] += ["Best fixed action", "Delivery over that, points"]
    ledger = [["Setting", "`controller`", *LOSS_HEAD, "Mean action"]]
    for setting, runs in settings.items():
        controllers = dict(runs.each("controller"))
        policy, off = runs.where(controller="policy"), runs.where(controller="off")
        fixed = [name for name in controllers if name.startswith("action")]
        best = max(fixed, key=lambda name: runs.where(controller=name).delivery.mean)
        gain, delay = policy.delivery - off.delivery, policy.delay_ms - off.delay_ms
        lead = policy.delivery - controllers[best].delivery
        claims.append([setting, gain.text(signed=True), MORE.verdict(gain)])
        claims[-1] += [delay.text(0, signed=True), LESS.verdict(delay)]
        claims[-1] += [best[-1], lead.text(signed=True)]
        if runs.values("interval") == ["160ms"]:
            action = policy["action_mean"].text(interval=False)
            ledger.append([setting, "`off`", *losses(off), ""])
            ledger.append([setting, "`policy`", *losses(policy), action])

    delivery = [["`controller`", *settings]]
    for name in next(iter(settings.values())).values("controller"):
        cells = (runs.where(controller=name).delivery.text() for runs in settings.values())
        delivery.append([f"`{name}`", *cells])
    return {"l2r-claims": claims, "l2r-delivery": delivery, "l2r-ledger": ledger}


STUDY = Study("l2r", (Campaign("controllers", "l2r.toml", quick=QUICK),), tables)
