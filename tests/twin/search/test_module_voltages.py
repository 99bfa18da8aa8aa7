import pytest

from twin.physics.circuit import Circuit
from twin.physics.defects import Ground, OpenModule, OpenWire, Shade, Short
from twin.plant import Position

from .roofs import KC200GT, named, roof, search

PAPERS = roof(16, 3, KC200GT, blocking_diodes=True)
HELD_V = 394.8


def ground(row, column):
    return Ground(Position(row - 1, column), 0.001)


@pytest.mark.parametrize(
    ("defects", "before", "after"),
    [
        ([ground(3, 1), OpenModule(2, 2)], 34.79, 2.84),
        ([OpenWire(6, 2)], 33.33, 1.39),
        ([ground(6, 2)], 33.33, 1.39),
        ([ground(14, 3)], 14.34, 1.39),
        ([OpenWire(14, 3)], 33.33, 1.39),
        ([ground(11, 1)], 33.33, 1.39),
        ([OpenWire(11, 1)], 33.33, 1.39),
        ([ground(9, 3)], 33.33, 1.39),
    ],
    ids=["E2", "E4", "E5", "E8", "E9", "E11", "E12", "E14"],
)
def test_the_papers_losses_before_and_after_switching(defects, before, after):
    outcome, _ = search(PAPERS, "module-voltages", defects, hold_v=HELD_V)
    healthy_w = HELD_V * Circuit(PAPERS, 1000, 25).current_a(HELD_V)
    before_w = outcome.gain_w / outcome.gain
    assert healthy_w == pytest.approx(9377, abs=2)
    assert 100 * (1 - before_w / healthy_w) == pytest.approx(before, abs=0.2)
    assert 100 * (1 - (before_w + outcome.gain_w) / healthy_w) == pytest.approx(after, abs=0.2)


@pytest.mark.parametrize("blocking", [False, True])
@pytest.mark.parametrize("size", [(4, 3), (6, 1), (10, 2)])
@pytest.mark.parametrize(
    "defects",
    [[], [Short(2, 1)], [Short(2, 1, substrings=1)], [OpenWire(3, 1)], [OpenModule(1, 1)]],
)
def test_behind_a_tracking_inverter_in_other_light(blocking, size, defects):
    conditions = {"irradiance_w_m2": 300, "cell_c": 50, "noise": 0.01}
    array = roof(*size, blocking_diodes=blocking)
    outcome, _ = search(array, "module-voltages", defects, **conditions)
    assert (outcome.located, outcome.unverified) == (named(defects), ())


def test_isolating_a_ground_fault_uncovers_what_it_hid():
    outcome, _ = search(roof(10, 2), "module-voltages", [ground(7, 2), Short(9, 2), Short(1, 1)])
    assert outcome.located == ((1, 1, "short"), (7, 2, "ground"), (9, 2, "short"))
    assert outcome.lasting.isolated == {(7, 2)}


def test_shade_is_told_from_an_open_module_out_of_the_string():
    defects = [Shade(2, 1, 0.3), OpenModule(5, 1)]
    assert search(roof(), "module-voltages", defects)[0].located == named(defects)
