"""The single-diode equation.

With `u = v + i * series_ohm` across the junction,
`i = photocurrent_a - saturation_a * (exp(u / slope_v) - 1) - u * shunt_s`.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

BOLTZMANN_V_PER_K = 1.380649e-23 / 1.602176634e-19
ZERO_C_K = 273.15
STEP_TOLERANCE = 1e-5  # of slope_v; Newton's method squares it in the last step
MAX_STEPS = 200


def thermal_voltage_v(cell_c: float) -> float:
    return BOLTZMANN_V_PER_K * (cell_c + ZERO_C_K)


class Diode(NamedTuple):
    """A module in one light and at one temperature.

    `slope_v` is ideality × cells in series × thermal voltage; `shunt_s` is a conductance.
    Each solution is Newton's method on a concave function, which cannot diverge.
    """

    photocurrent_a: float
    saturation_a: float
    series_ohm: float
    shunt_s: float
    slope_v: float

    def open_circuit_v(self) -> float:
        return self.voltage_v(0.0)

    def voltage_v(self, current_a: float) -> float:
        """The voltage at a current. Past the photocurrent, only the series resistance counts."""
        light_a, dark_a, ohms, shunt_s, slope_v = self
        spare_a = max(light_a - current_a, 0.0)
        u = slope_v * math.log1p(spare_a / dark_a)
        for _ in range(MAX_STEPS):
            diode_a = dark_a * math.exp(u / slope_v)
            step = (spare_a + dark_a - diode_a - u * shunt_s) / (diode_a / slope_v + shunt_s)
            u += step
            if abs(step) < STEP_TOLERANCE * slope_v:
                break
        return u - current_a * ohms

    def current_a(self, voltage_v: float) -> float:
        """The current at any voltage: negative above the open-circuit voltage."""
        light_a, dark_a, ohms, shunt_s, slope_v = self
        if ohms == 0:
            diode_a = dark_a * math.expm1(min(voltage_v / slope_v, 500.0))
            return light_a - diode_a - voltage_v * shunt_s
        most_a = light_a + max(voltage_v, 0.0) / ohms
        u = min(voltage_v + (light_a + dark_a) * ohms, slope_v * math.log1p(most_a / dark_a))
        for _ in range(MAX_STEPS):
            diode_a = dark_a * math.exp(u / slope_v)
            current = light_a + dark_a - diode_a - u * shunt_s
            conductance = diode_a / slope_v + shunt_s
            step = (voltage_v + current * ohms - u) / (1 + ohms * conductance)
            u += step
            if abs(step) < STEP_TOLERANCE * slope_v:
                break
        return current - conductance * step

    def max_power_point(self) -> tuple[float, float]:
        """Voltage and current where the power peaks."""
        light_a, dark_a, ohms, shunt_s, slope_v = self
        if light_a <= 0:
            return 0.0, 0.0
        top = math.log1p(light_a / dark_a)
        u = slope_v * (top - math.log1p(0.8 * top))
        if u <= 2 * ohms * light_a:  # not yet on the concave side
            u = slope_v * top
        for _ in range(MAX_STEPS):
            diode_a = dark_a * math.exp(u / slope_v)
            current = light_a + dark_a - diode_a - u * shunt_s
            conductance = diode_a / slope_v + shunt_s
            lever = u - 2.0 * ohms * current
            bend = lever * diode_a / (slope_v * slope_v)
            step = (current - conductance * lever) / (
                2.0 * conductance * (1.0 + ohms * conductance) + bend
            )
            u += step if step < slope_v else slope_v
            if abs(step) < STEP_TOLERANCE * slope_v:
                break
        current -= conductance * step
        return u - current * ohms, current


class DiodeBatch(NamedTuple):
    """Many `Diode`s, one per array element."""

    photocurrent_a: Floats
    saturation_a: Floats
    series_ohm: Floats
    shunt_s: Floats
    slope_v: Floats

    def max_power_points(self) -> tuple[Floats, Floats]:
        """`Diode.max_power_point`, with the junction voltage in units of `slope_v`."""
        light_a, dark_a, ohms, shunt_s, slope_v = self
        source_a, leak_a, drop = light_a + dark_a, shunt_s * slope_v, 2 * ohms / slope_v
        top = np.log(source_a / dark_a)
        x = top - np.log1p(0.8 * top)
        x = np.where(x <= drop * light_a, top, x)
        for _ in range(MAX_STEPS):
            diode_a = dark_a * np.exp(x)
            current = source_a - diode_a - x * leak_a
            gain = diode_a + leak_a
            lever = x - drop * current
            step = (current - gain * lever) / (gain * (2 + drop * gain) + lever * diode_a)
            x += np.minimum(step, 1.0)
            if not (np.abs(step) >= STEP_TOLERANCE).any():
                break
        current -= gain * step
        return x * slope_v - current * ohms, current
