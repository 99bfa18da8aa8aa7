"""A day's readings as quarter-hour means, so that evidence does not depend on the polling rate."""

from __future__ import annotations

from dataclasses import dataclass, field
from operator import add
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

SLOT_S = 900.0
UNKNOWN = -1e12  # stays far below any real value when averaged in, and unlike NaN it is JSON
FLAT = 0.004  # power that changes less than this from slot to slot is held by something
NEAR_PEAK = 0.97
CLEAR_PEAK_H = 3.0  # a cloudless day stays near its peak for about two hours; a cap for longer


class Day(NamedTuple):
    """One array for each quantity, by slot. What was not known is NaN.

    `suns` is the current over the rated one, and `heat_suns` its recent mean, which the cells'
    temperature follows. The last three are the shares of the slot in which they held.
    """

    time: Floats
    voltage_v: Floats
    suns: Floats
    heat_suns: Floats
    power_w: Floats
    light_w_m2: Floats
    clear_w_m2: Floats
    facing: Floats
    air_c: Floats
    back_c: Floats
    limited: Floats
    changing: Floats
    shaded: Floats
    hours: Floats

    def rechecked(self) -> Day:
        """Drop the "limited" marks if the output followed the light, which no limit lets it do."""
        marked = (self.limited > 0) & (self.light_w_m2 > 0)
        if marked.sum() >= 8:
            light, yields = self.light_w_m2[marked], self.suns[marked] / self.light_w_m2[marked]
            varied = quantile(light, 0.9) > 2 * quantile(light, 0.1)
            if varied and quantile(yields, 0.85) < 1.15 * quantile(yields, 0.15):
                return self._replace(limited=np.zeros(len(marked)))
        return self

    def capped(self) -> Mask:
        """Slots in which the power looks held, by an inverter's cap or by a constant load."""
        power = np.nan_to_num(self.power_w)
        flat = np.abs(np.diff(power)) < FLAT * power[1:]
        held = np.zeros(len(power), dtype=bool)
        held[1:-1] = flat[1:] & flat[:-1]
        peak = power > NEAR_PEAK * power.max()
        return held | peak if self.hours[peak].sum() > CLEAR_PEAK_H else held


@dataclass
class Slots:
    """Collects a day. Each row holds time-weighted sums, and last the hours."""

    rows: list[list[float]] = field(default_factory=list)
    index: int = 0

    def add(self, values: tuple[float, ...], hours: float) -> bool:
        """Add the fields of `Day` but the last. True when this starts a slot."""
        row = [value * hours for value in values]
        row.append(hours)
        index = int(values[0] // SLOT_S)
        if index == self.index and self.rows:
            self.rows[-1] = list(map(add, self.rows[-1], row))
            return False
        self.index = index
        self.rows.append(row)
        return True

    def day(self) -> Day:
        *sums, hours = np.array(self.rows).T
        means = np.array(sums) / hours
        means[means < -100] = np.nan
        return Day._make([*means, hours])


def quantile(values: Floats, share: float) -> float:
    """As numpy's, which is slow on arrays as short as a day."""
    ordered = np.sort(values)
    place = share * (len(ordered) - 1)
    low = int(place)
    step = ordered[min(low + 1, len(ordered) - 1)] - ordered[low]
    return float(ordered[low] + (place - low) * step)


def densest(values: Floats, weights: Floats, width: float) -> float:
    """The middle of the heaviest cluster of values."""
    near = np.abs(values[:, None] - values) < width
    members = near[np.argmax(near @ weights)]
    return quantile(values[members], 0.5)
