"""One of several parallel strings is open: the current steps down by its share."""

from __future__ import annotations

from .case import FITS, Case, Cause, Fit
from .low_current import PROFILE

TOLERANCE = 0.04  # of the current
MOST_STRINGS = 6  # among more, some count fits any loss


def fit(case: Case) -> Fit | None:
    parallel = case.array.parallel
    strings = round(case.share * parallel)
    whole = (
        0 < strings < parallel <= MOST_STRINGS and abs(case.share - strings / parallel) < TOLERANCE
    )
    if (misfit := case.misfit(PROFILE)) > FITS or case.shift.gradual or not whole:
        return None
    return Fit("open_string", misfit, {"loss_fraction": strings / parallel})


OF_OUTPUT = Cause(PROFILE, fit)
