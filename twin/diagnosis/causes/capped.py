"""Output is down in sun and normal under cloud, and no voltage says why: perhaps a new limit."""

from __future__ import annotations

from .case import FITS, Case, Cause, Fit

PROFILE = (0.0, 1.0, 1.0)
NEARLY_FITS = 0.95 * FITS  # it goes before a loss with no name at all
LEAST_SHARE, LEAST_DAYS = 0.25, 7  # the season's shade does less, and not from one day to the next


def fit(case: Case) -> Fit | None:
    shift = case.shift
    if shift.gradual or shift.days < LEAST_DAYS or case.share < LEAST_SHARE:
        return None
    if not case.is_all_day(shift.bands[1:]):
        return None
    cause = "" if case.array.voltage else "maybe_intended"
    return Fit("underperformance", NEARLY_FITS, {"cause": cause, "alternative": "shading"})


OF_OUTPUT = Cause(PROFILE, fit)
