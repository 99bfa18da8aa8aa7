"""The shapes of an array's last days. Cloud never draws the same one twice, and shade does."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import nan

import numpy as np

from ..numbers import DAY_S, Floats

KEPT_DAYS = 3  # of those with a cloudless spell, and of the others
DECIMALS = 3
LONGEST_GAP = 2.3  # steps: across more, a shape is not known


@dataclass
class Shapes:
    """Each has its times, and the logarithm of the array's light over a cloudless sky's."""

    cloudless: list[list[list[float]]] = field(default_factory=list)
    others: list[list[list[float]]] = field(default_factory=list)

    def __post_init__(self) -> None:
        if any(not len(times) == len(ratios) > 0 for times, ratios in self.cloudless + self.others):
            raise ValueError("a stored shape has columns of different lengths")

    def add(self, time: Floats, ratio: Floats, cloudless: bool) -> None:
        steps = time[1:] - time[:-1]
        times, ratios = time.round().tolist(), ratio.round(DECIMALS).tolist()
        for gap in np.flatnonzero(steps > LONGEST_GAP * steps.min())[::-1].tolist():
            times.insert(gap + 1, (times[gap] + times[gap + 1]) / 2)
            ratios.insert(gap + 1, nan)
        kept = self.cloudless if cloudless else self.others
        kept.append([times, ratios])
        del kept[:-KEPT_DAYS]

    def at(self, time: Floats) -> Iterator[Floats]:
        """The even shape of a roof without shade, and then each day's at those times of another."""
        yield np.zeros(len(time))
        for times, ratios in (*self.cloudless, *self.others):
            then = time - DAY_S * round((float(time[0]) - times[0]) / DAY_S)
            yield np.interp(then, times, ratios, nan, nan)
