"""`pv-twin demo`: a simulated roof loses a panel; the monitor notices, and a search finds it."""

from __future__ import annotations

import argparse
import json
import textwrap
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ..faults import DAY_S, Fault
from ..messages import Wording, describe, kind_name
from ..monitor import Monitor
from ..plant import Plant
from ..plant_schema import parse_plant
from ..readings import KINDS, Assessment
from ..search.methods import start
from ..simulation.bench import Bench
from ..simulation.plant import SimulatedPlant
from ..simulation.scenario import HOUR_S, Scenario, parse_scenario
from .locate import as_json, describe_search

PLANT = {
    "location": {"latitude": 40.4, "longitude": -3.7, "time_zone": "Europe/Madrid"},
    "module": {"voc": 36.88, "isc": 8.27, "vmp": 29.76, "imp": 7.55, "cells": 60},
    "sensors": {"irradiance": "irradiance", "module_temperature": "temperature"},
    "arrays": [
        {
            "name": "South roof",
            "series": 8,
            "tilt": 30,
            "azimuth": 180,
            "voltage": "voltage",
            "current": "current",
            "inverter": {"min_voltage": 80, "restart_s": 30},
            "breakers": {"granularity": 1},
        }
    ],
}
FAULTY_ROW = 3
SCENARIO = {
    "weather": "outdoor",
    "clouds": 0.15,
    "noise": 0.005,
    "seed": 1,
    "start": "2026-06-01 00:00",
    "duration": "21d",
    "step": "10min",
    "faults": [{"kind": "short", "row": FAULTY_ROW, "column": 1, "start": "2026-06-15 10:30"}],
}
SHOWN_HOURS = range(9, 20)
WIDTH, BAR = 88, 30


class Watched(NamedTuple):
    """The hours of the day on which the module failed, and the fault once it was notified."""

    hours: list[tuple[datetime, Assessment]]
    fault: Fault | None


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> None:
    plant = parse_plant(PLANT)
    scenario = parse_scenario(SCENARIO, plant)
    array, zone = plant.arrays[0], ZoneInfo(plant.time_zone)
    hours, fault = _watch(plant, scenario)
    told = fault.confirmed if fault else scenario.episodes[0].start
    bench = Bench(plant, replace(scenario, start=told))
    outcome = bench.run(start(array, "tree", is_exact=True))
    if arguments.json:
        found = fault and {"kind": fault.kind, "modules_lost": fault.modules_lost}
        print(json.dumps({"fault": found, **as_json(outcome, bench)}))
        return

    failed = datetime.fromtimestamp(scenario.episodes[0].start, zone)
    print(f"A simulated roof of {array.series} panels. PV Twin has watched it for two weeks.")
    print(f"On {failed:%A} at {failed:%H:%M}, panel {FAULTY_ROW} fails. PV Twin is not told.\n")
    _print_day(hours)
    if fault:
        words = describe(fault, Wording(plant, now=told))
        print(f"\nNotification, {datetime.fromtimestamp(told, zone):%A %H:%M}: {words.title}")
        print(textwrap.indent(textwrap.fill(f"{words.what} {words.cost}", WIDTH), "  "))
    else:
        print("\nNothing was notified.")
    print("\nThe breaker units search the string:")
    print("\n".join(f"  {line}" for line in describe_search(outcome, bench)))


def _watch(plant: Plant, scenario: Scenario) -> Watched:
    monitor, zone = Monitor(plant), ZoneInfo(plant.time_zone)
    failed = scenario.episodes[0].start
    midnight = failed - (failed - scenario.start) % DAY_S
    shown = {midnight + hour * HOUR_S for hour in SHOWN_HOURS}
    hours = []
    for reading in SimulatedPlant(plant, scenario).readings():
        (assessment,) = monitor.update(reading).values()
        if reading.time in shown:
            hours.append((datetime.fromtimestamp(reading.time, zone), assessment))
        fault = next((fault for fault in monitor.log.current if fault.notified), None)
        if fault and reading.time >= max(shown):
            return Watched(hours, fault)
    return Watched(hours, None)


def _print_day(hours: list[tuple[datetime, Assessment]]) -> None:
    top_w = max(seen.expected_power_w or 0.0 for _, seen in hours)
    print(f"  Time   Expected  Measured  {'(# measured, . missing)':{BAR}}  Looks like")
    for moment, seen in hours:
        expected_w, power_w = seen.expected_power_w or 0.0, seen.power_w or 0.0
        bar = ("#" * round(BAR * power_w / top_w)).ljust(round(BAR * expected_w / top_w), ".")
        state = next((kind_name(kind) for kind in KINDS if kind == seen.state), seen.state)
        print(f"  {moment:%H:%M}  {expected_w:6.0f} W  {power_w:6.0f} W  {bar:{BAR}}  {state}")
