"""The rows of a campaign's `runs.csv`."""

from __future__ import annotations

import csv
import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from .estimate import Figure
from .study import StudyError

Row = dict[str, str]


def read_csv(path: Path) -> list[Row]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@dataclass(frozen=True)
class Runs:
    """Some runs of one campaign. A swept key goes by its last word, as `queue` for `mac.queue`."""

    folder: Path
    rows: list[Row]

    @staticmethod
    def read(folder: Path) -> Runs:
        summary = folder / "summary.csv"
        points = read_csv(summary) if summary.exists() else []
        if not points or any(row["runs_missing"] != "0" for row in points):
            raise StudyError(f"{folder} holds no finished campaign; run the study first")
        return Runs(folder, read_csv(folder / "runs.csv"))

    def _swept(self, word: str) -> str:
        for key in self.rows[0]:
            if key.endswith(f".{word}"):
                return key
        raise StudyError(f"the tables need a sweep of `{word}` in {self.folder}; do not --set it")

    def values(self, word: str) -> list[str]:
        key = self._swept(word)
        return list(dict.fromkeys(row[key] for row in self.rows))

    def where(self, **chosen: str) -> Runs:
        keys = {self._swept(word): value for word, value in chosen.items()}
        rows = [row for row in self.rows if keys.items() <= row.items()]
        if not rows:
            raise StudyError(f"the tables need runs with {keys} in {self.folder}")
        return Runs(self.folder, rows)

    def each(self, word: str) -> Iterator[tuple[str, Runs]]:
        return ((value, self.where(**{word: value})) for value in self.values(word))

    def _by_seed(self, measure: Callable[[Row], float]) -> Figure:
        """A seed with several runs counts once, with their mean."""
        seeds = defaultdict(list)
        for row in self.rows:
            seeds[int(row["seed"])].append(measure(row))
        return Figure({seed: statistics.fmean(values) for seed, values in seeds.items()})

    def __getitem__(self, column: str) -> Figure:
        return self._by_seed(lambda row: float(row[column] or math.nan))

    def measure(self, measure: Callable[..., float], *files: str) -> Figure:
        """A figure that is worked out from the rows of some of each run's own files."""
        return self._by_seed(
            lambda row: measure(*(read_csv(self.folder / "runs" / row["run"] / f) for f in files))
        )

    def percent(self, *columns: str) -> Figure:
        """The packets that these columns count, in per cent of those sent."""
        return sum((self[name] for name in columns[1:]), self[columns[0]]) / self["sent"] * 100

    @property
    def delivery(self) -> Figure:
        return self["pdr"] * 100

    @property
    def delay_ms(self) -> Figure:
        return self["delay_mean_s"] * 1000
