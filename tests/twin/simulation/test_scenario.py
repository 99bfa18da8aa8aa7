from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.twin.test_plant_schema import MODULE, damaged
from twin.errors import InputError
from twin.physics.defects import Ground, Shade, Short
from twin.plant import Position
from twin.plant_schema import parse_plant
from twin.simulation.plant import SimulatedPlant
from twin.simulation.scenario import parse_scenario

PLANT = parse_plant(
    {
        "location": {"latitude": 40.4, "longitude": -3.7, "time_zone": "Europe/Madrid"},
        "module": MODULE,
        "arrays": [
            {"name": "east", "series": 8, "parallel": 2, "power": "p1"},
            {"name": "west", "series": 6, "power": "p2"},
        ],
    }
)
SHORT = {"kind": "short", "array": "east", "row": 2, "column": 1}
FULL = {
    "irradiance": 800,
    "temperature": 40,
    "weather": "outdoor",
    "clouds": 0.5,
    "seed": 1,
    "start": "2026-03-01 12:00",
    "duration": "3d",
    "step": "5min",
    "faults": [
        SHORT | {"substrings": 1, "start": "1d", "end": "2026-03-03 12:00"},
        {"kind": "shade", "array": "west", "row": 6, "light": 0.5},
        {"kind": "ground", "array": "west", "node": [0, 1], "ohms": "1e-3"},
    ],
}


def test_faults_belong_to_their_array_and_their_time():
    scenario = parse_scenario(FULL, PLANT)
    start = datetime.fromisoformat("2026-03-01T12:00+01:00").timestamp()

    assert (scenario.start, scenario.duration_s, scenario.step_s) == (start, 3 * 86400, 300)
    assert scenario.defects("west") == (Shade(6, 1, 0.5), Ground(Position(0, 1), 0.001))
    by_day = [scenario.defects("east", start + days * 86400) for days in (0, 1, 2)]
    assert by_day == [(), (Short(2, 1, 1),), ()]


@pytest.mark.parametrize(
    ("raw", "message"),
    [
        ({"irradiance": "bright"}, "irradiance: expected a number"),
        ({"fault": []}, "fault: unknown key"),
        ({"duration": 5}, "duration: expected a duration such as"),
        ({"step": "1s", "duration": "9999d"}, "step: .* at most"),
        ({"faults": [SHORT, "short"]}, r"faults\[2\]: expected a"),
        ({"faults": [SHORT | {"kind": "hail"}]}, r"faults\[1\].kind: expected one of short, "),
        ({"faults": [SHORT | {"row": 9}]}, r"faults\[1\].row: .* 1 to 8, got 9"),
        ({"faults": [SHORT | {"kind": "shade"}]}, r"faults\[1\].light: "),
        ({"faults": [SHORT | {"substrings": 4}]}, "substrings: .* 1 to 3"),
        ({"faults": [SHORT | {"array": "north"}]}, "no array is called 'north'; .* east, west"),
        ({"faults": [{"kind": "short", "row": 1}]}, "say which array"),
        ({"faults": [{"kind": "short", "row": 1, "array": "east"}]}, r"\.column: "),
        ({"faults": [SHORT | {"start": "2d", "end": "1d"}]}, "end: must be after start"),
        ({"faults": [{"kind": "ground", "array": "west", "node": [1, 2]}]}, "node: .* 1 to 1"),
    ],
)
def test_a_mistake_is_named_with_its_place(raw, message):
    with pytest.raises(InputError, match=message):
        parse_scenario(raw, PLANT)


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.data())
def test_a_damaged_scenario_runs_or_is_refused(data):
    try:
        scenario = parse_scenario(data.draw(damaged(FULL)), PLANT)
    except InputError:
        return
    assert min(next(SimulatedPlant(PLANT, scenario).readings()).values.values()) >= 0
