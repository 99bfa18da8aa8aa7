"""Whether a fall beside an unlike roof may be that roof's gain.

A neighbour whose cloudless days have been under their best has that much to regain: rain washes
its dust off, and cloud takes its shade away.
"""

from __future__ import annotations

from ..learning.witness import Channel
from ..numbers import DAY_S, MONTH_S, median, quantile
from .shifts import SUPPORTS, Shift

LAST_DAYS = 3  # cloudless ones, which show how the neighbour stood
CLEAN = 0.85  # the quantile of its cloudless days on which it had neither dust nor shade


def may_have_regained(neighbour: Channel, shift: Shift) -> bool:
    if shift.size >= shift.witness.trust.washed:
        return False
    track = next(each.track for each in neighbour.witnesses if each.name == "clear_sky")
    before = track.index(shift.start - DAY_S / 2)
    if before - track.index(shift.start - MONTH_S) < LAST_DAYS:
        return False
    levels = track.bands[-1][:before]
    return quantile(levels, CLEAN) - median(levels[-LAST_DAYS:]) > SUPPORTS * shift.size
