"""A cloudless sky, which tells the light in the hours when the output runs smoothly beside it."""

from __future__ import annotations

from collections.abc import Iterator
from math import hypot

import numpy as np

from ..numbers import HOUR_S, Floats, Mask
from ..plant import Array, Plant
from .source import Moment, Plane, Source, Spell, Trust

SPELL_H, SPELL_POINTS = 2.7, 4
STRONG, LEAST_SUNS = 0.45, 0.2  # of the day's best light, and of one sun
ROUGHNESS = 0.018  # around a straight line; passing cloud gives several times this
# Per hour. A direction that is entered wrongly tilts the line, until the pattern is learned.
KNOWN_SLOPE, UNKNOWN_SLOPE = 0.035, 0.15
REPEATED = 0.7  # of that roughness, beside any of several shapes: each is a chance for cloud
WITHOUT_GAP = 1.3
WHOLE_DAY_H, BY_VEIL = 5.0, 0.08  # the error of a day, for the share of it that was not smooth


class ClearSky(Source):
    kind = name = "clear_sky"
    error = 0.06
    ceiling = True
    trust = Trust(0.11, days=3, noise=0.025, wander=0.035, best_of=True, slopes=True)  # haze, dust

    def read(self, plane: Plane, moment: Moment) -> float:
        return plane.clear

    def telling(self, spell: Spell, residual: Floats, known: bool) -> Mask:
        time, _, clear, shapes = spell
        smooth = np.zeros(len(time), dtype=bool)
        strong = np.flatnonzero(_is_strong(clear))
        if len(strong) < SPELL_POINTS:
            return smooth
        hour = (time[strong] - time[0]) / HOUR_S
        step_h = float(np.sort(hour[1:] - hour[:-1])[len(hour) // 2 - 1])
        count = max(round(SPELL_H / step_h), SPELL_POINTS)
        if len(strong) < count:
            return smooth
        windows = np.arange(len(strong) - count + 1)[:, None] + np.arange(count)
        x, rows = hour[windows], strong[windows]
        x -= x.sum(axis=1, keepdims=True) / count
        whole = x[:, -1] - x[:, 0] < WITHOUT_GAP * count * step_h
        most_slope = KNOWN_SLOPE if known else UNKNOWN_SLOPE
        good = whole & _are_straight(x, residual[rows], ROUGHNESS, most_slope)
        if not good.any() and (others := [residual - shape for shape in shapes]):
            alike = _are_straight(x, np.array(others)[:, rows], REPEATED * ROUGHNESS, KNOWN_SLOPE)
            good = whole & alike.any(axis=0)
        smooth[rows[good].ravel()] = True
        return smooth

    def vagueness(self, spell: Spell, residual: Floats, telling: Mask) -> float:
        """A veil of cloud can be even for a spell, and is seldom so for a whole day. A spell that
        does not follow the pattern has no one level."""
        strong_h = max(float(spell.hours @ _is_strong(spell.clear)), WHOLE_DAY_H)
        unsmooth = 1 - float(spell.hours @ telling) / strong_h
        return hypot(BY_VEIL * unsmooth, max(residual[telling].std() - ROUGHNESS, 0))


def _is_strong(clear: Floats) -> Mask:
    strong: Mask = clear > max(STRONG * clear.max(), LEAST_SUNS)
    return strong


def _are_straight(x: Floats, y: Floats, roughness: float, most_slope: float) -> Mask:
    """For each window along the last axis, in which `x` has a mean of 0."""
    count = x.shape[-1]
    y = y - y.sum(axis=-1, keepdims=True) / count
    slope = (x * y).sum(axis=-1) / (x * x).sum(axis=-1)
    misses = ((y - slope[..., None] * x) ** 2).sum(axis=-1) / (count - 2)
    straight: Mask = (misses < roughness**2) & (np.abs(slope) < most_slope)
    return straight


# With no location the sun is made up and has no seasons, so autumn looks like a loss.
WITHOUT_SEASONS = ClearSky.trust._replace(step=0.26, wander=0.6)


def find(plant: Plant, array: Array) -> Iterator[Source]:
    source = ClearSky()
    if not plant.location:
        source.trust = WITHOUT_SEASONS
    yield source
