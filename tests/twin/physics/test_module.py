import math
from dataclasses import replace

import numpy as np
import pytest
from pvlib import pvsystem

from benchmarks.module_fit import (
    cec_datasheets,
    mpert_modules,
    plain_power_w,
    power_w,
    rating_error,
)
from tests.shared_data import shared
from twin.errors import InputError
from twin.physics.diode import BOLTZMANN_V_PER_K
from twin.physics.fit import cells_in_series
from twin.physics.module import model_of, typical_datasheet
from twin.plant import Datasheet, DiodeParameters

SHEET = Datasheet(45.6, 9.45, 37.2, 8.88, 72, -0.31, 0.04)
KC200GT = DiodeParameters(8.214, 9.825e-8, 0.221, 415.405, 1.3, 54)


@pytest.mark.parametrize(
    ("sheet", "series"),
    [
        (SHEET, 72),
        (Datasheet(37.1, 13.8, 31.0, 12.9, 108), 54),  # half-cut
        (Datasheet(41.2, 12.3, 34.2, 11.7, 120), 60),
        (Datasheet(41.4, 12.3, 34.4, 11.7, 180), 60),  # third-cut
        (Datasheet(44.0, 9.4, 36.2, 8.8, 408), 68),  # shingled
        (Datasheet(52.9, 14.3, 44.6, 13.7, 144), 72),  # TOPCon, fill factor 0.81
        (Datasheet(50.1, 17.4, 43.6, 16.8, 132), 66),  # heterojunction, 0.84
    ],
)
def test_fit_returns_the_ratings_however_the_cells_are_cut(sheet, series):
    assert cells_in_series(sheet) == series
    assert rating_error(sheet) < 1e-6


def test_a_sample_of_the_cec_list_is_fitted():
    sheets, refused = cec_datasheets()[::40], 0
    for sheet in sheets:
        try:
            assert rating_error(sheet) < 1e-6
        except InputError:
            refused += 1
    assert len(sheets) > 500
    assert refused <= 0.01 * len(sheets)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"vmp": 46.0}, "below voc"),
        ({"vmp": 3.72}, "only 8% of voc × isc"),
        ({"vmp": 45.2}, "no solar cell"),
        ({"imp": 9.44}, "no solar cell"),
        ({"cells": 7}, "about 70"),
    ],
)
def test_an_impossible_datasheet_is_refused_with_the_reason(change, reason):
    with pytest.raises(InputError, match=reason):
        model_of(replace(SHEET, **change))


def test_temperature_coefficients_are_the_datasheets():
    model = model_of(replace(SHEET, pmp_percent_per_c=-0.38))

    assert model.open_circuit_v(1000, 50) == pytest.approx(45.6 * (1 - 25 * 0.0031), rel=1e-3)
    assert model.current_a(0, 1000, 50) == pytest.approx(9.45 * (1 + 25 * 0.0004), rel=1e-3)
    assert math.prod(model.max_power_point(1000, 50)) == pytest.approx(
        37.2 * 8.88 * (1 - 25 * 0.0038), rel=1e-4
    )


@pytest.mark.parametrize(("light", "cell_c"), [(50, -20), (400, 25), (1200, 70)])
def test_parameters_follow_pvlibs_de_soto_model(light, cell_c):
    model = replace(model_of(SHEET), ohms_per_c=0.0)
    light_a, dark_a, ohms, shunt_s, slope_v = model.rated
    expected = pvsystem.calcparams_desoto(
        light,
        cell_c,
        alpha_sc=0.0004 * light_a,
        a_ref=slope_v,
        I_L_ref=light_a,
        I_o_ref=dark_a,
        R_sh_ref=1 / shunt_s,
        R_s=ohms,
        EgRef=model.band_gap_k * BOLTZMANN_V_PER_K,
        dEgdT=0,
    )
    diode = model.at(light, cell_c)
    assert diode._replace(shunt_s=1 / diode.shunt_s) == pytest.approx(expected, rel=1e-6, abs=0)


def test_a_module_given_by_parameters_keeps_its_shunt_and_loses_voltage_as_silicon_does():
    model = model_of(KC200GT)
    assert model.at(100, 60).shunt_s == 1 / 415.405
    # The KC200GT is rated 32.9 V and -0.123 V/°C.
    assert model.open_circuit_v(1000, 55) == pytest.approx(32.9 - 30 * 0.123, rel=0.01)


@pytest.mark.parametrize("module", [SHEET, KC200GT])
def test_arrays_of_conditions_give_what_single_ones_do(module):
    model = model_of(module)
    light, cell_c = np.linspace(-5, 1400, 5000), np.linspace(200, -100, 5000)
    expected = [model.max_power_point(*weather) for weather in zip(light, cell_c, strict=True)]
    np.testing.assert_allclose(np.transpose(model.max_power_points(light, cell_c)), expected, 1e-7)


@pytest.mark.parametrize("module", [SHEET, KC200GT])
@pytest.mark.parametrize("light", [0, 20, 300, 1300])
def test_the_light_is_found_from_the_current(module, light):
    model = model_of(module)
    _, current = model.max_power_point(light, 45)
    assert model.irradiance_for(current, 45) == pytest.approx(light, rel=1e-3)


@pytest.mark.parametrize("watts", [10, 100, 250, 330, 410, 450, 580, 1000])
def test_a_typical_module_has_the_given_watts(watts):
    assert power_w(typical_datasheet(watts), 1000, 25) == pytest.approx(watts, rel=1e-3)


@pytest.mark.parametrize("predict", [power_w, plain_power_w])
def test_measured_power_is_predicted_better_than_by_pvlibs_fit(predict):
    shared("nrel_mpert_matrices")
    errors = [
        abs(predict(sheet, light, cell_c) / watts - 1)
        for _, sheet, flashes in mpert_modules()
        for light, cell_c, watts in flashes
        if light >= 400
    ]
    assert np.mean(errors) < 0.016
