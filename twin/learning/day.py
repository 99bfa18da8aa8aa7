"""A day's quarter hours, kept until dusk."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import chain
from math import nan
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ..numbers import Floats

T = TypeVar("T")


@dataclass(slots=True)
class Row(Generic[T]):
    """One quarter hour, or with arrays for values, a whole day. What is not known is NaN.

    `output` is the light that the array shows, on the scale of its datasheet, and `suns` that
    light itself. `gap` is the logarithm of the voltage over the predictor's, with the cells at
    `cell_c`. `light` is the best estimate from outside the array. `raised` is NaN where the array
    was not simply working. The last two are 1 where the quarter hour is fair evidence of the
    output and of the voltage.
    """

    time: T
    hours: T
    slot: T
    cell: T
    clear: T
    clearness: T
    output: T
    suns: T
    light: T
    volts: T
    amps: T
    gap: T
    cell_c: T
    back_c: T
    air_c: T
    usual_c: T
    raised: T
    fair_output: T
    fair_voltage: T


class Day(NamedTuple):
    """`sources` has what each source of light read."""

    rows: Row[Floats]
    sources: dict[str, Floats]
    summery: bool


@dataclass
class Today:
    rows: list[list[float]] = field(default_factory=list)
    sources: dict[str, list[float]] = field(default_factory=dict)

    def add(self, row: list[float], sources: dict[str, float]) -> None:
        count = len(self.rows)
        for name, value in sources.items():
            column = self.sources.get(name) or self.sources.setdefault(name, [])
            if len(column) < count:
                column.extend([nan] * (count - len(column)))
            column.append(value)
        self.rows.append(row)

    def day(self, summery: bool) -> Day:
        count = len(self.rows)
        sources = {name: np.array(c) for name, c in self.sources.items() if len(c) == count}
        table = np.fromiter(chain.from_iterable(self.rows), float)
        return Day(Row(*table.reshape(count, -1).T), sources, summery)
