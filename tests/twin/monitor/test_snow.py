"""Snow is no fault, and hides none."""

import numpy as np
import pytest

from tests.twin.monitor.roof import (
    AIR_ONLY,
    BOTH,
    Quick,
    pair,
    plant,
    plant_of_two,
    roof,
    stop,
)


@BOTH
def test_bright_cold_and_no_power_is_snow(sensors):
    frame = roof(24)
    snowed = frame.day.between(16, 20)
    frame.loc[snowed, "air"] -= 22
    frame.loc[snowed, ["v", "i"]] = 0
    run = Quick(frame, plant(sensors))
    assert [(fault.kind, fault.notified) for fault in run.faults] == [("snow", False)]
    assert run.faults[0].end is not None


@BOTH
def test_deep_snow_that_lies_through_days_of_mild_thaw_is_no_outage(sensors):
    frame = roof(12)
    frame["air"] = np.select([frame.day < 3, frame.day < 6], [frame.air, -4], 4.5) + frame.air / 50
    frame.loc[frame.day.between(3, 10), ["v", "i"]] = 0
    assert Quick(frame, plant(sensors)).told == []


def test_a_string_that_stops_in_full_flow_on_a_cold_day_is_not_snow():
    frame = roof(5)
    frame["air"] -= 25
    frame[["v", "voc"]] *= 1.1
    stop(frame, frame.day > 3.45)
    assert Quick(frame).told == ["no_output"]


def test_a_frosty_night_does_not_hide_a_dead_string():
    frame = roof(5)
    frame.loc[frame.hour < 7, "air"] -= 15
    stop(frame, frame.day > 3)
    run = Quick(frame)
    assert run.told == ["no_output"]
    assert run.day_of(run.notified[0].confirmed) < 4


def test_one_snowfall_on_eight_arrays_without_a_thermometer_is_told_once_as_snow():
    frame = roof(8, "2025-01-10", 1800)
    frame.loc[frame.day.between(3, 6), ["v", "i"]] = 0
    run = Quick(frame, plant({}, more=[{"name": f"roof {n}"} for n in range(7)]))
    [fault] = run.notified
    assert (fault.kind, fault.alternative, len(fault.also)) == ("snow", "no_output", 7)
    assert {fault.kind for fault in run.faults} == {"snow"}


def winter_of_two(days):
    frame = pair(days, "2025-02-10")
    frame["air"] -= 20
    return frame.assign(p=frame.v * frame.i, p2=frame.v2 * frame.i2)


POWER_ALONE = plant(
    AIR_ONLY, voltage=None, current=None, power="p", more=[{"name": "shed", "power": "p2"}]
)


def test_snow_may_stay_on_one_array_after_it_has_left_the_other():
    frame = winter_of_two(14)
    frame.loc[frame.day.between(3, 12), "p"] = 0
    frame.loc[frame.day.between(3, 4), "p2"] = 0
    run = Quick(frame, POWER_ALONE)
    assert run.told == []
    assert run.array.account.snow > 10 * run.array.account.faults


def test_frost_does_not_excuse_an_array_whose_neighbour_never_had_snow():
    frame = winter_of_two(6)
    frame.loc[frame.day > 3, "p"] = 0
    run = Quick(frame, POWER_ALONE)
    assert run.told == ["no_output"]
    assert run.day_of(run.notified[0].confirmed) < 4


def test_a_cover_that_lasts_three_weeks_is_told_in_case_it_hides_a_fault():
    frame = roof(26, "2025-01-10", 3600)
    frame["air"] -= 22
    frame.loc[frame.day > 2, ["v", "i"]] = 0
    [fault] = Quick(frame, plant(AIR_ONLY)).notified
    assert (fault.kind, fault.alternative) == ("snow", "no_output")


@pytest.mark.parametrize(("start", "days"), [("2024-12-25", 17), ("2025-02-22", 10)])
def test_likely_snow_that_lets_nothing_through_for_too_long_is_an_outage(start, days):
    healthy = roof(50, start, 3600).assign(p=lambda frame: frame.v * frame.i)
    frame = healthy.assign(p=healthy.p * (healthy.day < 24))
    run = Quick(frame, plant({}, voltage=None, current=None, ac_power="p"))
    snow, outage = run.notified
    assert (snow.kind, outage.kind, outage.end) == ("snow", "no_output", None)
    assert 24 + days / 2 < run.day_of(snow.end) <= run.day_of(outage.confirmed) < 24 + days
    truly_lost = healthy.p[healthy.time > outage.start].sum()
    assert run.array.energy.lost_wh == pytest.approx(truly_lost, rel=0.3)


def test_thinning_snow_gives_the_voltage_back_before_the_current():
    frame = roof(7, "2025-02-10")
    frame["air"] -= 20
    frame[["v", "voc"]] *= 1.08
    frame.loc[frame.day.between(3, 4), "i"] = 0
    assert Quick(stop(frame, frame.day.between(4, 4.52)), plant(AIR_ONLY)).told == []


def test_inputs_at_zero_volts_beside_a_string_that_trickles_under_snow_are_no_outage():
    frame = pair(12, "2025-01-10", 1800)
    snowed = frame.day.between(4, 10)
    frame.loc[snowed, ["v2", "i2"]] *= [0.35, 0.1]
    frame.loc[snowed, "i"] *= 0.03
    frame.loc[snowed & ((frame.day < 6) | (frame.hour < 11)), ["v", "i"]] = 0
    run = Quick(frame, plant_of_two({}))
    assert run.told == []
    assert ("roof", "snow") in [(fault.array, fault.kind) for fault in run.faults]


def test_cold_nights_do_not_excuse_warm_days_without_output():
    frame = roof(6, "2025-02-10", 1800)
    frame["air"] = np.where(frame.hour.between(9, 17), 12, -6) + frame.air / 50
    frame["p"] = frame.v * frame.i * (frame.day < 3)
    run = Quick(frame, plant(AIR_ONLY, voltage=None, current=None, power="p"))
    assert run.told == ["no_output"]
    assert run.day_of(run.notified[0].confirmed) < 4.5


def test_a_thermometer_stuck_at_zero_in_may_does_not_pass_an_outage_off_as_snow():
    frame = roof(12).assign(p=lambda frame: frame.v * frame.i * (frame.day < 9))
    frame.loc[frame.day > 4, "air"] = 0.0
    run = Quick(frame, plant(AIR_ONLY, voltage=None, current=None, ac_power="p"))
    [outage] = [fault for fault in run.notified if fault.kind == "no_output"]
    assert run.day_of(outage.confirmed) < 10


@pytest.mark.parametrize(("day_before", "told"), [(0.08, "snow"), (1, "no_output")])
def test_a_lone_string_at_zero_volts_is_snow_only_after_a_day_of_gloom(day_before, told):
    frame = roof(7, "2025-01-10", 1800)
    frame.loc[frame.day.between(3, 4), "i"] *= day_before
    frame.loc[frame.day > 4, ["v", "i"]] = 0
    assert Quick(frame, plant({})).told == [told]


def test_a_thermometer_that_drops_to_zero_does_not_delay_an_outage():
    frame = roof(9)
    frame.loc[frame.day > 5.8, "air"] = 0.0
    run = Quick(stop(frame, frame.day > 5.9), plant(AIR_ONLY))
    assert run.told == ["no_output"]
    assert run.day_of(run.notified[0].confirmed) < 6.6
