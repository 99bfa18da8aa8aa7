"""Lasting loss of current: dirt, or an open parallel string."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import exp
from typing import Any

import numpy as np

from ...faults import Fault
from ...learning.calibration import Calibration, Samples
from ...learning.day import Day, quantile
from ...plant import Array
from ...readings import Kind
from ..ledger import Ledger
from .clear_days import ClearDays, best_yield, clear_yield
from .evidence import MENDED, SAME_SIZE, SUSPICIOUS, Evidence, ShortDay, is_enough
from .light_sensor import LightSensorJudge, Votes
from .states import open_strings
from .tolerance import light_error

KINDS: tuple[Kind, ...] = ("low_current", "open_string")
YOUNG_LOSS = 0.15
GROSS_LOSS = 0.22
DAYS_GROSS, DAYS_PLAIN = 2, 5
TIGHT, TIGHT_SHARE = 0.05, 0.5
STRING_FIT = 0.045


@dataclass
class CurrentEvidence:
    short: Evidence = field(default_factory=Evidence)
    clear_days: ClearDays = field(default_factory=ClearDays)
    votes: Votes = field(default_factory=Votes)


class CurrentJudge:
    def __init__(self, array: Array, ledger: Ledger, evidence: CurrentEvidence) -> None:
        self._array, self._ledger, self.evidence = array, ledger, evidence
        self.sensor = LightSensorJudge(array, ledger, evidence.votes)
        self._kinds = KINDS[:1] if array.string_current else KINDS

    @property
    def fault(self) -> Fault | None:
        return self._ledger.find(*self._kinds)

    def threshold(self, calibration: Calibration) -> float:
        spread = calibration.normal("bright").spread
        return max(light_error(self._array), 2.5 * spread) + YOUNG_LOSS * calibration.youth

    def judge(
        self, day: Day, samples: Samples, calibration: Calibration, usual: float | None, now: float
    ) -> float | None:
        """Weigh a day against the light sensor, and return its loss."""
        if not calibration.days or not is_enough(samples):
            return None
        residuals = calibration.residuals(samples)
        loss = calibration.loss("bright", residuals[samples.bright])
        limit = self.threshold(calibration)
        wrong = abs(loss) > limit if self.sensor.fault else loss < -2 * limit
        suspect = wrong or self.sensor.fault
        self.sensor.vote(wrong, "scale", day, now)
        if suspect:
            return loss
        short = ShortDay.of(loss, samples, residuals)
        # A sensor that was dirty for some weeks makes its cleaning look like a loss.
        long_run = (
            loss if usual is None else 1 - (1 - loss) * exp(calibration.datasheet_gap - usual)
        )
        if fault := self.fault:
            self._follow(fault, short)
        elif loss > SUSPICIOUS * limit and long_run > 0.4 * limit:
            self.evidence.short.add(short)
            self.sensor.ask_sky(day, loss, self.evidence.clear_days)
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
        self.evidence.votes.sky = 0
        if (today := clear_yield(day)) is not None:
            self.evidence.clear_days.learn(today)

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
        if stepped and self.evidence.votes.sky > 0:
            self.sensor.blame("scale", start, now)
            self.evidence.short = Evidence()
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
        elif self.evidence.votes.sky == 0:
            other = "sensor"
        return {"loss_fraction": loss, "alternative": other}

    def _follow(self, fault: Fault, day: ShortDay) -> None:
        evidence = self.evidence.short
        if day.loss < MENDED * fault.loss_fraction:
            evidence.acquit(day)
            if evidence.good_days >= (1 if fault.loss_fraction > GROSS_LOSS else 2):
                self._ledger.log.clear(fault, evidence.good_since)
            return
        evidence.add(day)
        growth = evidence.loss / fault.loss_fraction
        if len(evidence.days) >= DAYS_PLAIN and not 1 / SAME_SIZE < growth < SAME_SIZE:
            self._ledger.log.revise(fault, loss_fraction=evidence.loss)
            if growth > 1:
                self._ledger.log.worsen(fault, day.slots[0][-1])
