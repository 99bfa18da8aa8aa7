"""Lasting loss of voltage: lost modules, or series resistance."""

from __future__ import annotations

from math import exp
from typing import Any, NamedTuple

import numpy as np

from ..faults import Fault
from ..learning.calibration import MATURE_DAYS, Calibration, Samples, day_levels
from ..learning.day import quantile
from ..learning.physics_twin import VOLTAGE, PhysicsTwin
from ..plant import Array
from ..readings import Kind
from .evidence import Evidence, ShortDay, Slots, is_enough
from .ledger import Ledger

KINDS: tuple[Kind, ...] = ("lost_modules", "series_resistance")
MIN_LOSS = 0.02  # wind moves the daily level of a healthy array by up to about 1.5 %
CALM_LOSS = 0.036  # per sun: a calm week after a windy month, without a module sensor
YOUNG_LOSS = 0.06  # added while calibration is young or stale, and fading as it matures
NO_THERMOMETER_LOSS = 0.08
GROSS = 3.0  # times the threshold
DAYS_GROSS, DAYS_PLAIN, DAYS_UNSURE = 2, 3, 6
STALE_S = 60 * 86400.0
PART_OF_SUBSTRING = 0.6
TIGHT, TIGHT_SHARE = 0.025, 0.6  # a fault holds all day; shade and a lost tracker wander
DIM = 0.55  # of the bright slots' current
SUNNY_SUNS = 0.4  # below this, resistance hardly shows


class Shape(NamedTuple):
    """How a loss depends on the current. `steadiness` is 1 if not at all, 0 if in proportion,
    and None if the days were all alike."""

    loss: float
    suns: float
    steadiness: float | None

    @property
    def kind(self) -> Kind:
        return "lost_modules" if self.steadiness is None or self.steadiness > 0.5 else KINDS[1]

    @property
    def sure(self) -> bool:
        return self.steadiness is not None and abs(self.steadiness - 0.5) > 0.2

    def at(self, suns: Any) -> Any:
        return self.loss * (suns / self.suns if self.kind == "series_resistance" else 1.0)


def shape_of(slots: Slots) -> Shape:
    bright = slots.suns >= 0.7 * quantile(slots.suns, 0.9)
    suns, loss = quantile(slots.suns[bright], 0.5), quantile(slots.loss[bright], 0.4)
    dim = slots.suns < DIM * suns
    if dim.sum() < 6 or loss <= 0:
        return Shape(loss, suns, None)
    proportional = loss * slots.suns[dim] / suns
    steadiness = (slots.loss[dim] - proportional) / (loss - proportional)
    return Shape(loss, suns, quantile(steadiness, 0.4))


def threshold(calibration: Calibration, thermometer: str, time: float) -> float:
    youth = max(1 - calibration.days / (0.7 * MATURE_DAYS), 0.0) ** 2
    staleness = min((time - calibration.learned_at) / STALE_S, 1.0) ** 2 / 3
    floor = NO_THERMOMETER_LOSS if thermometer == "none" else MIN_LOSS
    return max(floor, 2.5 * calibration.spread) + YOUNG_LOSS * max(youth, staleness)


class VoltageJudge:
    def __init__(self, array: Array, twin: PhysicsTwin, ledger: Ledger, evidence: Evidence) -> None:
        self._array, self._twin, self._ledger, self.evidence = array, twin, ledger, evidence
        self.substrings = max(twin.model.bypass_diodes, 1)
        self.smallest_loss = PART_OF_SUBSTRING / (array.series * self.substrings)

    @property
    def fault(self) -> Fault | None:
        return self._ledger.find(*KINDS)

    def judge(self, samples: dict[str, Samples], slack: float, now: float) -> float | None:
        """Weigh a day, and return its loss. The thermometer that sees the least loss decides."""
        views = [self._view(name, day, now) for name, day in samples.items()]
        if not (known := [view for view in views if view]):
            return None
        day, limit, suns = min(known, key=lambda view: view[0].loss / view[1])
        limit += slack
        fault, evidence = self.fault, self.evidence
        if fault:
            self._follow(fault, day, suns)
        elif day.loss > 0.75 * limit:
            evidence.add(day)
            self._confirm(limit, CALM_LOSS if "back" not in samples else MIN_LOSS, now)
        elif day.loss < 0.5 * limit and (suns > SUNNY_SUNS or not self._is_proportional()):
            evidence.acquit(day)
        return day.loss

    def _view(self, name: str, day: Samples, now: float) -> tuple[ShortDay, float, float] | None:
        calibration = self._twin.learned.voltage[name]
        residuals = calibration.residuals(day)
        day = day.where(free := residuals < VOLTAGE.ceiling)
        if not calibration.days or not is_enough(day):
            return None
        upper, bright = day_levels(day, residuals[free])
        loss = 1 - exp(min(upper - calibration.upper, bright - calibration.bright))
        short = ShortDay.of(loss, day, residuals[free])
        return short, threshold(calibration, name, now), quantile(day.suns, 0.9)

    def _is_proportional(self) -> bool:
        days = self.evidence.days
        return bool(days) and shape_of(self.evidence.slots()).kind == "series_resistance"

    def _confirm(self, limit: float, calm: float, now: float) -> None:
        evidence, count = self.evidence, len(self.evidence.days)
        gross = min(day.loss for day in evidence.days[-DAYS_GROSS:]) > GROSS * limit
        if count < (DAYS_GROSS if gross else DAYS_PLAIN) or not (gross or evidence.loss > limit):
            return
        slots = evidence.slots(DAYS_GROSS) if gross and count <= DAYS_PLAIN else evidence.slots()
        shape = shape_of(slots)
        if not shape.sure and count < (DAYS_PLAIN if gross else DAYS_UNSURE):
            return
        off = np.abs(slots.loss - shape.at(slots.suns))[slots.suns > DIM * shape.suns]
        if np.mean(off < TIGHT + 0.1 * shape.loss) < TIGHT_SHARE:
            return
        least = self.smallest_loss if shape.kind == "lost_modules" else calm * shape.suns
        if shape.loss < max(least, limit):
            return
        since = evidence.since_onset(shape.loss)
        fault = self._ledger.open(shape.kind, float(since.time[0]), now, **self._facts(shape))
        share = np.clip(shape.at(since.suns), 0, 0.95)
        self._ledger.charge(fault, float(np.sum(since.energy_wh * share / (1 - share))))
        self._ledger.log.notify(fault, now)

    def _follow(self, fault: Fault, day: ShortDay, suns: float) -> None:
        evidence = self.evidence
        if day.loss < 0.4 * fault.loss_fraction:
            if suns > SUNNY_SUNS or fault.kind == "lost_modules":
                evidence.acquit(day)
                if evidence.good_days >= (1 if fault.loss_fraction > 0.07 > 3 * day.loss else 2):
                    self._ledger.log.clear(fault, evidence.good_since)
            return
        evidence.add(day)
        if len(evidence.days) < DAYS_PLAIN + 1:
            return
        shape = shape_of(evidence.slots(DAYS_PLAIN + 1))
        if not shape.sure or (shape.kind != fault.kind and not fault.alternative):
            return
        facts = self._facts(shape)
        size = "modules_lost" if shape.kind == "lost_modules" else "ohms"
        growth = facts[size] / (getattr(fault, size) or facts[size])
        if fault.alternative or not 0.7 < growth < 1.4:
            self._ledger.log.revise(fault, kind=shape.kind, **facts)
            if growth > 1 and not fault.alternative:
                self._ledger.log.worsen(fault, day.slots[0][-1])

    def _facts(self, shape: Shape) -> dict[str, Any]:
        lost = shape.kind == "lost_modules"
        other = KINDS[1] if lost else KINDS[0]
        count = max(round(shape.loss * self._array.series * self.substrings), 1)
        volts = self._twin.voltage_v(shape.suns, 40, self._twin.thermometers[0])[0]
        ohms = shape.loss * volts / (shape.suns * self._twin.rated_a)
        return {
            "loss_fraction": shape.loss,
            "alternative": None if shape.sure else other,
            "modules_lost": round(count / self.substrings, 2) if lost else None,
            "ohms": None if lost else round(ohms, 1),
        }
