"""Days that fell short, kept until they add up to a fault or a good day wipes them out."""

from __future__ import annotations

from dataclasses import dataclass, field
from statistics import median
from typing import NamedTuple

import numpy as np

from ...learning.calibration import Samples
from ...learning.day import Floats

SUSPICIOUS = 0.6  # times the threshold: a day that falls this short is kept
MENDED = 0.35  # of an open fault's size
SAME_SIZE = 1.45  # a fault that changes by more than this factor is described anew
MAX_DAYS = 8
STALE_S = 30 * 86400.0
MIN_HOURS, MIN_SLOTS = 1.5, 4  # a day with less says nothing


class Slots(NamedTuple):
    """Columns of a day's slots. `loss` is the share that is missing."""

    time: Floats
    suns: Floats
    energy_wh: Floats
    loss: Floats


class Band(NamedTuple):
    """A day's loss in one band of light, with that band's `Normal` spread and drift."""

    number: int
    suns: float
    loss: float
    spread: float
    drift: float


@dataclass
class ShortDay:
    loss: float
    slots: list[list[float]]
    bands: list[Band] = field(default_factory=list)

    @classmethod
    def of(cls, loss: float, samples: Samples, residuals: Floats) -> ShortDay:
        energy = np.nan_to_num(samples.power_w) * samples.hours
        columns = np.array([samples.time, samples.suns, energy, 1 - np.exp(residuals)])
        return cls(loss, columns.round(4).tolist())


@dataclass
class Evidence:
    """`before` is the last day that was not short, in which the trouble may have begun.

    `scares` counts recent short days that came to nothing. Such an array needs more proof.
    """

    days: list[ShortDay] = field(default_factory=list)
    before: ShortDay | None = None
    streak: int = 0
    scares: float = 0.0
    good_days: int = 0
    good_since: float = 0.0

    def add(self, day: ShortDay) -> None:
        fresh = [old for old in self.days if day.slots[0][0] - old.slots[0][0] < STALE_S]
        self.days = [*fresh, day][-MAX_DAYS:]
        self.streak += 1
        self.good_days = 0

    def acquit(self, day: ShortDay) -> None:
        self.good_since = self.good_since if self.good_days else day.slots[0][0]
        self.days, self.before, self.streak = [], day, 0
        self.good_days += 1

    def pass_over(self, day: ShortDay) -> None:
        """A day that is neither good nor steadily short, as the one on which a fault begins."""
        if not self.days:
            self.before = day

    def drop_up_to(self, loss: float) -> None:
        """Keep slight days from diluting the gross loss that followed them."""
        while self.days[0].loss <= loss:
            self.before = self.days.pop(0)

    @property
    def loss(self) -> float:
        return median(day.loss for day in self.days)

    def slots(self, last: int = MAX_DAYS) -> Slots:
        return Slots(*np.hstack([day.slots for day in self.days[-last:]]))

    def since_onset(self, loss: float) -> Slots:
        """The slots from the moment that best divides the good ones from the short ones."""
        slots = Slots(*np.hstack([day.slots for day in (self.before, *self.days) if day]))
        bright = slots.suns >= 0.4 * slots.suns.max()  # dawn and dusk are often shaded
        votes = np.where(np.abs(slots.loss - loss) < loss / 2, 1.0 * bright, -1.0)
        totals = np.concatenate([[0], np.cumsum(votes)[:-1]])
        onset = len(totals) - 1 - int(np.argmin(totals[::-1]))
        return Slots._make(column[onset:] for column in slots)


def is_enough(samples: Samples) -> bool:
    return len(samples.time) >= MIN_SLOTS and samples.hours.sum() >= MIN_HOURS
