from dataclasses import replace
from itertools import combinations, product
from random import Random

import pytest

from twin.errors import InputError
from twin.physics.defects import OpenModule, OpenWire, SeriesResistance, Shade, Short
from twin.plant import Breakers, Datasheet, Inverter, Position, Sensors, all_ties
from twin.search.methods import start
from twin.search.steps import Keep, Normal
from twin.simulation.scenario import Episode

from .roofs import NO_LIGHT_SENSOR, bench_of, named, roof, rows, search
from .test_splits import BEST_POSSIBLE


def tree(array, defects=(), **conditions):
    return search(array, "tree", defects, **conditions)[0]


@pytest.mark.parametrize("count", range(1, 6))
def test_every_set_of_up_to_five_of_eight_is_found_in_the_fewest_measurements(count):
    for faulty in combinations(range(1, 9), count):
        defects = [Short(row, 1) for row in faulty]
        outcome, bench = search(roof(), "tree", defects)
        assert (outcome.located, outcome.unverified) == (named(defects), ())
        assert bench.measurements <= BEST_POSSIBLE[8][count - 1], faulty


@pytest.mark.parametrize("series", [12, 16, 24])
@pytest.mark.parametrize("count", range(1, 6))
def test_longer_strings_stay_within_the_best_possible(series, count):
    for seed, defect in enumerate((Short, OpenModule)):
        defects = [defect(row, 1) for row in Random(seed).sample(range(1, series + 1), count)]
        outcome, bench = search(roof(series), "tree", defects)
        assert outcome.located == named(defects)
        assert bench.measurements <= BEST_POSSIBLE[series][count - 1]


@pytest.mark.parametrize(("is_exact", "measurements"), [(True, 0), (False, 1)])
def test_a_healthy_string_is_switched_only_to_check_the_twin(is_exact, measurements):
    outcome, bench = search(roof(), "tree", noise=0.01, options={"is_exact": is_exact})
    assert (outcome.located, outcome.unverified, bench.measurements) == ((), (), measurements)


def test_a_lost_substring_that_the_twins_error_cancels():
    assert rows(tree(roof(10), [Short(3, 1, substrings=1)], twin_error=-1 / 30).located) == [3]


def test_open_modules_at_the_foot_do_not_shift_blame_to_the_next():
    defects = [OpenModule(row, 1) for row in (5, 6, 7, 8)]
    outcome = tree(roof(), defects)
    assert (outcome.located, outcome.unverified) == (named(defects), ())


@pytest.mark.parametrize("twin_error", [-0.06, -0.03, 0.03, 0.06])
@pytest.mark.parametrize("defects", [[], [Short(7, 1)], [Short(2, 1, substrings=1), Short(30, 1)]])
def test_a_twin_some_per_cent_off_in_noise_on_a_long_string(twin_error, defects):
    outcome = tree(roof(32), defects, twin_error=twin_error, noise=0.01, irradiance_w_m2=600)
    assert (rows(outcome.located), outcome.unverified) == (rows(defects), ())


@pytest.mark.parametrize(
    ("series", "size", "row", "group"),
    [(8, 2, 3, [3, 4]), (10, 3, 8, [7, 8, 9]), (11, 3, 11, [10, 11]), (4, 9, 2, [1, 2, 3, 4])],
)
def test_granularity_narrows_to_a_group_and_blames_none_of_it(series, size, row, group):
    outcome = tree(roof(series, breakers=Breakers(size)), [Short(row, 1)])
    assert (outcome.located, outcome.reason) == ((), None)
    assert [rows(found) for found in outcome.groups] == [rows(outcome.unverified)] == [group]
    assert outcome.suspects == tuple((row, 1, "short") for row in group)


def test_a_group_that_is_wholly_lost_is_located():
    defects = [Short(3, 1), Short(4, 1), Short(7, 1)]
    assert tree(roof(7, breakers=Breakers(2)), defects).located == named(defects)


@pytest.mark.parametrize("row", range(1, 9))
def test_a_cut_is_located_and_hides_the_modules_beyond_it(row):
    outcome = tree(roof(), [OpenWire(row, 1)], noise=0.01)
    assert outcome.located == ((row, 1, "open_wire"),)
    assert rows(outcome.unverified) == list(range(1, row))
    assert outcome.reason == ("no_voltage" if row == 8 else None)


GHOSTS = {
    "constant": lambda volts, kept, last_v: volts,
    "leak": lambda volts, kept, last_v: volts * kept / 8,
    "charge": lambda volts, kept, last_v: last_v * volts / 290,
}


def with_ghost(array, row, ghost, volts):
    bench = bench_of(array, "tree", [OpenWire(row, 1)])
    measure, shown = bench.measure, [0.0]

    def haunted(setting):
        measured, kept = measure(setting), getattr(setting, "modules", 8)
        if kept > 8 - row:
            ghost_v = GHOSTS[ghost](volts, kept, shown[-1])
            measured = replace(measured, voltage_v=ghost_v, open_circuit_v=ghost_v)
        shown.append(measured.voltage_v)
        return measured

    bench.measure = haunted
    return bench.run(start(bench.array, "tree"))


@pytest.mark.parametrize("ghost", GHOSTS)
@pytest.mark.parametrize("min_voltage", [0, 80, 160])
def test_a_ghost_voltage_on_a_cut_string_blames_no_other_module(ghost, min_voltage):
    for row, volts in product(range(1, 9), (20, 74, 110, 150, 220, 258, 290)):
        outcome = with_ghost(roof(inverter=Inverter(min_voltage, None, 10)), row, ghost, volts)
        found = rows(outcome.located)
        assert found == [row] or (not found and outcome.unverified), (row, volts)
        assert found or min_voltage or row > 4, (row, volts)


def test_a_fault_below_a_cut_is_found_too():
    defects = [OpenWire(3, 1), Short(6, 1)]
    assert tree(roof(), [*defects, Short(1, 1)]).located == named(defects)


@pytest.mark.parametrize("blocking", [False, True])
@pytest.mark.parametrize(
    "defects", [[Short(1, 2)], [Short(8, 3)], [Short(2, 1), Short(6, 3)], [OpenWire(4, 2)]]
)
def test_ganged_strings_are_told_apart_by_their_currents(blocking, defects):
    outcome = tree(roof(8, 3, blocking_diodes=blocking), defects, noise=0.003)
    assert outcome.located == named(defects)
    hidden = [Position(row, 2) for row in (1, 2, 3)] if defects[0].kind == "open_wire" else []
    assert list(outcome.unverified) == hidden


@pytest.mark.parametrize("sensors", [None, NO_LIGHT_SENSOR])
@pytest.mark.parametrize("inverter", [Inverter(120, None, 60), Inverter(0, 1000)])
@pytest.mark.parametrize("row", [2, 5, 7])
def test_an_inverter_that_stops_or_caps_is_no_fault(sensors, inverter, row):
    outcome = tree(roof(inverter=inverter), [Short(row, 1)], sensors=sensors, noise=0.003)
    assert (rows(outcome.located), outcome.unverified) == ([row], ())


def test_an_inverter_that_never_starts_still_counts_modules():
    assert tree(roof(inverter=Inverter(400)), [Short(2, 1)]).located == ((2, 1, "short"),)


@pytest.mark.parametrize("row", [2, 5, 9])
def test_open_circuit_voltage_shows_a_substring_that_the_cap_hides(row):
    array = roof(13, inverter=Inverter(150, 1200, 60))
    defects = [Short(row, 1, substrings=1), OpenModule(8, 1)]
    assert rows(tree(array, defects, noise=0.003).located) == sorted([row, 8])


@pytest.mark.parametrize("strings", [1, 2, 3])
@pytest.mark.parametrize("min_voltage", [0, 130, 170, 230])
@pytest.mark.parametrize(
    "defect", [OpenModule(11, 1), Shade(10, 1, 0.54), Shade(12, 1, 0.23), Shade(12, 1, 0.8)]
)
def test_a_fault_that_hides_near_open_circuit_is_neither_moved_nor_cleared(
    strings, min_voltage, defect
):
    outcome = tree(roof(12, strings, inverter=Inverter(min_voltage)), [defect], cell_c=5)
    located = {module.position for module in outcome.located}
    assert located <= {defect.position} <= located | set(outcome.unverified)


def test_a_resistance_in_one_string_is_not_blamed_on_the_strings_that_it_pulls_down():
    array = roof(5, 3, Datasheet(45.6, 9.45, 37.2, 8.88, 72))
    outcome = tree(array, [SeriesResistance(3, 2, 2)], cell_c=45)
    assert [module.position for module in outcome.located] == [(3, 2)]


def test_an_export_limit_that_the_plant_does_not_state():
    bench = bench_of(roof(12, inverter=Inverter(max_power=1200)), "tree", [Short(3, 1)])
    outcome = bench.run(start(replace(bench.array, inverter=Inverter()), "tree"))
    assert rows(outcome.located) == [3]


@pytest.mark.parametrize("sensors", [None, NO_LIGHT_SENSOR])
@pytest.mark.parametrize("light", [0.2, 0.5, 0.75])
@pytest.mark.parametrize("row", [4, 7, 8])
def test_shade_that_open_circuit_hides_is_not_blamed_on_a_neighbour(sensors, light, row):
    array = roof(inverter=Inverter(min_voltage=100))
    outcome = tree(array, [Shade(row, 1, light)], sensors=sensors)
    assert set(rows(outcome.located)) <= {row}
    assert outcome.located or outcome.unverified


def test_two_shades_beside_a_healthy_string_blame_no_other_module():
    array, defects = roof(12, 2, inverter=Inverter(80)), [Shade(11, 1, 0.68), Shade(9, 1, 0.63)]
    outcome = tree(array, defects, noise=0.01, seed=56, irradiance_w_m2=496, cell_c=33)
    assert set(rows(outcome.located)) <= {9, 11}


@pytest.mark.parametrize("defect", [Shade(3, 1, 0.2), OpenModule(3, 1), SeriesResistance(3, 1, 2)])
def test_the_kind_follows_the_evidence(defect):
    assert tree(roof(inverter=Inverter(restart_s=30)), [defect]).located == named([defect])


@pytest.mark.parametrize(
    "sensors", [None, Sensors("light", air_temperature="air"), NO_LIGHT_SENSOR]
)
def test_clouds_give_the_right_module_or_a_reason(sensors):
    found = 0
    for seed in range(4):
        outcome = tree(roof(), [Short(3, 1)], sensors=sensors, clouds=0.4, seed=seed)
        found += rows(outcome.located) == [3]
        assert rows(outcome.located) == [3] or (outcome.reason and not outcome.located)
    assert found >= 2


@pytest.mark.parametrize("sensors", [None, NO_LIGHT_SENSOR])
@pytest.mark.parametrize("light", [0, 50])
def test_darkness_blames_nobody(sensors, light):
    outcome = tree(roof(), [Short(3, 1)], sensors=sensors, irradiance_w_m2=light)
    assert (outcome.located, len(outcome.unverified)) == ((), 8)
    assert outcome.reason in ("low_light", "no_voltage")


def test_a_fault_that_ends_during_the_search_blames_nobody():
    outcome = tree(roof(), [Episode("roof", Short(6, 1), end=21.0)])
    assert (outcome.located, outcome.reason) == ((), "changed")


def test_progress_rises_and_the_modules_in_question_narrow():
    bench = bench_of(roof(), "tree", [Short(3, 1)])
    running = start(bench.array, "tree")
    steps = [next(running)]
    for _ in range(4):
        steps.append(running.send(bench.measure(steps[-1].setting)))
    assert [step.setting for step in steps] == [Normal(), Keep(4), Keep(6), Keep(5), Normal()]
    assert [len(step.pending) for step in steps] == [8, 8, 4, 2, 1]
    assert [step.progress for step in steps] == sorted({step.progress for step in steps})


@pytest.mark.parametrize(
    ("array", "method", "cause"),
    [
        (roof(8, 2), "tree", "current sensor on each string"),
        (roof(4, 2, ties=all_ties(4, 2)), "tree", "without ties"),
        (roof(), "ties", "two strings"),
        (roof(), "module-voltages", "voltage sensor on each module"),
        (roof(module=None), "dichotomy", "datasheet"),
    ],
)
def test_a_method_says_what_the_array_lacks(array, method, cause):
    with pytest.raises(InputError, match=cause):
        start(array, method)
