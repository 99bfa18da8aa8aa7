import pytest

from twin.physics.defects import OpenModule, SeriesResistance, Shade, Short
from twin.plant import all_ties
from twin.search.methods import start
from twin.search.steps import Block, Measurement
from twin.search.traces import read_trace

from .roofs import CHSM6610P, JI, NO_LIGHT_SENSOR, bench_of, named, roof, search

JI_FAULTS = [Short(1, 1), OpenModule(2, 3), OpenModule(3, 3), Shade(5, 4, 0.5)]


def crossed(series, parallel, module=CHSM6610P):
    return roof(series, parallel, module, ties=all_ties(series, parallel))


def test_jis_four_faults_are_found_and_named_within_27_traces():
    outcome, bench = search(crossed(5, 5, JI), "dichotomy", JI_FAULTS)
    assert (outcome.located, outcome.unverified) == (named(JI_FAULTS), ())
    assert 1 + bench.measurements <= 27


@pytest.mark.parametrize(
    ("first", "last", "voc_v", "isc_a"),
    [(1, 5, 50.5, 43.06), (1, 2, 12.7, 34.48), (2, 2, 12.64, 34.48), (5, 5, 12.57, 38.79)],
)
def test_the_traces_of_jis_case_agree_with_ngspice(first, last, voc_v, isc_a):
    bench = bench_of(crossed(5, 5, JI), "dichotomy", JI_FAULTS)
    block = Block(range(first, last + 1), range(1, 6))
    trace = read_trace(bench.array, block, bench.measure(block))
    assert trace.voltage * len(block.rows) * 12.64 == pytest.approx(voc_v, rel=0.01)
    assert trace.current * 5 * 8.62 == pytest.approx(isc_a, rel=0.01)


def test_a_healthy_array_takes_one_trace():
    outcome, bench = search(crossed(5, 5, JI), "dichotomy", noise=0.003)
    assert (outcome.located, outcome.unverified, bench.measurements) == ((), (), 0)


@pytest.mark.parametrize("twin_error", [0, -0.05, 0.05])
@pytest.mark.parametrize(
    ("size", "defects"),
    [
        ((7, 3), []),
        ((1, 6), [Shade(1, 6, 0.8)]),
        ((6, 1), [Short(6, 1)]),
        ((12, 8), [Shade(11, 7, 0.8)]),
        ((3, 4), [OpenModule(row, 2) for row in (1, 2, 3)]),
        ((4, 3), [Shade(2, 1, 0.5), Shade(2, 2, 0.5), Short(2, 3)]),
        ((3, 3), [Short(1, 2, substrings=1), SeriesResistance(3, 3, 1.0)]),
    ],
)
def test_other_sizes_and_hard_patterns(size, defects, twin_error):
    outcome, _ = search(crossed(*size), "dichotomy", defects, noise=0.003, twin_error=twin_error)
    assert outcome.located == named(defects)


def test_without_a_light_sensor_a_cloud_is_not_called_shade():
    defects, found = [Shade(2, 2, 0.6)], 0
    for seed in range(8):
        conditions = {"sensors": NO_LIGHT_SENSOR, "clouds": 0.5, "seed": seed}
        outcome, _ = search(crossed(4, 3), "dichotomy", defects, **conditions)
        found += outcome.located == named(defects)
        assert outcome.located == named(defects) or outcome.reason == "unsteady_light"
    assert found


def test_a_tracer_that_sends_nothing_blames_nobody():
    running = start(crossed(3, 3), "dichotomy")
    next(running)
    with pytest.raises(StopIteration) as end:
        running.send(Measurement(irradiance_w_m2=800))
    assert (end.value.value.located, end.value.value.reason) == ((), "no_readings")
