"""A lasting loss that fits nothing else. It is still a loss, so it is still told."""

from __future__ import annotations

from . import lost_modules, low_current
from .case import FITS, Case, Cause, Fit

LEAST_DAYS = 7  # a better name gets its chance first
LEAST_SHARE = 0.1
IN_EVERY_LIGHT = 0.35  # of the size; what vanishes in some light is shade


def fit(case: Case) -> Fit | None:
    shift = case.shift
    everywhere = not any(size < IN_EVERY_LIGHT * shift.size for size in shift.bands)
    everywhere &= shift.is_unshaded or case.overcast or case.is_all_day(shift.bands)
    everywhere &= case.overcast or not case.like_shade
    least = max(LEAST_SHARE, shift.witness.trust.unlike)  # such roofs differ unevenly too
    lasting = shift.days >= LEAST_DAYS and case.share >= least
    return Fit("underperformance", FITS, {}) if everywhere and lasting else None


OF_VOLTAGE = Cause(lost_modules.PROFILE, fit)
OF_OUTPUT = Cause(low_current.PROFILE, fit)
