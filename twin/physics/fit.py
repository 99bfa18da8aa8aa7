"""Single-diode parameters from a datasheet.

The curve passes through the three rated points and peaks at the rated one. That leaves one
parameter free, the ideality, which takes silicon's usual value where the datasheet allows it.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from ..errors import InputError
from ..plant import Datasheet
from .diode import Diode, thermal_voltage_v

RATED_C = 25.0
USUAL_IDEALITY = 1.1  # diffusion current (1) with a little junction recombination (2)
MIN_IDEALITY = 0.25  # rounded ratings of a very square curve ask for less than 1
MIN_SHUNT_SHARE = 1e-3  # of Isc, lost in the shunt at Voc; no real module is tighter
MIN_SERIES_SHARE = 0.01  # of Vmp, lost in the series resistance; the ribbons alone take that
MIN_FILL_FACTOR = 0.4
SILICON_CELL_V = (0.52, 0.78)  # Voc per cell, from old multicrystalline to heterojunction
USUAL_CELL_V = 0.65
MAX_CELL_V = 2.6  # a triple junction


def cells_in_series(sheet: Datasheet) -> float:
    """Cut and shingled cells lie in parallel groups; the voltage per cell shows how many."""
    groups = max(1, round(USUAL_CELL_V * sheet.cells / sheet.voc))
    low, high = SILICON_CELL_V
    if low <= sheet.voc * groups / sheet.cells <= high:
        return sheet.cells / groups
    return sheet.voc / USUAL_CELL_V


def fit(sheet: Datasheet) -> Diode:
    """The module at 1000 W/m² and 25 °C, or an `InputError` that says why none exists."""
    _check(sheet)
    unit_v = cells_in_series(sheet) * thermal_voltage_v(RATED_C)

    def is_physical(ideality: float) -> bool:
        diode = _with_slope(sheet, ideality * unit_v)
        return (
            diode.shunt_s * sheet.voc >= MIN_SHUNT_SHARE * sheet.isc
            and diode.series_ohm * sheet.imp >= MIN_SERIES_SHARE * sheet.vmp
            and diode.saturation_a > 0
        )

    if is_physical(USUAL_IDEALITY):
        return _with_slope(sheet, USUAL_IDEALITY * unit_v)
    if not is_physical(MIN_IDEALITY):
        raise InputError(
            f"no solar cell has vmp at {sheet.vmp / sheet.voc:.1%} of voc and imp at "
            f"{sheet.imp / sheet.isc:.1%} of isc; take all four from the datasheet's STC column"
        )
    return _with_slope(sheet, unit_v * last_true(is_physical, MIN_IDEALITY, USUAL_IDEALITY, 14))


def last_true(holds: Callable[[float], bool], low: float, high: float, halvings: int) -> float:
    """Bisection. Importing scipy for it would take longer than a thousand fits."""
    for _ in range(halvings):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def _check(sheet: Datasheet) -> None:
    if not (0 < sheet.vmp < sheet.voc and 0 < sheet.imp < sheet.isc):
        raise InputError("vmp must be below voc, and imp below isc")
    fill = sheet.vmp * sheet.imp / (sheet.voc * sheet.isc)
    if fill < MIN_FILL_FACTOR or 2 * sheet.vmp <= sheet.voc or 2 * sheet.imp <= sheet.isc:
        raise InputError(
            f"vmp × imp is only {fill:.0%} of voc × isc, where 70 to 85 % is usual; "
            "check the four values against the datasheet"
        )
    if sheet.voc > MAX_CELL_V * sheet.cells:
        raise InputError(
            f"{sheet.cells} cells cannot give a voc of {sheet.voc:g} V; "
            f"that takes about {sheet.voc / USUAL_CELL_V:.0f}"
        )


def _with_slope(sheet: Datasheet, slope_v: float) -> Diode:
    """Choose the series resistance that puts the peak at the rated point."""

    def peaks_too_high(ohms: float) -> bool:
        diode = _through_points(sheet, slope_v, ohms)
        junction_v = sheet.vmp + sheet.imp * ohms
        conductance = diode.saturation_a * math.exp(junction_v / slope_v) / slope_v + diode.shunt_s
        return conductance * (sheet.vmp - sheet.imp * ohms) < sheet.imp

    most_ohm = (sheet.voc - sheet.vmp) / sheet.imp
    return _through_points(sheet, slope_v, last_true(peaks_too_high, 0.0, most_ohm, 30))


def _through_points(sheet: Datasheet, slope_v: float, ohms: float) -> Diode:
    """The other three parameters enter the equation linearly, so three points give them."""
    short_v = sheet.voc - sheet.isc * ohms  # junction voltages, counted down from Voc
    peak_v = sheet.voc - sheet.vmp - sheet.imp * ohms
    short, peak = -math.expm1(-short_v / slope_v), -math.expm1(-peak_v / slope_v)
    determinant = short * peak_v - peak * short_v
    open_a = (sheet.isc * peak_v - sheet.imp * short_v) / determinant
    shunt_s = (short * sheet.imp - peak * sheet.isc) / determinant
    saturation_a = open_a * math.exp(-sheet.voc / slope_v)
    return Diode(open_a - saturation_a + shunt_s * sheet.voc, saturation_a, ohms, shunt_s, slope_v)
