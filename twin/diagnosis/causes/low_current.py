"""Dirt, or even shade: the current is down by one share under cloud and all day in sun."""

from __future__ import annotations

from ..shifts import DENIES
from .case import FITS, Case, Cause, Fit

PROFILE = (1.0, 1.0, 1.0)
UNEVEN = 0.15  # between its days
HANDICAP = 0.3  # it fits any size, so a cause that predicts the size goes first


def fit(case: Case) -> Fit | None:
    """Without a voltage, lost modules would look the same, and a new limit only less even."""
    uneven = case.shift.spread * case.shift.size > UNEVEN and not case.array.voltage
    in_sun_alone = case.shift.bands[0] < DENIES * case.shift.size
    if (misfit := case.misfit(PROFILE)) > FITS or uneven or in_sun_alone:
        return None
    alternative = None if case.array.voltage or case.array.module_power else "lost_modules"
    return Fit("low_current", misfit + HANDICAP, {"alternative": alternative})


OF_OUTPUT = Cause(PROFILE, fit)
