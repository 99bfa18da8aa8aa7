"""Lasting loss of voltage: lost modules, or series resistance."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...faults import Fault
from ...learning.calibration import Calibration, Samples
from ...learning.physics_twin import PhysicsTwin
from ...plant import Array
from ...readings import Kind
from ..ledger import Ledger
from .evidence import MENDED, SAME_SIZE, SUSPICIOUS, Band, Evidence, ShortDay, Slots, is_enough
from .substrings import Substrings
from .voltage_shape import Shape, shape_of

KINDS: tuple[Kind, ...] = ("lost_modules", "series_resistance")
MIN_LOSS = 0.02  # wind moves the daily level of a healthy array by up to about 1.5 %
CALM_LOSS = 0.036  # per sun: a calm week after a windy month, without a module sensor
YOUNG_LOSS = 0.06  # added while calibration is young or stale, and fading as it matures
NO_THERMOMETER_LOSS = 0.08
WIND_GAIN = 0.015  # per sun: how far a windy day lifts the voltage
CURTAILED = 0.045  # a slot this far above normal was held back
GROSS = 3.0  # times the threshold
DAYS_GROSS, DAYS_PLAIN, DAYS_UNSURE = 2, 3, 5
SCARE_MEMORY, MAX_SCARES = 0.9, 4
SHORT_POINTS = 4.5  # a short day counts one, and two if it was sunny
STALE_S = 60 * 86400.0
PART_OF_SUBSTRING = 0.6
TIGHT, TIGHT_SHARE = 0.025, 0.55  # a fault holds all day; shade and a lost tracker wander
SUNNY_SUNS = 0.4  # below this, resistance hardly shows


def threshold(calibration: Calibration, thermometer: str, time: float) -> float:
    staleness = min((time - calibration.learned_at) / STALE_S, 1.0) ** 2 / 3
    floor = NO_THERMOMETER_LOSS if thermometer == "none" else MIN_LOSS
    spread = calibration.normal("bright").spread
    return max(floor, 2 * spread) + YOUNG_LOSS * max(calibration.youth, staleness)


def _is_tight(day: ShortDay, shape: Shape) -> bool:
    slots = Slots(*np.array(day.slots))
    off = np.abs(slots.loss - shape.at(slots.suns))
    fits = day.bands[-1].loss < 1.3 * shape.loss + TIGHT
    return fits and bool(np.mean(off < TIGHT + 0.1 * day.loss) > TIGHT_SHARE)


class VoltageJudge:
    def __init__(self, array: Array, twin: PhysicsTwin, ledger: Ledger, evidence: Evidence) -> None:
        self._twin, self._ledger, self.evidence = twin, ledger, evidence
        self._substrings = Substrings(array)
        self.smallest_loss = PART_OF_SUBSTRING * self._substrings.step

    @property
    def fault(self) -> Fault | None:
        return self._ledger.find(*KINDS)

    def _loss_at(self, fault: Fault, suns: float) -> float:
        return fault.ohms / self._ohms_of(1.0, suns) if fault.ohms else fault.loss_fraction

    def judge(
        self, samples: dict[str, Samples], slack: float, shady: bool, now: float
    ) -> float | None:
        """Weigh a day, and return its loss. The thermometer that sees the least loss decides.

        On a `shady` day a loss may be the last of the sun going behind the trees, so it
        counts only after a loss under cloud.
        """
        views = [self._view(name, day, now) for name, day in samples.items()]
        if not (known := [view for view in views if view]):
            return None
        day, shape, limit = min(known, key=lambda view: view[1].loss / view[2])
        limit += slack
        fault, evidence = self.fault, self.evidence
        short = day.loss > SUSPICIOUS * limit
        if short and ((shady and not evidence.days) or not _is_tight(day, shape)):
            evidence.pass_over(day)
        elif fault:
            self._follow(fault, day, shape.suns)
        elif short:
            evidence.add(day)
            self._confirm(limit, MIN_LOSS if "back" in samples else CALM_LOSS, now)
        elif not (evidence.days and self._says_nothing(day, shape, limit)):
            scares = sum(short.loss > limit for short in evidence.days)
            evidence.scares = SCARE_MEMORY * evidence.scares + scares / 2
            evidence.acquit(day)
        return day.loss

    def _view(self, name: str, day: Samples, now: float) -> tuple[ShortDay, Shape, float] | None:
        calibration = self._twin.learned.voltage[name]
        residuals = calibration.residuals(day)
        day, residuals = day.where(free := residuals < CURTAILED), residuals[free]
        if not calibration.days or not is_enough(day):
            return None
        bands = [
            Band(
                int(part),
                float(day.suns[slots].mean()),
                calibration.loss(part, residuals[slots]),
                calibration.normal(part).spread,
                calibration.normal(part).drift,
            )
            for part, slots in day.bands.items()
        ]
        if not bands:
            return None
        shape = shape_of([bands], self._substrings.step)
        # Shade at both ends of the day leaves its best hours whole, and a fault does not.
        loss = min(shape.loss, max(bands[-1].loss, 0) + WIND_GAIN * shape.suns)
        short = ShortDay.of(loss, day, residuals)
        short.bands = bands
        return short, shape, threshold(calibration, name, now)

    def _shape(self, count: int) -> Shape:
        return shape_of([day.bands for day in self.evidence.days[-count:]], self._substrings.step)

    def _says_nothing(self, day: ShortDay, today: Shape, limit: float) -> bool:
        """Wind can hide much of a loss, and a dull day all of a resistance."""
        shape = self._shape(DAYS_UNSURE)
        if today.suns < SUNNY_SUNS and not (shape.sure and shape.kind == "lost_modules"):
            return True
        return day.loss > 0.25 * limit and self.evidence.loss > limit

    def _confirm(self, limit: float, calm: float, now: float) -> None:
        evidence = self.evidence
        gross = min(day.loss for day in evidence.days[-DAYS_GROSS:]) > GROSS * limit
        if gross:
            evidence.drop_up_to(limit)
        count = min(len(evidence.days), DAYS_UNSURE)
        if count < (DAYS_GROSS if gross else DAYS_PLAIN):
            return
        shape = self._shape(count)
        if not shape.sure and count < (DAYS_GROSS + 1 if gross else DAYS_UNSURE):
            return
        least = self.smallest_loss if shape.kind == "lost_modules" else calm * shape.suns
        short = [day for day in evidence.days if day.loss > limit]
        # Trackers stray in dull, changing light, so a small loss must also show in the sun.
        seen = len(short) + sum(day.bands[-1].suns > SUNNY_SUNS for day in short)
        proven = gross or seen >= SHORT_POINTS + min(evidence.scares, MAX_SCARES)
        if proven and shape.loss > max(least, limit):
            self._open(shape, now)

    def _open(self, shape: Shape, now: float) -> None:
        since = self.evidence.since_onset(shape.loss)
        start, log = float(since.time[0]), self._ledger.log
        for kind in KINDS:  # the same trouble back again may get the other name
            if earlier := log.relapse_of(self._ledger.key, kind, "", start):
                earlier.kind = shape.kind
        fault = self._ledger.open(shape.kind, start, now, **self._facts(shape))
        share = np.clip(shape.at(since.suns), 0, 0.95)
        self._ledger.charge(fault, float(np.sum(since.energy_wh * share / (1 - share))))
        log.notify(fault, now)

    def _follow(self, fault: Fault, day: ShortDay, suns: float) -> None:
        evidence = self.evidence
        if day.loss < MENDED * self._loss_at(fault, suns):
            if suns > SUNNY_SUNS or fault.kind == "lost_modules":
                evidence.acquit(day)
                plain = fault.loss_fraction > 0.07 > 3 * day.loss
                if evidence.good_days >= (1 if plain else DAYS_PLAIN):
                    self._ledger.log.clear(fault, evidence.good_since)
            return
        evidence.add(day)
        if len(evidence.days) < DAYS_UNSURE:
            return
        shape = self._shape(DAYS_UNSURE)
        growth = shape.loss / self._loss_at(fault, shape.suns)
        if shape.sure and (fault.alternative or not 1 / SAME_SIZE < growth < SAME_SIZE):
            self._ledger.log.revise(fault, kind=shape.kind, **self._facts(shape))
            if growth > SAME_SIZE:
                self._ledger.log.worsen(fault, day.slots[0][-1])

    def _ohms_of(self, loss: float, suns: float) -> float:
        volts = self._twin.voltage_v(suns, 40, self._twin.thermometers[0])
        return loss * volts / (suns * self._twin.rated_a)

    def _facts(self, shape: Shape) -> dict[str, Any]:
        lost = shape.kind == "lost_modules"
        other = KINDS[1] if lost else KINDS[0]
        return {
            "loss_fraction": shape.loss,
            "alternative": None if shape.sure else other,
            "modules_lost": self._substrings.modules(shape.loss) if lost else None,
            "ohms": None if lost else round(self._ohms_of(shape.loss, shape.suns), 2),
        }
