"""Lost current where nothing but the arrays themselves shows the light."""

import numpy as np
import pytest

from tests.twin.monitor.roof import Quick, energy_wh, plant, roof

EAST, WEST = {"tilt": 35, "azimuth": 90}, {"tilt": 35, "azimuth": 270}
SECOND = {"name": "shed", "voltage": "v2", "current": "i2"}
EAST_AND_WEST = plant({}, more=[SECOND | WEST], **EAST)


def two(days, start):
    """A tree shades the first in the morning, and a chimney the second in the afternoon."""
    frame, shed = (roof(days, start, seed=3, **face) for face in (EAST, WEST))
    frame["i"] *= 1 - 0.5 * frame.beam * frame.hour.between(7, 9.5)
    shed["i"] *= 1 - 0.3 * shed.beam * shed.hour.between(14, 15.5)
    return frame.assign(v2=shed.v, i2=shed.i)


@pytest.mark.parametrize(
    ("start", "days"), [("2025-02-15", 6), ("2025-06-01", 5), ("2025-09-10", 6)]
)
@pytest.mark.parametrize(("column", "array"), [("i", "roof"), ("i2", "shed")])
def test_a_tenth_is_told_beside_a_shaded_string_that_faces_the_other_way(
    start, days, column, array
):
    frame = two(33, start)
    frame.loc[frame.day > 24, column] *= 0.9
    run = Quick(frame, EAST_AND_WEST)
    [fault] = run.notified
    assert (fault.array, fault.kind) == (array, "low_current")
    assert 24 < run.day_of(fault.confirmed) < 24 + days
    assert fault.loss_fraction == pytest.approx(0.1, abs=0.03)


def test_east_and_west_have_no_fault_from_summer_into_winter():
    assert Quick(two(150, "2025-07-20"), EAST_AND_WEST).told == []


def test_a_loss_beside_a_neighbour_ends_with_its_repair_and_outlasts_restarts():
    frame = two(48, "2025-05-01")
    frame.loc[frame.day.between(22, 38), "i"] *= 0.85
    run = Quick(frame[frame.day < 23], EAST_AND_WEST)
    [fault] = run.feed(frame[frame.day >= 23], restart_every=250).notified
    [fault] = [each for each in run.faults if each.id == fault.id]
    assert run.day_of(fault.end) == pytest.approx(38.2, abs=1.1)
    truly_lost = energy_wh(two(48, "2025-05-01")) - energy_wh(frame)
    assert fault.energy_lost_wh == pytest.approx(truly_lost, rel=0.3)


def test_rain_that_washes_a_flat_roof_does_not_blame_the_steep_one():
    steep, flat = {"tilt": 40, "azimuth": 180}, {"tilt": 5, "azimuth": 180}
    frame, shed = (roof(62, "2025-05-01", **face) for face in (steep, flat))
    dust = np.where(frame.day < 49, np.clip((frame.day - 15) / 300, 0, 0.11), 0)
    frame = frame.assign(v2=shed.v, i2=shed.i * (1 - dust))
    rain = frame.day.between(49, 56)
    frame.loc[rain, ["i", "i2"]] *= np.random.default_rng(0).uniform(0.6, 1, (rain.sum(), 1))
    run = Quick(frame, plant({}, more=[SECOND | flat], **steep))
    assert "roof" not in [fault.array for fault in run.notified]


def jagged(days, start):
    """A railing's shadow crosses the string every hour and a half, so no spell is smooth."""
    frame = roof(days, start)
    frame["i"] *= 1 - 0.2 * frame.beam * (frame.hour % 1.5 < 0.5)
    return frame


def test_a_lone_string_whose_shade_never_lets_it_run_smoothly_is_held_to_its_own_shape():
    frame = jagged(48, "2025-05-01")
    assert Quick(frame, plant({})).told == []
    frame.loc[frame.day > 30, "i"] *= 0.8
    [fault] = Quick(frame, plant({})).notified
    assert (fault.kind, fault.loss_fraction) == ("low_current", pytest.approx(0.2, abs=0.04))


def test_autumn_is_no_loss_on_a_lone_roof_that_is_flatter_than_entered():
    assert Quick(roof(100, "2025-07-25", tilt=12), plant({}, tilt=40)).told == []


def test_a_lone_loss_outlasts_the_word_of_a_light_source_that_halved_with_it():
    frame = roof(48, step=1800)
    frame.loc[frame.day > 24, ["i", "ghi"]] *= 0.5
    run = Quick(frame, plant({"weather_irradiance": "ghi"}))
    [fault] = [each for each in run.notified if each.kind != "sensor"]
    assert (fault.kind, fault.loss_fraction) == ("low_current", pytest.approx(0.5, abs=0.05))


def test_a_lone_loss_that_began_under_weeks_of_cloud_is_costed_from_their_middle():
    healthy = roof(56, step=1800)
    cloudy = healthy.day.between(22, 42)
    healthy.loc[cloudy, "i"] *= np.random.default_rng(0).uniform(0.6, 1, cloudy.sum())
    frame = healthy.assign(i=healthy.i * np.where(healthy.day > 32, 0.8, 1))
    [fault] = Quick(frame, plant({})).notified
    assert fault.energy_lost_wh == pytest.approx(energy_wh(healthy) - energy_wh(frame), rel=0.2)
