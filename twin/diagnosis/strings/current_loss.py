"""Lasting loss of current: dirt, an open parallel string, or a light sensor that lies."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import exp
from typing import Any

import numpy as np

from ...faults import Cause, Fault
from ...learning.calibration import MATURE_DAYS, Calibration, Samples
from ...learning.day import Day, quantile
from ...learning.physics_twin import MIN_FACING
from ...plant import Array
from ...readings import Kind
from ..ledger import Ledger
from .clear_days import ClearDays, best_yield, clear_yield
from .evidence import SUSPICIOUS, Evidence, ShortDay, is_enough
from .states import open_strings
from .tolerance import light_error

KINDS: tuple[Kind, ...] = ("low_current", "open_string")
YOUNG_LOSS = 0.15
GROSS_LOSS = 0.22
DAYS_GROSS, DAYS_PLAIN = 2, 5
TIGHT, TIGHT_SHARE = 0.05, 0.5
STRING_FIT = 0.045
BRIGHTER_THAN_SKY = 1.35
BLIND_RATIO, BLIND_SHARE = 0.15, 0.3  # a sensor that reads next to nothing in bright slots
ASTRAY_RATIO, ASTRAY_SHARE = 0.7, 0.4  # one that reads far less than it used to
BLIND_DAYS, SENSOR_DAYS = 2, 4  # a distant sensor can sit under other clouds for a day or two


@dataclass
class CurrentEvidence:
    short: Evidence = field(default_factory=Evidence)
    clear_days: ClearDays = field(default_factory=ClearDays)
    sky_votes: int = 0  # short days on which the sky sided with the array against the sensor
    sensor_days: int = 0  # days running that contradict whether a sensor fault is open
    sensor_since: float = 0.0


class CurrentJudge:
    def __init__(self, array: Array, ledger: Ledger, evidence: CurrentEvidence) -> None:
        self._array, self._ledger, self.evidence = array, ledger, evidence
        self._sensor = array.sensors.light or ""
        self._kinds = KINDS[:1] if array.string_current else KINDS

    @property
    def fault(self) -> Fault | None:
        return self._ledger.find(*self._kinds)

    @property
    def sensor_fault(self) -> Fault | None:
        return self._ledger.find("sensor", subject=self._sensor)

    def threshold(self, calibration: Calibration) -> float:
        youth = max(1 - calibration.days / (0.7 * MATURE_DAYS), 0.0) ** 2
        return (
            max(light_error(self._array), 2.5 * calibration.normal("bright").spread)
            + YOUNG_LOSS * youth
        )

    def sensor_reads_low(self, day: Day, calibration: Calibration, now: float) -> bool:
        """An array cannot make current without light, so the sensor is the one that is wrong."""
        in_plane = self._array.sensors.irradiance is not None
        bright = (day.suns > 0.3) & (day.light_w_m2 >= 0) & (in_plane | (day.facing > MIN_FACING))
        if day.hours[bright].sum() < 2:
            return self.sensor_fault is not None
        ratios = day.light_w_m2[bright] / 1000 / day.suns[bright] * exp(calibration.datasheet_gap)
        blind = np.mean(ratios < BLIND_RATIO) > BLIND_SHARE
        settled = in_plane and calibration.days >= 3
        astray = settled and np.mean(ratios < ASTRAY_RATIO) > ASTRAY_SHARE
        fault = self.sensor_fault
        if fault and fault.cause == "failed":
            self._vote(bool(np.mean(ratios < ASTRAY_RATIO) > ASTRAY_SHARE / 3), "failed", day, now)
        elif not fault and (blind or astray):
            steady = quantile(ratios, 0.75) < 1.2 * quantile(ratios, 0.25)
            cause: Cause = "scale" if steady and not blind else "failed"
            self._vote(True, cause, day, now, BLIND_DAYS if blind else SENSOR_DAYS)
        else:
            return False
        return True

    def judge(
        self, day: Day, samples: Samples, calibration: Calibration, usual: float | None, now: float
    ) -> float | None:
        """Weigh a day against the light sensor, and return its loss."""
        if not calibration.days or not is_enough(samples):
            return None
        residuals = calibration.residuals(samples)
        loss = calibration.loss("bright", residuals[samples.bright])
        limit = self.threshold(calibration)
        if self.sensor_fault or loss < -2 * limit:
            wrong = abs(loss) > limit
            self._vote(wrong, "scale", day, now)
            return loss
        self.evidence.sensor_days = 0
        short = ShortDay.of(loss, samples, residuals)
        # A sensor that was dirty for some weeks makes its cleaning look like a loss.
        long_run = (
            loss if usual is None else 1 - (1 - loss) * exp(calibration.datasheet_gap - usual)
        )
        if fault := self.fault:
            self._follow(fault, short)
        elif loss > SUSPICIOUS * limit and long_run > 0.4 * limit:
            self.evidence.short.add(short)
            self.evidence.sky_votes += self._sky_vote(day, loss)
            self._confirm(limit, now)
        else:
            self._acquit(short, day)
        return loss

    def judge_by_sky(self, day: Day, now: float) -> float | None:
        """Without a light sensor, only a cloudless day can show an open parallel string."""
        evidence, parallel = self.evidence, self._array.parallel
        normal, today = evidence.clear_days.normal, clear_yield(day)
        if normal is None or best_yield(day) > normal * (1 - 0.35 / parallel):
            if today is not None:
                evidence.clear_days.learn(today)
            evidence.short = Evidence()
            self._ledger.clear(*self._kinds, end=float(day.time[0]))
            return None
        if today is None or "open_string" not in self._kinds:
            return None
        count = open_strings(today / normal, parallel, STRING_FIT)
        if count / parallel > GROSS_LOSS:
            evidence.short.add(ShortDay(count / parallel, [[float(day.time[0])]]))
            if len(evidence.short.days) >= DAYS_GROSS and not self.fault:
                start = evidence.short.days[0].slots[0][0]
                self._ledger.report("open_string", start, now, **self._facts(count / parallel))
        return 1 - today / normal if count else None

    def _acquit(self, short: ShortDay, day: Day) -> None:
        self.evidence.short.acquit(short)
        self.evidence.sky_votes = 0
        if (today := clear_yield(day)) is not None:
            self.evidence.clear_days.learn(today)

    def _sky_vote(self, day: Day, loss: float) -> int:
        """1 if the sky says that the sensor reads high, -1 if that the array is weak."""
        high = (day.clear_w_m2 > 400) & (day.light_w_m2 > 0)
        clearness = day.light_w_m2[high] / day.clear_w_m2[high]
        if len(clearness) >= 8 and quantile(clearness, 0.5) > BRIGHTER_THAN_SKY:
            return 1
        normal, today = self.evidence.clear_days.normal, clear_yield(day)
        if normal is None or today is None:
            return 0
        return 1 if 1 - today / normal < 0.35 * loss else -1

    def _confirm(self, limit: float, now: float) -> None:
        evidence = self.evidence.short
        gross = min(day.loss for day in evidence.days) > max(GROSS_LOSS, limit)
        if len(evidence.days) < (DAYS_GROSS if gross else DAYS_PLAIN) or evidence.loss < limit:
            return
        slots, loss = evidence.slots(), evidence.loss
        if np.mean(np.abs(slots.loss - quantile(slots.loss, 0.4)) < TIGHT) < TIGHT_SHARE:
            return
        since = evidence.since_onset(loss)
        start = float(since.time[0])
        # Sensors and strings fail in a step, and dirt may build up.
        stepped = evidence.before is None or evidence.before.loss < 0.3 * loss
        if stepped and self.evidence.sky_votes > 0:
            self._ledger.report("sensor", start, now, self._sensor, cause="scale")
            self.evidence.short, self.evidence.sky_votes = Evidence(), 0
            return
        strings = stepped and open_strings(1 - loss, self._array.parallel, STRING_FIT)
        kind = self._kinds[-1] if strings else "low_current"
        fault = self._ledger.open(kind, start, now, **self._facts(loss, kind))
        self._ledger.charge(fault, float(since.energy_wh.sum()) * loss / max(1 - loss, 0.05))
        self._ledger.log.notify(fault, now)

    def _facts(self, loss: float, kind: Kind = "open_string") -> dict[str, Any]:
        other: Kind | None = None
        if kind == "open_string":
            other = "low_current" if loss < GROSS_LOSS else None
        elif not (self._array.voltage or self._array.current):
            other = "lost_modules"  # power alone cannot tell lost voltage from lost current
        elif self.evidence.sky_votes == 0:
            other = "sensor"
        return {"loss_fraction": loss, "alternative": other}

    def _follow(self, fault: Fault, day: ShortDay) -> None:
        evidence = self.evidence.short
        if day.loss < 0.4 * fault.loss_fraction:
            evidence.acquit(day)
            if evidence.good_days >= (1 if fault.loss_fraction > GROSS_LOSS else 2):
                self._ledger.log.clear(fault, evidence.good_since)
            return
        evidence.add(day)
        growth = evidence.loss / fault.loss_fraction
        if len(evidence.days) >= DAYS_PLAIN and not 0.7 < growth < 1.4:
            self._ledger.log.revise(fault, loss_fraction=evidence.loss)
            if growth > 1:
                self._ledger.log.worsen(fault, day.slots[0][-1])

    def _vote(
        self, wrong: bool, cause: Cause, day: Day, now: float, days: int = SENSOR_DAYS
    ) -> None:
        """Open or clear the light sensor's fault once enough days running agree."""
        evidence, fault = self.evidence, self.sensor_fault
        if wrong == (fault is not None):
            evidence.sensor_days = 0
            return
        if not evidence.sensor_days:
            evidence.sensor_since = float(day.time[0])
        evidence.sensor_days += 1
        if evidence.sensor_days >= days:
            evidence.sensor_days = 0
            if fault:
                self._ledger.log.clear(fault, evidence.sensor_since)
            else:
                self._ledger.report("sensor", evidence.sensor_since, now, self._sensor, cause=cause)
