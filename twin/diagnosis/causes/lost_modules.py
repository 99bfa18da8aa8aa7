"""A short or a failed bypass diode: the voltage is down by one share in every light."""

from __future__ import annotations

from ..shifts import EVEN
from .case import FITS, Case, Cause, Fit

PROFILE = (1.0, 1.0, 1.0, 1.0)
WEAK_LIGHT = slice(1, 3)  # the bands between faint light and full sun
OF_A_SUBSTRING = 0.7  # the least loss that counts as one
# Trackers stray on dull days, and a warm spell lowers every array's voltage. Neither takes this.
PLAIN, DULL_DAYS = 0.16, 4
UNSTEADY, STRAY_DAYS = 0.85, 6  # a stray tracker takes another share each day, and not for so many
SLIGHT = 0.045  # a loss under this must show in good light, and fully in weak light
HIDDEN = 0.35  # of a larger one: what a tracker that hunts in faint light can hide
AT_DAWN = 1.0  # and what long shadows can, which is moot if weak light shows the loss in full


def fit(case: Case) -> Fit | None:
    shift, substrings = case.shift, case.substrings
    misfit = case.misfit(PROFILE) if shift.size < SLIGHT else case.misfit(PROFILE, HIDDEN)
    if all(size > EVEN * shift.size for size in shift.bands[WEAK_LIGHT]):
        misfit = min(misfit, case.misfit(PROFILE, AT_DAWN))
    least = OF_A_SUBSTRING * substrings.step if substrings else 0.0
    dull = all(size != size for size in shift.bands[2:]) and shift.days < DULL_DAYS
    in_sun = any(size > EVEN * shift.size for size in shift.bands[2:])
    doubtful = dull or shift.common or (shift.spread > UNSTEADY and shift.days < STRAY_DAYS)
    if (doubtful and shift.size < PLAIN) or (shift.size < SLIGHT and not in_sun):
        return None
    if misfit > FITS or (case.like_shade and not case.overcast) or case.share < least:
        return None
    modules = substrings.modules(case.share) if substrings else None
    return Fit("lost_modules", misfit, {"modules_lost": modules, "ohms": None})


OF_VOLTAGE = Cause(PROFILE, fit)
