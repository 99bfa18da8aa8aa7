"""A level that changed from one day to the next, and stayed."""

from __future__ import annotations

from collections.abc import Sequence
from math import nan

from ..learning.track import NORMAL_DAYS
from ..learning.witness import Channel, Witness
from ..numbers import DAY_S, MONTH_S, quantile
from .season import levelled
from .shifts import (
    BAND_SIGMAS,
    EVERY_DAY,
    FALL,
    LARGE_DAYS,
    LONGEST_DAYS,
    RISE,
    Question,
    Shift,
    compare,
    size_of,
)

LONGEST_S = 45 * DAY_S  # days that lie further apart are of different seasons
ABRUPT, EDGE_DAYS = 0.6, 3  # of the size: what the days on the two sides of a step differ by
LATE_DAYS = 5  # a step must also stand clear of this many days before it
NEW_LOW, LOW_QUANTILE = 0.5, 0.2  # of the size, beyond the low days of the last two months
# The least step is larger by this share of itself after one day of learning, and then falls so.
YOUTH, YOUTH_POWER = 1.3, 1.5
KNOWN_DAYS = 7  # an unlike roof needs this many to have shown its ways in more than one weather
USUAL_AGE_S, MOST_WANDER = 13 * DAY_S, 4 * MONTH_S  # from the normal days to the odd ones


def step(witness: Witness, channel: Channel, question: Question) -> Shift | None:
    track, trust = witness.track, witness.trust
    count = len(track.times)
    if not _is_odd(witness, question):
        return None
    noise = track.noise(trust, channel.priors, count - LARGE_DAYS)
    best = None
    for first in range(max(count - LONGEST_DAYS, 1), count - 1):
        if track.times[-1] - track.times[first] > LONGEST_S:
            continue
        recent = track.index(track.times[first - 1] - LONGEST_S)
        begin = max(first - NORMAL_DAYS, min(recent, first - trust.days), 0)
        noise = track.noise(trust, channel.priors, first) if trust.is_relative else noise
        level = levelled(witness, channel, first) if question.direction == FALL else witness
        normal = level.track.settled(trust, begin, first)
        age_s = track.times[(first + count) // 2] - track.times[(begin + first) // 2]
        gap_s = min(max(age_s - USUAL_AGE_S, 0), MOST_WANDER)
        least = (
            trust.step * (1 + YOUTH / (first - begin) ** YOUTH_POWER)
            + trust.wander * gap_s / MONTH_S
        )
        if trust.is_relative and first - begin < KNOWN_DAYS:
            least = max(least, trust.washed)
        shift = compare(level, first, first - begin, normal, noise, least, question)
        if not shift or (best and shift.sigmas * shift.size < best.sigmas * best.size):
            continue
        if _is_abrupt(level, first, noise, shift, question) and _is_new(
            level, first, normal, shift, question
        ):
            onset = track.onsets[first - 1] if question.direction == FALL else nan
            recent = track.times[first] - onset < DAY_S  # false for NaN
            best = shift._replace(witness=witness, start=onset if recent else shift.start)
    return best


def _is_odd(witness: Witness, question: Question) -> bool:
    """Whether the last day stands out at all. Most do not, and need no more work."""
    track, trust = witness.track, witness.trust
    latest, ones = [band[-1] for band in track.bands], [1.0] * len(track.bands)
    least = EVERY_DAY * max(trust.step, question.least)
    count = len(track.times)
    for last in (count - LARGE_DAYS, max(count - LONGEST_DAYS, 1)):
        normal = track.normal(trust, max(last - NORMAL_DAYS, 0), last)
        if size_of(latest, normal, ones, question)[0] > least:
            return True
    return False


def _is_abrupt(
    witness: Witness, first: int, noise: Sequence[float], shift: Shift, question: Question
) -> bool:
    """The season moves a level as far, but not from one day to the next."""
    track, trust = witness.track, witness.trust
    before = track.normal(trust, max(first - EDGE_DAYS, 0), first)
    after = track.normal(trust, first, first + EDGE_DAYS)
    if size_of(after, before, noise, question)[0] < ABRUPT * shift.size:
        return False
    # Where the days scatter widely, one high day can feign that edge.
    lately = track.normal(trust, max(first - LATE_DAYS, 0), first)
    edge, error = size_of(track.normal(trust, first), lately, noise, question)
    return not edge < BAND_SIGMAS * error * (1 / LATE_DAYS + 1 / shift.days) ** 0.5


def _is_new(
    witness: Witness, first: int, normal: Sequence[float], shift: Shift, question: Question
) -> bool:
    """A level that was common in the last weeks is a return to it, as after a cold spell."""
    if question.direction == RISE or witness.trust.best_of:
        return True
    before = [band[:first] for band in witness.track.bands]
    if witness.trust.is_relative:  # its bands share one level
        before = [[level for band in before for level in band]] * len(before)
    low = [quantile(band, LOW_QUANTILE) for band in before]
    pairs = zip(question.profile, shift.bands, strict=True)
    seen = tuple(share if size == size else 0.0 for share, size in pairs)
    reached = size_of(low, normal, shift.errors, question._replace(profile=seen))[0]
    return not reached > (1 - NEW_LOW) * shift.size
