"""The Sugeno classifier of Samara and Natsheh (2020), for any module and string length.

The paper's sets fit one string of eight. Here they come from the module's model: the current
ratio has a set for each depth of shade, and the voltage ratio one for each number of lost modules.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

from ..physics.module import model_of
from ..plant import Array

NORMAL_POWER_RATIO = 1.02
SHADE_EDGES = (0.075, 0.405, 0.655)  # between none, low (10-40 %), medium (41-65 %) and high
OVERLAP = 0.025  # on each side of an edge
DEEPEST_SHADE = 0.99
MOST_LOST = 5  # the paper's classes end here; a greater loss takes the last

Severity = Literal["normal", "minor", "moderate", "major"]
ShadeLevel = Literal["none", "low", "medium", "high"]
LEVELS: tuple[ShadeLevel, ...] = ("none", "low", "medium", "high")
CLASSES = (  # by shade level, then by lost modules
    (0, 1, 2, 3, 4, 5),
    (6, 9, 10, 11, 12, 13),
    (7, 14, 15, 16, 17, 18),
    (8, 19, 20, 21, 22, 23),
)
MODERATE_IN_LOW_SHADE = (12, 13)  # with four or five lost modules


@dataclass(frozen=True)
class FuzzyClass:
    """`number` is the paper's class, or 0 for normal. `shade` is the share of light missing."""

    number: int
    lost_modules: int
    shade: float
    shade_level: ShadeLevel

    @property
    def severity(self) -> Severity:
        """The paper's, by which five dead modules of eight are minor."""
        if self.shade_level == "high":
            return "major"
        if self.shade_level == "medium" or self.number in MODERATE_IN_LOW_SHADE:
            return "moderate"
        return "minor" if self.number else "normal"


def classify(
    array: Array, voltage_ratio: float, power_ratio: float, irradiance_w_m2: float, cell_c: float
) -> FuzzyClass | None:
    """The class of ratios of expected over measured, or None without output or light."""
    usable = all(0 < x < math.inf for x in (voltage_ratio, power_ratio, irradiance_w_m2))
    if array.module is None or not usable or not math.isfinite(cell_c):
        return None
    if power_ratio <= NORMAL_POWER_RATIO:
        return FuzzyClass(0, 0, 0.0, "none")
    model = model_of(array.module)
    full_v, full_a = model.max_power_point(irradiance_w_m2, cell_c)
    light = model.irradiance_for(full_a * min(voltage_ratio / power_ratio, 1.0), cell_c)
    shade = min(max(1 - light / irradiance_w_m2, 0.0), DEEPEST_SHADE)
    shaded_v = model.max_power_point(irradiance_w_m2 * (1 - shade), cell_c)[0]
    if shaded_v <= 0:
        return None
    lost = min(max(array.series * (1 - full_v / shaded_v / voltage_ratio), 0), array.series - 1)

    # A rule's strength is the product of its two memberships, and its output is its cell of the
    # table. Class numbers have no order, so the weighted average is taken along each axis.
    rules = [
        (in_shade * (1 - abs(lost - count)), level, count)
        for level, in_shade in enumerate(_shade_memberships(shade))
        for count in (math.floor(lost), math.floor(lost) + 1)
    ]
    total = sum(strength for strength, _, _ in rules)
    level = round(sum(strength * level for strength, level, _ in rules) / total)
    count = round(sum(strength * count for strength, _, count in rules) / total)
    return FuzzyClass(CLASSES[level][min(count, MOST_LOST)], count, shade, LEVELS[level])


def _shade_memberships(shade: float) -> list[float]:
    """Trapezoids that add up to one."""
    past = [min(max(0.5 + (shade - edge) / (2 * OVERLAP), 0.0), 1.0) for edge in SHADE_EDGES]
    return [above - beyond for above, beyond in zip([1.0, *past], [*past, 0.0], strict=True)]
