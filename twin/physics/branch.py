"""Two-terminal parts as tables of current against voltage, and their sums.

Every part of an array gives less current as its voltage rises. Straight lines between knots
keep that property, so series and parallel connections are exact sums that need no iteration.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..plant import Diodes
from .diode import Diode, Floats, thermal_voltage_v
from .fit import RATED_C

FAR = 1e6  # volts or amperes: each table runs until one of them is out of all reach
LEAK_S = 1e-10  # across every gap, so that no node floats
WIRE_OHM = 1e-5  # a dead short; with none at all, its current would be undefined
DIM_A = 1e-3  # the photocurrent around which a dark module's knots are laid
FAN = 4  # tables summed at once; more are summed in a tree, which keeps the cost near linear


@dataclass(frozen=True, eq=False)
class Branch:
    """`v` rises; `i`, the current out of the positive end, falls."""

    v: Floats
    i: Floats

    def current_a(self, voltage_v: float) -> float:
        return float(np.interp(voltage_v, self.v, self.i))

    def voltage_v(self, current_a: float) -> float:
        return float(np.interp(current_a, self.i[::-1], self.v[::-1]))

    def reversed(self) -> Branch:
        return Branch(-self.v[::-1], -self.i[::-1])


def resistor(ohms: float) -> Branch:
    ohms = max(ohms, WIRE_OHM)
    v = np.array([-FAR, 0.0, FAR]) * min(ohms, 1.0)
    return Branch(v, -v / ohms)


WIRE = resistor(0.0)
GAP = resistor(1 / LEAK_S)


def diodes(kind: Diodes, count: int, knots: int) -> Branch:
    """Bypass or blocking diodes in series, conducting toward the positive end, at 25 °C."""
    slope_v = count * kind.ideality * thermal_voltage_v(RATED_C)
    x = np.linspace(math.log(FAR / kind.saturation_current_a), -12.0, knots // 2)
    v = np.append(-slope_v * x, FAR)
    return Branch(v, kind.saturation_current_a * np.expm1(-v / slope_v) - LEAK_S * v)


def cells(diode: Diode, share: float, knots: int) -> Branch:
    """That share of a module's cells. The equation is explicit in the junction voltage."""
    light_a, dark_a, ohms, shunt_s, slope_v = diode
    x = math.log1p(max(light_a, DIM_A) / dark_a) + _around_knee(knots)
    junction_v = slope_v * x
    junction_v[0] = -FAR
    i = light_a - dark_a * np.expm1(x) - junction_v * (shunt_s + LEAK_S)
    return Branch(share * (junction_v - i * ohms), i)


def in_parallel(branches: Sequence[Branch]) -> Branch:
    if len(branches) == 1:
        return branches[0]
    return Branch(*_sum([(b.v, b.i * count) for b, count in Counter(branches).items()]))


def in_series(branches: Sequence[Branch]) -> Branch:
    if len(branches) == 1:
        return branches[0]
    drawn_a, v = _sum([(-b.i, b.v * count) for b, count in Counter(branches).items()])
    return Branch(v, -drawn_a)


@cache
def _around_knee(knots: int) -> Floats:
    """Offsets from open circuit in units of `slope_v`, closest where the curve bends most."""
    spread: Floats = np.sinh(np.linspace(-3.0, 3.2, knots))
    return 2.0 * spread - 2.0


def _sum(tables: list[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    """Add functions at every knot of any of them, where all are defined."""
    if len(tables) == 1:
        return tables[0]
    if len(tables) > FAN:
        tables = [_sum(tables[start::FAN]) for start in range(FAN)]
    low, high = max(x[0] for x, _ in tables), min(x[-1] for x, _ in tables)
    knots = np.sort(np.concatenate([x for x, _ in tables]), kind="stable")
    wanted = (knots >= low) & (knots <= high)
    wanted[1:] &= knots[1:] > knots[:-1]
    knots = knots[wanted]
    total = np.interp(knots, *tables[0])
    for x, y in tables[1:]:
        total += np.interp(knots, x, y)
    return knots, total
