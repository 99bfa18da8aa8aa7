import json
from dataclasses import replace

import pytest

from twin.faults import DAY_S
from twin.monitor import Monitor
from twin.physics.circuit import Switches
from twin.plant import Position
from twin.plant_schema import parse_plant
from twin.simulation.plant import SimulatedPlant
from twin.simulation.scenario import parse_scenario

HOUR_S = 3600


def simulated(faults, parallel=2, light=True, days=3, air=20, **plant):
    array = {
        "name": "roof", "series": 8, "parallel": parallel, "tilt": 30, "azimuth": 180,
        "voltage": "v", "current": "i", "blocking_diodes": parallel > 1,
        "module_voltage": [f"m{n}" for n in range(8 * parallel)],
    }  # fmt: skip
    plant = parse_plant(
        {
            "location": {"latitude": 40, "longitude": 0},
            "module": {"voc": 36.88, "isc": 8.27, "vmp": 29.76, "imp": 7.55, "cells": 60},
            "sensors": {"air_temperature": "air"} | ({"irradiance": "g"} if light else {}),
            "arrays": [array],
            **plant,
        }
    )
    scenario = {
        "weather": "outdoor", "clouds": 0.2, "noise": 0.01, "air_temperature": air,
        "start": "2026-04-20 00:00", "duration": f"{days}d", "step": "15min", "faults": faults,
    }  # fmt: skip
    return SimulatedPlant(plant, parse_scenario(scenario, plant))


def watch(simulation, restart=False):
    monitor, notified = Monitor(simulation.plant), []
    for reading in simulation.readings():
        if restart and reading.time % (6 * HOUR_S) == 0:
            monitor = Monitor(simulation.plant, json.loads(json.dumps(monitor.dump())))
        monitor.update(reading)
        notified += [e.fault for e in monitor.log.take_events() if e.type == "notified"]
    return monitor, notified


def at(kind, **more):
    return {"kind": kind, "row": 3, "column": 1, "start": "10h", **more}


@pytest.mark.parametrize("light", [True, False])
@pytest.mark.parametrize(
    ("fault", "parallel", "kind", "hours"),
    [
        (at("short"), 2, "lost_modules", 4),
        (at("short", substrings=1), 1, "lost_modules", 50),
        (at("open_module"), 1, "lost_modules", 50),
        (at("open_wire"), 2, "open_string", 1),
        (at("open_wire"), 1, "no_output", 1),
    ],
)
def test_a_fault_is_notified_once_with_its_module(fault, parallel, kind, hours, light):
    simulation = simulated([fault], parallel, light)
    _, (told,) = watch(simulation, restart=light)
    assert (told.kind, told.located) == (kind, [(3, 1, fault["kind"])])
    assert told.confirmed - simulation.scenario.start <= (10 + hours) * HOUR_S


def test_a_ground_fault_is_critical_and_clears_when_mended():
    fault = {"kind": "ground", "node": [4, 2], "ohms": 0.001, "start": "10h", "end": "36h"}
    monitor, (told,) = watch(simulated([fault], days=2))
    assert (told.cause, told.severity, told.located) == ("ground", "critical", [(5, 2, "ground")])
    assert told.end is not None
    assert monitor.log.current == []


def test_shade_on_every_day_is_no_fault():
    hours = [(24 * day + 5, 24 * day + 14) for day in range(4)]
    shade = [at("shade", light=0.3, start=f"{start}h", end=f"{end}h") for start, end in hours]
    monitor, notified = watch(simulated(shade, parallel=1, days=4))
    assert notified == []
    assert not any(fault.located for fault in monitor.log.history)


def test_healthy_modules_that_differ_by_some_per_cent_notify_nothing():
    spread = [at("shade", row=row, light=1 - row % 5 / 100, start="0h") for row in range(1, 9)]
    assert watch(simulated(spread))[1] == []


def test_a_last_module_that_passes_through_zero_is_no_ground_fault():
    assert watch(simulated([at("short", row=8, end="11h")], days=1))[1] == []


def test_a_module_under_snow_is_no_fault():
    assert watch(simulated([at("shade", light=0.1)], parallel=1, air=-12))[1] == []


def test_an_isolated_module_keeps_its_fault_until_it_is_back_and_well():
    simulation = simulated([at("open_wire", end="13h")], bench_confirm_s=600)
    monitor, roof, cut = Monitor(simulation.plant), simulation.arrays["roof"], Position(3, 1)
    noon = simulation.scenario.start + DAY_S / 2

    def run(first_h, last_h, cut_v=None):
        for second in range(round(first_h * HOUR_S), round(last_h * HOUR_S), 300):
            reading = simulation.read(noon + second)
            values = dict(reading.values) | ({} if cut_v is None else {"m2": cut_v})
            state = monitor.update(reading._replace(values=values))["roof"].modules[cut]
        return state, [fault.kind for fault in monitor.log.current]

    simulation.scenario = replace(simulation.scenario, clouds=0)
    assert run(-1, 0) == ("open_wire", ["open_string"])
    roof.switches = Switches(bridged=frozenset({cut}))
    monitor.arrays["roof"].isolated = frozenset({cut})
    assert run(0, 1, cut_v=0.0) == ("open_wire", ["lost_modules"])
    assert run(1, 1.5, cut_v=25.0) == ("repaired", ["lost_modules"])
    roof.switches, monitor.arrays["roof"].isolated = Switches(), frozenset()
    assert run(1.5, 2) == ("ok", [])
