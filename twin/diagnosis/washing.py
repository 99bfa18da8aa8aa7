"""Which of two unlike roofs has moved. Rain washes more dust off one than off the other, and a
fall beside a neighbour may be the neighbour's gain."""

from __future__ import annotations

from ..learning.pattern import CLOUD
from ..learning.track import NORMAL_DAYS
from ..learning.witness import Channel, Witness
from ..numbers import DAY_S, known, median, quantile
from .shifts import DENIES, SUPPORTS, Question, Shift
from .testimony import cross_examine

DRY_DAYS, DRY_S = 3, 30 * DAY_S  # it takes this many cloudless days in that time to tell
WET_SHARE = 0.22  # of the days: with more dull ones than this, no dust gathers
SURE_DAYS = 2  # one cloudless day may be hazy
CLEAN = 0.85  # the quantile of the cloudless days on which a roof was clean


def may_be_washing(own: Channel, neighbour: Channel, shift: Shift) -> bool:
    """Whether the array's own cloudless days show no such fall, or have yet to show it while the
    neighbour had that much to regain."""
    if not shift.size < shift.witness.trust.washed:
        return False
    sky = _sky(own)
    first = sky.track.index(shift.start + DAY_S / 2)
    since = sky.track.bands[-1][first:] if sky.track.times else []
    if since and _had_sun(sky, shift):
        normal = sky.track.normal(sky.trust, max(first - NORMAL_DAYS, 0), first)[-1]
        if max(normal, sky.track.bands[-1][first - 1]) - min(since) < DENIES * shift.size:
            return True
    if _was_wet(shift) or not _was_dusty(_sky(neighbour), shift):
        return False
    return len(since) < SURE_DAYS or not cross_examine(own, shift, Question(own.even)).supported


def _was_wet(shift: Shift) -> bool:
    track = shift.witness.track
    days = track.bands[CLOUD][track.index(shift.start - DRY_S) : track.index(shift.start)]
    return len(known(days)) > WET_SHARE * len(days)


def _was_dusty(sky: Witness, shift: Shift) -> bool:
    if not _had_sun(sky, shift):
        return False
    levels = sky.track.bands[-1][: sky.track.index(shift.start - DAY_S / 2)]
    return quantile(levels, CLEAN) - median(levels[-DRY_DAYS:]) > SUPPORTS * shift.size


def _had_sun(sky: Witness, shift: Shift) -> bool:
    track = sky.track
    return track.index(shift.start - DAY_S / 2) - track.index(shift.start - DRY_S) >= DRY_DAYS


def _sky(channel: Channel) -> Witness:
    return next(each for each in channel.witnesses if each.name == "clear_sky")
