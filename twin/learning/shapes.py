"""The shapes of an array's last days. Cloud never draws the same one twice, and shade does."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import nan

import numpy as np

from ..numbers import DAY_S, Floats

KEPT_DAYS = 3  # of those with a cloudless spell, and of the others
DECIMALS = 3
LONGEST_GAP = 1.3  # steps: across more, a shape is not known


@dataclass
class Shapes:
    """Each has its times, and the logarithm of the array's light over a cloudless sky's."""

    cloudless: list[list[list[float]]] = field(default_factory=list)
    others: list[list[list[float]]] = field(default_factory=list)

    def add(self, time: Floats, ratio: Floats, cloudless: bool) -> None:
        kept = self.cloudless if cloudless else self.others
        kept.append(np.round([time, ratio], DECIMALS).tolist())
        del kept[:-KEPT_DAYS]

    def at(self, time: Floats) -> list[Floats]:
        """Each at those times of another day, and the even shape of a roof without shade."""
        found = [np.zeros(len(time))]
        for times, ratios in map(np.array, (*self.cloudless, *self.others)):
            then = time - DAY_S * round((time[0] - times[0]) / DAY_S)
            place = np.interp(then, times, np.arange(len(times)))
            missed_s = np.abs(times[np.rint(place).astype(int)] - then)
            step_s = (times[1:] - times[:-1]).min()
            found.append(
                np.where(2 * missed_s < LONGEST_GAP * step_s, np.interp(then, times, ratios), nan)
            )
        return found
