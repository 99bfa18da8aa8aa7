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
    ("start", "days"),
    [("2025-02-15", 33), ("2025-02-15", 36), ("2025-06-01", 33), ("2025-09-10", 33)],
)
@pytest.mark.parametrize(("column", "array"), [("i", "roof"), ("i2", "shed")])
def test_a_tenth_is_told_beside_a_shaded_string_that_faces_the_other_way(
    start, days, column, array
):
    frame = two(days, start)
    frame.loc[frame.day > 24, column] *= 0.9
    run = Quick(frame, EAST_AND_WEST)
    [fault] = run.notified
    assert (fault.array, fault.kind) == (array, "low_current")
    assert 24 < run.day_of(fault.confirmed) < 24 + 5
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


def one_weak_under_broken_cloud():
    """The first string loses a fifth, and from day 38 on no day is cloudless."""
    frame = two(54, "2025-05-01")
    cloudy = frame.day > 38
    frame.loc[cloudy, ["i", "i2"]] *= np.random.default_rng(0).uniform(0.6, 1, (cloudy.sum(), 1))
    frame.loc[frame.day > 20, "i"] *= 0.8
    return frame


def test_a_second_strings_larger_loss_is_told_and_mends_nothing():
    frame = one_weak_under_broken_cloud()
    frame.loc[frame.day > 42, "i2"] *= 0.55
    run = Quick(frame, EAST_AND_WEST)
    first, second = run.notified
    assert (first.array, first.end, second.array, second.end) == ("roof", None, "shed", None)
    assert (first.loss_fraction, second.loss_fraction) == pytest.approx((0.2, 0.45), abs=0.04)
    assert run.day_of(second.confirmed) < 42 + 5


@pytest.mark.parametrize("relearns", [False, True])
def test_a_repair_under_cloud_does_not_blame_the_other_string(relearns):
    frame = one_weak_under_broken_cloud()
    frame.loc[frame.day > 42, "i"] /= 0.8
    run = Quick(frame[frame.day < 42], EAST_AND_WEST)
    if relearns:
        run.array.reset_learning()
    [fault] = run.feed(frame[frame.day >= 42]).notified
    assert (fault.array, run.day_of(fault.end)) == ("roof", pytest.approx(42, abs=1))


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


def test_an_overcast_day_is_held_against_the_last_ones_however_long_the_sun_has_shone():
    frame = two(46, "2025-05-01")
    sunny = ~frame.day.between(3, 6) & (frame.day < 40)
    overcast = frame.ghi / frame.ghi.max() * np.random.default_rng(0).uniform(1, 2.5, len(frame))
    for n, face in (("2", WEST), ("", EAST)):
        cloudless = roof(1, "2025-05-20", **face)
        frame[f"i{n}"] = np.where(sunny, np.resize(cloudless.i, len(frame)), overcast)
        frame[f"v{n}"] = np.where(sunny, np.resize(cloudless.v, len(frame)), frame.v)
    frame.loc[frame.day > 40, "i"] *= 0.85
    run = Quick(frame, EAST_AND_WEST)
    [fault] = run.notified
    assert (fault.array, fault.loss_fraction) == ("roof", pytest.approx(0.15, abs=0.03))
    assert run.day_of(fault.confirmed) < 40 + 4
