"""How much of an array's daily level is the thermometer's word.

Where only the power is measured, the light that it shows is corrected for the cells' heat. A
thermometer that starts to read low then looks like a loss.
"""

from __future__ import annotations

import numpy as np

from ..numbers import Floats, median
from .day import Row
from .track import NORMAL_DAYS, Track
from .twin import Twin, cell_c_by

LEAST_SUNS = 0.2


def note(track: Track, rows: Row[Floats], twin: Twin) -> None:
    """Add what the day's level gained by the thermometer, over the season's usual air."""
    by_power = np.isnan(rows.amps) & (rows.suns > LEAST_SUNS)
    if by_power.any():
        warmer_k = rows.cell_c - cell_c_by("none", rows.usual_c, rows.suns)
        gain = -twin.voltage_per_k * np.average(warmer_k[by_power], weights=rows.suns[by_power])
        track.add(float(rows.time[0]), [float(gain)])


def fall_since(track: Track, start: float) -> float:
    """What the thermometer alone has taken from the level; NaN if it has no say."""
    first, gains = track.index(start), track.bands[0] if track.bands else []
    return median(gains[max(first - NORMAL_DAYS, 0) : first]) - median(gains[first:])
