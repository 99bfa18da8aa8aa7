"""Each kind of fault is notified once, by name, with its size and its cost."""

import numpy as np
import pytest
from pvlib.pvsystem import i_from_v

from tests.twin.monitor.roof import AIR_ONLY, IN_PLANE, Run, diode_of, limit, plant, roof

BOTH = pytest.mark.parametrize("sensors", [IN_PLANE, AIR_ONLY], ids=["in-plane", "air only"])


def energy_wh(frame):
    return (frame.v * frame.i).sum() / 4


@BOTH
@pytest.mark.parametrize(("lost", "within_days"), [(1 / 3, 7), (1, 4), (3, 3)])
def test_lost_modules_are_counted_costed_and_cleared(sensors, lost, within_days):
    frame = roof(40)
    broken = frame.day.between(18.5, 32)
    frame.loc[broken, "v"] *= 1 - lost / 10
    run = Run(frame, plant(sensors))
    [fault] = run.notified
    assert (fault.kind, fault.modules_lost) == ("lost_modules", round(lost, 2))
    assert run.day_of(fault.start) == pytest.approx(18.5, abs=0.1 if lost >= 1 else 0.8)
    assert run.day_of(fault.confirmed) < 18.5 + within_days
    assert run.day_of(fault.end) == pytest.approx(32.2, abs=0.3)
    truly_lost = energy_wh(roof(40)) - energy_wh(frame)
    assert fault.energy_lost_wh == pytest.approx(truly_lost, rel=0.3)
    assert fault.daily_loss_wh == pytest.approx(truly_lost / 13.5, rel=0.3)
    assert run.array.energy.lost_wh == pytest.approx(fault.energy_lost_wh)


@BOTH
def test_series_resistance_is_told_from_a_lost_module(sensors):
    frame = roof()
    frame.loc[frame.day > 18, "v"] -= 5 * frame.i
    [fault] = Run(frame, plant(sensors)).notified
    assert (fault.kind, fault.alternative) == ("series_resistance", None)
    assert fault.ohms == pytest.approx(5, rel=0.15)


@BOTH
@pytest.mark.parametrize(("volts", "cause"), [(0, "zero_voltage"), (1, "open_circuit")])
@pytest.mark.parametrize("onset", [0.45, 20.0])
def test_a_dead_string_is_notified_within_a_day_even_the_first(sensors, volts, cause, onset):
    frame = roof(25)
    dead = frame.day.between(onset, onset + 3)
    frame.loc[dead, "v"], frame.loc[dead, "i"] = frame.voc * volts, 0
    run = Run(frame, plant(sensors))
    [fault] = run.notified
    assert (fault.kind, fault.cause, fault.severity) == ("no_output", cause, "critical")
    assert run.day_of(fault.confirmed) < onset + 1
    assert fault.end is not None
    truly_lost = energy_wh(roof(25)) - energy_wh(frame)
    assert fault.energy_lost_wh == (
        pytest.approx(truly_lost, rel=0.1) if "poa" in str(sensors) else None
    )


def test_a_string_that_stops_in_full_flow_is_notified_whatever_voltage_it_shows():
    frame = roof(5)
    frame.loc[frame.day > 3.45, "i"] = 0
    run = Run(frame, plant(AIR_ONLY))
    assert run.day_of(run.notified[0].confirmed) < 4.45


def test_a_module_lost_on_the_first_day_is_not_learned_as_normal():
    frame = roof(6)
    frame.loc[frame.day > 0.48, "v"] *= 0.8
    run = Run(frame)
    assert run.told == ["lost_modules"]
    assert run.states[frame.day.between(0.5, 0.6)].tolist() == ["lost_modules"] * 10


def test_a_short_outage_is_recorded_but_not_notified():
    frame = roof(5)
    frame.loc[frame.day.between(3.45, 3.49), "i"] = 0
    run = Run(frame)
    assert [(fault.kind, fault.notified) for fault in run.faults] == [("no_output", False)]


def test_an_outage_that_comes_and_goes_is_one_fault():
    frame = roof(12)
    frame.loc[(frame.day > 3) & (frame.day.astype(int) % 2 == 0), "i"] = 0
    run = Run(frame)
    assert run.told == ["no_output"]
    assert len(run.faults) == 1


def test_dirt_is_notified_and_rain_clears_it():
    frame = roof(40)
    frame.loc[frame.day.between(18, 33), "i"] *= 0.85
    run = Run(frame)
    [fault] = run.notified
    assert fault.kind == "low_current"
    assert fault.loss_fraction == pytest.approx(0.15, abs=0.02)
    assert run.day_of(fault.confirmed) < 28
    assert run.day_of(fault.end) == pytest.approx(33.2, abs=0.3)


def test_dirt_that_builds_up_over_weeks_is_not_learned():
    frame = roof(70)
    frame["i"] *= 1 - np.clip((frame.day - 18) * 0.005, 0, 0.2)
    assert Run(frame).told == ["low_current"]


@BOTH
@pytest.mark.parametrize("parallel", [2, 3])
def test_an_open_parallel_string(sensors, parallel):
    frame = roof(35)
    frame["i"] *= np.where(frame.day < 20, parallel, parallel - 1)
    [fault] = Run(frame, plant(sensors, parallel=parallel)).notified
    assert fault.kind == "open_string"
    assert fault.loss_fraction == pytest.approx(1 / parallel, abs=0.03)


def test_a_string_with_its_own_sensor_is_missed_on_the_same_day():
    frame = roof(3)
    frame["a"], frame["b"] = frame.i, np.where(frame.day < 1, frame.i, 0)
    frame["i"] = frame.a + frame.b
    run = Run(frame, plant(AIR_ONLY, parallel=2, string_current=["a", "b"]))
    assert run.told == ["open_string"]
    assert run.day_of(run.notified[0].confirmed) < 2


@BOTH
def test_a_fault_is_never_learned_as_normal(sensors):
    frame = roof(130)
    frame.loc[frame.day > 18, "v"] *= 1 - 1 / 30
    [fault] = Run(frame, plant(sensors)).notified
    assert fault.end is None


@pytest.mark.parametrize(("column", "per_year"), [("v", 0.03), ("i", 0.05)])
def test_loss_that_builds_up_over_years_is_noticed(column, per_year):
    frame = roof(800, step=3600)
    frame[column] *= 1 - per_year * frame.day / 365
    [fault] = Run(frame).notified
    assert fault.cause == "gradual"


def test_ordinary_ageing_is_no_fault():
    frame = roof(800, step=3600)
    frame["i"] *= 1 - 0.007 * frame.day / 365
    assert Run(frame).told == []


def test_a_lost_module_is_found_on_a_roof_that_clips():
    frame = roof()
    limit(frame, 1900)
    frame.loc[frame.day > 18, "v"] *= 0.9
    assert Run(frame, plant(AIR_ONLY)).told == ["lost_modules"]


def test_power_alone_cannot_say_whether_voltage_or_current_is_lost():
    frame = roof()
    frame["p"] = frame.v * frame.i * np.where(frame.day > 18, 0.8, 1)
    [fault] = Run(frame, plant(voltage=None, current=None, power="p")).notified
    assert (fault.kind, fault.alternative) == ("low_current", "lost_modules")


def test_an_accepted_fault_is_silent_until_it_grows():
    frame = roof(45)
    frame.loc[frame.day > 16, "v"] *= 0.9
    frame.loc[frame.day > 32, "v"] *= 0.7 / 0.9
    run = Run(frame[frame.day < 22])
    run.array.accept(run.notified[0])
    assert len(run.feed(frame[frame.day.between(22, 32)]).notified) == 1
    assert len(run.feed(frame[frame.day > 32]).notified) == 2
    assert run.notified[1].modules_lost == 3


def test_nothing_is_judged_or_lost_while_paused():
    frame = roof(6)
    frame.loc[frame.day > 3, "i"] = 0
    run = Run(frame[frame.day <= 3])
    run.array.paused = True
    run.feed(frame[frame.day > 3])
    assert (run.faults, run.array.energy.lost_wh) == ([], 0)


@pytest.mark.parametrize("step", [60, 300, 3600])
def test_the_polling_rate_does_not_change_the_verdict(step):
    frame = roof(20, step=step)
    frame.loc[frame.day > 15, "v"] *= 0.9
    run = Run(frame)
    assert run.told == ["lost_modules"]
    assert run.day_of(run.notified[0].confirmed) < 18


def test_a_shorted_module_beside_healthy_strings_counts_as_one():
    """The healthy strings hold the voltage up, so it falls by less than a module's."""
    frame = roof(24)
    frame["i"] *= 3
    broken = (frame.day > 17) & (frame.poa > 3)
    diode = [np.asarray(x)[..., None] for x in diode_of(frame.poa[broken], frame.cell[broken])]
    volts = np.linspace(0.8, 1, 101) * frame.v[broken].to_numpy()[:, None]
    amps = 0.97 * (2 * i_from_v(volts / 10, *diode) + i_from_v(volts / 9, *diode))
    best = np.arange(len(volts)), np.argmax(volts * amps, axis=1)
    frame.loc[broken, "v"], frame.loc[broken, "i"] = volts[best], amps[best]
    [fault] = Run(frame, plant(parallel=3)).notified
    assert (fault.kind, fault.modules_lost) == ("lost_modules", 1)
