"""What a lower sun takes from a shaded roof, or from one whose direction was entered wrongly."""

from __future__ import annotations

from dataclasses import replace
from operator import sub

import numpy as np

from ..learning.witness import Channel, Witness

BY_LOW_SUN = 0.7  # the most that it takes, for each unit of `lowness`
SLOPE_DAYS, LEAST_DAYS, SLOPE_SIGMAS = 20, 6, 3.0


def lowness(channel: Channel, time: float) -> float:
    """Half the square of the noon's shadow. The first degrees that the sun sinks cost little."""
    return channel.shadows(time) ** 2 / 2


def most_taken(channel: Channel, then: float, now: float) -> float:
    return BY_LOW_SUN * abs(lowness(channel, now) - lowness(channel, then))


def levelled(witness: Witness, channel: Channel, first: int) -> Witness:
    """Without the decline that the days before that one had as the sun sank, if they had one.

    The slope is the median of all pairs' (Sen 1968). A rise is left in, since it would feign a
    fall where it ends.
    """
    track, days = witness.track, slice(max(first - SLOPE_DAYS, 0), first)
    if not witness.trust.slopes or first < LEAST_DAYS:
        return witness
    season = np.array([lowness(channel, time) for time in track.times])
    season -= season[first - 1]
    x, y = season[days], np.array(track.bands[-1][days])
    later = x[:, None] > x
    if not later.any():
        return witness
    slope = np.median((y[:, None] - y)[later] / (x[:, None] - x)[later])
    is_sure = -slope * x.std() * len(x) ** 0.5 > SLOPE_SIGMAS * witness.trust.noise
    if not (is_sure and season[-1] > 0):
        return witness
    moves = (slope * season).tolist()
    bands = [list(map(sub, band, moves)) for band in track.bands]
    return witness._replace(track=replace(track, bands=bands))
