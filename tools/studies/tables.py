"""Markdown tables, and their places in the manual."""

from __future__ import annotations

import re

from .estimate import Claim, Figure
from .runs import Runs

# The first row is the head.
Table = list[list[str]]

CLAIMS = ["Claim", "Ours", "Verdict"]

# Every fate of the ledger but delivery is in just one of these.
LOSSES = {
    "No route": ["drop_no_route", "drop_buffer_full"],
    "Queue full": ["drop_queue_full"],
    "Channel busy": ["drop_channel_busy"],
    "No ack": ["drop_no_ack"],
}


def judge(text: str, figure: Figure, unit: str, claim: Claim, digits: int = 1) -> list[str]:
    """A row under `CLAIMS` about a difference."""
    return [text, f"{figure.text(digits, signed=True)} {unit}".strip(), claim.verdict(figure)]


def losses(runs: Runs) -> list[str]:
    """Cells under `LOSS_HEAD`: what became of the undelivered packets, in per cent of all sent."""
    named = [column for columns in LOSSES.values() for column in columns]
    rest = [key for key in runs.rows[0] if key.startswith("drop_") and key not in named]
    groups = [*LOSSES.values(), [*rest, "in_flight"]]
    return [runs.percent(*columns).text(interval=False) for columns in groups]


LOSS_HEAD = [*LOSSES, "Other"]


def markdown(table: Table) -> str:
    head, *rows = (f"| {' | '.join(row)} |\n" for row in table)
    return head + "|---" * len(table[0]) + "|\n" + "".join(rows)


def fill(page: str, tables: dict[str, Table]) -> str:
    """Puts each table in place of the one that follows the line `<!-- table NAME -->`."""

    def replace(found: re.Match[str]) -> str:
        return found[1] + markdown(tables[found[2]]) if found[2] in tables else found[0]

    return re.sub(r"^(<!-- table (\S+) -->\n)(?:\|.*\n)*", replace, page, flags=re.MULTILINE)
