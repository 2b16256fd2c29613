"""What a study is made of."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .runs import Runs
    from .tables import Table

ROOT = Path(__file__).resolve().parents[2]
SCENARIOS = ROOT / "scenarios/studies"


class StudyError(Exception):
    """Bad input, with its likely fix."""


@dataclass(frozen=True)
class Download:
    """Other people's file of positions, which the project may not hold."""

    name: str
    what: str
    source: str

    def find(self, folder: Path) -> Path:
        """Looks in `folder` and below. The name may have a prefix, as in `intel-mote_locs.txt`."""
        found = sorted(folder.glob(self.name)) or sorted(folder.rglob(f"*{self.name}"))
        if not found:
            raise StudyError(
                f"{self.name}, {self.what}, is not in {folder}. Download it from {self.source} "
                "into that folder, or name another with --data"
            )
        if len(found) > 1:
            raise StudyError(f"{self.name} could be {found[0]} or {found[1]}; keep only one")
        return found[0]


@dataclass(frozen=True)
class Campaign:
    """One `llnsim run`. The changes are arguments of `--set`, and `quick` comes on top."""

    name: str
    scenario: str
    changes: tuple[str, ...] = ()
    quick: tuple[str, ...] = ()
    download: Download | None = None


@dataclass(frozen=True)
class Study:
    """`tables` gets the runs of each campaign by its name, and returns tables by theirs."""

    name: str
    campaigns: tuple[Campaign, ...]
    tables: Callable[[dict[str, Runs]], dict[str, Table]]
