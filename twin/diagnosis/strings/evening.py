"""At dusk: weigh the day's evidence, and learn from the day if it was a healthy one."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import exp

import numpy as np

from ...learning.calibration import MATURE_DAYS, UPPER, Calibration, Samples, centre
from ...learning.day import Day, quantile
from ...learning.physics_twin import CURRENT, VOLTAGE, PhysicsTwin
from ...learning.reference import Reference
from ...plant import Array
from ...readings import Kind
from ..ledger import Ledger
from .current_loss import CurrentEvidence, CurrentJudge
from .doubt import LOPSIDED_DAYS, lopsidedness
from .evidence import Evidence, is_enough
from .tolerance import light_error
from .voltage_loss import VoltageJudge, threshold

PATIENCE_DAYS = 12  # a shortfall that stays too small to be a fault is then the new normal
PLAUSIBLE = 0.14  # an array that rises to within this of its datasheet has been mended
SHADY = 0.45  # of the day's current
SHADE_MEMORY = 0.99
OVERCAST = 0.4  # of a cloudless noon's current
SURGE = 1.5  # a fault cannot raise the current, but the end of curtailment does
RISEN_DAYS = 3
GRADUAL = "gradual"
SLOW_VOLTAGE = (0.035, 0.075)  # against the same season of the first year, and against any
SLOW_CURRENT = (0.8, 2.2)  # likewise, in thresholds of the daily test


@dataclass
class Dossier:
    voltage: Evidence = field(default_factory=Evidence)
    current: CurrentEvidence = field(default_factory=CurrentEvidence)
    voltage_references: dict[str, Reference] = field(default_factory=dict)
    current_reference: Reference = field(default_factory=Reference)
    voltage_risen: int = 0
    current_risen: int = 0
    shaded: float = 0.0  # the largest share of a recent day that lay in known shade
    lopsided: list[float] = field(default_factory=list)


@dataclass
class Verdict:
    """The day's levels over the normal ones, where they could be measured."""

    voltage: float | None = None
    current: float | None = None
    healthy: bool = True


class Evening:
    def __init__(self, array: Array, twin: PhysicsTwin, ledger: Ledger, dossier: Dossier) -> None:
        self._array, self._twin, self._ledger, self._dossier = array, twin, ledger, dossier
        self.voltage = VoltageJudge(array, twin, ledger, dossier.voltage)
        self.current = CurrentJudge(array, ledger, dossier.current)

    def review(self, day: Day, wintry: bool, now: float) -> Verdict:
        """On a wintry day a shortfall may be snow, and is no evidence of anything else."""
        verdict = Verdict()
        if wintry and self._falls_short(day):
            verdict.healthy = False
            return verdict
        if self._array.sensors.light:
            self._review_current(day, verdict, now)
        elif self._array.parallel > 1 and (loss := self.current.judge_by_sky(day, now)):
            verdict.current, verdict.healthy = 1 - loss, False
        self._review_voltage(day, verdict, now)
        return verdict

    def _falls_short(self, day: Day) -> bool:
        for calibration, samples, channel in self._twin.channels(day):
            if len(samples.gap):
                loss = calibration.loss("bright", calibration.residuals(samples)[samples.bright])
                if loss > channel.noise * (1.5 if calibration.days else 8):
                    return True
        return False

    def _review_current(self, day: Day, verdict: Verdict, now: float) -> None:
        learned, dossier, judge = self._twin.learned, self._dossier, self.current
        if judge.sensor.reads_low(day, learned.current, now):
            verdict.healthy = False
            return
        samples = self._twin.current_samples(day)
        if not is_enough(samples):
            verdict.healthy = not judge.fault
            return
        if learned.current.days < MATURE_DAYS and (ratio := lopsidedness(day)):
            dossier.lopsided = [*dossier.lopsided, ratio][-2 * LOPSIDED_DAYS :]
        level = quantile(samples.gap[samples.bright], UPPER)
        if self._current_was_mended(level):
            return
        usual = dossier.current_reference.usual_gap
        loss = judge.judge(day, samples, learned.current, usual, now) or 0.0
        verdict.current = 1 - loss
        limit = judge.threshold(learned.current)
        if judge.fault or judge.sensor.fault or loss < -2 * limit:
            learned.current.held, verdict.healthy = [], False
            return
        if loss < limit:
            learned.current.hold(samples, CURRENT)
        verdict.healthy = loss < limit and not 0 < dossier.current.short.streak < PATIENCE_DAYS
        if not verdict.healthy:
            return
        learned.current.learn(CURRENT)
        if samples.suns.max() > 0.3:
            dossier.current_reference.add(now, level)
            limits = [factor * light_error(self._array) for factor in SLOW_CURRENT]
            self._judge_slow_loss([dossier.current_reference], limits, "low_current", "sensor", now)

    def _current_was_mended(self, level: float) -> bool:
        """A start that was dirty or half open, now put right, must be learned again."""
        learned, dossier = self._twin.learned, self._dossier
        start = learned.current.datasheet_gap
        risen = start < -PLAUSIBLE / 2 and start + CURRENT.ceiling < level < PLAUSIBLE / 2
        dossier.current_risen = dossier.current_risen + 1 if risen else 0
        if dossier.current_risen >= RISEN_DAYS:
            learned.current, dossier.current_reference = Calibration(), Reference()
        return risen

    def _review_voltage(self, day: Day, verdict: Verdict, now: float) -> None:
        twin, dossier = self._twin, self._dossier
        if not self._array.sensors.light:  # then only the voltage itself says "limited"
            day = day._replace(limited=np.zeros(len(day.time)))
        samples = {name: twin.voltage_samples(day, name) for name in twin.thermometers}
        samples = {name: slots for name, slots in samples.items() if is_enough(slots)}
        if not samples:
            verdict.healthy &= not self.voltage.fault
            return
        name, first = next(iter(samples.items()))
        if self._voltage_was_misjudged(twin.learned.voltage[name], first):
            verdict.healthy = False
            return
        # Less current than light makes the cells seem cooler than they are.
        slack = 0.15 * max(1 - (verdict.current or 1), 0.0) * (not verdict.healthy)
        shaded = float(np.average(day.shaded, weights=day.suns * day.hours))
        dossier.shaded = max(shaded, SHADE_MEMORY * dossier.shaded)
        overcast = day.suns.max() < OVERCAST * day.clear_w_m2.max() / 1000
        shady = dossier.shaded > SHADY and not overcast
        loss = (
            None if self._array.module_voltage else self.voltage.judge(samples, slack, shady, now)
        )
        verdict.voltage = None if loss is None else 1 - loss
        if loss is None and twin.learned.voltage[name].days and not self._array.module_voltage:
            verdict.healthy &= not (self.voltage.fault or dossier.voltage.streak)
            return
        if self.voltage.fault or slack > 0.03:
            for calibration in twin.learned.voltage.values():
                calibration.held = []
            verdict.healthy = False
            return
        limit = threshold(twin.learned.voltage[name], name, now)
        small = (loss or 0) < max(1.5 * limit, self.voltage.smallest_loss)
        for name, slots in samples.items() if small else ():
            twin.learned.voltage[name].hold(slots, VOLTAGE)
        if small and not 0 < dossier.voltage.streak < PATIENCE_DAYS:
            self._learn_voltage(now)
        else:
            verdict.healthy = False

    def _learn_voltage(self, now: float) -> None:
        references = self._dossier.voltage_references
        for name, calibration in self._twin.learned.voltage.items():
            if calibration.held and name != "none":
                gap = calibration.held[-1].levels["bright"].gap
                references.setdefault(name, Reference()).add(now, gap)
            calibration.learn(VOLTAGE)
        kinds: tuple[Kind, Kind] = "series_resistance", "lost_modules"
        self._judge_slow_loss([*references.values()], list(SLOW_VOLTAGE), *kinds, now)

    def _voltage_was_misjudged(self, calibration: Calibration, samples: Samples) -> bool:
        """Start again if the array runs steadily above what was learned, as after a repair, or if
        what was learned was a curtailed voltage that has now come down."""
        if not calibration.days:
            return False
        residuals, start = calibration.residuals(samples), calibration.datasheet_gap
        if abs(quantile(residuals, 0.5)) < VOLTAGE.noise:
            self._dossier.voltage_risen = 0
            return False
        step = centre(samples, residuals, VOLTAGE)
        steady = np.mean(np.abs(residuals - step) < 2 * VOLTAGE.noise) > 0.65
        working = quantile(samples.suns, 0.9) > max(0.3, 1.5 * quantile(samples.suns, 0.1))
        risen = steady and working and step > VOLTAGE.ceiling and start + step < PLAUSIBLE
        known_suns = max(level.features[1] for level in calibration.normal("bright").levels) + 0.5
        surge = quantile(samples.suns, 0.9) > SURGE * known_suns
        high = start > PLAUSIBLE / 2 and abs(start + step) < start / 2
        guessed = self._twin.learned.stretch is not None
        young = calibration.days < MATURE_DAYS
        fallen = step < -0.04 and ((high and (young or surge)) or (guessed and surge))
        dossier = self._dossier
        if working:
            dossier.voltage_risen = dossier.voltage_risen + 1 if risen else 0
        if fallen or dossier.voltage_risen >= (1 if calibration.days < RISEN_DAYS else RISEN_DAYS):
            for name in self._twin.thermometers:
                self._twin.learned.voltage[name] = Calibration()
            dossier.voltage_references, dossier.voltage_risen = {}, 0
            self._ledger.clear("lost_modules", "series_resistance", end=float(samples.time[0]))
        return bool(risen or fallen)

    def _judge_slow_loss(
        self, references: list[Reference], limits: list[float], kind: Kind, other: Kind, now: float
    ) -> None:
        losses = [loss for reference in references if (loss := reference.slow_loss(*limits))]
        if not losses:
            return
        gap, explained = min(losses, key=lambda loss: loss[0] / loss[1])
        if gap > explained:
            facts = {"cause": GRADUAL, "alternative": other, "loss_fraction": 1 - exp(-gap)}
            self._ledger.report(kind, references[0].recent[0].time, now, GRADUAL, **facts)
        elif gap < 0.3 * explained:
            self._ledger.clear(kind, end=now, subject=GRADUAL)
