"""An array's daily level beside another, like with like: the days to hold a new one against."""

from __future__ import annotations

from base64 import b64decode, b64encode
from dataclasses import dataclass, field
from math import copysign

import numpy as np

from ..light.source import Source, Trust
from ..numbers import DAY_S, Floats, median, or_else
from .day import Row
from .matching import Change, Quarters, change_since, together
from .pattern import BANDS
from .track import NORMAL_DAYS, SEASON_S, Track

KEPT_DAYS = 2 * NORMAL_DAYS  # older levels are linked to today's by too many steps
DECIMALS = 3  # of what is stored
SAME_SKY = 0.3  # in the sunny share: without such a day before, shade would pass for cloud
OVERCAST_BEAM, OVERCAST_DAYS, OVERCAST_S = 0.12, 4, 120 * DAY_S  # what is kept of such days
SHARP, VAGUE = 0.06, 0.1  # errors: with more a day shows no step by itself, and has no level
USUAL, LASTING = 0.035, 0.055  # a day that has changed by more is odd, and so are several
HELD_DAYS = 8  # by then a step has been named, or is the new normal
UNSURE_DAYS = 3  # the latest days without a level may be a fault's first, and are not yet used
# The season moves the ratio in sun by a little each day, which the last sunny days show.
SEASON_DAYS, SEASON_PRIOR_DAYS, LEAST_LEVER_DAYS = 12, 2, 1.5


def trust_in(neighbour: Source) -> Trust:
    """It proves the even steps that the plain ratio leaves."""
    return neighbour.trust._replace(least_even_step=0.0)


@dataclass
class Seen:
    """One day from its first quarter hour on. `change` is what it showed, if anything.

    Its `Quarters` are `packed`, column by column, as base 64 of little-endian 32-bit floats, with
    times counted from the first. As lists they would double what is stored and copied.
    """

    time: float
    change: float | None
    packed: str

    def __post_init__(self) -> None:
        if not len(self.quarters.time):
            raise ValueError("a stored day is empty")

    @classmethod
    def of(cls, quarters: Quarters[Floats], change: float | None) -> Seen:
        start = float(quarters.time[0])
        columns = np.round(quarters._replace(time=quarters.time - start), DECIMALS).astype("<f4")
        return cls(start, change, b64encode(columns.tobytes()).decode())

    @property
    def quarters(self) -> Quarters[Floats]:
        numbers = np.frombuffer(b64decode(self.packed), "<f4").astype(float)
        columns = numbers.reshape(len(Quarters._fields), -1)
        columns[0] += self.time
        return Quarters(*columns)

    @property
    def is_overcast(self) -> bool:
        return bool(self.quarters.beam.mean() < OVERCAST_BEAM)

    def store(self, quarters: Quarters[Floats]) -> None:
        self.packed = self.of(quarters, self.change).packed


@dataclass
class Likeness:
    """The `days` stand at the track's `level`. From an odd day on, new ones are `held` apart, so
    that a fault does not become the measure of itself. `seasons` has the latest measures of the
    change in sun from one day to the next. That is taken out, so the track shows no drift, and
    keeps no marks. All of it holds while the other array's known loss is `beside_loss`."""

    track: Track = field(default_factory=Track)
    level: float = 0.0
    days: list[Seen] = field(default_factory=list)
    held: list[Seen] = field(default_factory=list)
    seasons: list[float] = field(default_factory=list)
    beside_loss: float = 0.0

    def follow(self, loss: float) -> None:
        """Start afresh if the other array has been found to have lost more, or less."""
        if loss != self.beside_loss:
            self.track.forget(0.0)
            self.days, self.held, self.beside_loss = [], [], loss

    def measure(self, own: Row[Floats], other: Row[Floats]) -> None:
        """Add a day to the track, with one level for all bands."""
        today = together(own, other)
        if not len(today.time):
            return
        start = float(today.time[0])
        self.days = _still_telling(self.days, start)
        if self.days and start - self.days[-1].time < SEASON_S:
            change = self._change(today, self.days)
            self._follow_season(today, change)
        else:
            change, self.days, self.held, self.seasons = Change(0.0, USUAL), [], [], []
            self.level = or_else(
                median(x for band in self.track.bands for x in band[-NORMAL_DAYS:]), 0.0
            )
        if change.error < VAGUE:
            self.track.add(start, [self.level + change.size] * len(BANDS), error=change.error)
            self.track.restart(self.track.times[-KEPT_DAYS:][0])
        self.held.append(Seen.of(today, change.size if change.error < SHARP else None))
        self._release()

    def turn(self, changes: list[float]) -> None:
        """One of the two has a new direction, which adds that to each half hour's ratio."""
        for day in (*self.days, *self.held):
            past = day.quarters
            day.store(past._replace(apart=past.apart - np.array(changes)[past.slot.astype(int)]))

    def _release(self) -> None:
        """Held days join the others unless they may be a step. Those of a step that has lasted take
        their place, since it may have been one in sun alone."""
        held = self.held
        first = next((n for n in range(len(held)) if _may_be_a_step(held[n:])), len(held))
        changes = [day.change for day in held[first:] if day.change is not None]
        if len(changes) >= HELD_DAYS or len(held) - first > NORMAL_DAYS:
            self.level += median(changes[len(changes) // 2 :])
            self.days, self.held = held[first:], []
        else:
            self.days, self.held = [*self.days, *held[:first]], held[first:]

    def _follow_season(self, today: Quarters[Floats], change: Change) -> None:
        """Only from days on one side of what may be a step, or the season would explain it away."""
        if any(day.change is not None for day in self.held):
            change = self._change(today, self.held)
        elif abs(change.size) > LASTING:
            return
        if change.lever_days > LEAST_LEVER_DAYS and change.error < SHARP:
            slope = self._season + change.size / change.lever_days
            self.seasons = [*self.seasons, slope][-SEASON_DAYS:]

    @property
    def _season(self) -> float:
        return median([*self.seasons, *[0.0] * SEASON_PRIOR_DAYS])

    def _change(self, today: Quarters[Floats], days: list[Seen]) -> Change:
        past, sunny = [day.quarters for day in days], today.beam.mean()
        if not any(abs(day.beam.mean() - sunny) < SAME_SKY for day in past):
            return Change()
        return change_since(Quarters(*np.concatenate(past, axis=1)), today, self._season)


def _still_telling(days: list[Seen], now: float) -> list[Seen]:
    """The latest days, and the last overcast ones however long the sun has shone since. Under
    cloud the ratio has no season, and the rain that comes with it has washed both roofs."""
    overcast = [day for day in days if now - day.time < OVERCAST_S and day.is_overcast]
    latest = [day for day in days[-NORMAL_DAYS:] if now - day.time < SEASON_S]
    kept = {day.time for day in (*overcast[-OVERCAST_DAYS:], *latest)}
    return [day for day in days if day.time in kept]


def _may_be_a_step(days: list[Seen]) -> bool:
    """Days that showed nothing may have been its first."""
    changes = [day.change for day in days if day.change is not None]
    if all(day.change is None for day in days[: UNSURE_DAYS + 1]):
        return len(days) <= UNSURE_DAYS
    size = median(changes)
    least = USUAL if len(changes) < UNSURE_DAYS else LASTING
    return abs(size) > least and copysign(1, size) * changes[0] > USUAL
