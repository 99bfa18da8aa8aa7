"""A bad connection: the voltage is down in proportion to the current, from one day on."""

from __future__ import annotations

from .case import FITS, Case, Cause, Fit

BAND_SUNS = (0.04, 0.15, 0.38, 0.68)  # at each band's upper quantile of voltage
PROFILE = tuple(suns / BAND_SUNS[-1] for suns in BAND_SUNS)
WARM_VOLTAGE = 0.91  # of the rated one, in the brightest band
# Heat and shade also grow with the light, and shade comes on over weeks.
LEAST_SHARE, LEAST_DAYS, LEAST_BANDS, MOST_SPREAD = 0.06, 3, 3, 0.35
OF_LEAST_STEP = 1.5  # what a thermometer misses, it misses most in bright light
HANDICAP = 0.2  # where the light cannot tell the two apart, a lost module is likelier


def fit(case: Case) -> Fit | None:
    """Two connections do not fail on one day. A heat wave, or a new inverter, hits all arrays,
    and each by its own amount, so another array is no witness to it."""
    shift, misfit = case.shift, case.misfit(PROFILE)
    bands = sum(size == size for size in shift.bands)
    sure = shift.days >= LEAST_DAYS and bands >= LEAST_BANDS and shift.spread < MOST_SPREAD
    least = max(LEAST_SHARE, OF_LEAST_STEP * shift.witness.trust.step)
    explained = case.like_shade or shift.gradual or shift.common or shift.witness.neighbour
    if misfit > FITS or explained or not sure or case.share < least:
        return None
    ohms = case.share * WARM_VOLTAGE * case.rating.volts / (BAND_SUNS[-1] * case.rating.amps)
    facts = {"ohms": round(ohms, 2), "modules_lost": None}
    return Fit("series_resistance", misfit + HANDICAP, facts)


OF_VOLTAGE = Cause(PROFILE, fit)
