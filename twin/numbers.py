"""Units of time, and statistics on lists too short for numpy to pay. NaN is an unknown value."""

from __future__ import annotations

from collections.abc import Iterable
from math import nan

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

HOUR_S = 3600.0
DAY_S = 24 * HOUR_S
MONTH_S = 30 * DAY_S
YEAR_S = 365.25 * DAY_S


def known(values: Iterable[float]) -> list[float]:
    return [value for value in values if value == value]


def quantile(values: Iterable[float], share: float) -> float:
    """Of the known values, interpolated; NaN if there are none."""
    ordered = [value for value in values if value == value]
    if (last := len(ordered) - 1) < 1:
        return ordered[0] if ordered else nan
    ordered.sort()
    place = share * last
    low = int(place) if place < last else last - 1
    return ordered[low] + (place - low) * (ordered[low + 1] - ordered[low])


def median(values: Iterable[float]) -> float:
    return quantile(values, 0.5)


def weighted_median(values: Floats, weights: Floats) -> float:
    order = values.argsort()
    running = weights[order].cumsum()
    return float(values[order[running.searchsorted(running[-1] / 2)]])


def or_else(value: float, otherwise: float) -> float:
    return value if value == value else otherwise


def or_none(value: float) -> float | None:
    return value if value == value else None
