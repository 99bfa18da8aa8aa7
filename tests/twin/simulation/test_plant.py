from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pvlib import solarposition

from twin.physics.circuit import Switches
from twin.physics.defects import OpenWire, Shade, Short
from twin.plant import Array, Datasheet, Inverter, Location, Plant, Sensors, all_ties
from twin.simulation.plant import SimulatedPlant
from twin.simulation.scenario import Episode, Scenario

SHEET = Datasheet(45.6, 9.45, 37.2, 8.88, 72)
ROOF = Array("roof", "roof", 8, 1, SHEET, 30, (180,), "v", "i", "p", sensors=Sensors("poa"))
MIDSUMMER = pd.Timestamp("2026-06-21", tz="UTC").timestamp()
OUTDOOR = Scenario(outdoor=True, start=MIDSUMMER, duration_s=86400, step_s=300)
STEADY = Scenario()


def simulated(scenario=STEADY, **changes):
    plant = Plant("Home", (replace(ROOF, **changes),), Location(40.4, -3.7))
    return SimulatedPlant(plant, scenario)


def column(plant, source):
    return np.array([reading.values[source] for reading in plant.readings()])


def electrical(plant, time=0):
    values = plant.read(time).values
    return pytest.approx((values["v"], values["i"]), rel=1e-3)


def test_a_fault_lasts_from_its_start_to_its_end():
    plant = simulated(Scenario(episodes=(Episode("roof", Short(3, 1), 10, 20),)))
    for time, modules in ((9, 8), (10, 7), (19, 7), (20, 8)):
        assert electrical(plant, time) == (modules * 37.2, 8.88)


def test_the_inverter_sheds_power_by_raising_the_voltage():
    values = simulated(inverter=Inverter(max_power=2000)).read(0).values
    assert values["p"] == pytest.approx(2000)
    assert 8 * 37.2 < values["v"] < 8 * 45.6
    on_curve = simulated().arrays["roof"].circuit(0).current_a(values["v"])
    assert values["i"] == pytest.approx(on_curve, rel=1e-4)


def test_the_inverter_holds_its_minimum_voltage_or_stops_and_restarts_late():
    plant = simulated(inverter=Inverter(min_voltage=120, restart_s=60))
    roof = plant.arrays["roof"]
    roof.switches = Switches(keep_last=3)
    assert roof.terminals(0).v == 120
    assert 0 < roof.terminals(0).i < 8.88
    roof.switches = Switches(keep_last=2)
    assert electrical(plant, 10) == (2 * 45.6, 0)
    roof.switches = Switches()
    assert electrical(plant, 69) == (8 * 45.6, 0)
    assert electrical(plant, 70) == (8 * 37.2, 8.88)


def test_every_interruption_costs_the_restart_delay():
    plant = simulated(inverter=Inverter(restart_s=60))
    plant.arrays["roof"].disconnect()
    assert electrical(plant, 0) == (0, 0)
    plant.arrays["roof"].connect(5)
    assert electrical(plant, 64) == (8 * 45.6, 0)
    assert electrical(plant, 65) == (8 * 37.2, 8.88)


def test_a_held_voltage_replaces_the_tracker():
    plant = simulated()
    plant.arrays["roof"].hold_v = 0.0
    assert electrical(plant) == (0, 9.45)


def test_a_cut_string_reads_zero_and_its_gap_shows_at_the_module():
    plant = simulated(series=3, module_voltage=("m1", "m2", "m3"))
    plant.arrays["roof"].defects = [OpenWire(2, 1)]
    assert plant.read(0).values == pytest.approx(
        {"poa": 1000, "v": 0, "i": 0, "p": 0, "m1": 45.6, "m2": -91.2, "m3": 45.6}, rel=1e-4
    )


def test_tied_strings_are_sensed_at_their_feet():
    plant = simulated(parallel=2, ties=all_ties(8, 2), string_current=("a", "b"))
    plant.arrays["roof"].defects = [OpenWire(8, 2)]
    values = plant.read(0).values
    assert (values["a"], values["b"]) == pytest.approx((values["i"], 0), abs=1e-6)


def test_each_module_has_its_own_tracker_where_power_is_per_module():
    plant = simulated(series=3, module=None, module_power=("a", "b", "c"))
    plant.arrays["roof"].defects = [Short(1, 1, substrings=1), Shade(2, 1, 0.0)]
    values = plant.read(0).values
    assert [values[name] for name in "abc"] == pytest.approx([400 * 2 / 3, 0, 400], rel=1e-3)


def test_noise_has_the_stated_size_and_repeats_with_its_seed():
    first, again, other = (column(simulated(Scenario(noise=0.01, seed=s)), "v") for s in (1, 1, 2))
    assert first.std() / first.mean() == pytest.approx(0.01, rel=0.15)
    assert list(first) == list(again) != list(other)


def test_outdoors_there_is_power_exactly_while_the_sun_is_up():
    times = pd.to_datetime(MIDSUMMER + 300 * np.arange(288), unit="s", utc=True)
    elevation = solarposition.spa_python(times, 40.4, -3.7).elevation.to_numpy()
    power = column(simulated(OUTDOOR), "p")
    assert (power[elevation > 1] > 0).all()
    assert (power[elevation < 0] == 0).all()


def test_clouds_cover_about_their_share_of_the_time_whatever_the_step():
    cloudy = Scenario(clouds=0.4, duration_s=60 * 86400, step_s=1800)
    light = column(simulated(cloudy), "poa")
    assert np.mean(light < 700) == pytest.approx(0.4, abs=0.1)
    assert list(column(simulated(replace(cloudy, step_s=18_000)), "poa")) == list(light[::10])


def test_the_light_can_be_changed_while_the_plant_runs():
    plant = simulated()
    plant.scenario = Scenario(irradiance_w_m2=0)
    assert electrical(plant) == (0, 0)


def test_a_flat_roof_and_a_horizontal_sensor_see_the_same_light():
    sensors = Sensors(horizontal_irradiance="flat", illuminance="lux")
    values = simulated(tilt=0, sensors=sensors).read(MIDSUMMER + 12 * 3600).values
    assert values["flat"] == pytest.approx(1000, rel=1e-3)
    assert 100_000 < values["lux"] < 130_000
