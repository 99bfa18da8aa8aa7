"""What is remembered about each module's power, and its stored form."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..numbers import HOUR_S, Floats
from ..plant import Array

SLOTS = 24  # hours of UTC, which follow the sun and ignore clock changes
LIT_W = 15.0  # the brightest module gives this much once the day has begun
NOTHING_W = 1.0
DECIMALS = 4  # of what is stored


class Hour(NamedTuple):
    """Each module's mean and highest power. NaN where it reported for too little of the hour."""

    start: float
    mean_w: Floats
    peak_w: Floats


class Memory:
    """A set of arrays whose last axis runs over the modules."""

    def dump(self) -> dict[str, Any]:
        return {name: plain(values) for name, values in vars(self).items()}

    def load(self, stored: Mapping[str, Any], places: Sequence[int | None]) -> None:
        for name, values in vars(self).items():
            copy_modules(stored[name], values, places)


def slot_of(time: float) -> int:
    return int(time // HOUR_S) % SLOTS


def plain(values: Floats) -> Any:
    """As JSON, with null for NaN."""
    return np.where(np.isnan(values), None, values.round(DECIMALS)).tolist()  # type: ignore[call-overload]


def copy_modules(stored: Any, into: Floats, places: Sequence[int | None]) -> Floats:
    """Fill `into` from a stored array, in which each module stood at its entry of `places`."""
    values = np.array(stored, dtype=float)
    kept = [index for index, place in enumerate(places) if place is not None]
    try:
        into[..., kept] = values[..., [place for place in places if place is not None]]
    except IndexError as error:
        raise ValueError("the stored modules do not match their list") from error
    return into


def stored_places(array: Array, modules: Sequence[Sequence[Any]]) -> list[int | None]:
    """Where each module is among the stored (row, column, source).

    A sensor that has moved in the list takes its past along, and a new sensor inherits the past
    of the one that it replaces.
    """
    by_source = {source: place for place, (_, _, source) in enumerate(modules)}
    vacated = {
        (row, column): place
        for place, (row, column, source) in enumerate(modules)
        if source not in array.module_power
    }
    return [
        by_source.get(source, vacated.get(position))
        for position, source in zip(array.positions, array.module_power, strict=True)
    ]


def middle(values: Floats) -> Floats:
    """The median along the last axis, ignoring NaN. Quicker and quieter than `nanmedian`."""
    ordered = np.sort(values)
    count = np.count_nonzero(ordered == ordered, axis=-1)
    return (_ranked(ordered, (count - 1) // 2) + _ranked(ordered, count // 2)) / 2


def upper(values: Floats) -> Floats:
    """The second highest of three or more, else the highest: one odd value moves neither."""
    ordered = np.sort(values)
    count = np.count_nonzero(ordered == ordered, axis=-1)
    return _ranked(ordered, count - 1 - (count > 2))


def highest(values: Floats) -> float:
    return float(np.fmax.reduce(values))


def _ranked(ordered: Floats, rank: NDArray[np.intp]) -> Floats:
    rows = ordered.reshape(-1, ordered.shape[-1])
    picked: Floats = rows[np.arange(len(rows)), np.ravel(rank)]
    return picked.reshape(ordered.shape[:-1])
