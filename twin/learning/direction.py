"""The tilt, direction and size that the owner left out, fitted to the best that each hour of the
day has given. That needs no cloudless day, which could not be told without the direction."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..light.sky import Sky, cloudless
from ..light.source import Faces
from ..numbers import DAY_S, HOUR_S, Floats
from ..plant import Array, Location

USUAL_TILT = 30.0
TILTS = (5, 15, 25, 35, 45, 60, 75, 90)
AZIMUTH_STEP = 15
FINE_STEPS = (-8, -4, 0, 4, 8)
EAST_SIDE = (60, 75, 90, 105, 120)  # two faces share an input only if the sun favours neither
FIRST_SPELL_DAYS, SPELL_DAYS, KEPT_SPELLS = 4, 12, 12
DECIMALS = 4  # of what is stored
MOST_OF_AN_HOUR = 0.7
SUNNY = 0.65  # of a cloudless sky's light on level ground: a spell's best hour must reach this
UPPER = 0.7  # cloud and shade only take away, so the fit runs along this quantile
# The misfit grows by these shares of itself: for a size 10 % from the one entered, and a tilt 30°
# from the usual one. In a single season, more size and another tilt give much the same curve.
OFF_SIZE, OFF_TILT = 0.1, 0.15
USUAL_YIELD, SIZE_UNIT = 0.97, 0.1  # of the entered size
MOST_OFF_SIZE = 9.0  # three such units; further off, it was entered wrongly
TWO_FACES_GAIN = 0.7  # two opposite faces must leave this share of one face's misfit, or less
WORTH_TURNING = 0.8  # likewise for a new fit against the one in use


class _Hours(NamedTuple):
    east: Floats
    north: Floats
    up: Floats
    beam: Floats
    diffuse: Floats
    output: Floats


class _Fit(NamedTuple):
    misfit: float
    size: float
    faces: Faces


@dataclass
class Direction:
    """`best` has the time and output of the best of each hour of the day, in the `days` of the
    spell that is under way. `spells` has those of earlier ones, flat, as the fields of `_Hours`.

    `tilt` and `azimuths` are in use. `found` is a better fit that waits for the next evening: the
    size, the tilt and the azimuths. `taught_w` is the size that years of history gave, whose fit
    is not replaced by one from a few days.
    """

    best: dict[str, list[float]] = field(default_factory=dict)
    days: int = 0
    spells: list[list[float]] = field(default_factory=list)
    is_due: bool = False
    tilt: float | None = None
    azimuths: list[float] = field(default_factory=list)
    found: list[float] = field(default_factory=list)
    taught_w: float = 0.0

    def faces(self, array: Array, location: Location | None) -> Faces:
        """What was entered, else what was fitted, else a usual roof that faces the equator."""
        tilt = next(t for t in (array.tilt, self.tilt, USUAL_TILT) if t is not None)
        equator = 0.0 if location and location.latitude < 0 else 180.0
        if location is None:  # the made-up sun passes in the south
            return Faces(USUAL_TILT, (equator,))
        return Faces(tilt, array.azimuths or tuple(self.azimuths) or (equator,))

    def add(self, time: Floats, hours: Floats, output: Floats) -> None:
        """A day's quarter hours. Whole hours are kept, which evens out the edges of clouds."""
        self.days += 1
        for hour in np.unique(time // HOUR_S).tolist():
            weights = hours * (time // HOUR_S == hour)
            if (total := weights.sum()) > MOST_OF_AN_HOUR:
                mean = [float(weights @ time / total), float(weights @ output / total)]
                key = str(int(hour % (DAY_S / HOUR_S)))
                self.best[key] = max(self.best.get(key, mean), mean, key=lambda pair: pair[1])

    def close_spell(self, size: float, sky_at: Callable[[float], Sky]) -> None:
        """Once it is long enough, and has seen the sun."""
        if self.days < (SPELL_DAYS if self.spells else FIRST_SPELL_DAYS) or not self.best:
            return
        hours = [(sky_at(time), output) for time, output in self.best.values()]
        level = max(cloudless(sky, 0.0, 0.0, 1.0) for sky, _ in hours)
        sunny = max(output for _, output in hours) > SUNNY * size * level
        if sunny:
            spell = [
                round(value, DECIMALS)
                for sky, output in hours
                for value in (sky.east, sky.north, sky.up, sky.beam, sky.diffuse, output)
            ]
            self.spells, self.is_due = [*self.spells, spell][-KEPT_SPELLS:], True
        if sunny or self.days >= SPELL_DAYS:
            self.best, self.days = {}, 0

    def fit(self, array: Array, in_use: Faces) -> None:
        """Slow. It only reads the spells and sets `found`, so it may run in a thread."""
        hours = _Hours(*np.concatenate(self.spells).reshape(-1, len(_Hours._fields)).T)

        def best_of(candidates: list[Faces]) -> _Fit:
            return _best(hours, candidates, array.is_sized)

        tilts = TILTS if array.tilt is None else (array.tilt,)
        around = [(float(azimuth),) for azimuth in range(0, 360, AZIMUTH_STEP)]
        sides = [array.azimuths] if array.azimuths else around
        best = best_of([Faces(tilt, side) for tilt in tilts for side in sides])
        if not array.azimuths:
            double = best_of([Faces(t, (a, a + 180.0)) for t in tilts for a in EAST_SIDE])
            best = double if double.misfit < TWO_FACES_GAIN * best.misfit else best
        tilt, azimuths = best.faces.tilt, best.faces.azimuths
        best = best_of(
            [
                Faces(min(max(tilt + up, 0), 90), tuple((a + turn) % 360 for a in azimuths))
                for up in (FINE_STEPS if array.tilt is None else (0,))
                for turn in ((0,) if array.azimuths else FINE_STEPS)
            ]
        )
        if self.tilt is None or best.misfit < WORTH_TURNING * best_of([in_use]).misfit:
            self.found = [best.size, float(best.faces.tilt), *map(float, best.faces.azimuths)]


def _best(hours: _Hours, candidates: list[Faces], is_sized: bool) -> _Fit:
    """By quantile regression, in which the size is a weighted quantile of output over light."""
    normals = np.array([faces.normals for faces in candidates])[..., None]
    light = cloudless(hours, normals[:, :, 0], normals[:, :, 1], normals[:, :, 2]).mean(axis=1)
    ratios = hours.output / np.maximum(light, np.finfo(float).eps)
    order, rows = ratios.argsort(axis=1), np.arange(len(candidates))
    running = np.take_along_axis(light, order, axis=1).cumsum(axis=1)
    sizes = ratios[rows, order[rows, (running >= UPPER * running[:, -1:]).argmax(axis=1)]]
    over = hours.output - sizes[:, None] * light
    misfits = np.maximum(UPPER * over, (UPPER - 1) * over).mean(axis=1)
    off_tilt = np.array([faces.tilt - USUAL_TILT for faces in candidates]) / USUAL_TILT
    off_size = np.log(sizes / USUAL_YIELD) / SIZE_UNIT * is_sized
    misfits *= 1 + OFF_TILT * off_tilt**2 + OFF_SIZE * np.minimum(off_size**2, MOST_OFF_SIZE)
    best = int(misfits.argmin())
    return _Fit(float(misfits[best]), float(sizes[best]), candidates[best])
