"""What recurs with the sun's place and the kind of sky: shade, reflections, a wrong direction.

There is a cell for each level of light under cloud, and for each half hour of the solar day
under a mixed sky and in sun. The sun's path moves slowly, so a short memory follows the season.
"""

from __future__ import annotations

from bisect import bisect
from dataclasses import dataclass, field
from itertools import compress
from operator import itemgetter

import numpy as np

from ..light.sky import SLOTS
from ..numbers import Floats

CLOUD_EDGES = (0.05, 0.1, 0.2, 0.35, 0.6)  # suns
OVERCAST, SUNNY = 0.42, 0.78  # clearness
MIXED_FROM = len(CLOUD_EDGES) + 1
SUN_FROM = MIXED_FROM + SLOTS
CELLS = SUN_FROM + SLOTS
CLOUD, MORNING, AFTERNOON = BANDS = range(3)
BAND_OF = [CLOUD] * MIXED_FROM + ([MORNING] * (SLOTS // 2) + [AFTERNOON] * (SLOTS // 2)) * 2

MEMORY_DAYS = 6
FADE = 0.94  # each day, of the certainty of a cell that is not visited
FORGOTTEN = 0.35  # days of certainty; the sun has moved on by then
LARGEST_LESSON = 0.4  # one odd day teaches no more than this
CLOUD_DOUBT = 0.35  # the weight of a lower value, where cloud may be its cause
KNOWN_DAYS = 1.5


def cell_of(slot: int, clearness: float, suns: float) -> int:
    """Where nothing says how clear the sky is, as at dawn, it counts as mixed."""
    if not clearness <= OVERCAST:
        return (SUN_FROM if clearness > SUNNY else MIXED_FROM) + slot
    return bisect(CLOUD_EDGES, suns) if suns == suns else 0


def _zeros() -> list[float]:
    return [0.0] * CELLS


@dataclass
class Pattern:
    """By cell: the mean of a logarithm, its variance, and how many days they rest on."""

    mean: list[float] = field(default_factory=_zeros)
    variance: list[float] = field(default_factory=_zeros)
    days: list[float] = field(default_factory=_zeros)

    def __post_init__(self) -> None:
        if not len(self.mean) == len(self.variance) == len(self.days) == CELLS:
            raise ValueError("a stored pattern has the wrong size")

    def error(self, cell: int, prior: float) -> float:
        days = self.days[cell]
        error: float = ((days * self.variance[cell] + prior * prior) / (days + 1)) ** 0.5
        return error

    def at(self, cells: Floats, prior: float) -> tuple[Floats, Floats, Floats]:
        """The means, variances and days of two cells or more."""
        pick = itemgetter(*cells.astype(int).tolist())
        mean, variance, days = np.array([pick(self.mean), pick(self.variance), pick(self.days)])
        return mean, (days * variance + prior * prior) / (days + 1), days

    def learn(self, cells: Floats, surprises: Floats, from_above: bool = False) -> None:
        """Take in how far each quarter hour lay from its cell's mean."""
        index = cells.astype(int)
        visits = np.bincount(index, minlength=CELLS)
        seen = np.flatnonzero(visits)
        means = np.bincount(index, surprises, CELLS)[seen] / visits[seen]
        squares = np.bincount(index, np.minimum(surprises**2, LARGEST_LESSON**2), CELLS)[seen]
        days = self.days
        for cell in compress(range(CELLS), days):
            if days[cell] > FORGOTTEN:
                days[cell] *= FADE
            else:
                days[cell] = self.mean[cell] = 0.0
        lessons = zip(seen.tolist(), means.tolist(), (squares / visits[seen]).tolist(), strict=True)
        for cell, surprise, square in lessons:
            before = days[cell]
            days[cell] = min(before + 1, MEMORY_DAYS)
            weight = CLOUD_DOUBT if from_above and surprise < 0 else 1.0
            lesson = min(max(surprise, -LARGEST_LESSON), LARGEST_LESSON) if before else surprise
            self.mean[cell] += weight * lesson / days[cell]
            variance = self.variance[cell]
            self.variance[cell] = variance + (square - variance) / days[cell] if before else 0.0

    def clear(self) -> None:
        self.mean, self.variance, self.days = _zeros(), _zeros(), _zeros()

    def move(self, changes: Floats) -> None:
        """Add a change to each cell that is known."""
        self.mean = (self.mean + changes * (np.array(self.days) > 0)).tolist()

    def turn(self, changes: list[float]) -> None:
        """Add a change for each half hour: all of it in sun, and half under a mixed sky."""
        self.move(np.concatenate([np.zeros(MIXED_FROM), np.divide(changes, 2), changes]))
