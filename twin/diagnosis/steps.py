"""A level that changed from one day to the next, and stayed."""

from __future__ import annotations

from collections.abc import Sequence
from math import hypot, nan

from ..learning.track import NORMAL_DAYS, SEASON_S
from ..learning.witness import Channel, Witness
from ..light.source import Trust
from ..numbers import DAY_S, MONTH_S, quantile
from .evidence import EVERY_DAY, LARGE_DAYS, SIGMAS
from .season import is_climbing, levelled
from .shifts import FALL, RISE, Question, Shift, compare, size_of

LONGEST_DAYS = 13  # a step that has not been named by then is left to the test for drift
ABRUPT, EDGE_DAYS = 0.6, 3  # of the size: what the days on the two sides of a step differ by
NEW_LOW, LOW_QUANTILE = 0.5, 0.2  # of the size, beyond the low days of the last two months
HIGH_QUANTILE = 0.9  # of a track in spring: the level that it had before the winter
# The least step is larger by this share of itself after one day of learning, and then falls so.
YOUTH, YOUTH_POWER = 1.3, 1.5
BY_RAIN = 0.06  # of what rain can wash off: one dirty rain takes this from the flatter roof
USUAL_AGE_S, MOST_WANDER = 13 * DAY_S, 4 * MONTH_S  # from the normal days to the odd ones


def step(witness: Witness, channel: Channel, question: Question) -> Shift | None:
    track, trust = witness.track, witness.trust
    count = len(track.times)
    if not _is_odd(witness, channel, question):
        return None
    noise = track.noise(trust, channel.priors, count - LARGE_DAYS)
    best = None
    for first in range(max(count - LONGEST_DAYS, 1), count - 1):
        if track.times[-1] - track.times[first] > SEASON_S:
            continue
        recent = track.index(track.times[first - 1] - SEASON_S)
        begin = max(first - NORMAL_DAYS, min(recent, first - trust.days), 0)
        level = levelled(witness, channel, first, question.direction)
        normal = level.track.settled(trust, begin, first)
        age_s = track.times[(first + count) // 2] - track.times[(begin + first) // 2]
        least = _least(trust, first - begin, age_s, question)
        if not trust.best_of:  # whose errors only ever lower a day
            least = hypot(least, SIGMAS * track.error_of_normal(begin, first))
        shift = compare(level, first, first - begin, normal, noise, least, question)
        if not shift or (best and shift.sigmas * shift.size < best.sigmas * best.size):
            continue
        if _is_abrupt(level, first, noise, shift, question) and _is_new(
            level, first, normal, shift, question
        ):
            onset = track.onsets[first - 1] if question.direction == FALL else nan
            recent = track.times[first] - onset < DAY_S  # false for NaN
            start = onset if recent else shift.start
            sound_until = track.times[first - 1] + DAY_S / 2
            best = shift._replace(witness=witness, start=start, sound_until=sound_until)
    return best


def _least(trust: Trust, known_days: int, age_s: float, question: Question) -> float:
    """The smallest step that the witness cannot feign. A repair blames nobody, and needs less."""
    youth: float = YOUTH / known_days**YOUTH_POWER
    wander = trust.wander * min(max(age_s - USUAL_AGE_S, 0), MOST_WANDER) / MONTH_S
    if question.direction == RISE:
        return trust.step * (1 + youth) + wander
    by_roofs = trust.unlike * youth + trust.washed * BY_RAIN
    return max(trust.step * (1 + youth) + wander + by_roofs, question.least * (1 + youth))


def _is_odd(witness: Witness, channel: Channel, question: Question) -> bool:
    """Whether the last day stands out at all. Most do not, and need no more work."""
    track, trust = witness.track, witness.trust
    latest, ones = [band[-1] for band in track.bands], [1.0] * len(track.bands)
    least = EVERY_DAY * max(trust.step, question.least)
    count = len(track.times)
    for last in (count - LARGE_DAYS, max(count - LONGEST_DAYS, 1)):
        normal = track.normal(trust, max(last - NORMAL_DAYS, 0), last)
        if size_of(latest, normal, ones, question)[0] > least:
            return True
    if not (trust.slopes and is_climbing(channel, track.times[-1])):
        return False
    before_winter = [quantile(band, HIGH_QUANTILE) for band in track.bands]
    return size_of(latest, before_winter, ones, question)[0] > least


def _is_abrupt(
    witness: Witness, first: int, noise: Sequence[float], shift: Shift, question: Question
) -> bool:
    """The season moves a level as far, but not from one day to the next."""
    track, trust = witness.track, witness.trust
    before, after = (
        track.typical(trust, max(begin, 0), begin + EDGE_DAYS)
        for begin in (first - EDGE_DAYS, first)
    )
    return not size_of(after, before, noise, question)[0] < ABRUPT * shift.size


def _is_new(
    witness: Witness, first: int, normal: Sequence[float], shift: Shift, question: Question
) -> bool:
    """A level that was common in the last weeks is a return to it, as after a cold spell."""
    if question.direction == RISE or witness.trust.best_of:
        return True
    before = [band[:first] for band in witness.track.bands]
    low = [quantile(band, LOW_QUANTILE) for band in before]
    pairs = zip(question.profile, shift.bands, strict=True)
    seen = tuple(share if size == size else 0.0 for share, size in pairs)
    reached = size_of(low, normal, shift.errors, question._replace(profile=seen))[0]
    return not reached > (1 - NEW_LOW) * shift.size
