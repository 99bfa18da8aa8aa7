import pytest

from tests.twin.search.roofs import KC200GT, roof
from twin.diagnosis.module_voltage_rules import Voltages, tag_modules
from twin.physics.circuit import Circuit
from twin.physics.defects import Ground, OpenModule, OpenWire, SeriesResistance, Short
from twin.physics.module import model_of
from twin.plant import Position

ARRAY = roof(16, 3, KC200GT, blocking_diodes=True)
MODEL = model_of(KC200GT)
# Murillo-Soto and Meza (2021), Table 5: the expected tag, by module label.
EVENTS = {
    1: {3: 3}, 2: {3: 2, 18: 6}, 3: {3: 6}, 4: {22: 5}, 5: {22: 2}, 6: {22: 3}, 7: {46: 3},
    8: {46: 2}, 9: {46: 5}, 10: {11: 3}, 11: {11: 2}, 12: {11: 5}, 13: {41: 3}, 14: {41: 2},
    15: {41: 6}, 16: {5: 6}, 17: {29: 6}, 18: {35: 6}, 19: {9: 6, 26: 7},
}  # fmt: skip
TAGS = {
    2: ("ground", lambda row, column: Ground(Position(row - 1, column), 0.001)),
    3: ("short", Short),
    5: ("open_wire", OpenWire),
    6: ("bypassed", OpenModule),
    7: ("degraded", lambda row, column: SeriesResistance(row, column, KC200GT.series_ohm)),
}


def tags(volts, array_v, strings_a, light=1000, cell_c=25, isolated=()):
    seen = Voltages(volts, array_v, strings_a)
    return tag_modules(ARRAY, MODEL, MODEL.at(light, cell_c), seen, isolated)


def tags_of(event, light, cell_c, held_v=None):
    faults = {ARRAY.positions[label - 1]: tag for label, tag in EVENTS[event].items()}
    circuit = Circuit(ARRAY, light, cell_c, [TAGS[tag][1](*at) for at, tag in faults.items()])
    point = circuit.operate(held_v or circuit.maximum().v)
    expected = {}
    for position in ARRAY.positions:
        expected[position] = "ok" if point.string_a[position.column - 1] > 0.05 else "idle"
        for at, tag in faults.items():
            if at == position or (tag == 2 and at.column == position.column and at < position):
                expected[position] = TAGS[tag][0]
    volts = list(point.module_v.values())
    return tags(volts, point.voltage_v, point.string_a, light, cell_c), expected


@pytest.mark.parametrize("event", EVENTS)
def test_the_papers_events_tag_all_48_modules(event):
    found, expected = tags_of(event, 1000, 25, held_v=394.8)
    assert found == expected


@pytest.mark.parametrize(("light", "cell_c"), [(1000, 65), (200, -5)])
@pytest.mark.parametrize("event", range(1, 19))
def test_the_tags_hold_behind_a_tracker_in_other_weather(event, light, cell_c):
    found, expected = tags_of(event, light, cell_c)
    assert found == expected


@pytest.mark.parametrize(
    ("voltage_v", "state"), [(26.3, "repaired"), (0.0, "unknown"), (32.9, "unknown")]
)
def test_an_isolated_module_is_repaired_when_it_drives_the_test_load(voltage_v, state):
    found = tags([voltage_v] + [26.3] * 47, 394.8, [7.6] * 3, isolated={Position(1, 1)})
    assert found.pop(Position(1, 1)) == state
    assert set(found.values()) == {"ok"}


@pytest.mark.parametrize("index", [4, 15])
@pytest.mark.parametrize("reading", [0.0, None])
def test_a_sensor_that_fails_is_no_short_and_no_ground_fault(index, reading):
    volts = [26.3] * 48
    volts[index] = reading
    found = tags(volts, 16 * 26.3, [7.6] * 3)
    assert found.pop(ARRAY.positions[index]) == "unknown"
    assert set(found.values()) == {"ok"}


def test_an_array_without_any_voltage_is_not_judged():
    assert set(tags([0.0] * 48, 0.0, [0.0] * 3).values()) == {"unknown"}
