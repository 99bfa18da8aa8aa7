"""The test for a step, on daily levels that are given in hundredths."""

from datetime import UTC, datetime
from functools import partial
from math import nan

import pytest

from twin.diagnosis.causes import series_resistance
from twin.diagnosis.drifts import year_ago
from twin.diagnosis.shifts import Question
from twin.diagnosis.steps import step
from twin.learning.track import Track, season_of
from twin.learning.voltage import PRIORS, THERMOMETERS
from twin.learning.witness import Channel, Witness
from twin.light.clear_sky import ClearSky
from twin.light.in_plane import InPlane
from twin.light.sky import noon_shadow
from twin.plant import Location

EVEN = (1.0, 1.0, 1.0)
STEADY = [0, 1, -1, 0] * 5


def found(levels, source=InPlane, month=5, errors=()):
    track, start = Track(), datetime(2025, month, 1, tzinfo=UTC).timestamp()
    for day, level in enumerate(levels):
        bands = [nan if source is ClearSky else level / 100, level / 100, level / 100]
        track.add(start + day * 86400, bands, error=dict(errors).get(day, 0) / 100)
        track.mark(source.trust)
    witness = Witness(source.name, source.trust, track)
    channel = Channel([witness], EVEN, False, 0.1, partial(noon_shadow, Location(45, 0)))
    shift = step(witness, channel, Question(EVEN))
    return shift and (round(100 * shift.size), round((shift.start - start) / 86400))


def test_a_step_is_measured_and_dated():
    assert found([*STEADY, -15, -14, -15]) == (15, 20)


@pytest.mark.parametrize(
    "levels",
    [
        [*STEADY, -15, -14],
        [*STEADY, -5, -5, -5, -5, -5],
        [*STEADY, -15, 0, -15, -15],
        [*STEADY, *range(-1, -14, -1)],
        [-15] * 12 + [0] * 16 + [-15] * 5,
        [*STEADY, -15, -15, -15, *STEADY, -15, -15, -15, -15],
    ],
    ids=["too short", "too small", "not every day", "no edge", "a return", "a known dip"],
)
def test_what_is_no_step(levels):
    assert found(levels) is None


def test_cloudless_days_must_agree_or_last_longer():
    assert found([*STEADY, -22, -23, -40, -22], ClearSky) == (22, 20)
    assert found([*STEADY, -22, -31, -40, -50], ClearSky) is None
    assert found([*STEADY, -22, -31, -40, -50, -60, -22], ClearSky) == (22, 20)


def test_a_decline_that_came_with_the_sinking_sun_is_expected_to_go_on():
    levels = [-day for day in range(20)] + [-32, -33, -34, -35]
    assert found(levels, ClearSky, month=10) is None
    assert found([*levels[:20], -47, -48, -49, -50], ClearSky, month=10)[1] == 20
    assert found(levels, ClearSky, month=3)[1] == 20


def test_three_cloudless_days_that_agree_will_do_if_they_saw_more_than_one_spell_of_weather():
    assert found([*STEADY, -22, -23, -22], ClearSky) is None
    assert found([*STEADY, -22, -23, *[nan] * 6, -22], ClearSky) == (22, 20)


def test_a_slight_fall_must_outlast_more_haze_than_a_deep_one():
    assert found([*STEADY, *[-13] * 4], ClearSky) is None
    assert found([*STEADY, *[-13] * 5], ClearSky) == (13, 20)
    assert found([*STEADY, *[-50] * 3], ClearSky) == (50, 20)


def test_thin_cloud_is_likelier_on_a_roof_that_often_has_it_and_on_days_smooth_for_a_spell():
    hazy, fall = [0, -12, 0, -20, -9] * 4, [-15] * 4
    assert found([*STEADY, *fall], ClearSky) == (15, 20)
    assert found([*STEADY, *fall], ClearSky, errors=dict.fromkeys(range(20, 24), 4)) is None
    assert found([*hazy, *fall], ClearSky) is None
    assert found([*hazy, *fall, *fall], ClearSky) == (15, 20)


def test_a_day_counts_by_its_own_error():
    levels = [*STEADY, -12, -12, -12]
    assert found(levels, errors={20: 1, 21: 1, 22: 1}) == (12, 20)
    assert found(levels, errors={20: 8, 21: 8, 22: 8}) is None
    assert found([*STEADY, -12, -30, -12, -30], errors={21: 10, 23: 10}) == (12, 20)


def test_vague_days_do_not_hide_a_step_or_its_edge():
    levels = [*STEADY, -11, -4, -3, -11, -11, -11]
    assert found(levels) == (11, 23)
    assert found(levels, errors={21: 6, 22: 6}) == (11, 20)


def test_a_normal_that_rests_on_vague_days_proves_less():
    levels = [*STEADY[:5], -12, -12, -12, -12]
    assert found(levels) == (12, 5)
    assert found(levels, errors=dict.fromkeys(range(5), 8)) is None


def test_a_fall_deeper_than_any_gloom_needs_fewer_cloudless_days_before_it():
    assert found([0, 0, *[-60] * 3], ClearSky) is None
    assert found([0, 0, *[-230] * 3], ClearSky) == (230, 2)


def test_one_day_of_five_may_miss_a_step_and_two_of_ten_may_not():
    assert found([*STEADY, -15, -15, 0, -15, -15]) == (15, 20)
    assert found([*STEADY, *[-15] * 5, 0, 0, -15, -15, -15]) is None


def test_dull_days_before_a_fall_do_not_make_it_look_like_one_in_bright_light_alone():
    track, sunny, dull = Track(), [0.0] * 4, [0.0, 0.0, nan, nan]
    for day, levels in enumerate([*[sunny] * 3, *[dull] * 17, *[[-0.1] * 4] * 3]):
        track.add(day * 86400.0, levels)
    witness = Witness("air", THERMOMETERS["air"], track)
    channel = Channel([witness], PRIORS, True, 0.1, lambda time: 1.0)
    shift = step(witness, channel, Question(series_resistance.PROFILE))
    assert shift.bands == pytest.approx([0.1] * 4)


@pytest.mark.parametrize(("own", "reference"), [(0.2, 0.03), (0.02, 0.02), (-0.2, -0.2)])
def test_last_years_month_counts_no_higher_than_the_months_beside_it(own, reference):
    track, month = Track(), 365.25 * 86400 / 12
    for number, level in enumerate((0.01, own, 0.03)):
        time = (number + 0.5) * month
        track.seasons[season_of(time)] = [time, level]
    track.add(13.5 * month, [0.0])
    assert year_ago(track)[1:] == [reference]
