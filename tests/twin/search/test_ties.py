import pytest

from twin.physics.defects import OpenModule, Shade, Short
from twin.plant import Position
from twin.search.steps import Ties

from .roofs import CHAO, named, roof, search

ARRAY = roof(4, 3, CHAO)
SWITCHES = {1: (1, 1), 2: (2, 1), 3: (3, 1), 6: (1, 2), 7: (2, 2), 8: (3, 2)}


def closed(*switches):
    return Ties(frozenset(Position(*SWITCHES[switch]) for switch in switches))


@pytest.mark.parametrize(
    ("row", "column", "switches"),
    [(1, 1, (1, 6)), (2, 2, (1, 2, 6, 7)), (3, 3, (2, 3, 7, 8)), (4, 2, (3, 8))],
)
def test_chaos_four_cases_give_his_patterns_and_ngspices_gain(row, column, switches):
    outcome, bench = search(ARRAY, "ties", [Shade(row, column, 0.7)])
    assert (outcome.located, outcome.lasting) == (((row, column, "shade"),), closed(*switches))
    assert outcome.gain_w == pytest.approx(319.1 - 307.1, abs=0.2)
    assert outcome.gain == pytest.approx(0.039, abs=0.001)
    assert bench.measurements == 4


@pytest.mark.parametrize("options", [{"patterns": "swarm"}, {"tracker": "swarm"}])
def test_the_swarm_finds_the_same_with_more_measurements(options):
    outcome, bench = search(ARRAY, "ties", [Shade(2, 2, 0.7)], options=options)
    assert (outcome.located, outcome.lasting) == (((2, 2, "shade"),), closed(1, 2, 6, 7))
    assert outcome.gain == pytest.approx(0.039, abs=0.01)
    assert bench.measurements > 8


@pytest.mark.parametrize("row", range(1, 7))
def test_another_size_in_noise(row):
    defects = [Shade(row, 1 + row % 4, 0.3 + row / 15)]
    outcome, _ = search(roof(6, 4), "ties", defects, noise=0.01, seed=row)
    assert outcome.located == named(defects)


@pytest.mark.parametrize("defect", [Short(2, 1), OpenModule(2, 1)])
def test_where_no_pattern_gains_none_is_kept(defect):
    outcome, _ = search(ARRAY, "ties", [defect])
    assert (outcome.located, outcome.lasting, outcome.gain) == (named([defect]), None, 0)


def test_a_healthy_array_is_not_switched():
    outcome, bench = search(ARRAY, "ties", noise=0.003)
    assert (outcome.located, outcome.unverified, bench.measurements) == ((), (), 0)


@pytest.mark.parametrize(
    ("defects", "columns"),
    [
        ([Shade(row, 2, 0.8) for row in range(1, 5)], {2}),
        ([Shade(1, 1, 0.6), Shade(3, 3, 0.6)], {1, 3}),
        ([Short(2, column) for column in (1, 2, 3)], {1, 2, 3}),
    ],
)
def test_several_faults_leave_their_strings_unverified(defects, columns):
    outcome, _ = search(ARRAY, "ties", defects)
    assert outcome.located == ()
    assert {position.column for position in outcome.unverified} == columns


def test_a_pattern_is_kept_only_while_it_gains():
    kept = {"kept": closed(1, 6)}
    outcome, bench = search(ARRAY, "ties", [Shade(1, 1, 0.7)], options=kept)
    assert (outcome.lasting, bench.measurements) == (closed(1, 6), 1)
    assert search(ARRAY, "ties", options=kept)[0].lasting is None
    outcome, _ = search(ARRAY, "ties", [Short(4, 1)], options=kept)
    assert (outcome.located, outcome.lasting) == (((4, 1, "short"),), None)
