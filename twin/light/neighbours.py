"""Another array of the plant, as a light meter."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from math import acos, degrees, nan

from ..plant import Array, Plant
from .sky import normal_of
from .source import LARGE, Moment, Plane, Source, Trust

MOST = 2  # the nearest in direction; two can check each other
UNKNOWN_DEG = 60.0  # between arrays whose directions were not entered
ERROR, ERROR_PER_DEG = 0.05, 0.002
TRUST = Trust(
    0.065, days=3, noise=0.015, wander=0.02, shared=True, settling=4, least_even_step=LARGE
)
WANDER_PER_DEG = 0.0006
# By the angle between two roofs, and by that between their tilts: the flatter gathers more dust.
UNLIKE_PER_DEG, MOST_UNLIKE = 0.015, 0.25
OVERCAST, SUNNY = 0.3, 0.9  # the clearness with no beam, and with all of it
CLOUD_SHARE = 0.4  # of a cloudless sky's light on level ground, under cloud that lets sun through


class Neighbour(Source):
    kind = "neighbour"

    def __init__(self, key: str, apart_deg: float, tilts_deg: float) -> None:
        self.name, self.neighbour = f"array {key}", key
        self.error = ERROR + ERROR_PER_DEG * apart_deg
        wander = TRUST.wander + WANDER_PER_DEG * apart_deg
        unlike, washed = (min(UNLIKE_PER_DEG * deg, MOST_UNLIKE) for deg in (apart_deg, tilts_deg))
        self.trust = TRUST._replace(wander=wander, unlike=unlike, washed=washed)

    def read(self, plane: Plane, moment: Moment) -> float:
        """Under cloud both get the same light, and in sun what a cloudless sky gives each."""
        other, sky = moment.planes.get(self.neighbour), moment.sky
        if other is None:
            return nan
        if not (sky.beam and moment.clearness > OVERCAST):
            return other.shown
        beam = min((moment.clearness - OVERCAST) / (SUNNY - OVERCAST), 1.0)
        cloud = (1 - beam) * CLOUD_SHARE * (sky.beam * sky.up + sky.diffuse)
        return other.shown * (cloud + beam * plane.clear) / (cloud + beam * other.clear)

    def unit(self, moment: Moment) -> float:
        other = moment.planes.get(self.neighbour)
        return other.size if other else 1.0


def find(plant: Plant, array: Array) -> Iterator[Source]:
    others = [other for other in plant.arrays if other != array]
    for other in sorted(others, key=partial(_apart_deg, array))[:MOST]:
        tilts_deg = UNKNOWN_DEG
        if array.tilt is not None and other.tilt is not None:
            tilts_deg = abs(array.tilt - other.tilt)
        yield Neighbour(other.key, _apart_deg(array, other), tilts_deg)


def _apart_deg(one: Array, other: Array) -> float:
    """The widest angle from a face of either to the nearest face of the other."""
    if one.tilt is None or other.tilt is None or not (one.azimuths and other.azimuths):
        return UNKNOWN_DEG
    cosines = [
        [
            sum(a * b for a, b in zip(own, normal_of(other.tilt, azimuth), strict=True))
            for azimuth in other.azimuths
        ]
        for own in (normal_of(one.tilt, azimuth) for azimuth in one.azimuths)
    ]
    least = min(*map(max, cosines), *map(max, zip(*cosines, strict=True)))
    return round(degrees(acos(min(least, 1.0))), 1)
