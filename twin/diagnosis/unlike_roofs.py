"""Whether a fall beside an unlike roof is the array's own.

Rain washes more dust off one roof than off another, and the two see an unsettled sky differently.
Either can feign a fall of a tenth. The array's own cloudless days settle it.
"""

from __future__ import annotations

import numpy as np

from ..learning.pattern import CLOUD
from ..learning.track import NORMAL_DAYS, Track
from ..learning.witness import Channel, Witness
from ..numbers import DAY_S, known, median, quantile
from .shifts import DENIES, SUPPORTS, Question, Shift
from .testimony import cross_examine

LATELY_S = 30 * DAY_S
LAST_DAYS = 3  # cloudless ones, which show how dusty a roof was
CLEAN = 0.85  # the quantile of the cloudless days on which it was clean
WET_SHARE = 0.22  # of the days: with more dull ones than this, no dust gathers
SPELL_DAYS, TURNED = 5, 0.6  # the weather has turned if it is this many kinds of day duller
FAR_MORE = 1.0  # if cloudless days fell by this, sun has passed for cloud, and like was not like
SURE_DAYS = 2  # one cloudless day may be hazy


def is_unproven(own: Channel, neighbour: Channel, shift: Shift) -> bool:
    if not (shift.witness.trust.is_relative and shift.size < shift.witness.trust.washed):
        return False
    sky = _sky(own)
    first = sky.track.index(shift.start + DAY_S / 2)
    since = sky.track.bands[-1][first:] if sky.track.times else []
    if since and _days_before(sky.track, shift):
        normal = sky.track.normal(sky.trust, max(first - NORMAL_DAYS, 0), first)[-1]
        normal = median([normal, sky.track.bands[-1][first - 1]])
        if normal - min(since) < DENIES * shift.size or normal - max(since) > FAR_MORE:
            return True
    if not (_has_turned(shift) or _was_dusty(_sky(neighbour).track, shift)):
        return False
    return len(since) < SURE_DAYS or not cross_examine(own, shift, Question(own.even)).supported


def _has_turned(shift: Shift) -> bool:
    """Whether the fall came with the end of fine weather. Each day has a level in one band."""
    track = shift.witness.track
    first = track.index(shift.start)
    kinds = [
        next(kind for kind, level in enumerate(day) if level == level)
        for day in zip(*track.bands, strict=True)
    ]
    before = kinds[max(first - SPELL_DAYS, 0) : first]
    return bool(before and np.mean(before) - np.mean(kinds[first:]) > TURNED)


def _was_dusty(cloudless: Track, shift: Shift) -> bool:
    """Whether the neighbour had that much to regain."""
    track = shift.witness.track
    days = track.bands[CLOUD][track.index(shift.start - LATELY_S) : track.index(shift.start)]
    if len(known(days)) > WET_SHARE * len(days) or _days_before(cloudless, shift) < LAST_DAYS:
        return False
    levels = cloudless.bands[-1][: cloudless.index(shift.start - DAY_S / 2)]
    return quantile(levels, CLEAN) - median(levels[-LAST_DAYS:]) > SUPPORTS * shift.size


def _days_before(track: Track, shift: Shift) -> int:
    return track.index(shift.start - DAY_S / 2) - track.index(shift.start - LATELY_S)


def _sky(channel: Channel) -> Witness:
    return next(each for each in channel.witnesses if each.name == "clear_sky")
