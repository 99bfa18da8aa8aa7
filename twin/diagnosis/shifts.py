"""The one test for a lasting change in a daily level: whether some days lie off a normal.

Sizes are logarithms of ratios, and count in the direction that is asked for.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import hypot, inf, nan
from typing import NamedTuple

from ..learning.witness import Profile, Witness
from ..numbers import known, median
from .evidence import EVERY_DAY, LARGE_DAYS, Seen, by_all_days, by_best_days, error_of

FALL, RISE = -1, 1
BAND_SIGMAS = 2.5
DOUBTS = 1.5  # a change must exceed a band's doubt by this factor
ON_TOP = 1.7  # times a change: a level that lies further off has shade or snow on top of it
DIP_MORE_DAYS, MOST_DIP_DAYS = 2, 6  # it must outlast the dips that the array is known for
# Of a change: what shows less denies it, what shows more supports it, and what shows it fully.
DENIES, SUPPORTS, EVEN = 0.4, 0.5, 0.7


class Shift(NamedTuple):
    """`bands` has the size in each band of light, and `errors` how well each is known.

    `spread` is the range of the days' sizes, as a share of the size. `common` is the key of
    another array that has changed in the same way, if there is one. A `yearly` drift is
    against the same season of an earlier year. `shown_on` has the days that showed it. It is
    `supported` if a second witness sees it that rests on no sensor. A step came after
    `sound_until`, which is weeks before its start if the witness saw no day in between.
    """

    witness: Witness
    start: float
    days: int
    size: float
    bands: list[float]
    errors: list[float]
    spread: float
    sigmas: float
    gradual: bool = False
    common: str = ""
    yearly: bool = False
    supported: bool = False
    shown_on: Sequence[float] = ()
    sound_until: float = inf

    @property
    def is_unshaded(self) -> bool:
        """Whether dull light shows it too, in which there are no shadows."""
        return self.bands[0] > EVEN * self.size

    def seen_as(self, profile: Profile) -> Shift:
        """With the size at which another profile fits its bands."""
        nothing = [0.0] * len(profile)
        return self._replace(
            size=size_of(self.bands, nothing, self.errors, Question(profile, RISE))[0]
        )

    def resized(self, size: float) -> Shift:
        return self._replace(size=size, bands=[band * size / self.size for band in self.bands])


class Question(NamedTuple):
    """A change that shows as `profile`, and is at least `least`, on at least `days` days."""

    profile: Profile
    direction: int = FALL
    least: float = 0.0
    days: int | None = None


def compare(
    witness: Witness,
    first: int,
    days_before: int,
    normal: Sequence[float],
    noise: Sequence[float],
    least: float,
    question: Question,
) -> Shift | None:
    """Whether the days from `first` on all lie away from the normal, by one amount."""
    track, trust = witness.track, witness.trust
    least = max(least, question.least)
    best_of = trust.best_of and question.direction == FALL
    days: list[Seen] = []
    for day in days_of(witness, first, normal, noise, question):
        if not days and not day.size > EVERY_DAY * least:
            return None
        days.append(day)
    if len(days) < LARGE_DAYS or days[-1].time != track.times[-1]:
        return None
    if best_of:
        proof = by_best_days(days, trust, first, track.veiled(first))
    else:
        proof = by_all_days(days, trust, question.days)
    if not proof or proof.size < least:
        return None
    size = proof.size
    is_short = not (best_of or question.days) and len(days) < MOST_DIP_DAYS
    if (
        is_short
        and len(days) < _longest_dip(witness, first, normal, size, question) + DIP_MORE_DAYS
    ):
        return None
    bands, errors = [], []
    told = track.index(days[0].time)  # days that could not tell may have come before the change
    for band, usual, scatter in zip(track.bands, normal, noise, strict=True):
        changes = (question.direction * (level - usual) for level in band[told:])
        seen = [change for change in changes if change < ON_TOP * size]
        bands.append(size if best_of and seen else median(seen))
        before = max(len(known(band[max(first - days_before, 0) : first])), 1)
        errors.append(scatter * (1 / len(seen) + 1 / before) ** 0.5 if seen else nan)
    beyond_doubt = (
        min(seen, size) > hypot(least, DOUBTS * doubt) and seen > BAND_SIGMAS * error
        for seen, error, doubt in zip(bands, errors, track.doubted, strict=True)
    )
    if any(track.doubts) and not any(beyond_doubt):
        return None
    start = next(day.time for day in days if day.size < size / EVERY_DAY)
    shown_on = [day.time for day in days if day.size > EVERY_DAY * size]
    sigmas = size / error_of(days, days_before)
    return Shift(
        witness, start, len(days), size, bands, errors, proof.spread, sigmas, shown_on=shown_on
    )


def days_of(
    witness: Witness,
    first: int,
    normal: Sequence[float],
    noise: Sequence[float],
    question: Question,
) -> Iterator[Seen]:
    """Each day that had the light to tell."""
    track = witness.track
    for index, vagueness in enumerate(track.vagueness(witness.trust, first), first):
        size, error = size_of([band[index] for band in track.bands], normal, noise, question)
        if size == size:
            yield Seen(track.times[index], size, error * vagueness, vagueness)


def size_of(
    levels: Sequence[float], normal: Sequence[float], noise: Sequence[float], question: Question
) -> tuple[float, float]:
    """The size that fits one day. Its bands share their weather, so the best sets the error."""
    total = weights = 0.0
    error, telling = inf, False
    for level, usual, scatter, share in zip(levels, normal, noise, question.profile, strict=True):
        if share and (change := level - usual) == change:
            total += share * change / scatter**2
            weights += (share / scatter) ** 2
            error, telling = min(error, scatter / share), telling or share >= SUPPORTS
    return (question.direction * total / weights, error) if telling else (nan, nan)


def _longest_dip(
    witness: Witness, first: int, normal: Sequence[float], size: float, question: Question
) -> int:
    """The most days in a row, before that one, that lay about as far off and came back. What
    only dull light showed, as under snow, is no precedent for what bright light shows."""
    longest = run = 0
    bands, ones = witness.track.bands, [1.0] * len(normal)
    if known(bands[-1][first:]):
        normal = [nan, *normal[1:]]
    for index in range(first):
        seen = size_of([band[index] for band in bands], normal, ones, question)[0]
        run = run + 1 if seen > EVERY_DAY * size else 0 if seen == seen else run
        longest = max(longest, run)
    return longest
