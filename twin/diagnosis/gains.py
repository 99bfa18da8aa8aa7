"""Two arrays show only their ratio. Whether a fall of one may be the other's gain."""

from __future__ import annotations

from math import inf

from ..learning.track import BEST_OF
from ..learning.witness import Channel
from ..numbers import DAY_S, MONTH_S, median, quantile
from .shifts import SUPPORTS, Shift

LAST_DAYS = 3  # cloudless ones, which show how the neighbour stood
UNSEEN_STEPS = 2.0  # of the least step: what an array may have lost unnoticed, and regain with it


def could_be_a_repair(shift: Shift, lost: float) -> bool:
    """Whether an array that is known to have lost that much can have gained the whole change."""
    trust = shift.witness.trust
    return lost > 0 and shift.size < lost + max(UNSEEN_STEPS * trust.step, trust.washed)


def may_have_regained(neighbour: Channel, shift: Shift) -> bool:
    """A flatter roof whose cloudless days have been under their normal has that much dust for rain
    to wash off. Its next cloudless day shows whether it has."""
    if shift.size >= shift.witness.trust.washed:
        return False
    track = next(each.track for each in neighbour.witnesses if each.name == "clear_sky")
    before = track.index(shift.start - DAY_S / 2)
    if before - track.index(shift.start - MONTH_S) < LAST_DAYS:
        return False
    levels = track.bands[-1][:before]
    since = track.bands[-1][track.index(shift.start + DAY_S / 2) :]
    reached = min(quantile(levels, BEST_OF), max(since, default=inf))
    return reached - median(levels[-LAST_DAYS:]) > SUPPORTS * shift.size
