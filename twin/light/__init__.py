"""The light on each array. Each source of it is one file here that has a function `find`."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ..parts import offered
from ..plant import Array, Plant
from .source import Source

FINDERS: list[Callable[[Plant, Array], Iterable[Source]]] = offered(__name__, "find")


def sources_of(plant: Plant, array: Array) -> list[Source]:
    """Sensors, then other arrays, then the sky; of each, the sharpest first."""
    sources = (source for find in FINDERS for source in find(plant, array))
    return sorted(sources, key=lambda each: (not each.sensor, not each.neighbour, each.error))
