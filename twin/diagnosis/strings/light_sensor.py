"""A light sensor that reports, but not the truth."""

from __future__ import annotations

from dataclasses import dataclass
from math import exp

import numpy as np

from ...faults import Cause, Fault
from ...learning.calibration import Calibration
from ...learning.day import Day, quantile
from ...learning.physics_twin import MIN_FACING
from ...plant import Array
from ..ledger import Ledger
from .clear_days import HIGH_W_M2, ClearDays, clear_yield
from .evidence import MIN_HOURS

BRIGHT_SUNS = 0.3
BLIND_RATIO, BLIND_SHARE = 0.15, 0.3  # a sensor that reads next to nothing in bright slots
ASTRAY_RATIO, ASTRAY_SHARE = 0.7, 0.4  # one that reads far less than it used to
SETTLED_DAYS = 3
STEADY = 1.2  # upper over lower quartile: a sensor that is off by one factor is mis-scaled
BLIND_DAYS, SENSOR_DAYS = 2, 4  # a distant sensor can sit under other clouds for a day or two
BRIGHTER_THAN_SKY = 1.35
UNCHANGED = 0.35  # of the apparent loss


@dataclass
class Votes:
    """`days` counts those running that contradict whether a fault is open. `sky` counts short
    days on which the sky sided with the array against the sensor, less the reverse."""

    days: int = 0
    since: float = 0.0
    sky: int = 0


class LightSensorJudge:
    def __init__(self, array: Array, ledger: Ledger, votes: Votes) -> None:
        self._ledger, self.votes = ledger, votes
        self._name, self._in_plane = array.sensors.light or "", bool(array.sensors.irradiance)

    @property
    def fault(self) -> Fault | None:
        return self._ledger.find("sensor", subject=self._name) if self._name else None

    def reads_low(self, day: Day, calibration: Calibration, now: float) -> bool:
        """An array cannot make current without light, so the sensor is the one that is wrong."""
        comparable = self._in_plane | (day.facing > MIN_FACING)
        bright = (day.suns > BRIGHT_SUNS) & (day.light_w_m2 >= 0) & comparable
        fault = self.fault
        if day.hours[bright].sum() < MIN_HOURS:
            return fault is not None
        ratios = day.light_w_m2[bright] / 1000 / day.suns[bright] * exp(calibration.datasheet_gap)
        blind = float(np.mean(ratios < BLIND_RATIO))
        # Transposed light goes astray by itself, with a wrong tilt or under other clouds.
        astray = float(np.mean(ratios < ASTRAY_RATIO)) if self._in_plane else blind
        if fault and fault.cause == "failed":
            self.vote(astray > ASTRAY_SHARE / 3, "failed", day, now)
        elif not fault and blind > BLIND_SHARE:
            self.vote(True, "failed", day, now, BLIND_DAYS if self._in_plane else SENSOR_DAYS)
        elif not fault and calibration.days >= SETTLED_DAYS and astray > ASTRAY_SHARE:
            steady = quantile(ratios, 0.75) < STEADY * quantile(ratios, 0.25)
            self.vote(True, "scale" if steady else "failed", day, now)
        else:
            return False
        return True

    def ask_sky(self, day: Day, loss: float, clear_days: ClearDays) -> None:
        """Is the array weak, or does the sensor read high?"""
        high = (day.clear_w_m2 > HIGH_W_M2) & (day.light_w_m2 > 0)
        clearness = day.light_w_m2[high] / day.clear_w_m2[high]
        normal, today = clear_days.normal, clear_yield(day)
        if day.hours[high].sum() > MIN_HOURS and quantile(clearness, 0.5) > BRIGHTER_THAN_SKY:
            self.votes.sky += 1
        elif normal is not None and today is not None:
            self.votes.sky += 1 if 1 - today / normal < UNCHANGED * loss else -1

    def vote(
        self, wrong: bool, cause: Cause, day: Day, now: float, days: int = SENSOR_DAYS
    ) -> None:
        """Open or clear the fault once enough days running agree."""
        votes, fault = self.votes, self.fault
        if wrong == (fault is not None):
            votes.days = 0
            return
        votes.since = votes.since if votes.days else float(day.time[0])
        votes.days += 1
        if votes.days >= days and fault:
            self._ledger.log.clear(fault, votes.since)
            votes.days = 0
        elif votes.days >= days:
            self.blame(cause, votes.since, now)

    def blame(self, cause: Cause, start: float, now: float) -> None:
        self._ledger.report("sensor", start, now, self._name, cause=cause)
        self.votes.days = self.votes.sky = 0
