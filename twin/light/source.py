"""What a source of light is, and what it is shown."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import NamedTuple

from ..intake.sample import Sample
from ..numbers import Floats, Mask
from ..readings import LightSource
from .sky import Sky, cloudless, normal_of


@dataclass(frozen=True)
class Faces:
    """The directions of the modules on one input, in equal shares."""

    tilt: float
    azimuths: tuple[float, ...]

    @cached_property
    def normals(self) -> list[tuple[float, float, float]]:
        return [normal_of(self.tilt, azimuth) for azimuth in self.azimuths]

    def clear(self, sky: Sky) -> float:
        if not sky.sun:
            return nan
        total = 0.0
        for east, north, up in self.normals:
            total += cloudless(sky, east, north, up)
        return total / len(self.normals)


@dataclass(slots=True)
class Plane:
    """One array at one moment. `clear` is its light under a cloudless sky.

    `shown` is the light that its output shows, or NaN while it is no fair light meter. That is
    on the scale of the datasheet, and `size` times the light itself.
    """

    sample: Sample
    faces: Faces
    clear: float
    shown: float
    size: float


@dataclass(slots=True)
class Moment:
    """The whole plant. `clearness` is its light over a cloudless sky's, or NaN."""

    sky: Sky
    clearness: float
    planes: Mapping[str, Plane]


class Spell(NamedTuple):
    """A day's usable quarter hours. `shapes` are other patterns that it may follow than the one
    that has been learned."""

    time: Floats
    hours: Floats
    clear: Floats
    shapes: Iterable[Floats] = ()


LARGE = 0.3  # the logarithm of a step that no season and no weather gives


class Trust(NamedTuple):
    """How far a witness's daily level can be believed. Sizes are logarithms of ratios.

    `step` is the smallest lasting change that it cannot feign, and `days` how many it takes.
    The level scatters by `noise` until the array has shown its own, and may `wander` in a month
    with the season. With `best_of`, the weather only ever lowers it, so the best day counts.
    `shared` marks another array, which cannot see what both have lost. A band's normal level
    counts once it rests on `settling` days. A level that `slopes` with the season is expected to
    go on doing so.

    Weather and shade can move an `unlike` roof by that much beside this one, and rain can have
    `washed` that much more dust off the flatter of the two. An even step under `least_even_step`
    is left to a sharper witness.
    """

    step: float
    days: int
    noise: float
    wander: float
    best_of: bool = False
    shared: bool = False
    settling: int = 1
    slopes: bool = False
    unlike: float = 0.0
    washed: float = 0.0
    least_even_step: float = 0.0


class Source:
    """`error` is that of a quarter hour, until the array has shown its own.

    `name` keys what is learned. `sensor` is the entity or column, and `neighbour` the key of
    the other array, where there is one. `turns` is true if the array's direction matters. A
    `ceiling` is the most that the light can be, whatever the weather. One that is `summer_only`
    is asked only while the sun gets high and no snow can lie.
    """

    kind: LightSource
    name: str
    error: float
    trust: Trust
    sensor = ""
    neighbour = ""
    turns = True
    ceiling = False
    summer_only = False

    def read(self, plane: Plane, moment: Moment) -> float:
        """The light on the plane, up to a factor that is learned; NaN if it cannot tell."""
        raise NotImplementedError

    def unit(self, moment: Moment) -> float:
        """What it is thought to read for one sun, until that is learned."""
        return 1.0

    def telling(self, spell: Spell, residual: Floats, known: bool) -> Mask | None:
        """The quarter hours of a day that are evidence, if not all. The `residual` is the
        logarithm of the array's light over this one's, less their pattern if that is `known`."""
        return None

    def vagueness(self, spell: Spell, residual: Floats, telling: Mask) -> float:
        """The error of a day's level that rests on those quarter hours, beyond the noise."""
        return 0.0
