"""The collection tree: static, with a mobile sink, and on the CLOVES layout."""

from __future__ import annotations

from .estimate import MORE, Claim
from .runs import Runs
from .study import Campaign, Download, Study
from .tables import CLAIMS, LOSS_HEAD, Table, judge, losses

COOJA = Download(
    "test_nogui.csc", "the study's Cooja simulation", "github.com/tratteo/multihop_network"
)
CLOVES = Download(
    "DEPT_evb1000_map.csv",
    "the map of the CLOVES testbed",
    "Matlab_Sim in github.com/AleBiCi/DisSTrack-on-CLOVES",
)
QUICK = ("duration=2min",)


def beacons(interval: int, update_delay: int) -> Campaign:
    changes = (
        f"protocol.collect.beacon_interval={interval}s",
        f"protocol.collect.update_delay={update_delay}s",
    )
    return Campaign(f"mobile-{interval}s", "collect-mobile.toml", changes, QUICK)


def tables(campaigns: dict[str, Runs]) -> dict[str, Table]:
    static, often, seldom = (campaigns[name] for name in ["static", "mobile-20s", "mobile-60s"])
    slow, fast = (campaigns["mobile-30s"].where(update_delay=delay) for delay in ["30s", "5s"])
    # The report's figures in per cent: up, down, duty cycle and piggybacked.
    settings = [
        ("Static, always on", static.where(kind="csma"), 99.53, 99.16, 100, 6.25),
        ("Static, sleeping", static.where(kind="lpl"), 97.21, 99.00, 1.77, 26.09),
        ("Mobile, T_B 30, T_ud 30", slow, 76.80, 74.00, 3.03, 52.94),
        ("Mobile, T_B 30, T_ud 5", fast, 90.90, 84.03, 2.40, 23.68),
        ("Mobile, T_B 20, T_ud 10", often, 89.13, 84.00, 2.56, 31.03),
        ("Mobile, T_B 60, T_ud 30", seldom, 76.33, 67.80, 3.07, 50.00),
        ("CLOVES", campaigns["cloves"], 87.63, 91.55, 1.66, 47.54),
    ]
    levels = [["Setting", "Up", "Down", "Duty cycle", "Piggybacked"]]
    ledger = [["Setting", *LOSS_HEAD, "Parent changes", "Reports"]]
    for name, runs, up, down, duty, piggybacked in settings:
        levels.append([name])
        for column, published, tolerance, digits in [
            ("pdr_up", up, 5, 1),
            ("pdr_down", down, 5, 1),
            ("duty_cycle", duty, duty / 4, 2),
            ("piggybacked_share", piggybacked, 10, 0),
        ]:
            ours = runs[column] * 100
            verdict = Claim.near(published, tolerance).verdict(ours)
            levels[-1].append(f"{published:.{digits}f} / {ours.text(digits)}: {verdict}")
        counts = (runs[column].text(0, interval=False) for column in ["parent_changes", "reports"])
        ledger.append([name, *losses(runs), *counts])

    claims = [CLAIMS]
    for text, column, better, worse in [
        ("T_B 20 delivers more upward than T_B 60", "pdr_up", often, seldom),
        ("T_B 20 delivers more downward than T_B 60", "pdr_down", often, seldom),
        ("T_ud 5 delivers more upward than T_ud 30", "pdr_up", fast, slow),
        ("T_ud 5 delivers more downward than T_ud 30", "pdr_down", fast, slow),
        ("T_ud 30 piggybacks more than T_ud 5", "piggybacked_share", slow, fast),
    ]:
        claims.append(judge(text, (better[column] - worse[column]) * 100, "points", MORE))
    return {"collect-claims": claims, "collect-levels": levels, "collect-ledger": ledger}


STUDY = Study(
    "collect",
    (
        Campaign("static", "collect-static.toml", quick=QUICK, download=COOJA),
        Campaign("mobile-30s", "collect-mobile.toml", quick=QUICK),
        beacons(20, 10),
        beacons(60, 30),
        Campaign("cloves", "collect-cloves.toml", quick=("duration=80s",), download=CLOVES),
    ),
    tables,
)
