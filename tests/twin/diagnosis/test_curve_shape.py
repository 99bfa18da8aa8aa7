from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.curves import count_steps, read_curves
from tests.reference.make_reference import MODULE_83W
from tests.shared_data import shared
from twin.diagnosis.curve_shape import MAX_POINTS, clean_curve, find_steps
from twin.errors import InputError
from twin.physics.circuit import Circuit
from twin.physics.defects import OpenModule, Shade
from twin.plant import Array, DiodeParameters, all_ties

JI = Array("ji", "ji", 5, 5, DiodeParameters(**asdict(MODULE_83W)), ties=all_ties(5, 5))
HEALTHY = Circuit(JI, 1000, 25)
VOC, ISC, WATTS = 63.2, 43.1, 2082  # Ji's ratings


def sweep(circuit=HEALTHY, span=(0, 1), points=300, noise=0.003):
    rng = np.random.default_rng(0)
    v = np.linspace(*span, points) * circuit.open_circuit_v
    return rng.permutation([v, circuit.currents_a(v)] * rng.normal(1, noise, (2, points)), axis=1)


def with_strays():
    v, i = sweep()
    i[:3], v[3] = (0, 9999, 20), 5
    return v, i


@pytest.mark.parametrize(
    "points",
    [
        sweep(),
        sweep(span=(0.15, 0.97)),
        sweep(span=(-0.05, 1.08)),
        np.maximum(sweep(span=(0, 1.3)), 0),
        sweep() * [[1], [-1]],
        np.tile(sweep(), 3),
        sweep(points=30, noise=0),
        sweep(points=MAX_POINTS, noise=0.01),
        with_strays(),
    ],
    ids=["noisy", "short", "long", "zeros", "negative", "repeats", "sparse", "dense", "strays"],
)
def test_an_untidy_healthy_curve_gives_its_ratings_one_peak_and_no_step(points):
    curve = clean_curve(*points)
    assert (curve.voc_v, curve.isc_a, curve.maximum.p) == pytest.approx((VOC, ISC, WATTS), rel=0.01)
    assert len(curve.peaks) == 1
    assert find_steps(curve) == []


@pytest.mark.parametrize(
    ("defects", "lacking"),
    [  # In modules' worth of current, from ngspice.
        ([Shade(2, 1, 0.7)], [0.299]),
        ([OpenModule(2, 1), OpenModule(2, 2)], [1.999]),
        ([Shade(1, 1, 0.5), OpenModule(4, 2)], [0.499, 0.999]),
    ],
)
def test_a_step_shows_how_much_current_a_row_lacks(defects, lacking):
    curve = clean_curve(*sweep(Circuit(JI, 1000, 25, defects)))
    found = [(curve.isc_a - step.current_a) / 8.62 for step in find_steps(curve)]
    assert found == pytest.approx(lacking, abs=0.04)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        (sweep(points=9), "10 to 100,000 points, not 9"),
        (np.ones((2, MAX_POINTS + 1)), "not 100,001"),
        (([1.0] * 12, [1.0] * 11), "12 voltages but 11 currents"),
        (([1.0] * 11 + [float("nan")], [1.0] * 12), "point 12"),
        ((["a"] * 12, [1.0] * 12), "must be numbers"),
        (np.zeros((2, 20)), "no power"),
        (np.ones((2, 20)), "too few different"),
        (np.random.default_rng(0).random((2, 200)), "no I-V curve"),
        (sweep(span=(0, 0.6)), "stops before its power peaks"),
    ],
)
def test_what_is_no_curve_is_refused_with_the_reason(points, message):
    with pytest.raises(InputError, match=message):
        clean_curve(*points)


@pytest.mark.filterwarnings("error")
@settings(max_examples=200, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.floats(-5, 50), st.floats(-1, 10)), min_size=10, max_size=40),
    st.booleans(),
)
def test_any_points_give_a_curve_or_a_refusal(points, falling):
    v, i = np.transpose(points)
    try:
        curve = clean_curve(*((np.sort(v), np.sort(i)[::-1]) if falling else (v, i)))
    except InputError:
        return
    assert np.isfinite([*curve.v, *curve.i, *curve.maximum]).all()
    assert (np.diff(curve.v) >= 0).all()
    assert all(0 < step.voltage_v < curve.voc_v for step in find_steps(curve))


def test_the_clear_step_in_a_real_curve_is_found_and_plain_ones_have_none():
    curves = read_curves(shared("sdle_iv_steps/curves.csv"))
    stepped = clean_curve(*curves["step3"])
    clear = max(find_steps(stepped), key=lambda step: step.depth_a)

    assert clear == pytest.approx((22, 1.30, 2.04 - 1.30), rel=0.05)
    assert len(stepped.peaks) == 2
    assert {count_steps(*curves[name]) for name in ("step1", "5m_1", "5m_2", "4k", "daystar")} == {
        0
    }


def test_healthy_outdoor_curves_show_no_step():
    curves = read_curves(shared("sandia_outdoor_iv/curves_every_10th.csv"))
    assert np.mean([count_steps(*curve) == 0 for curve in curves.values()]) >= 0.99
