"""What each witness says has changed, and their check on each other."""

from __future__ import annotations

from math import hypot, inf
from typing import NamedTuple

from ..learning.track import NORMAL_DAYS
from ..learning.witness import Channel, Witness
from ..numbers import DAY_S, MONTH_S, known, median
from .drifts import DRIFT_DAYS, drift, year_ago
from .evidence import LARGE, LARGE_DAYS, SIGMAS
from .season import levelled
from .shifts import DENIES, FALL, RISE, SUPPORTS, Question, Shift, days_of
from .steps import step

DENIAL_SIGMAS, GAIN_SIGMAS = 2.5, 2.0


class Testimony(NamedTuple):
    """What the other witnesses say of a shift. It is `supported` by one that rests on no sensor,
    and `seconded` by any that rests on no other array. `size` is the best measure of it."""

    denied: bool
    supported: bool
    seconded: bool
    common: str
    size: float


def find(channel: Channel, question: Question) -> list[Shift]:
    """Each witness's shift, the surest first. Only a witness that saw the last day speaks."""
    latest = max((max(each.track.times[-1:], default=0.0) for each in channel.witnesses), default=0)
    found = [
        _claim(witness, channel, question)
        for witness in channel.witnesses
        if len(witness.track.times) > LARGE_DAYS and witness.track.times[-1] > latest - DAY_S / 2
    ]
    return sorted(filter(None, found), key=lambda shift: (shift.gradual, -shift.sigmas))


def _claim(witness: Witness, channel: Channel, question: Question) -> Shift | None:
    if question.profile != channel.even:
        return step(witness, channel, question)
    large = question._replace(least=max(question.least, witness.trust.least_even_step))
    return step(witness, channel, large) or drift(witness, channel, question)


def cross_examine(channel: Channel, shift: Shift, question: Question) -> Testimony:
    """Another array cannot see a loss that it shares, so it mostly denies only its own kind."""
    denied = supported = seconded = False
    common, claimant, weakly_denied = "", shift.witness, False
    # Haze hides part of a fall from a witness that takes the best days. Others measure it better.
    measures = [(inf, shift.size)]
    heard_if_shared = claimant.trust.shared or (channel.shared_is_weather and claimant.sensor)
    for witness in channel.witnesses:
        if witness is claimant or not (seen := shown(witness, channel, shift, question)):
            continue
        size, error = seen
        repeats_it = claimant.neighbour and witness.neighbour == claimant.neighbour
        if size > SUPPORTS * shift.size and error < shift.size and not repeats_it:
            supported |= not witness.sensor
            seconded |= not witness.neighbour and size > GAIN_SIGMAS * error
            if claimant.trust.best_of and not witness.trust.best_of and SIGMAS * error < size:
                measures.append((error, min(size, shift.size / SUPPORTS)))
        # The same neighbour measured more roughly, or a light sensor that has failed as well.
        plain = claimant.neighbour and not channel.shared_is_weather and shift.size > LARGE
        if _denies(shift, size, error) and plain and (repeats_it or witness.sensor):
            weakly_denied = True
        elif _denies(shift, size, error):
            denied |= bool(heard_if_shared or not witness.trust.shared)
            common = common or witness.neighbour
    denied |= weakly_denied and not seconded
    return Testimony(denied, supported, seconded, common, min(measures)[1])


def contradicts(channel: Channel, shift: Shift, beside: str) -> bool:
    """Whether a neighbour's own witnesses speak against the fall of the array `beside` it: the
    neighbour has gained what that one seems to lack, or has not lost what both should have."""
    question = Question(channel.even, FALL if shift.common else RISE)
    coarse = max(shift.size, LARGE)  # a witness that proves only more shows the weather
    others = (w for w in channel.witnesses if w.neighbour != beside and w.trust.step < coarse)
    seen = filter(None, (shown(each, channel, shift, question) for each in others))
    if shift.common:
        return any(_denies(shift, *each) for each in seen)
    return any(size > SUPPORTS * shift.size and size > GAIN_SIGMAS * error for size, error in seen)


def _denies(shift: Shift, size: float, error: float) -> bool:
    return size < DENIES * shift.size and shift.size - size > DENIAL_SIGMAS * error


def shown(
    witness: Witness, channel: Channel, shift: Shift, question: Question
) -> tuple[float, float] | None:
    """How much of a shift this witness shows over the same days, and its error."""
    track, trust = witness.track, witness.trust
    is_even_step = question.profile == channel.even and not shift.gradual
    if (is_even_step and shift.size < trust.least_even_step) or (shift.gradual and not track.weeks):
        return None
    first = track.index(shift.start - (0 if shift.gradual else DAY_S / 2))
    after = max(first, len(track.times) - DRIFT_DAYS) if shift.gradual else first
    if trust.best_of:  # the best hours of the first day may have come before the change
        after = max(after, track.index(shift.start + DAY_S / 2))
    if not first or after == len(track.times):
        return None
    noise, begin = track.noise(trust, channel.priors, first), max(first - NORMAL_DAYS, 0)
    if question.direction == FALL and not shift.gradual:
        witness = levelled(witness, channel, first)
    normal = witness.track.settled(trust, begin, first)
    if shift.yearly:
        normal = year_ago(track)[1:]
    days = list(days_of(witness, after, normal, noise, question)) if normal else []
    if not days:
        return None
    sizes = [day.size for day in days]
    wander = trust.wander * (track.times[after] - track.times[first - 1]) / MONTH_S
    certainty = (1 / len(days) + 1 / min(first, NORMAL_DAYS)) ** 0.5
    haze = trust.step / (DENIAL_SIGMAS if trust.best_of else SIGMAS)
    error = max(median(day.error for day in days) * certainty, haze)
    best = trust.best_of and question.direction == FALL
    pairs = zip(track.doubted, track.bands, strict=True)
    doubt = min(each for each, band in pairs if known(band[after:]))
    return min(sizes) if best else median(sizes), hypot(error, doubt / DENIAL_SIGMAS) + wander
