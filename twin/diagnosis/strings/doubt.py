"""A start that is far from the datasheet. It is questioned, never notified as a fault."""

from __future__ import annotations

from math import exp
from statistics import median

from ...learning.calibration import Calibration
from ...learning.day import Day, quantile
from ...learning.physics_twin import PhysicsTwin
from ...plant import Array
from ...readings import Doubt
from .tolerance import DATASHEET_VOLTAGE

CURRENT_OFF, TRANSPOSED_OFF = 0.2, 0.3
PLAIN_DAYS = 3  # twice as far off is questioned on the first day
LOPSIDED = 1.5  # the morning's yield over the afternoon's, or the reverse
LOPSIDED_DAYS = 5


def doubt_of(
    array: Array, twin: PhysicsTwin, lopsided: list[float], estimated: bool
) -> Doubt | None:
    thermometer = twin.thermometers[0]
    voltage, current = twin.learned.voltage[thermometer], twin.learned.current
    blind = 0.06 if thermometer == "none" else 0.0
    if not estimated and (ratio := _far(voltage, DATASHEET_VOLTAGE + blind)):
        return Doubt("voltage", ratio, max(round(array.series * ratio), 1))
    if len(lopsided) >= LOPSIDED_DAYS and not 1 / LOPSIDED < median(lopsided) < LOPSIDED:
        return Doubt("two_faces", median(lopsided))
    if ratio := _far(current, CURRENT_OFF if array.sensors.irradiance else TRANSPOSED_OFF):
        return Doubt("current", ratio)
    return None


def lopsidedness(day: Day) -> float | None:
    """How much better the array does by its sensor in the day's first third than in its last."""
    lit = (day.light_w_m2 > 100) & (day.suns > 0.05) & (day.limited < 0.3)
    if day.hours[lit].sum() < 6 or day.light_w_m2[lit].max() < 500:
        return None
    yields = day.suns[lit] / day.light_w_m2[lit]
    third = len(yields) // 3
    return quantile(yields[:third], 0.7) / quantile(yields[-third:], 0.7) if third else None


def _far(calibration: Calibration, tolerance: float) -> float | None:
    ratio = exp(calibration.datasheet_gap)
    limit = tolerance if calibration.days >= PLAIN_DAYS else 2 * tolerance
    return ratio if abs(ratio - 1) > limit else None
