"""A figure over seeds, its 95 % interval, and the verdict on a claim about it."""

from __future__ import annotations

import math
import statistics
from collections.abc import Callable
from dataclasses import dataclass


def student_95(freedom: int) -> float:
    """The t within which 95 % of Student's distribution lies."""

    def within(angle: float) -> float:
        # The finite series in the angle atan(t / sqrt(freedom)).
        odd = freedom % 2
        term, total = math.cos(angle) if odd else 1.0, 0.0
        for power in range(odd, freedom - 1, 2):
            total += term
            term *= math.cos(angle) ** 2 * (power + 1) / (power + 2)
        total *= math.sin(angle)
        return (angle + total) * 2 / math.pi if odd else total

    low, high = 0.0, math.pi / 2
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if within(middle) < 0.95 else (low, middle)
    return math.sqrt(freedom) * math.tan(low)


@dataclass(frozen=True)
class Figure:
    """A value for each seed, NaN where it is undefined. Arithmetic goes seed by seed."""

    seeds: dict[int, float]

    def _pair(self, other: Figure, combine: Callable[[float, float], float]) -> Figure:
        return Figure(
            {
                seed: combine(self.seeds.get(seed, math.nan), other.seeds.get(seed, math.nan))
                for seed in sorted({*self.seeds, *other.seeds})
            }
        )

    def __add__(self, other: Figure) -> Figure:
        return self._pair(other, lambda a, b: a + b)

    def __sub__(self, other: Figure) -> Figure:
        return self._pair(other, lambda a, b: a - b)

    def __truediv__(self, other: Figure) -> Figure:
        return self._pair(other, lambda a, b: a / b if b else math.nan)

    def __mul__(self, factor: float) -> Figure:
        return Figure({seed: value * factor for seed, value in self.seeds.items()})

    def change_from(self, base: Figure) -> Figure:
        """In per cent of `base`."""
        return (self - base) / base * 100

    @property
    def defined(self) -> list[float]:
        return [value for value in self.seeds.values() if not math.isnan(value)]

    @property
    def mean(self) -> float:
        return statistics.fmean(self.defined) if self.defined else math.nan

    @property
    def margin(self) -> float:
        """Half the width of the interval."""
        count = len(self.defined)
        if count < 2:
            return math.nan
        return student_95(count - 1) * statistics.stdev(self.defined) / math.sqrt(count)

    def text(self, digits: int = 1, *, signed: bool = False, interval: bool = True) -> str:
        """As `12.3 ± 0.4`, and with the number of seeds if some have no value."""
        if not self.defined:
            return "none"
        mean = round(self.mean, digits) or 0.0  # never -0.0
        text = f"{mean:{'+' if signed and mean else ''},.{digits}f}"
        if interval and not math.isnan(self.margin):
            text += f" ± {self.margin:,.{digits}f}"
        if len(self.defined) < len(self.seeds):
            text += f" ({len(self.defined)} of {len(self.seeds)} seeds)"
        return text


@dataclass(frozen=True)
class Claim:
    """That a figure lies between two bounds, the bounds themselves excluded."""

    low: float = -math.inf
    high: float = math.inf

    @staticmethod
    def near(value: float, tolerance: float) -> Claim:
        return Claim(value - tolerance, value + tolerance)

    @staticmethod
    def effect(size: float) -> Claim:
        """That a published gain or saving is there at half its size or more."""
        return Claim(low=size / 2) if size > 0 else Claim(high=size / 2)

    def verdict(self, figure: Figure) -> str:
        """Seeds without a value are no random sample, so any of them leaves the claim open."""
        if len(figure.defined) == len(figure.seeds) > 1:
            low, high = figure.mean - figure.margin, figure.mean + figure.margin
            if self.low < low and high < self.high:
                return "holds"
            if high <= self.low or self.high <= low:
                return "does not hold"
        return "cannot tell"


MORE = Claim(low=0)
LESS = Claim(high=0)
