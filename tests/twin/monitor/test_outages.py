"""An array that gives nothing: for an hour, for days, or again and again."""

import numpy as np
import pytest

from tests.twin.monitor.roof import (
    AIR_ONLY,
    BOTH,
    IN_PLANE,
    Quick,
    energy_wh,
    pair,
    plant,
    plant_of_two,
    roof,
    stop,
)


@BOTH
@pytest.mark.parametrize(("volts", "cause"), [(0, "zero_voltage"), (1, "open_circuit")])
@pytest.mark.parametrize("onset", [0.45, 11.0])
def test_a_dead_string_is_notified_within_a_day_even_the_first(sensors, volts, cause, onset):
    frame = roof(round(onset) + 5)
    dead = frame.day.between(onset, onset + 3)
    frame.loc[dead, "v"], frame.loc[dead, "i"] = frame.voc * volts, 0
    run = Quick(frame, plant(sensors))
    [fault] = run.notified
    assert (fault.kind, fault.cause, fault.severity) == ("no_output", cause, "critical")
    assert run.day_of(fault.confirmed) < onset + 1
    assert fault.end is not None
    truly_lost = energy_wh(roof(round(onset) + 5)) - energy_wh(frame)
    assert fault.energy_lost_wh == pytest.approx(
        truly_lost, rel=0.1 if sensors is IN_PLANE else 0.3
    )
    assert run.array.energy.lost_wh == pytest.approx(fault.energy_lost_wh)


def test_a_string_that_stops_in_full_flow_is_notified_whatever_voltage_it_shows():
    frame = roof(5)
    frame.loc[frame.day > 3.45, "i"] = 0
    run = Quick(frame, plant(AIR_ONLY))
    assert run.day_of(run.notified[0].confirmed) < 4.45


def test_a_short_outage_is_recorded_but_not_notified():
    frame = roof(5)
    stop(frame, frame.day.between(3.45, 3.49))
    run = Quick(frame)
    assert [(fault.kind, fault.notified) for fault in run.faults] == [("no_output", False)]


def test_an_outage_that_comes_and_goes_is_one_fault():
    frame = roof(12)
    stop(frame, (frame.day > 3) & (frame.day.astype(int) % 2 == 0))
    run = Quick(frame)
    assert run.told == ["no_output"]
    assert len(run.faults) == 1


def test_arrays_that_stop_together_are_notified_once():
    frame = roof(4)
    stop(frame, frame.day > 3.4)
    run = Quick(frame, plant(more=[{"name": "shed"}]))
    assert [(fault.kind, fault.also) for fault in run.notified] == [("no_output", ["shed"])]


def test_a_string_with_its_own_sensor_is_missed_on_the_same_day():
    frame = roof(3)
    frame["a"], frame["b"] = frame.i, np.where(frame.day < 1, frame.i, 0)
    frame["i"] = frame.a + frame.b
    run = Quick(frame, plant(AIR_ONLY, parallel=2, string_current=["a", "b"]))
    assert run.told == ["open_string"]
    assert run.day_of(run.notified[0].confirmed) < 2


def test_nothing_is_judged_or_lost_while_paused():
    frame = roof(6)
    frame.loc[frame.day > 3, "i"] = 0
    run = Quick(frame[frame.day <= 3])
    run.array.paused = True
    run.feed(frame[frame.day > 3])
    assert (run.faults, run.array.energy.lost_wh) == ([], 0)


def test_a_wrong_place_or_clock_raises_no_outage():
    frame = roof(6)
    frame["time"] += 8 * 3600
    assert Quick(frame[frame.day > 0.3], plant(AIR_ONLY)).told == []


def test_a_dead_string_is_costed_by_its_neighbour():
    frame = pair(16)
    frame.loc[frame.day.between(12.3, 15), ["v", "i"]] = 0
    [fault] = Quick(frame, plant_of_two()).notified
    lost_wh = energy_wh(pair(16)) - energy_wh(frame)
    assert fault.energy_lost_wh == pytest.approx(lost_wh, rel=0.15)


@pytest.mark.parametrize("source", ["ac_power", "energy"])
@pytest.mark.parametrize("onset", [4.0, 4.5])
def test_an_outage_shows_in_ac_power_or_a_meter(source, onset):
    frame = roof(7)
    frame["ac_power"] = frame.v * frame.i * (frame.day < onset)
    frame["energy"] = frame.ac_power.cumsum() / 4 // 10 * 10
    run = Quick(frame, plant({}, voltage=None, current=None, **{source: source}))
    [fault] = run.notified
    assert (fault.kind, fault.severity) == ("no_output", "critical")
    assert run.day_of(fault.confirmed) < onset + 1
    assert fault.energy_lost_wh > 10_000


def test_a_long_outage_is_told_though_a_short_one_just_was():
    frame = roof(14)
    stop(frame, frame.day.between(3, 3.45) | (frame.day > 9))
    first, second = Quick(frame).notified
    assert first.end < second.start
    assert (second.confirmed - second.start) / 86400 < 1


def tripping(days, first, last):
    frame = roof(days, step=300)
    frame["grid"] = 238.0
    off = frame.day.between(first, last) & (np.random.default_rng(5).random(len(frame)) < 0.35)
    frame.loc[off.shift(-1, fill_value=False) & ~off, "grid"] = 254.0
    return stop(frame, off)


@BOTH
def test_trips_are_one_fault_with_their_cost_that_ends_when_they_do(sensors):
    frame = tripping(17, 5, 11)
    run = Quick(frame, plant(sensors))
    [fault] = run.notified
    assert (fault.kind, fault.cause) == ("no_output", "trips")
    assert run.day_of(fault.confirmed) < 8
    assert (int(run.day_of(fault.start)), int(run.day_of(fault.end))) == (5, 10)
    lost_wh = energy_wh(roof(17, step=300)) - energy_wh(frame)
    assert fault.energy_lost_wh == pytest.approx(lost_wh, rel=0.1 if sensors is IN_PLANE else 0.3)


@pytest.mark.parametrize(
    "sources",
    [{}, {"voltage": None, "current": None, "string_current": ["i"]}],
    ids=["power", "current alone"],
)
def test_trips_on_dark_days_cost_what_the_light_between_them_shows(sources):
    frame, whole = tripping(14, 5, 14), roof(14, step=300)
    for each in (frame, whole):
        each.loc[each.day > 8, "i"] *= 0.3
    [fault] = Quick(frame, plant(AIR_ONLY, **sources)).notified
    assert fault.energy_lost_wh == pytest.approx(energy_wh(whole) - energy_wh(frame), rel=0.3)


def test_the_grid_voltage_before_the_trips_is_the_hint():
    [fault] = Quick(tripping(6, 2, 6), plant(AIR_ONLY | {"grid_voltage": "grid"})).notified
    assert (fault.cause, fault.grid_voltage_v) == ("trips", 254)


def test_a_daily_outage_of_hours_is_told_once_and_stays_open():
    frame = pair(10)
    run = Quick(stop(frame, (frame.day > 3) & frame.hour.between(10, 14), ("",)), plant_of_two())
    [fault] = run.notified
    assert (fault.cause, fault.end) == ("trips", None)
    assert sum(f.energy_lost_wh for f in run.faults) == pytest.approx(run.array.energy.lost_wh)


def test_late_starts_that_cost_little_are_not_told():
    frame = roof(20)
    late = (frame.day.astype(int) % 3 == 0) & (frame.hour < 7.5)
    assert Quick(stop(frame, late), plant(AIR_ONLY)).told == []


def test_a_gloomy_day_in_the_far_north_is_no_outage():
    frame = roof(9, "2025-11-05", latitude=56)
    frame.loc[frame.day.between(5, 7), "i"] = 0
    frame.loc[frame.day.between(5, 7), "v"] *= 0.95
    assert Quick(frame, plant({}, latitude=56)).faults == []


def test_a_string_that_is_wired_later_was_not_yet_connected():
    frame = pair(10)
    frame.loc[frame.day < 6, ["v", "i"]] = 0
    run = Quick(frame[frame.day < 6], plant_of_two())
    assert run.array.doubt.cause == "not_connected"
    assert (run.feed(frame[frame.day >= 6]).faults, run.array.doubt) == ([], None)


def test_backflow_is_one_hazard_though_it_comes_and_goes_and_stops_the_inverter():
    frame = roof(8)
    back = frame.day.astype(int).isin([3, 5, 6]) & frame.hour.between(8, 14)
    frame["a"], frame["b"] = frame.i, np.where(back, -frame.i, frame.i)
    frame.loc[back, "v"] = frame.voc
    run = Quick(frame, plant(AIR_ONLY, parallel=2, current=None, string_current=["a", "b"]))
    [fault] = run.notified
    assert (fault.cause, fault.severity) == ("backflow", "critical")
    assert run.day_of(fault.confirmed) < 3.4


def test_an_outage_that_is_back_for_good_is_told_anew():
    frame = roof(10, step=1800)
    run = Quick(stop(frame, frame.day.between(3, 4) | (frame.day > 5)))
    assert run.told == ["no_output", "no_output"]
    assert run.day_of(run.notified[1].confirmed) < 7.5
