"""How a healthy array differs from its datasheet, in voltage or in current."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import exp
from operator import mul
from statistics import median
from typing import NamedTuple

import numpy as np

from .day import Floats, Mask, densest, quantile

MATURE_DAYS = 14
KEPT_LEVELS, RECENT_LEVELS = 21, 7
MEMORY = 0.975  # the weight that older days keep each day: a half-life of four weeks
UPPER = 0.8  # shade only takes away, so a day's level is a high quantile
BRIGHT = 0.7  # of the day's best light
BAND_EDGES, BAND_SLOTS = (0.25, 0.45, 0.7), 3
SHADE_DEPTH = 5  # times the noise: a level this low is shade, and teaches nothing
MAD_TO_SIGMA = 1.4826


class Channel(NamedTuple):
    """The usual scatter of a healthy sample, how far above normal one can be, and the usual
    size of each coefficient. All are logarithms of ratios."""

    noise: float
    ceiling: float
    priors: tuple[float, ...]


class Samples(NamedTuple):
    """A day's usable slots. `gap` is the logarithm of measured over datasheet."""

    time: Floats
    hours: Floats
    suns: Floats
    power_w: Floats
    features: Floats
    gap: Floats

    def where(self, keep: Mask) -> Samples:
        return Samples._make(column[keep] for column in self)

    @property
    def bright(self) -> Mask:
        return self.suns >= BRIGHT * quantile(self.suns, 0.9)

    @property
    def bands(self) -> dict[str, Mask]:
        """The slots in each band of light that has enough of them."""
        number = np.searchsorted(BAND_EDGES, self.suns)
        counts = np.bincount(number).tolist()
        return {str(n): number == n for n, count in enumerate(counts) if count >= BAND_SLOTS}


@dataclass
class Level:
    """A day's level at its mean features, to be judged again as the coefficients improve."""

    features: list[float]
    gap: float


@dataclass
class Normal:
    """Where a healthy day's level lies above the regression, and its spread from day to day.

    `drift` is how far the last few days lay above that, in a windy spell or a new season.
    """

    levels: list[Level] = field(default_factory=list)
    offset: float = 0.0
    spread: float = 0.0
    drift: float = 0.0

    def settle(self, coefficients: Floats) -> None:
        if self.levels:
            fitted = np.array([level.features for level in self.levels]) @ coefficients
            offsets = [level.gap for level in self.levels] - fitted
            self.offset = quantile(offsets, 0.5)
            self.spread = MAD_TO_SIGMA * quantile(np.abs(offsets - self.offset), 0.5)
            self.drift = quantile(offsets[-RECENT_LEVELS:], 0.5) - self.offset


@dataclass
class Lesson:
    """What one day has to teach."""

    time: float
    levels: dict[str, Level]
    normal_equations: list[list[float]]
    scatter: float


@dataclass
class Calibration:
    """A ridge regression of the gap on a few features, the first of them constant."""

    days: int = 0
    learned_at: float = 0.0
    coefficients: list[float] = field(default_factory=list)
    normal_equations: list[list[float]] = field(default_factory=list)
    normals: dict[str, Normal] = field(default_factory=dict)
    held: list[Lesson] = field(default_factory=list)
    scatter: float = 0.0  # of a sample

    def gap(self, features: Sequence[float]) -> float:
        return sum(map(mul, self.coefficients, features), 0.0)

    def residuals(self, samples: Samples) -> Floats:
        count = len(self.coefficients)
        fitted: Floats = samples.features[:, :count] @ np.array(self.coefficients)
        return samples.gap - fitted

    @property
    def datasheet_gap(self) -> float:
        levels = self.normal("bright").levels
        return median(level.gap for level in levels) if levels else 0.0

    @property
    def youth(self) -> float:
        """1 before the first day, and 0 after about ten."""
        return max(1 - self.days / (0.7 * MATURE_DAYS), 0.0) ** 2

    def normal(self, part: str) -> Normal:
        """A band of light that the season has only now brought is taken to be like the rest."""
        own = self.normals.get(part)
        return own if own and len(own.levels) >= 3 else self.normals.get("bright") or Normal()

    def loss(self, part: str, residuals: Floats) -> float:
        """The share by which a part of a day falls short."""
        return 1 - exp(quantile(residuals, UPPER) - self.normal(part).offset)

    def hold(self, samples: Samples, channel: Channel) -> None:
        """Put a day aside until it proves healthy. Shaded and curtailed slots drop out.

        Learning only the days that look good at once would leave the calm, hot ones out, and
        the next calm week would look like a fault.
        """
        residuals = self.residuals(samples)
        normal = 0.0 if self.days else centre(samples, residuals, channel)
        below_cap = residuals < normal + channel.ceiling
        if below_cap.sum() < 3:
            return
        top = quantile(residuals[below_cap], UPPER)
        inside = below_cap & (np.abs(residuals - top + channel.noise) < 3.5 * channel.noise)
        if inside.sum() < 3:
            return
        features = samples.features[inside]
        usable, remaining, levels = samples.where(below_cap), residuals[below_cap], {}
        for part, slots in {"bright": usable.bright, **usable.bands}.items():
            mean = usable.features[slots].mean(axis=0).tolist()
            level = quantile(remaining[slots], UPPER)
            if level > normal - SHADE_DEPTH * channel.noise:
                levels[part] = Level(mean, self.gap(mean) + level)
        if "bright" not in levels:
            return
        known = np.column_stack([features, samples.gap[inside]])
        equations = ((features.T * samples.hours[inside]) @ known).tolist()
        scatter = float(residuals[inside].std())
        self.held = [*self.held, Lesson(float(samples.time[-1]), levels, equations, scatter)]
        self.held = self.held[-MATURE_DAYS:]

    def learn(self, channel: Channel) -> None:
        """Take in the days that were put aside."""
        if not self.held:
            return
        equations = np.array(self.normal_equations or 0.0)
        for lesson in self.held:
            equations = MEMORY * equations + np.array(lesson.normal_equations)
            self.days += 1
            self.learned_at = lesson.time
            for part, level in lesson.levels.items():
                normal = self.normals.setdefault(part, Normal())
                normal.levels = [*normal.levels, level][-KEPT_LEVELS:]
            self.scatter += (lesson.scatter - self.scatter) / min(self.days, MATURE_DAYS)
        self.held, self.normal_equations = [], equations.tolist()
        ridge = np.diag((2 * channel.noise / np.array(channel.priors)) ** 2)
        coefficients = np.linalg.solve(equations[:, :-1] + ridge, equations[:, -1])
        self.coefficients = coefficients.tolist()
        for normal in self.normals.values():
            normal.settle(coefficients)


def centre(samples: Samples, residuals: Floats, channel: Channel) -> float:
    """The residual at which most of the day's energy was made."""
    return densest(residuals, samples.hours * samples.suns, 1.5 * channel.noise)
