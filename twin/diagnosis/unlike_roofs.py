"""Whether a fall beside an unlike roof may be that roof's gain.

A neighbour whose cloudless days have been under their normal has that much to regain: rain washes
its dust off, and cloud takes its shade away. Its next cloudless day shows whether it has.
"""

from __future__ import annotations

from math import inf

from ..learning.track import BEST_OF
from ..learning.witness import Channel
from ..numbers import DAY_S, MONTH_S, median, quantile
from .shifts import SUPPORTS, Shift

LAST_DAYS = 3  # cloudless ones, which show how the neighbour stood


def may_have_regained(neighbour: Channel, shift: Shift) -> bool:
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
