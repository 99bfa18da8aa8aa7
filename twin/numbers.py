"""Units of time, and statistics on lists too short for numpy to pay. NaN is an unknown value."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import accumulate, filterfalse
from math import isnan, nan
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

HOUR_S = 3600.0
DAY_S = 24 * HOUR_S
MONTH_S = 30 * DAY_S
YEAR_S = 365.25 * DAY_S
TAILS, STUDENT_PEAK = 4, 0.375


def known(values: Iterable[float]) -> list[float]:
    return [*filterfalse(isnan, values)]


def quantile(values: Iterable[float], share: float) -> float:
    """Of the known values, interpolated; NaN if there are none."""
    ordered = sorted(filterfalse(isnan, values))
    if (last := len(ordered) - 1) < 1:
        return ordered[0] if ordered else nan
    place = share * last
    low = int(place) if place < last else last - 1
    return ordered[low] + (place - low) * (ordered[low + 1] - ordered[low])


def median(values: Iterable[float]) -> float:
    return quantile(values, 0.5)


def middle(weighted: Iterable[tuple[float, float]]) -> float:
    """The median of the known values by their weights, interpolated; NaN if there are none."""
    if not (ordered := sorted(pair for pair in weighted if pair[0] == pair[0])):
        return nan
    values, weights = zip(*ordered, strict=True)
    places = [total - own / 2 for total, own in zip(accumulate(weights), weights, strict=True)]
    return float(np.interp(sum(weights) / 2, places, values))


def weighted_median(values: Floats, weights: Floats) -> float:
    order = values.argsort()
    running = weights[order].cumsum()
    return float(values[order[running.searchsorted(running[-1] / 2)]])


def student_density(distance: Any, error: float) -> Any:
    """Of Student's t with four degrees of freedom, in which one wild value proves nothing. For
    numbers and arrays alike."""
    return STUDENT_PEAK / error * (1 + (distance / error) ** 2 / TAILS) ** (-(TAILS + 1) / 2)


def or_else(value: float, otherwise: float) -> float:
    return value if value == value else otherwise


def or_none(value: float) -> float | None:
    return value if value == value else None
