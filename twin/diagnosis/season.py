"""What a lower sun takes from a shaded roof, or from one whose direction was entered wrongly."""

from __future__ import annotations

from dataclasses import replace
from operator import sub

import numpy as np
from numpy.typing import NDArray

from ..learning.track import NORMAL_DAYS
from ..learning.witness import Channel, Witness
from ..numbers import MONTH_S, Floats

BY_LOW_SUN = 0.7  # the most that it takes, for each unit of `lowness`
SLOPE_DAYS, LEAST_DAYS, SLOPE_SIGMAS = 20, 6, 3.0
NEARLY, BEYOND = 0.8, 1.5  # of the sun's move: how far earlier days must reach, and may


def lowness(channel: Channel, time: float) -> float:
    """Half the square of the noon's shadow. The first degrees that the sun sinks cost little."""
    return channel.shadows(time) ** 2 / 2


def most_taken(channel: Channel, then: float, now: float) -> float:
    return BY_LOW_SUN * abs(lowness(channel, now) - lowness(channel, then))


def is_climbing(channel: Channel, time: float) -> bool:
    return lowness(channel, time) < lowness(channel, time - MONTH_S)


def levelled(witness: Witness, channel: Channel, first: int, direction: int) -> Witness:
    """Without what the sun's height did to the days before that one, if a lower sun took from them.

    The slope is the median of all pairs' (Sen 1968).
    """
    track = witness.track
    if not witness.trust.slopes or first < LEAST_DAYS:
        return witness
    season = np.array([lowness(channel, time) for time in track.times])
    season -= season[first - 1]
    days = _precedents(season[:first], season[-1], direction)
    x, y = season[days], np.array(track.bands[-1])[days]
    later = x[:, None] > x
    if len(days) < LEAST_DAYS or not later.any():
        return witness
    slope = np.median((y[:, None] - y)[later] / (x[:, None] - x)[later])
    if not -slope * x.std() * len(x) ** 0.5 > SLOPE_SIGMAS * witness.trust.noise:
        return witness
    moves = (slope * season).tolist()
    bands = [list(map(sub, band, moves)) for band in track.bands]
    return witness._replace(track=replace(track, bands=bands))


def _precedents(past: Floats, now: float, direction: int) -> NDArray[np.intp]:
    """The days that show what to expect. A trend that could feign the change asked for is taken to
    go on. One that could hide it would feign it where it ends, so it is expected only as far as
    those heights of the sun have been seen before."""
    if now * direction <= 0:
        return np.arange(len(past))[-SLOPE_DAYS:]
    along = past / now
    near = (along <= BEYOND) & (along >= along[-NORMAL_DAYS:].min())
    return np.flatnonzero(near & (along[near].max() >= NEARLY))
