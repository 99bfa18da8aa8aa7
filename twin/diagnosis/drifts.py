"""A level that has moved with no edge, over weeks or years."""

from __future__ import annotations

from math import inf

from ..learning.track import SEASONS, Track, season_of
from ..learning.witness import Channel, Witness
from ..numbers import DAY_S, MONTH_S, YEAR_S, known, median, quantile
from .evidence import EVERY_DAY
from .season import most_taken
from .shifts import FALL, SUPPORTS, Question, Shift, compare, size_of

DRIFT_DAYS, DRIFT_SPAN_S = 7, 30 * DAY_S
DRIFT_FROM_S, DRIFT_TO_S, DRIFT_WEEKS = 60 * DAY_S, 20 * DAY_S, 2  # the marks for a drift of weeks
# A drift has no edge to prove it, so it must exceed the least step and the doubt by these factors.
DRIFT_MARGIN, DRIFT_DOUBTS = 1.25, 2.0
LEAST_BANDS = 2  # marks from dull light alone may have been taken under snow
AGEING_PER_YEAR = 0.008  # most modules lose less than this (Jordan and Kurtz 2013)


def drift(witness: Witness, channel: Channel, question: Question) -> Shift | None:
    """Against the weeks before, and against the same season when it was first seen. Only an even
    change can be told so, and in sun alone only one that is larger than the season's shade."""
    track, trust, priors = witness.track, witness.trust, channel.priors
    first, now = len(track.times) - DRIFT_DAYS, track.times[-1]
    if first < DRIFT_DAYS or now - track.times[first] > DRIFT_SPAN_S:
        return None
    references = []
    if weeks := [mark for mark in track.weeks if DRIFT_TO_S < now - mark[0] < DRIFT_FROM_S]:
        then, *normal = map(median, zip(*weeks[:DRIFT_WEEKS], strict=True))
        references.append((then, then, normal, trust.wander * (now - then) / MONTH_S))
    if mark := year_ago(track):
        ageing = AGEING_PER_YEAR * (now - mark[0]) / YEAR_S * (question.direction == FALL)
        references.append((track.times[first], mark[0], mark[1:], ageing + trust.wander))
    latest = [band[-1] for band in track.bands]
    for start, then, normal, allowance in references:
        allowance += DRIFT_DOUBTS * max(track.doubted)
        floor = channel.least_drift * (question.direction == FALL)
        least = max(DRIFT_MARGIN * trust.step + allowance, floor)
        if size_of(latest, normal, priors, question)[0] > EVERY_DAY * least:
            noise, shade = track.noise(trust, priors, first), most_taken(channel, then, now)
            shift = compare(witness, first, DRIFT_DAYS, normal, noise, least, question)
            if (
                shift
                and _is_even(shift, floor)
                and (shift.is_unshaded or shift.size > least + shade)
            ):
                return shift._replace(start=start, gradual=True, yearly=start == track.times[first])
    return None


def _is_even(shift: Shift, floor: float) -> bool:
    """On every day and in every light. A drift can wait for such a week."""
    bands = known(shift.bands)
    throughout = len(shift.shown_on) == shift.days and len(bands) >= LEAST_BANDS
    return throughout and min(bands) > max(floor, SUPPORTS * shift.size)


def year_ago(track: Track) -> list[float]:
    """The mark of this season from an earlier year, if there is one. Where it stands above both
    months beside it, a limit or a first calibration had raised it."""
    now = median(track.times[-DRIFT_DAYS:])

    def mark(months: int) -> list[float]:
        found = track.seasons.get(season_of(now + months * YEAR_S / SEASONS), [inf])
        return found if track.times[-1] - found[0] > YEAR_S / 2 else []

    if not (own := mark(0)) or not (beside := list(filter(None, map(mark, (-1, 1))))):
        return own
    highest = [quantile(band, 1.0) for band in zip(*beside, strict=True)]
    return [own[0], *map(min, own[1:], highest[1:])]
