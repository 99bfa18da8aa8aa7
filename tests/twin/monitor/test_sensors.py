"""A source that fails is named, and no module is blamed."""

import numpy as np
import pytest

from tests.twin.monitor.homes import draw, watch
from tests.twin.monitor.roof import (
    AIR_ONLY,
    BOTH,
    HORIZONTAL,
    IN_PLANE,
    Quick,
    Run,
    energy_wh,
    pair,
    plant,
    plant_of_two,
    roof,
    stop,
)


@BOTH
def test_an_inverter_that_sleeps_at_night_is_no_fault(sensors):
    frame = roof(5)
    frame.loc[frame.poa < 30, ["v", "i"]] = np.nan
    run = Run(frame, plant(sensors))
    assert run.faults == []
    assert set(run.states[frame.hour.between(22, 24)]) == {"night"}


@BOTH
def test_an_inverter_unavailable_through_a_sunny_day_is_a_sensor_fault(sensors):
    frame = roof(6)
    frame.loc[frame.day.between(3, 4), ["v", "i"]] = np.nan
    [fault] = Quick(frame, plant(sensors)).faults
    assert (fault.kind, fault.cause, fault.notified) == ("sensor", "unavailable", True)
    assert fault.end is not None


@BOTH
@pytest.mark.parametrize("blank_rows", [True, False])
def test_a_logger_that_was_down_leaves_a_gap(sensors, blank_rows):
    frame = roof(8)
    down = frame.day.between(3.4, 5.6)
    true_wh = (frame.v * frame.i)[~down].sum() / 4
    frame.loc[down, ["v", "i", "poa", "air"]] = np.nan
    run = Quick(frame if blank_rows else frame[~down], plant(sensors))
    assert run.faults == []
    assert run.array.energy.measured_wh == pytest.approx(true_wh, rel=0.01)


def test_a_draw_overnight_is_night():
    frame = roof(2)
    frame["p"] = np.where(frame.poa > 3, frame.v * frame.i, -120)
    run = Run(frame, plant(voltage=None, current=None, power="p"))
    assert set(run.states[frame.p < 0]) == {"night"}
    assert run.array.energy.measured_wh == pytest.approx(frame.p.clip(0).sum() / 4, rel=0.001)


@pytest.mark.parametrize("column", ["v", "i", "poa", "air"])
def test_an_impossible_value_is_dropped(column):
    frame = roof(5)
    clean = Run(frame).array.energy
    frame.loc[3 * 96 + 46, column] = 65535
    run = Run(frame)
    assert run.faults == []
    assert run.array.energy.measured_wh == pytest.approx(clean.measured_wh, rel=0.01)
    assert run.array.energy.expected_wh == pytest.approx(clean.expected_wh, rel=0.01)


def test_values_that_arrive_late_get_no_verdict_while_the_light_changes():
    frame = roof(4, step=60)
    clouds = np.where(np.random.default_rng(2).random(len(frame) // 6).repeat(6) < 0.4, 0.3, 1)
    frame["poa"] *= clouds
    frame["i"] = (frame.i * clouds).shift(5)
    frame["v"] = frame.v.shift(5)
    run = Run(frame, plant(IN_PLANE | {"module_temperature": "back"}))
    assert run.faults == []
    assert set(run.states[frame.poa > 200]) == {"ok", "unsure"}


def test_a_lamp_that_is_on_by_day_is_not_a_stuck_sensor():
    frame = roof(25)
    lit = frame.hour.between(8, 16)
    frame = frame.assign(poa=800 * lit, v=285 * lit, i=7 * lit, air=20)
    assert Quick(frame).faults == []


@pytest.mark.parametrize(
    ("column", "change", "cause"),
    [
        ("poa", lambda values: values * 0, "failed"),
        ("poa", lambda values: values * 0.5, "scale"),
        ("poa", lambda values: values * 0.8, "scale"),
        ("poa", lambda values: values * 1.25, "scale"),
        ("poa", lambda values: values * np.nan, "unavailable"),
        ("poa", lambda values: values.iloc[0], "stuck"),
        ("air", lambda values: values.iloc[0], "stuck"),
        ("air", lambda values: values * np.nan, "unavailable"),
        ("v", lambda values: values.iloc[0], "stuck"),
        ("i", lambda values: values.iloc[0], "stuck"),
        ("v", lambda values: values * 10, "scale"),
        ("v", lambda values: values * 0, "failed"),
    ],
)
def test_a_bad_sensor_is_named_and_no_module_is_blamed(column, change, cause):
    frame = roof(35, step=1800)
    bad = frame.day.between(18.4, 30)
    frame.loc[bad, column] = change(frame[column][bad])
    run = Quick(frame)
    assert [(f.kind, f.subject, f.cause) for f in run.notified] == [("sensor", column, cause)]
    assert run.notified[0].end is not None


@pytest.mark.parametrize(("blind_days", "told"), [(2, []), (6, ["sensor"])])
def test_a_distant_light_source_must_be_blind_for_longer_and_clears_though_it_fits_badly(
    blind_days, told
):
    frame = roof(34, step=3600)
    frame.loc[frame.hour > 14, "ghi"] *= 0.6
    frame.loc[frame.day.between(18, 18 + blind_days), "ghi"] = 0
    run = Quick(frame, plant(HORIZONTAL))
    assert run.told == told
    assert all(fault.end is not None for fault in run.notified)


@BOTH
def test_an_integration_that_freezes_is_a_sensor_fault(sensors):
    frame = roof(8)
    frozen = frame.day > 4.4
    frame.loc[frozen, ["v", "i"]] = frame.loc[frozen, ["v", "i"]].iloc[0].to_numpy()
    run = Quick(frame, plant(sensors))
    assert [(fault.kind, fault.cause) for fault in run.notified] == [("sensor", "stuck")]


def test_a_module_sensor_that_falls_off_blames_no_module():
    frame = roof(35, step=3600)
    frame.loc[frame.day > 18, "back"] = frame.air
    run = Quick(frame, plant(IN_PLANE | {"module_temperature": "back"}))
    assert set(run.told) <= {"sensor"}


def test_a_current_of_zero_at_the_working_voltage_is_the_sensor():
    frame = pair(8)
    frame.loc[frame.day.between(4, 7), "i"] = 0
    run = Quick(frame, plant_of_two())
    [fault] = run.faults
    assert (fault.kind, fault.subject, fault.notified) == ("sensor", "i", True)
    assert (fault.end is not None, run.array.energy.lost_wh) == (True, 0)


def test_a_current_of_zero_is_the_sensor_though_the_inverter_woke_late():
    frame = pair(10)
    frame.loc[frame.day > 7, "i"] = 0
    frame.loc[(frame.day > 7) & (frame.hour < 6.3), "v"] = frame.voc
    [fault] = Quick(frame, plant_of_two()).notified
    assert (fault.kind, fault.subject) == ("sensor", "i")


def test_a_night_that_is_read_hourly_gives_the_same_account():
    frame = roof(6, step=300)
    battery = frame.day.between(2.95, 3.05)
    frame.loc[battery, "v"], frame.loc[battery, "i"] = 300 + frame.day, frame.day
    quick, whole = Quick(frame).array, Run(frame).array
    assert quick.energy.measured_wh == pytest.approx(energy_wh(frame), rel=0.001)
    assert quick.account.by_heading() == pytest.approx(whole.account.by_heading())


def test_currents_that_read_a_tenth_are_one_fault_that_names_the_factor():
    frame = pair(30, step=1800)
    frame.loc[frame.day > 16, ["i", "i2"]] /= 10
    [fault] = Quick(frame, plant_of_two()).notified
    assert (fault.kind, fault.cause, fault.factor) == ("sensor", "scale", 0.1)


@pytest.mark.parametrize(("first", "last"), [(0, 6), (2.5, 4.5)])
def test_kilowatts_without_a_unit_are_recognised(first, last):
    frame = roof(6)
    frame["p"] = frame.v * frame.i / np.where(frame.day.between(first, last), 1000, 1)
    run = Quick(frame, plant(AIR_ONLY, current=None, power="p"))
    assert (run.faults, run.array.doubt.cause) == ([], "kilowatts")
    assert run.array.energy.measured_wh == pytest.approx(energy_wh(frame), rel=0.05)


def test_four_sensors_that_hold_their_values_are_one_fault():
    frame, names = pair(9), ["v", "i", "v2", "i2"]
    held = frame.day.between(3.5, 8)
    frame.loc[held, names] = frame.loc[held, names].iloc[0].to_numpy()
    [fault] = Quick(frame, plant_of_two()).notified
    assert (fault.kind, fault.cause, fault.end is not None) == ("sensor", "stuck", True)


def test_a_weather_entity_with_a_short_history_is_no_fault_and_hides_none():
    frame = roof(36, step=3600)
    frame.loc[frame.day < 26, ["ghi", "air"]] = np.nan
    frame.loc[frame.day > 16, "v"] *= 0.9
    sensors = {"weather_irradiance": "ghi", "air_temperature": "air"}
    assert Quick(frame, plant(sensors)).told == ["lost_modules"]


def test_a_light_sensor_that_floats_does_not_make_an_outage_look_cheap():
    frame = roof(12)
    dead = frame.day.between(6.4, 11)
    frame.loc[dead, "poa"] = np.random.default_rng(6).normal(50, 10, dead.sum())
    run = Quick(stop(frame, dead))
    assert sorted(run.told) == ["no_output", "sensor"]
    assert run.array.energy.lost_wh > 0.6 * (energy_wh(roof(12)) - energy_wh(frame))


def test_a_thermometer_that_comes_and_goes_is_told_once():
    frame = roof(45, step=3600)
    frame.loc[frame.day.between(2, 10) | frame.day.between(30, 40), "air"] = np.nan
    assert Quick(frame, plant(AIR_ONLY)).told == ["sensor"]


@pytest.mark.parametrize(("sensors", "told"), [(AIR_ONLY, []), ({}, ["sensor"])], ids=str)
def test_a_silent_week_is_a_gap_only_if_other_sources_fell_silent_too(sensors, told):
    frame = roof(10, step=3600)
    frame.loc[frame.day > 3, ["v", "i", "air"]] = np.nan
    assert Quick(frame, plant(sensors)).told == told


@pytest.mark.parametrize(("step_wh", "every"), [(1000, 1), (100, 1), (1, 12)])
def test_a_meter_that_counts_in_coarse_steps_or_hourly_gives_a_possible_power(step_wh, every):
    frame = roof(4, step=300)
    total = (frame.v * frame.i).cumsum() / 12 // step_wh * step_wh
    frame["meter"] = total.where(frame.index % every == 0).ffill()
    run = Run(frame, plant({}, voltage=None, current=None, energy="meter"))
    assert max(each.power_w or 0 for each in run.assessments) < 1.25 * (frame.v * frame.i).max()
    assert (run.array.energy.measured_wh, run.told) == (frame.meter.max(), [])


@pytest.mark.parametrize("left", [1.0, 0.8], ids=["sound", "then dirty"])
def test_a_thermometer_that_starts_to_read_half_is_no_loss_of_power_and_hides_none(left):
    frame = roof(48, "2025-06-10")
    frame["p"] = frame.v * frame.i * np.where(frame.day > 36, left, 1)
    frame.loc[frame.day > 20, "back"] /= 2
    sensors = {"irradiance": "poa", "module_temperature": "back"}
    run = Quick(frame, plant(sensors, voltage=None, current=None, ac_power="p"))
    losses = [fault.loss_fraction for fault in run.notified]
    assert losses == ([] if left == 1 else [pytest.approx(0.2, abs=0.03)])


def test_lost_current_is_no_bad_connection_though_the_light_source_had_halved_too():
    """With half its current, the array is hotter in the sun than that current says."""
    told = watch(draw(21079)).told
    assert [kind for kind in told if kind != "sensor"] == ["low_current"]
