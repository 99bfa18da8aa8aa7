"""What each witness says has changed, and their check on each other."""

from __future__ import annotations

from math import hypot
from typing import NamedTuple

from ..learning.track import NORMAL_DAYS
from ..learning.witness import Channel, Witness
from ..light.source import LARGE
from ..numbers import DAY_S, MONTH_S, known, median
from .drifts import DRIFT_DAYS, drift, year_ago
from .evidence import LARGE_DAYS, SIGMAS, error_of
from .season import levelled
from .shifts import DENIES, FALL, RISE, SUPPORTS, Question, Shift, days_of
from .steps import step

DENIAL_SIGMAS, GAIN_SIGMAS = 2.5, 2.0
BACKING_STEP, BACKING_DAYS = 0.7, 0.25  # of the witness's own
HIDDEN = 0.3  # of how unlike two roofs are: this much of a fall may hide beside the other
VEIL_DAYS = 9  # that pass for cloudless: no veil lasts as long


class Word(NamedTuple):
    """How much of a shift a witness shows over the same days."""

    witness: Witness
    size: float
    error: float
    days: int

    def backs(self, shift: Shift) -> bool:
        """It takes a good part of what the witness would need to prove it alone."""
        trust = self.witness.trust
        least = max(SUPPORTS * shift.size, GAIN_SIGMAS * self.error, BACKING_STEP * trust.step)
        return self.size > least and not (trust.best_of and self.days < BACKING_DAYS * trust.days)

    def denies(self, shift: Shift) -> bool:
        missing = shift.size - self.size - HIDDEN * self.witness.trust.unlike
        return self.size < DENIES * shift.size and missing > DENIAL_SIGMAS * self.error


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
    claimant = shift.witness
    others = (each for each in channel.witnesses if each is not claimant)
    words = [word for each in others if (word := shown(each, channel, shift, question))]
    backing = [word for word in words if word.backs(shift) and not _repeats(word.witness, claimant)]
    seconded = any(not word.witness.neighbour for word in backing)
    deniers = [word.witness for word in words if word.denies(shift)]
    if _is_beyond_doubt(channel, shift, seconded):
        deniers = [each for each in deniers if not (each.sensor or _repeats(each, claimant))]
    # Another array cannot see a loss that it shares, so it mostly denies only its own kind.
    heard_if_shared = claimant.trust.shared or (channel.shared_is_weather and claimant.sensor)
    return Testimony(
        any(heard_if_shared or not each.trust.shared for each in deniers),
        any(not word.witness.sensor for word in backing),
        seconded,
        next((each.neighbour for each in deniers if each.neighbour), ""),
        _best_measure(shift, backing),
    )


def _repeats(witness: Witness, claimant: Witness) -> bool:
    return bool(claimant.neighbour) and witness.neighbour == claimant.neighbour


def _is_beyond_doubt(channel: Channel, shift: Shift, seconded: bool) -> bool:
    """A large loss of output that two witnesses show, or that has outlasted any veil of cloud.
    Against it, a light sensor has failed as well, and a rougher measure is just rough."""
    witness = shift.witness
    if channel.shared_is_weather or witness.sensor or witness.trust.least_even_step:
        return False
    lasting = shift.days >= VEIL_DAYS and not shift.gradual
    return shift.size > LARGE and (lasting if witness.trust.best_of else seconded)


def _best_measure(shift: Shift, backing: list[Word]) -> float:
    """Haze hides part of a fall from a witness that takes the best days. Others do better."""
    sharp = [w for w in backing if not w.witness.trust.best_of and w.size > SIGMAS * w.error]
    if not (sharp and shift.witness.trust.best_of):
        return shift.size
    return min(min(sharp, key=lambda word: word.error).size, shift.size / SUPPORTS)


def contradicts(channel: Channel, shift: Shift, beside: str) -> bool:
    """Whether a neighbour's own witnesses speak against the fall of the array `beside` it: the
    neighbour has gained what that one seems to lack, or has not lost what both should have."""
    question = Question(channel.even, FALL if shift.common else RISE)
    coarse = max(shift.size, LARGE)  # a witness that proves only more shows the weather
    others = (w for w in channel.witnesses if w.neighbour != beside and w.trust.step < coarse)
    words = filter(None, (shown(each, channel, shift, question) for each in others))
    return any(word.denies(shift) if shift.common else word.backs(shift) for word in words)


def shown(witness: Witness, channel: Channel, shift: Shift, question: Question) -> Word | None:
    track, trust = witness.track, witness.trust
    is_even_step = question.profile == channel.even and not shift.gradual
    if (is_even_step and shift.size < trust.least_even_step) or (shift.gradual and not track.weeks):
        return None
    first = track.index(shift.start - (0 if shift.gradual else DAY_S / 2))
    after = max(first, len(track.times) - DRIFT_DAYS) if shift.gradual else first
    first = min(first, track.index(shift.sound_until))
    if trust.best_of:  # the best hours of the first day may have come before the change
        after = max(after, track.index(shift.start + DAY_S / 2))
    if not first or after == len(track.times):
        return None
    noise, begin = track.noise(trust, channel.priors, first), max(first - NORMAL_DAYS, 0)
    if not shift.gradual:
        witness = levelled(witness, channel, first, question.direction)
    normal = witness.track.settled(trust, begin, first)
    if shift.yearly:
        normal = year_ago(track)[1:]
    days = list(days_of(witness, after, normal, noise, question)) if normal else []
    if not days:
        return None
    sizes = [day.size for day in days]
    wander = trust.wander * (track.times[after] - track.times[first - 1]) / MONTH_S
    haze = trust.step / (DENIAL_SIGMAS if trust.best_of else SIGMAS)
    error = max(error_of(days, min(first, NORMAL_DAYS)), haze)
    best = trust.best_of and question.direction == FALL
    pairs = zip(track.doubted, track.bands, strict=True)
    doubt = min(each for each, band in pairs if known(band[after:]))
    error = hypot(error, doubt / DENIAL_SIGMAS, track.error_of_normal(begin, first)) + wander
    return Word(witness, min(sizes) if best else median(sizes), error, len(days))
