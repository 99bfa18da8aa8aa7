"""An array's days as version 1 judged them, laid out as a track would have them now."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf, log
from typing import NamedTuple

from ..diagnosis.evening import Known
from ..diagnosis.lasting import lost_by
from ..faults import Fault
from ..learning.learner import Learner
from ..learning.track import NORMAL_DAYS, season_of
from ..learning.witness import Channel, Witness
from ..light.sky import Habit, Sky, sky_at
from ..numbers import DAY_S
from ..plant import Array, Plant
from .version_1 import Calibration, Diary, Evidence, Memory

MORNING_S = DAY_S / 3  # a track dates each day by its first good light
SAME_SIZE = 1.45  # version 1 described a fault anew when it had changed by this factor


class Day(NamedTuple):
    """`changes` is how far each band lay from the calibration, with an open fault's size in it."""

    time: float
    changes: list[float]


@dataclass
class Past:
    """What version 1 knew of one array, and the `learner` that is to know it."""

    plant: Plant
    array: Array
    diary: Diary
    memory: Memory
    faults: list[Fault]
    learner: Learner

    @property
    def stretch(self) -> float:
        """As a logarithm."""
        return log(self.memory.learned.stretch or 1.0)

    def sky(self, time: float) -> Sky:
        return sky_at(time, self.plant.location, Habit())

    def losses(self, name: str) -> list[Fault]:
        """The faults, open or not, that took a share of the "voltage" or of the "output"."""
        return [fault for fault in self.faults if getattr(Known.among([fault]), name)]

    def ratios(self, name: str, evidence: Evidence) -> dict[float, float]:
        """By midnight, the logarithm of the day's "voltage" or "current" over the normal one."""
        ratios = {day.start: getattr(day, name) for day in self.diary.days}
        for short in evidence.days:  # among them today, if it was judged
            time = short.slots[0][0]
            ratios[time - (time - self.diary.midnight) % DAY_S] = 1 - short.loss
        return {day: log(ratio) for day, ratio in sorted(ratios.items()) if (ratio or 0) > 0}


def open_among(faults: Sequence[Fault]) -> Fault | None:
    return next((fault for fault in reversed(faults) if fault.end is None), None)


def days_of(
    ratios: dict[float, float], calibration: Calibration, faults: Sequence[Fault], channel: Channel
) -> list[Day]:
    """A track holds its past at the level that the open fault leaves, and nothing of the others.

    Days that fell short and are no fault yet stay as they were, so that they still count.
    """
    sudden = [fault for fault in faults if fault.cause != "gradual"]  # it followed the slow ones
    fault = open_among([each for each in sudden if each.kind != "sensor"])
    lost, start = lost_by(fault, channel), fault.start if fault else inf
    spoiled = [(each.start, each.end or inf) for each in sudden if each is not fault]
    clean = {
        day: ratio
        for day, ratio in ratios.items()
        if not any(first < day + DAY_S and day < last for first, last in spoiled)
    }
    before = {day + MORNING_S: ratio for day, ratio in clean.items() if day + DAY_S <= start}
    since = {day + MORNING_S: ratio for day, ratio in clean.items() if day >= start}
    first = min(calibration.learned_at, *(time - DAY_S for time in (start, *before)))
    before = dict(_undated(calibration, first, len(before))) | before
    days = [Day(time, [ratio - size for size in lost]) for time, ratio in sorted(before.items())]
    return days + list(_under(since, lost))


def fill(witness: Witness, days: Sequence[Day], normal: Sequence[float]) -> None:
    for time, changes in days:
        levels = [level + change for level, change in zip(normal, changes, strict=True)]
        witness.track.add(time, levels)
        witness.track.mark(witness.trust)


def mark(witness: Witness, time: float, healthy: Sequence[float], lost: Sequence[float]) -> None:
    """Keep a season's first level, less what the open fault takes."""
    levels = [level - size for level, size in zip(healthy, lost, strict=True)]
    witness.track.seasons[season_of(time)] = [time, *levels]


def _undated(calibration: Calibration, last: float, dated: int) -> Iterator[tuple[float, float]]:
    """The calibration's own days make up a normal, where the diary has too few."""
    bright = calibration.bright
    for age, level in enumerate(bright.levels[::-1][: max(NORMAL_DAYS - dated, 0)]):
        yield last - age * DAY_S, level.gap - calibration.fitted(level.features) - bright.offset


def _under(ratios: dict[float, float], lost: list[float]) -> Iterator[Day]:
    """The days of an open fault at its present size, and any change that has followed them."""
    if not (size := max(lost)):
        return
    alike = [time for time, ratio in ratios.items() if 1 / SAME_SIZE < -ratio / size < SAME_SIZE]
    for time, ratio in ratios.items():
        if time in alike or time > max(alike, default=0.0):
            yield Day(time, [ratio * band / size for band in lost])
