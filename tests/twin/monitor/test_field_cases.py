"""What real homes do that is no fault of a module."""

import numpy as np
import pytest

from tests.twin.monitor.roof import AIR_ONLY, IN_PLANE, Run, limit, plant, roof

BOTH = pytest.mark.parametrize("sensors", [IN_PLANE, AIR_ONLY], ids=["in-plane", "air only"])
HORIZONTAL = {"horizontal_irradiance": "ghi", "air_temperature": "air"}
LUX = {"illuminance": "lux", "air_temperature": "air"}


@pytest.mark.parametrize("sensors", [IN_PLANE, AIR_ONLY, HORIZONTAL, LUX, {}], ids=str)
def test_a_healthy_roof_has_no_fault_from_summer_into_winter(sensors):
    run = Run(roof(170, "2025-07-10", 1800), plant(sensors))
    assert (run.faults, run.array.doubt, run.array.progress) == ([], None, 1)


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
    [fault] = Run(frame, plant(sensors)).faults
    assert (fault.kind, fault.cause, fault.notified) == ("sensor", "unavailable", True)
    assert fault.end is not None


@BOTH
@pytest.mark.parametrize("blank_rows", [True, False])
def test_a_logger_that_was_down_leaves_a_gap(sensors, blank_rows):
    frame = roof(8)
    down = frame.day.between(3.4, 5.6)
    true_wh = (frame.v * frame.i)[~down].sum() / 4
    frame.loc[down, ["v", "i", "poa", "air"]] = np.nan
    run = Run(frame if blank_rows else frame[~down], plant(sensors))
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


@pytest.mark.parametrize("sensors", [HORIZONTAL, LUX], ids=["horizontal", "lux"])
def test_a_level_light_sensor_is_transposed(sensors):
    frame = roof(20, "2025-10-01", tilt=45)
    run = Run(frame, plant(sensors, tilt=45))
    late = frame.day > 14
    assert run.expected_w[late].sum() == pytest.approx((frame.v * frame.i)[late].sum(), rel=0.03)


def test_values_that_arrive_late_get_no_verdict_while_the_light_changes():
    frame = roof(4, step=60)
    clouds = np.where(np.random.default_rng(2).random(len(frame) // 6).repeat(6) < 0.4, 0.3, 1)
    frame["poa"] *= clouds
    frame["i"] = (frame.i * clouds).shift(5)
    frame["v"] = frame.v.shift(5)
    run = Run(frame, plant(IN_PLANE | {"module_temperature": "back"}))
    assert run.faults == []
    assert set(run.states[frame.poa > 200]) == {"ok", "unsure"}


def test_zero_export_is_limited_and_loses_nothing():
    frame = roof(25)
    held = limit(frame, np.where((frame.day > 16) & (frame.hour > 10), 300, 1e9))
    run = Run(frame)
    assert set(run.states[held & (frame.poa > 300)]) == {"limited"}
    assert (run.faults, run.array.energy.lost_wh) == ([], 0)


@BOTH
@pytest.mark.parametrize("full_at", [0, 10, 13])
def test_weeks_of_curtailment_from_the_start_and_then_none(sensors, full_at):
    frame = roof(60)
    load = np.random.default_rng(3).uniform(250, 900, len(frame))
    limit(frame, np.where((frame.day < 35) & (frame.hour > full_at), load, 1e9))
    assert Run(frame, plant(sensors)).told == []


def test_a_cap_that_changes_is_limited_both_times():
    frame = roof(4)
    held = limit(frame, np.where(frame.hour < 12, 1800, 600))
    run = Run(frame)
    clearly = held & (frame.v > 0.87 * frame.voc)
    assert set(run.states[clearly & (frame.hour < 12)]) == {"limited"}
    assert set(run.states[clearly & (frame.hour > 12)]) == {"limited"}
    assert run.faults == []


def test_curtailment_seen_through_power_alone_is_no_fault():
    frame = roof(45)
    load = np.random.default_rng(3).uniform(250, 900, len(frame))
    frame["p"] = np.minimum(frame.v * frame.i, np.where(frame.day > 20, load, 1e9))
    assert Run(frame, plant(voltage=None, current=None, power="p")).told == []


def test_a_cap_seen_through_power_alone_is_limited():
    frame = roof(4)
    frame["p"] = np.minimum(frame.v * frame.i, np.where(frame.day > 3, 300, 1e9))
    run = Run(frame, plant(voltage=None, current=None, power="p"))
    assert set(run.states[(frame.day > 3) & (frame.poa > 400)]) == {"limited"}


def test_a_lamp_that_is_on_by_day_is_not_a_stuck_sensor():
    frame = roof(25)
    lit = frame.hour.between(8, 16)
    frame = frame.assign(poa=800 * lit, v=285 * lit, i=7 * lit, air=20)
    assert Run(frame).faults == []


def test_arrays_that_stop_together_are_notified_once():
    frame = roof(4)
    frame.loc[frame.day > 3.4, "i"] = 0
    run = Run(frame, plant(more=[{"name": "shed"}]))
    assert [(fault.kind, fault.also) for fault in run.notified] == [("no_output", ["shed"])]


def east_and_west(days):
    east, west = roof(days, azimuth=90), roof(days, azimuth=270)
    east["v"] = (east.v * east.i + west.v * west.i) / (east.i + west.i + 1e-9)
    east["i"] += west.i
    return east


@pytest.mark.parametrize("sensors", [HORIZONTAL, AIR_ONLY], ids=["horizontal", "air only"])
def test_two_faces_on_one_input_are_modelled(sensors):
    run = Run(east_and_west(40), plant(sensors, parallel=2, azimuth=[90, 270]))
    assert (run.faults, run.array.doubt) == ([], None)


@pytest.mark.parametrize("sensors", [HORIZONTAL, IN_PLANE], ids=["horizontal", "in-plane"])
def test_two_faces_entered_as_one_are_questioned(sensors):
    run = Run(east_and_west(40), plant(sensors, parallel=2, azimuth=90))
    assert run.told == []
    assert run.array.doubt.cause == "two_faces"


@pytest.mark.parametrize("sensors", [HORIZONTAL, AIR_ONLY], ids=["horizontal", "air only"])
def test_a_north_roof_at_52_degrees(sensors):
    frame = roof(150, "2025-08-01", 1800, azimuth=0, latitude=52)
    frame.loc[frame.poa < 15, "i"] = 0
    assert Run(frame, plant(sensors, latitude=52, azimuth=0)).told == []


@BOTH
def test_bright_cold_and_no_power_is_snow(sensors):
    frame = roof(24)
    snowed = frame.day.between(16, 20)
    frame.loc[snowed, "air"] -= 22
    frame.loc[snowed, ["v", "i"]] = 0
    run = Run(frame, plant(sensors))
    assert [(fault.kind, fault.notified) for fault in run.faults] == [("snow", False)]
    assert run.faults[0].end is not None


@BOTH
def test_deep_snow_that_lies_through_days_of_mild_thaw_is_no_outage(sensors):
    frame = roof(12)
    frame["air"] = np.select([frame.day < 3, frame.day < 6], [frame.air, -4], 4.5) + frame.air / 50
    frame.loc[frame.day.between(3, 10), ["v", "i"]] = 0
    assert Run(frame, plant(sensors)).told == []


def test_a_string_that_stops_in_full_flow_on_a_cold_day_is_not_snow():
    frame = roof(5)
    frame["air"] -= 25
    frame["v"] *= 1.1
    frame.loc[frame.day > 3.45, "i"] = 0
    assert Run(frame).told == ["no_output"]


def test_a_frosty_night_does_not_hide_a_dead_string():
    frame = roof(5)
    frame.loc[frame.hour < 7, "air"] -= 15
    frame.loc[frame.day > 3, "i"] = 0
    run = Run(frame)
    assert run.told == ["no_output"]
    assert run.day_of(run.notified[0].confirmed) < 4


@BOTH
def test_recurring_shade_is_costed_and_not_notified(sensors):
    frame = roof(40)
    direct = frame.day.astype(int).mod(11).isin([0, 1, 3, 4, 6, 7, 9, 10])
    shaded = direct & frame.hour.between(8, 11)
    true_wh = (frame.v * frame.i)[shaded].sum() / 4 * 0.3
    frame.loc[shaded, "v"] *= 0.7
    run = Run(frame, plant(sensors))
    assert [(fault.kind, fault.notified) for fault in run.faults] == [("shading", False)]
    assert set(run.states[shaded & (frame.day > 10)]) >= {"shading"}
    assert run.array.energy.shade_wh == pytest.approx(true_wh, rel=0.25)
    assert run.array.energy.lost_wh == 0


@BOTH
def test_shade_that_spreads_over_the_whole_day_in_winter_is_not_notified(sensors):
    frame = roof(100, "2025-09-15")
    direct = frame.day.astype(int).mod(11).isin([0, 1, 3, 4, 6, 7, 9, 10])
    frame.loc[direct & (abs(frame.hour - 12) > 5 - frame.day / 15), "v"] *= 0.9
    assert Run(frame, plant(sensors)).told == []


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
    frame = roof(40)
    bad = frame.day.between(18.4, 30)
    frame.loc[bad, column] = change(frame[column][bad])
    run = Run(frame)
    assert [(f.kind, f.subject, f.cause) for f in run.notified] == [("sensor", column, cause)]
    assert run.notified[0].end is not None


@pytest.mark.parametrize(("blind_days", "told"), [(2, []), (6, ["sensor"])])
def test_a_distant_light_source_must_be_blind_for_longer_and_clears_though_it_fits_badly(
    blind_days, told
):
    frame = roof(34)
    frame.loc[frame.hour > 14, "ghi"] *= 0.6
    frame.loc[frame.day.between(18, 18 + blind_days), "ghi"] = 0
    run = Run(frame, plant(HORIZONTAL))
    assert run.told == told
    assert all(fault.end is not None for fault in run.notified)


@BOTH
def test_an_integration_that_freezes_is_a_sensor_fault(sensors):
    frame = roof(8)
    frozen = frame.day > 4.4
    frame.loc[frozen, ["v", "i"]] = frame.loc[frozen, ["v", "i"]].iloc[0].to_numpy()
    run = Run(frame, plant(sensors))
    assert [(fault.kind, fault.cause) for fault in run.notified] == [("sensor", "stuck")]


def test_a_module_sensor_that_falls_off_blames_no_module():
    frame = roof(35)
    frame.loc[frame.day > 18, "back"] = frame.air
    run = Run(frame, plant(IN_PLANE | {"module_temperature": "back"}))
    assert set(run.told) <= {"sensor"}


def test_a_wrong_place_or_clock_raises_no_outage():
    frame = roof(6)
    frame["time"] += 8 * 3600
    assert Run(frame[frame.day > 0.3], plant(AIR_ONLY)).told == []
