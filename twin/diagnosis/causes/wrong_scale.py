"""A sensor that reads a tenth, a hundredth or a thousandth, as after a firmware update."""

from __future__ import annotations

from math import log

from .case import Case, Cause, Fit
from .low_current import PROFILE

TOLERANCE = 0.2  # of the factor's logarithm
MOST_SPREAD = 0.1  # snow lets as little through, but not the same each day


def fit(case: Case) -> Fit | None:
    shift = case.shift
    decades = round(shift.size / log(10))
    exact = abs(shift.size - decades * log(10)) < TOLERANCE and shift.spread < MOST_SPREAD
    if not (decades and exact) or shift.gradual or case.array.module_power:
        return None
    return Fit("sensor", 0.0, {"cause": "scale", "factor": 10.0**-decades})


OF_OUTPUT = Cause(PROFILE, fit)
