"""Lost modules or resistance? One takes whole substrings in any light, the other grows with it."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import median
from typing import Any, NamedTuple

from ...readings import Kind
from .evidence import Band

ERROR, WIND_ERROR = 0.005, 0.006  # of a few days' level; the second is per sun
SIZE_ERROR = 0.15  # of a substring's share of the voltage, with its diode and unequal neighbours
LASTING_DRIFT = 0.7  # the kind is told by the step from the days just before
DECISIVE = 4.0  # in chi-square, about seven to one


class Shape(NamedTuple):
    """The likelier kind, with its loss at `suns`, the highest current seen."""

    kind: Kind
    sure: bool
    loss: float
    suns: float

    def at(self, suns: Any) -> Any:
        return self.loss * (suns / self.suns if self.kind == "series_resistance" else 1.0)


def shape_of(days: Sequence[Sequence[Band]], substring: float) -> Shape:
    """Fit both kinds. `substring` is the share of the voltage that one bypass diode spans."""
    bands, stepped = [], []
    for number in sorted({band.number for day in days for band in day}):
        same = [band for day in days for band in day if band.number == number]
        suns, loss = median(band.suns for band in same), median(band.loss for band in same)
        error = ERROR + WIND_ERROR * suns + 0.03 * abs(loss) + same[-1].spread / 2
        weight = len(same) / len(days) / error**2
        bands.append((suns, loss, weight))
        stepped.append((suns, loss + LASTING_DRIFT * same[-1].drift, weight))
    level, slope = _fit(stepped)
    whole = max(round(level / substring), 1) * substring
    variance = 1 / sum(weight for _, _, weight in bands) + (SIZE_ERROR * whole) ** 2
    as_lost = sum((loss - level) ** 2 * weight for _, loss, weight in stepped)
    as_lost += (level - whole) ** 2 / variance
    as_resistance = sum((loss - slope * suns) ** 2 * weight for suns, loss, weight in stepped)
    if len(bands) == 1:
        as_resistance += 1  # with nothing to go by, a whole number of substrings is likelier
    sure = len(bands) > 1 and abs(as_lost - as_resistance) > DECISIVE
    (level, slope), (top, top_loss, _) = _fit(bands), bands[-1]
    if as_lost < as_resistance:
        return Shape("lost_modules", sure, level, top)
    return Shape("series_resistance", sure, min(slope * top, top_loss), top)


def _fit(bands: list[tuple[float, float, float]]) -> tuple[float, float]:
    """The constant, and the slope through zero, that best fit weighted losses by current."""
    level = sum(loss * w for _, loss, w in bands) / sum(w for _, _, w in bands)
    return level, sum(s * loss * w for s, loss, w in bands) / sum(s * s * w for s, _, w in bands)
