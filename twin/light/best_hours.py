"""A day's best two hours beside a cloudless sky.

It says little, and never gives the light of a moment. But an array that gives half its power,
and never smoothly, has no cloudless day, and only this shows it.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import inf

import numpy as np

from ..numbers import HOUR_S, Floats, Mask
from ..plant import Array, Plant
from .source import Moment, Plane, Source, Spell, Trust

SPELL_H = 2.0  # long enough to even out the bright edges of clouds
STRONG = 0.6  # of the day's best light


class BestHours(Source):
    kind, name = "clear_sky", "best_hours"
    error, summer_only = inf, True
    trust = Trust(step=0.35, days=12, noise=0.06, wander=0.1, best_of=True)

    def read(self, plane: Plane, moment: Moment) -> float:
        return plane.clear

    def telling(self, spell: Spell, residual: Floats, known: bool) -> Mask:
        best = np.zeros(len(residual), dtype=bool)
        strong = np.flatnonzero(spell.clear > STRONG * spell.clear.max())
        if len(strong) > 2:
            step_h = float(np.diff(spell.time[strong]).min()) / HOUR_S
            count = max(round(SPELL_H / step_h), 2)
            if len(strong) > count:
                first = np.convolve(residual[strong], np.ones(count), "valid").argmax()
                best[strong[first : first + count]] = True
        return best


WITHOUT_SEASONS = BestHours.trust._replace(step=0.7, wander=0.9)  # as for the clear sky


def find(plant: Plant, array: Array) -> Iterator[Source]:
    source = BestHours()
    if not plant.location:
        source.trust = WITHOUT_SEASONS
    yield source
