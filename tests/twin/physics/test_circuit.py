import json
import random
import shutil
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pvlib import pvsystem

from tests.reference import make_reference as spice
from twin.physics.circuit import Circuit, Switches
from twin.physics.defects import (
    Ground,
    LineToLine,
    OpenModule,
    OpenWire,
    SeriesResistance,
    Shade,
    Short,
)
from twin.plant import Array, Datasheet, DiodeParameters, Position, all_ties
from twin.plant_schema import parse_plant
from twin.simulation.scenario import parse_defect

CASES = json.loads(Path(spice.__file__).with_name("circuit.json").read_text())["cases"]
KC200GT = DiodeParameters(**asdict(spice.KC200GT), bypass_diodes=1)
SHEET = Datasheet(45.6, 9.45, 37.2, 8.88, 72)
STRING = Array("roof", "roof", 8, module=SHEET)
MURILLO = Array("roof", "roof", 16, 3, KC200GT, blocking_diodes=True)
MURILLO_V = 394.8


def circuit_of(case):
    entry = {key: case[key] for key in ("name", "wiring", "blocking_diodes")}
    entry |= {"series": case["rows"], "parallel": case["columns"]}
    (array,) = parse_plant(
        {"module": case["module"] | {"bypass_diodes": 1}, "arrays": [entry]}
    ).arrays
    return Circuit(array, 1000, 25, [parse_defect(fault, array) for fault in case["faults"]])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_curves_agree_with_ngspice_within_a_thousandth(case):
    circuit, expected = circuit_of(case), case["results"]
    curve = circuit.curve()

    assert curve.voc_v == pytest.approx(expected["voc_v"], rel=1e-3)
    assert curve.isc_a == pytest.approx(expected["isc_a"], rel=1e-3)
    assert np.interp(expected["curve"]["v"], curve.v, curve.i) == pytest.approx(
        expected["curve"]["i"], abs=1e-3 * expected["isc_a"]
    )
    for ours, theirs in zip(curve.peaks, expected["peaks"], strict=True):
        assert (*ours, ours.p) == pytest.approx([theirs[key] for key in "vip"], rel=1e-3)
    assert circuit.maximum().as_json() == pytest.approx(expected["maximum"], rel=1e-3)


def random_spice_case(seed):
    rng = random.Random(seed)
    rows, columns = rng.randint(3, 7), rng.randint(2, 4)
    places = rng.sample([(r + 1, c + 1) for r in range(rows) for c in range(columns)], 5)
    nodes = rng.sample([(r, c + 1) for r in range(1, rows) for c in range(columns)], 3)
    faults = [
        spice.at("shade", *places[0], light=rng.random()),
        spice.at("short", *places[1]),
        spice.at("open_module", *places[2]),
        spice.at("open_wire", *places[3]),
        spice.at("series_resistance", *places[4], ohms=rng.uniform(0.1, 8)),
        spice.line_to_line(*nodes[:2], rng.choice([0.001, 1, 20])),
        spice.ground(nodes[2], rng.choice([0.001, 1, 20])),
    ]
    ties = [tuple(tie) for tie in sorted(all_ties(rows, columns)) if rng.random() < 0.3]
    module = rng.choice([spice.KC200GT, spice.MODULE_2W, spice.MODULE_83W])
    return spice.Case("random", module, rows, columns, ties, seed % 2 == 0, rng.sample(faults, 4))


@pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
@pytest.mark.parametrize("seed", range(20))
def test_random_arrays_agree_with_ngspice(seed):
    case = random_spice_case(seed)
    circuit = circuit_of(json.loads(json.dumps(asdict(case))))
    v, i = spice.sweep(case, 0.0, circuit.open_circuit_v, 201)
    assert circuit.currents_a(v) == pytest.approx(i, abs=1e-3 * i[0])


@st.composite
def circuits(draw):
    series, parallel = draw(st.integers(1, 9)), draw(st.integers(1, 5))
    module = draw(st.sampled_from([SHEET, KC200GT, DiodeParameters(8, 1e-9, 0, 1e12, 1, 60)]))
    module = replace(module, bypass_diodes=draw(st.sampled_from([0, 1, 3])))
    ties = frozenset(tie for tie in sorted(all_ties(series, parallel)) if draw(st.booleans()))
    array = Array(
        "a", "a", series, parallel, module, ties=ties, blocking_diodes=draw(st.booleans())
    )
    place = st.integers(1, series), st.integers(1, parallel)
    node = st.builds(Position, st.integers(0, series), place[1])
    ohms, part = st.sampled_from([0, 1e-3, 1, 30, 1e9]), st.sampled_from([None, 1, 2])
    defect = st.one_of(
        st.builds(Short, *place, part),
        st.builds(Shade, *place, st.floats(0, 1), part),
        st.builds(OpenModule, *place, part),
        st.builds(OpenWire, *place),
        st.builds(SeriesResistance, *place, ohms),
        st.builds(LineToLine, node, node, ohms),
        st.builds(Ground, node, ohms),
    )
    weather = draw(st.sampled_from([1000, 0, 1, 150, 2000])), draw(st.sampled_from([25, -60, 120]))
    return Circuit(array, *weather, draw(st.lists(defect, max_size=10)))


@settings(max_examples=120, deadline=None, derandomize=True)
@given(circuits())
def test_any_circuit_has_a_falling_curve_and_obeys_kirchhoff(circuit):
    curve, array = circuit.curve(), circuit.array
    healthy = Circuit(array, circuit.irradiance_w_m2, circuit.cell_c)
    point = circuit.operate(curve.maximum.v)

    assert np.diff(curve.i).max() < 1e-6
    assert circuit.current_a(curve.voc_v) == pytest.approx(0, abs=1e-4)
    assert circuit.maximum().p == pytest.approx(curve.maximum.p, rel=1e-3, abs=1e-6)
    modules_w = array.series * array.parallel * healthy.alone(Position(1, 1)).maximum().p
    assert curve.maximum.p <= modules_w * 1.001 + 1e-6
    for column in range(1, array.parallel + 1):
        string_v = sum(point.module_v[row, column] for row in range(1, array.series + 1))
        assert array.blocking_diodes or string_v == pytest.approx(point.voltage_v, abs=0.01)
    if array.blocking_diodes:
        assert sum(point.string_a) == pytest.approx(point.current_a, abs=1e-4)


@pytest.mark.parametrize(
    ("defect", "own_v", "others_v"),
    [  # From ngspice, for the events of Murillo-Soto and Meza.
        (Short(3, 1), 0.0, 26.37),
        (OpenModule(3, 1), -0.81, 26.43),
        (OpenWire(3, 1), -98.45, 32.88),
        (SeriesResistance(3, 1, 0.221), 23.09, 24.84),
    ],
)
def test_module_voltages_agree_with_ngspice(defect, own_v, others_v):
    point = Circuit(MURILLO, 1000, 25, [defect]).operate(MURILLO_V)
    assert (point.module_v[3, 1], point.module_v[9, 1]) == pytest.approx(
        (own_v, others_v), abs=0.02
    )
    assert sum(point.string_a) == pytest.approx(point.current_a)


def test_bridging_a_grounded_module_wins_back_what_ngspice_says():
    fault = [Ground(Position(13, 3), 0.001)]
    bridged = Switches(bridged=frozenset({Position(14, 3)}))
    before, after = Circuit(MURILLO, 1000, 25, fault), Circuit(MURILLO, 1000, 25, fault, bridged)

    losses = [100 * (1 - MURILLO_V * c.current_a(MURILLO_V) / 9377) for c in (before, after)]
    assert losses == pytest.approx([14.34, 1.39], abs=0.02)
    assert after.operate(MURILLO_V).module_v[14, 3] == pytest.approx(32.88, abs=0.01)


def test_a_module_on_the_test_load_shows_whether_it_is_mended():
    circuit = Circuit(MURILLO, 1000, 25, [OpenWire(1, 1), Ground(Position(1, 1))])
    cut, grounded, sound = (circuit.alone(Position(row, 1)).on_load(3.46) for row in (1, 2, 3))

    assert (cut.v, grounded.v) == pytest.approx((0, 0), abs=1e-3)
    expected_a = pvsystem.i_from_v(sound.v, 8.214, 9.825e-8, 0.221, 415.405, 1.3 * 54 * 0.025692579)
    assert sound.i == pytest.approx(expected_a, rel=1e-4)


@pytest.mark.parametrize(
    ("rows", "voc", "isc"),
    [(range(1, 3), 12.7, 34.48), (range(1, 2), 0.0, 43.1), (range(3, 6), 37.9, 43.07)],
)
def test_blocks_of_a_cross_tied_array_agree_with_ngspice(rows, voc, isc):
    whole = circuit_of(next(case for case in CASES if case["name"].endswith("four_faults")))
    curve = Circuit(whole.array, 1000, 25, whole.defects, Switches(rows=rows)).curve()
    assert (curve.voc_v, curve.isc_a) == pytest.approx((voc, isc), abs=0.07)


def test_a_block_of_columns_has_their_current_only():
    array = replace(STRING, parallel=4, ties=all_ties(8, 4))
    block = Circuit(array, 1000, 25, [Short(2, 1)], Switches(rows=range(2, 4), columns=range(2, 4)))
    assert block.maximum() == pytest.approx((2 * 37.2, 2 * 8.88), rel=1e-3)


@pytest.mark.parametrize(("kept", "working"), [(8, 0), (7, 0), (6, 5), (4, 3), (3, 3), (1, 1)])
def test_a_breaker_unit_keeps_the_last_modules(kept, working):
    circuit = Circuit(STRING, 1000, 25, [OpenWire(2, 1), Short(5, 1)], Switches(keep_last=kept))
    assert circuit.open_circuit_v == pytest.approx(working * 45.6, rel=1e-4)


def test_switched_ties_replace_the_arrays_own():
    tied = next(case for case in CASES if case["name"] == "chao_4x3_shade_row1_ties_row1")
    fixed = circuit_of(tied)
    plain = replace(fixed.array, ties=frozenset())
    switched = Circuit(plain, 1000, 25, fixed.defects, Switches(ties=fixed.array.ties))
    assert switched.maximum().p == pytest.approx(tied["results"]["maximum"]["p"], rel=1e-4)


def test_a_shorted_substring_costs_a_third_of_a_module():
    circuit = Circuit(STRING, 1000, 25, [Short(4, 1, substrings=1)])
    assert circuit.maximum() == pytest.approx((37.2 * (8 - 1 / 3), 8.88), rel=1e-3)


@pytest.mark.parametrize(
    ("diodes", "substrings", "lost"), [(3, None, 1), (3, 1, 1 / 3), (1, None, 1)]
)
def test_each_bypass_diode_that_conducts_drops_its_voltage(diodes, substrings, lost):
    array = replace(STRING, module=replace(SHEET, bypass_diodes=diodes))
    drop_v = (substrings or diodes) * 2 * 0.025692579 * np.log(8.88 / 1e-6)
    circuit = Circuit(array, 1000, 25, [Shade(4, 1, 0.0, substrings)])
    assert circuit.current_a(37.2 * (8 - lost) - drop_v) == pytest.approx(8.88, rel=1e-4)


def test_without_bypass_diodes_an_open_module_stops_the_string():
    array = replace(STRING, module=replace(SHEET, bypass_diodes=0))
    assert Circuit(array, 1000, 25, [OpenModule(4, 1)]).curve().maximum == (0, 0)
