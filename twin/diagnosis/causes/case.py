"""What a cause is shown, and what it answers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import exp
from typing import Any, NamedTuple

from ...intake.rating import Rating
from ...learning.witness import Profile
from ...numbers import known
from ...physics.substrings import Substrings
from ...plant import Array
from ...readings import Kind
from ..shifts import Shift

SIZE_ERROR = 0.2  # of a change: no fault is exactly even, or exactly in proportion
ALL_DAY = 0.6  # of the worst band's size; shade takes sides


class Case(NamedTuple):
    """A lasting fall. `total` is its size together with what was lost before.

    `like_shade` says that shade has lately done as much. `overcast` says that the fall has been
    seen on a day without shadows.
    """

    array: Array
    rating: Rating
    substrings: Substrings | None
    shift: Shift
    total: float
    like_shade: bool
    overcast: bool

    @property
    def share(self) -> float:
        return 1 - exp(-self.total)

    @staticmethod
    def is_all_day(sizes: Sequence[float]) -> bool:
        seen = known(sizes)
        return min(seen) > ALL_DAY * max(seen)

    def misfit(self, profile: Profile, faint_error: float = SIZE_ERROR) -> float:
        """The worst band's distance from that profile, in standard errors."""
        shift = self.shift
        slack = (faint_error, *[SIZE_ERROR] * (len(profile) - 1))
        return max(
            abs(size - share * shift.size) / (error + loose * shift.size)
            for size, error, share, loose in zip(
                shift.bands, shift.errors, profile, slack, strict=True
            )
            if size == size
        )


class Fit(NamedTuple):
    """Of the causes that fit, the one with the least `misfit` is named."""

    kind: Kind
    misfit: float
    facts: dict[str, Any]


class Cause(NamedTuple):
    profile: Profile
    fit: Callable[[Case], Fit | None]


FITS = 1.6  # a cause whose misfit is above this does not fit
