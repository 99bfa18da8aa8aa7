from dataclasses import asdict, replace

import numpy as np
import pytest

from benchmarks import curves
from tests.reference.make_reference import MODULE_2W, MODULE_28W
from tests.shared_data import shared
from tests.twin.physics.test_circuit import CASES, circuit_of
from twin.diagnosis.curve import Finding, analyze_curve
from twin.errors import InputError
from twin.physics.circuit import Circuit
from twin.physics.defects import Ground, LineToLine, OpenWire, Shade, Short
from twin.plant import Array, Datasheet, DiodeParameters, Position

MODULE = DiodeParameters(**asdict(MODULE_2W), bypass_diodes=1)
NIETO = Array("nieto", "nieto", 4, 3, MODULE, blocking_diodes=True)
STRING = Array("roof", "roof", 10, 1, Datasheet(45.6, 9.45, 37.2, 8.88, 72))


def analysis_of(array, defects=(), volts=1.0, amps=1.0, light=1000):
    curve = Circuit(array, light, 25, defects).curve()
    return analyze_curve(array, curve.v[::4] * volts, curve.i[::4] * amps, light, 25)


@pytest.mark.parametrize(
    ("a", "b", "percentages"),
    [
        (1, 2, [84.2, 84.8, 103.0, 69.3]),  # the paper prints 100 for the last, in error
        (2, 3, [84.2, 84.9, 105.0, 72.1]),
        (3, 4, [83.8, 84.0, 108.9, 73.9]),
        (1, 3, [56.1, 56.8, 102.5, 69.4]),
        (2, 4, [56.1, 56.7, 105.7, 72.1]),
        (1, 4, [26.8, 26.8, 102.5, 69.5]),
    ],
)
def test_nietos_table_2(a, b, percentages):
    analysis = analysis_of(NIETO, [LineToLine(Position(4 - a, 1), Position(4 - b, 2), 0.001)])
    peaks = [(peak.v / 19.54, peak.p / 23.29) for peak in analysis.measured.peaks]

    assert 100 * np.ravel(peaks) == pytest.approx(percentages, abs=2)
    assert analysis.findings == (Finding("line_or_ground", b - a),)
    assert "shade" in " ".join(analysis.notes)


@pytest.mark.parametrize(
    ("name", "findings"),
    [
        ("nieto_4x3_healthy", []),
        ("nieto_4x3_gb2", [("line_or_ground", 2)]),
        ("nieto_4x3_la2b4_10_ohm", [("line_or_ground", 2)]),
        ("nieto_4x3_la1b3_no_blocking", [("line_or_ground", 2)]),
        ("nieto_7x4_two_open_strings", [("open_strings", 2)]),
        ("murillo_16x3_e8_ground", [("line_or_ground", 3)]),
        ("ji_5x5_short", [("line_or_ground", 1)]),
    ],
)
def test_ngspices_curves_of_41_points_are_diagnosed(name, findings):
    case = next(case for case in CASES if case["name"] == name)
    points = case["results"]["curve"]
    analysis = analyze_curve(circuit_of(case).array, points["v"], points["i"], 1000, 25)
    assert [(found.kind, found.count) for found in analysis.findings] == findings


@pytest.mark.parametrize(
    "inject", [curves.healthy, curves.open_strings, curves.ground, curves.line_to_line]
)
@pytest.mark.parametrize("seed", range(1, 4))
def test_random_faults_in_noisy_sweeps_are_named_and_counted(inject, seed):
    analysis, truth = curves.random_case(seed, inject, blocking_diodes=True)
    assert {found.kind: found.count for found in analysis.findings} == truth


@pytest.mark.parametrize(
    "array", [replace(STRING, series=20), replace(NIETO, series=7, parallel=7)]
)
@pytest.mark.parametrize(("volts", "amps"), [(0.95, 0.92), (1.05, 1.08)])
def test_a_healthy_array_some_per_cent_off_its_datasheet_has_no_findings(array, volts, amps):
    assert analysis_of(array, volts=volts, amps=amps).findings == ()


def test_a_real_healthy_curve_has_no_findings_as_a_whole_array():
    v, i = curves.read_curves(shared("sdle_iv_steps/curves.csv"))["5m_1"]
    assert analyze_curve(replace(STRING, parallel=3), 10 * v, 3 * i, 1000, 25).findings == ()


def test_shorted_modules_in_a_single_string_are_counted():
    analysis = analysis_of(STRING, [Short(2, 1), Short(7, 1)], volts=0.98)
    assert analysis.findings == (Finding("line_or_ground", 2),)


def test_an_open_string_and_a_ground_fault_are_both_found():
    analysis = analysis_of(replace(NIETO, parallel=4), [OpenWire(1, 1), Ground(Position(2, 3))])
    assert analysis.findings == (Finding("open_strings", 1), Finding("line_or_ground", 2))


def test_no_current_in_good_light_is_every_string_open():
    assert analysis_of(NIETO, amps=0).findings == (Finding("open_strings", 3),)


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({"defects": [Shade(1, 1, 0.5), Shade(2, 1, 0.5)]}, "shade on about 2 panels"),
        ({"amps": 0.6}, "current is 40 % lower"),
        ({"volts": 1.1}, "voltage is 10 % higher"),
        ({"amps": 1000}, "Check the units"),
        ({"light": 50, "defects": [Short(1, 1)]}, "at least 100 W/m²"),
    ],
)
def test_what_is_no_wiring_fault_goes_in_the_notes(changes, note):
    analysis = analysis_of(STRING, **changes)
    assert analysis.findings == ()
    assert note in " ".join(analysis.notes)


@pytest.mark.parametrize(("series", "parallel", "light"), [(4, 6, 0.5), (7, 2, 0.35), (4, 5, 0.72)])
def test_shade_of_any_depth_is_no_wiring_fault(series, parallel, light):
    module = DiodeParameters(**asdict(MODULE_28W), bypass_diodes=1)
    array = Array("roof", "roof", series, parallel, module, blocking_diodes=True)
    assert analysis_of(array, [Shade(1, 1, light)], light=600).findings == ()


def test_impossible_weather_is_refused():
    with pytest.raises(InputError, match="temperature: expected -60 to 120 °C, got 298"):
        analyze_curve(STRING, [], [], 1000, 298)
