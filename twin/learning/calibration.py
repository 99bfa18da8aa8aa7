"""How a healthy array differs from its datasheet, in voltage or in current."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import mul
from statistics import median
from typing import NamedTuple

import numpy as np

from .day import Floats, Mask, densest, quantile

MATURE_DAYS = 14
KEPT_LEVELS = 21
MEMORY = 0.975  # the weight that older days keep each day: a half-life of four weeks
UPPER = 0.8  # shade only takes away, so a day's level is a high quantile
BRIGHT = 0.7  # of the day's best light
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


@dataclass
class Level:
    """A day's levels at its mean features, to be judged again as the coefficients improve."""

    features: list[float]
    upper: float
    bright: float


@dataclass
class Lesson:
    """What one day has to teach."""

    time: float
    level: Level
    normal_equations: list[list[float]]
    scatter: float


@dataclass
class Calibration:
    """A ridge regression of the gap on a few features, the first of them constant."""

    days: int = 0
    learned_at: float = 0.0
    coefficients: list[float] = field(default_factory=list)
    normal_equations: list[list[float]] = field(default_factory=list)
    levels: list[Level] = field(default_factory=list)
    held: list[Lesson] = field(default_factory=list)
    upper: float = 0.0  # where a healthy day's level lies above the regression
    bright: float = 0.0  # the same for its bright part
    spread: float = 0.0  # of the level, from day to day
    scatter: float = 0.0  # of a sample

    def gap(self, features: Sequence[float]) -> float:
        return sum(map(mul, self.coefficients, features), 0.0)

    def residuals(self, samples: Samples) -> Floats:
        count = len(self.coefficients)
        return samples.gap - samples.features[:, :count] @ np.array(self.coefficients)

    @property
    def datasheet_gap(self) -> float:
        return median(level.bright for level in self.levels) if self.levels else 0.0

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
        mean = features.mean(axis=0).tolist()
        upper, bright = day_levels(samples.where(below_cap), residuals[below_cap])
        level = Level(mean, self.gap(mean) + upper, self.gap(mean) + bright)
        known = np.column_stack([features, samples.gap[inside]])
        equations = ((features.T * samples.hours[inside]) @ known).tolist()
        scatter = float(residuals[inside].std())
        self.held = [*self.held, Lesson(float(samples.time[-1]), level, equations, scatter)]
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
            self.levels = [*self.levels, lesson.level][-KEPT_LEVELS:]
            self.scatter += (lesson.scatter - self.scatter) / min(self.days, MATURE_DAYS)
        self.held, self.normal_equations = [], equations.tolist()
        ridge = np.diag((2 * channel.noise / np.array(channel.priors)) ** 2)
        self.coefficients = np.linalg.solve(equations[:, :-1] + ridge, equations[:, -1]).tolist()
        self._settle_levels()

    def _settle_levels(self) -> None:
        fitted = [self.gap(level.features) for level in self.levels]
        uppers = [level.upper - gap for level, gap in zip(self.levels, fitted, strict=True)]
        self.upper = median(uppers)
        self.bright = median(v.bright - gap for v, gap in zip(self.levels, fitted, strict=True))
        self.spread = MAD_TO_SIGMA * median(abs(upper - self.upper) for upper in uppers)


def day_levels(samples: Samples, residuals: Floats) -> tuple[float, float]:
    """The level of a whole day, and of its bright part."""
    return quantile(residuals, UPPER), quantile(residuals[samples.bright], UPPER)


def centre(samples: Samples, residuals: Floats, channel: Channel) -> float:
    """The residual at which most of the day's energy was made."""
    return densest(residuals, samples.hours * samples.suns, 1.5 * channel.noise)
