import math

import pytest
from pvlib.pvsystem import calcparams_desoto, max_power_point
from scipy.optimize import fsolve

from tests.twin.search.roofs import CHSM6610P, roof
from twin.diagnosis.fuzzy import classify
from twin.plant import DiodeParameters

# Samara and Natsheh (2020), Table 7, by case: W/m², °C, power ratio, voltage ratio, and the class
# of the faulty modules and shade that it states.
TABLE_7 = [
    (180, 12, 1.48, 1.02, 6), (190, 12, 2.61, 1.08, 7), (230, 12, 7.62, 1.17, 8),
    (270, 13, 1.01, 1.01, 0), (220, 13, 1.16, 1.16, 1), (220, 13, 1.30, 1.30, 2),
    (230, 14, 1.60, 1.60, 3), (240, 14, 2.03, 2.03, 4), (290, 14, 2.71, 2.71, 5),
    (310, 15, 1.01, 1.01, 0), (400, 15, 1.61, 1.17, 9), (480, 15, 1.86, 1.37, 10),
    (530, 16, 2.76, 1.65, 11), (560, 16, 3.44, 2.04, 12), (620, 16, 4.55, 2.74, 13),
    (680, 16, 2.47, 1.17, 14), (630, 16, 2.90, 1.37, 15), (590, 16, 5.01, 1.69, 16),
    (580, 16, 6.26, 2.10, 17), (590, 16, 8.36, 2.82, 18), (530, 16, 1.01, 1.01, 0),
    (500, 16, 6.13, 1.25, 19), (470, 16, 7.25, 1.46, 20), (400, 16, 33.28, 2.42, 21),
    (320, 17, 49.01, 3.26, 22), (290, 17, 72.20, 5.38, 23),
]  # fmt: skip
MISSES = {24: 22}  # the class given instead: under 88 % shade, three lost modules read as four
SHUNT_OHM, THERMAL_V = 115.0, 0.025692579


def fixed_shunt_module():
    """The paper's module through its three rated points, with the shunt that its tables imply."""
    sheet = CHSM6610P

    def parameters(ohms, ideality):
        light_a = sheet.isc * (1 + ohms / SHUNT_OHM)
        slope_v = ideality * sheet.cells * THERMAL_V
        dark_a = (light_a - sheet.voc / SHUNT_OHM) / math.expm1(sheet.voc / slope_v)
        return light_a, dark_a, ohms, SHUNT_OHM, slope_v

    def errors(unknown):
        peak = max_power_point(*parameters(*unknown))
        return peak["v_mp"] - sheet.vmp, peak["i_mp"] - sheet.imp

    ohms, ideality = fsolve(errors, (0.3, 1.1))
    return DiodeParameters(*parameters(ohms, ideality)[:4], ideality, sheet.cells)


def test_table_7():
    array = roof(module=fixed_shunt_module())
    misses = {}
    for case, (light, cell_c, power_ratio, voltage_ratio, stated) in enumerate(TABLE_7, 1):
        number = classify(array, voltage_ratio, power_ratio, light, cell_c).number
        if number != stated:
            misses[case] = number
    assert misses == MISSES


@pytest.mark.parametrize("series", [6, 8, 14, 30])
def test_every_class_on_any_length_from_pvlibs_ratios(series):
    def peak(light):
        found = max_power_point(*calcparams_desoto(light, 25, 0.004, 1.6, 8.28, 8e-10, 300, 0.35))
        return found["v_mp"], found["p_mp"]

    (full_v, full_w), numbers = peak(900), []
    for shade in (0, 0.25, 0.5, 0.8):
        shaded_v, shaded_w = peak(900 * (1 - shade))
        for lost in range(6):
            short = series / (series - lost)
            ratios = short * full_v / shaded_v, short * full_w / shaded_w
            found = classify(roof(series), *ratios, 900, 25)
            assert (found.lost_modules, found.shade) == (lost, pytest.approx(shade, abs=0.02))
            numbers.append((found.number, found.severity))
    minor, moderate = [1, 2, 3, 4, 5, 6, 9, 10, 11], [12, 13, 7, 14, 15, 16, 17, 18]
    assert numbers == [
        (0, "normal"),
        *((number, "minor") for number in minor),
        *((number, "moderate") for number in moderate),
        *((number, "major") for number in (8, 19, 20, 21, 22, 23)),
    ]


@pytest.mark.parametrize("ratio", [0, -1, math.inf, math.nan])
def test_without_output_there_is_no_class(ratio):
    assert classify(roof(), 1.0, ratio, 800, 25) is None
