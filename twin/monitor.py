"""The whole plant: the one path for live data and for replay.

Each reading passes the intake. Each quarter hour gets its light, is judged and booked. Each
evening the days are reviewed. Whatever is found goes through the policy into the fault log.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Mapping
from datetime import datetime
from functools import partial
from math import nan
from typing import Any
from zoneinfo import ZoneInfo

from .array_monitor import NIGHT_DEG, ArrayMonitor
from .array_review import STAGES, Dusk
from .array_steps import Steps
from .diagnosis.looks import PRODUCING_SUNS, Company, Look
from .faults import FaultLog
from .intake.sample import QUARTER_S, Sample
from .light.sky import SECONDS_PER_DEGREE, Habit, Sky, sky_at
from .light.source import Moment
from .migration import migrated
from .numbers import DAY_S, HOUR_S
from .plant import Plant
from .policy import Answers, Policy
from .readings import Assessment, Reading
from .stored import dump, restore

__all__ = ["STATE_VERSION", "Monitor"]

STATE_VERSION = 3
DUSK_DEG = -1.0
MIDNIGHT_ERROR_S = 0.35 * HOUR_S  # by the equation of time, and the change from day to day
DAY_OVER_S = 5 * HOUR_S  # this long after its last quarter hour, a day is over in any case
LONGEST_DAY_S = 22 * HOUR_S  # under the midnight sun
BEST_LIT = 0.6  # of the best-lit array's clear sky: those that can say how clear it is
SAME_SKY_S = 1.5 * QUARTER_S  # from the start of a quarter hour, for as long as its sun will do
OTHER_ZONE_S = 3 * HOUR_S


class Monitor:
    """Watches a plant. `stored` is an earlier `dump`, of this plant or of an earlier form of it.

    Raises `InputError` if the plant cannot be monitored, and `ValueError`, `KeyError` or
    `TypeError` if `stored` is damaged.

    A caller that must not be held up sets `defers_chores`, and calls `do_chore` after each
    reading until it is False.
    """

    def __init__(self, plant: Plant, stored: Mapping[str, Any] | None = None) -> None:
        stored = stored or {"version": STATE_VERSION, "faults": [], "arrays": {}}
        if stored["version"] != STATE_VERSION:
            stored = migrated(plant, stored)
        keys = {array.key for array in plant.arrays}
        self.plant, plant = plant, plant.watched
        self.log = FaultLog(fault for fault in stored["faults"] if fault["array"] in keys)
        self._policy = Policy(self.log, restore(Answers, stored.get("answers")))
        self._habit = restore(Habit, stored.get("habit"))
        self._location = None if plant.bench_confirm_s else plant.location
        self._offset_s = _day_offset_s(plant)
        self._night, self._night_from, self._night_until = Sky(None, 0), 0.0, 0.0
        self.defers_chores = False
        self._chores: deque[Callable[[], None]] = deque()
        arrays = dict(stored["arrays"])
        self.arrays = {
            array.key: ArrayMonitor(
                plant, array, self._policy, dict(arrays.get(array.key, {})), self._sky_at
            )
            for array in plant.arrays
        }
        watched = any(array.watches for array in self.arrays.values())
        self._assesses_all = watched or bool(plant.bench_confirm_s)

    @property
    def stops_are_intended(self) -> bool | None:
        """The owner's answer, or None before it."""
        return self._policy.answers.intended

    def update(
        self, reading: Reading, only: Collection[str] | None = None
    ) -> dict[str, Assessment]:
        """Judge a reading. An array skips one that is older than its last.

        `only` has the keys of the arrays that the reading is for, where some report late.
        """
        taken = [
            (a, hours, a.read(reading, hours)) for a, hours in self._advance(reading.time, only)
        ]
        samples = [(array, Sample(reading.time, hours, values)) for array, hours, values in taken]
        pairs = [(array.steps, sample) for array, sample in samples]
        looks = self._look(pairs, self._sky_at(reading.time)) if pairs else []
        results = {key: Assessment("unsure") for key in self.arrays if only is None or key in only}
        for (array, hours, values), look in zip(taken, looks, strict=True):
            results[array.array.key] = result = array.assess(reading, look)
            array.keep(reading.time, hours, values, result.expected_power_w)
        return results

    def feed(self, reading: Reading) -> None:
        """As `update`, with the same faults and account, but quicker: it assesses nothing."""
        if self._assesses_all:
            self.update(reading)
            return
        time, awake = reading.time, None
        if self._night_from <= time < self._night_until:
            awake = [key for key, array in self.arrays.items() if not array.sleeps_through(reading)]
            if not awake:
                return
        for array, hours in self._advance(time, awake):
            array.keep(time, hours, array.read(reading, hours), None)

    def flush(self) -> None:
        """Book the quarter hour that is under way, at the end of a file."""
        arrays = list(self.arrays.values())
        now = max((array.steps.state.time for array in arrays), default=0.0)
        self._turn(arrays, now)
        self._do_chores()

    def do_chore(self) -> bool:
        """Do one piece of the evening's work. False if none was waiting."""
        if waiting := bool(self._chores):
            self._chores.popleft()()
        return waiting

    def answer(self, intended: bool) -> None:
        """The owner's reply to a fault that `is_question`. It holds for the whole plant, until
        another is given: stops that look deliberate are limits, or else faults."""
        now = max((array.steps.state.time for array in self.arrays.values()), default=0.0)
        self._policy.answer(intended, now)
        for array in self.arrays.values():
            array.steps.state.spells.repeats.answered(intended)
            array.steps.apply((), now)

    def pending_training(self) -> list[Callable[[], None]]:
        """Slow jobs that are due. The caller runs each, in a thread if it likes."""
        return [job for array in self.arrays.values() for job in array.pending_training()]

    def dump(self) -> dict[str, Any]:
        self._do_chores()
        return {
            "version": STATE_VERSION,
            "faults": self.log.dump(),
            "answers": dump(self._policy.answers),
            "habit": dump(self._habit),
            "arrays": {key: array.dump() for key, array in self.arrays.items()},
        }

    def _advance(
        self, time: float, only: Collection[str] | None
    ) -> list[tuple[ArrayMonitor, float]]:
        """The arrays that take a reading of that time, and the hours that it stands for."""
        current, turning = [], []
        for key, array in self.arrays.items():
            if (only is None or key in only) and (hours := array.hours_of(time)) is not None:
                current.append((array, hours))
                quarter = array.steps.state.quarter
                if not quarter.start <= time < quarter.end:
                    turning.append(array)
        if turning:
            self._turn(turning, time)
        return current

    def _turn(self, arrays: list[ArrayMonitor], now: float) -> None:
        """Close the quarter hour of these arrays, and their day if it is over."""
        if self._chores:
            self._do_chores()
        open_by_start: dict[float, list[ArrayMonitor]] = {}
        for array in arrays:
            if (quarter := array.steps.state.quarter).hours:
                open_by_start.setdefault(quarter.start, []).append(array)
        sky = None
        for start, together in open_by_start.items():
            seen = self._close_quarter(together, now)
            sky = seen if 0 <= now - start < SAME_SKY_S else sky
        sky = sky or self._sky_at(now)
        if done := [array for array in arrays if _day_is_over(array.steps, now, sky)]:
            dusk = Dusk(now, self._sky_at, {key: a.steps for key, a in self.arrays.items()})
            self._chores += [partial(each, a.review, dusk) for each in STAGES for a in done]
            self._chores += [partial(_price, array) for array in done]
            if sky.elevation_deg > 0 or not self.defers_chores:
                self._do_chores()
        local_s, start = now + self._offset_s, now - now % QUARTER_S
        end = start + QUARTER_S
        if self._night_from <= now < self._night_until:  # it lasts to the hour, or to the dawn
            dawn = self._night_until - self._night_until % QUARTER_S
            end = max(end, min(now - local_s % HOUR_S + HOUR_S, dawn))
        for array in arrays:
            array.next_quarter(start, end, now - local_s % DAY_S, sky)

    def _close_quarter(self, arrays: list[ArrayMonitor], now: float) -> Sky:
        samples = [(array.steps, array.steps.state.quarter.mean()) for array in arrays]
        sky = self._sky_at(samples[0][1].time)
        for steps, sample in samples:
            steps.feel(sample.time, sample.hours, sample.values, sky)
        if sky.elevation_deg < DUSK_DEG and self._location:
            for steps, sample in samples:
                steps.night(sample)
            return sky
        looks = self._look(samples, sky)
        if not self._location and any(look.point.suns > PRODUCING_SUNS for look in looks):
            self._habit.produced(samples[0][1].time)
        for array, look in zip(arrays, looks, strict=True):
            array.steps.quarter(look, now)
            if self.log.has_events:
                array.price(array.steps.state.books.typical_day_wh)
        return sky

    def _look(self, samples: list[tuple[Steps, Sample]], sky: Sky) -> list[Look]:
        """Each array by itself first, since each is a light meter for the others."""
        pairs, planes, clearest = [], {}, 0.0
        for steps, sample in samples:
            pairs.append((steps, look := steps.looker.begin(sample, sky)))
            planes[steps.array.key] = look.plane
            clearest = max(clearest, look.plane.clear)
        moment, clearness = Moment(sky, nan, planes), nan
        for steps, look in pairs:
            if look.plane.clear >= BEST_LIT * clearest:
                seen = steps.learner.estimator.clearness(look.plane, moment)
                clearness = clearness if seen != seen or seen < clearness else seen
        moment, looks = Moment(sky, clearness, planes), [look for _, look in pairs]
        company = Company.of(looks)
        for steps, look in pairs:
            steps.looker.finish(look, moment, company)
        return looks

    def _do_chores(self) -> None:
        while self._chores:
            self._chores.popleft()()

    def _sky_at(self, time: float) -> Sky:
        """Deep in the night the sun is of no interest, and it climbs 15° an hour at most."""
        if self._night_from <= time < self._night_until:
            return self._night
        sky = sky_at(time, self._location, self._habit)
        if self._location and sky.elevation_deg < NIGHT_DEG:
            until = time + (NIGHT_DEG - sky.elevation_deg) * SECONDS_PER_DEGREE
            solar_s = (time + self._location.longitude * SECONDS_PER_DEGREE) % DAY_S
            if solar_s > DAY_S / 2:  # it is as low again, as long after midnight
                until = max(until, time + 2 * (DAY_S - solar_s - MIDNIGHT_ERROR_S))
            self._night, self._night_from, self._night_until = sky, time, until
        return sky


def _price(array: ArrayMonitor) -> None:
    array.price(array.steps.state.books.typical_day_wh)


def _day_is_over(steps: Steps, now: float, sky: Sky) -> bool:
    if not (rows := steps.state.learned.today.rows):
        return False
    late = now - rows[-1][0] > DAY_OVER_S or now - rows[0][0] > LONGEST_DAY_S
    return late or sky.elevation_deg < DUSK_DEG


def _day_offset_s(plant: Plant) -> float:
    """Days turn at a fixed hour of the night, whatever the clocks do."""
    offset = datetime(2026, 1, 1, tzinfo=ZoneInfo(plant.time_zone)).utcoffset()
    zone_s = offset.total_seconds() if offset else 0.0
    solar_s = plant.location.longitude * SECONDS_PER_DEGREE if plant.location else zone_s
    return solar_s if abs(solar_s - zone_s) > OTHER_ZONE_S else zone_s
