"""A fall beside a neighbour that may be the neighbour's gain, when rain has washed its dust off."""

from __future__ import annotations

from ..learning.witness import Channel
from ..numbers import DAY_S, median, quantile
from .shifts import SUPPORTS, Question, Shift
from .testimony import cross_examine

DRY_DAYS, DRY_S = 3, 30 * DAY_S  # this many cloudless days in that time make a dry spell
CLEAN = 0.85  # the quantile of the cloudless days on which a roof was clean


def may_be_washing(own: Channel, neighbour: Channel, shift: Shift) -> bool:
    """Whether the neighbour had that much to regain, and nothing else shows the fall."""
    if not shift.size < shift.witness.trust.washed:
        return False
    track = next(each.track for each in neighbour.witnesses if each.name == "clear_sky")
    before = track.index(shift.start - DAY_S / 2)
    if before - track.index(shift.start - DRY_S) < DRY_DAYS:
        return False
    levels = track.bands[-1][:before]
    dusty = quantile(levels, CLEAN) - median(levels[-DRY_DAYS:]) > SUPPORTS * shift.size
    return dusty and not cross_examine(own, shift, Question(own.even)).supported
