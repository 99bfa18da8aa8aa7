"""The one test for a lasting change in a daily level: whether some days lie off a normal.

Sizes are logarithms of ratios, and count in the direction that is asked for.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import hypot, inf, nan
from typing import NamedTuple

import numpy as np

from ..learning.witness import Profile, Witness
from ..numbers import known, median

FALL, RISE = -1, 1
SIGMAS, BAND_SIGMAS = 4.5, 2.5
PAST_SHARE = 0.7  # of the learned noise, where the scatter of the odd days themselves is added
DOUBTS = 1.5  # a change must exceed a band's doubt by this factor
LONGEST_DAYS = 13  # a step that has not been named by then is left to the test for drift
LARGE, LARGE_DAYS = 0.3, 2  # two days prove a step of this size
SLIGHT = 1.6  # one under this many times the witness's least takes a day more
EVERY_DAY, ONE_IN = 0.55, 5  # of the size: what each day must show, bar one in five
DIP_MORE_DAYS, MOST_DIP_DAYS = 2, 6  # it must outlast the dips that the array is known for
# Unless this many days lie this near each other, a fall must last this many more.
AGREEING_DAYS, AGREE_SIGMAS, VEILED_MORE_DAYS = 3, 2.0, 2
# Of a change: what shows less denies it, what shows more supports it, and what shows it fully.
DENIES, SUPPORTS, EVEN = 0.4, 0.5, 0.7


class Shift(NamedTuple):
    """`bands` has the size in each band of light, and `errors` how well each is known.

    `spread` is the range of the days' sizes, as a share of the size. `common` is the key of
    another array that has changed in the same way, if there is one. A `yearly` drift is
    against the same season of an earlier year. `shown_on` has the days that showed it.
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
    shown_on: Sequence[float] = ()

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
    days: list[tuple[float, float, float]] = []
    for day in days_of(witness, first, normal, noise, question):
        if not days and not day[1] > EVERY_DAY * least:
            return None
        days.append(day)
    ordered = sorted(size for _, size, _ in days)
    if len(ordered) < LARGE_DAYS or days[-1][0] != track.times[-1]:
        return None
    size = (ordered[0] + ordered[1]) / 2 if best_of else median(ordered)
    spared = 0 if best_of else len(ordered) // ONE_IN
    low, high = ordered[spared], ordered[1 if best_of else -1 - spared]
    if size < least or min(low, days[0][1], days[-1][1]) < EVERY_DAY * size:
        return None
    needed = question.days or trust.days + (size < SLIGHT * trust.step and not trust.is_relative)
    if best_of:
        needed = trust.days if days_before >= trust.days else LONGEST_DAYS + 1
        needed += VEILED_MORE_DAYS * _may_be_veiled(ordered, least, trust.noise)
    elif size > LARGE and not (question.days or trust.is_relative):
        needed = LARGE_DAYS
    if not (best_of or question.days) and len(days) < MOST_DIP_DAYS:
        needed = max(needed, _longest_dip(witness, first, normal, size, question) + DIP_MORE_DAYS)
    certainty = (1 / len(days) + 1 / days_before) ** 0.5
    scatter = median(error for *_, error in days)
    if trust.is_relative:
        scatter = hypot(_scatter(ordered, size), PAST_SHARE * scatter)
    sigmas = size / (scatter * certainty)
    if len(days) < needed or sigmas < SIGMAS:
        return None
    start = next(time for time, each, _ in days if each < size / EVERY_DAY)
    bands, errors = [], []
    for band, usual, scatter in zip(track.bands, normal, noise, strict=True):
        seen = known(question.direction * (level - usual) for level in band[first:])
        bands.append(size if best_of and seen else median(seen))
        before = max(len(known(band[max(first - days_before, 0) : first])), 1)
        errors.append(scatter * (1 / len(seen) + 1 / before) ** 0.5 if seen else nan)
    beyond_doubt = (
        min(seen, size) > hypot(least, DOUBTS * doubt) and seen > BAND_SIGMAS * error
        for seen, error, doubt in zip(bands, errors, track.doubted, strict=True)
    )
    if any(track.doubts) and not any(beyond_doubt):
        return None
    shown_on = [time for time, each, _ in days if each > EVERY_DAY * size]
    spread = (high - low) / size
    return Shift(witness, start, len(days), size, bands, errors, spread, sigmas, shown_on=shown_on)


def days_of(
    witness: Witness,
    first: int,
    normal: Sequence[float],
    noise: Sequence[float],
    question: Question,
) -> Iterator[tuple[float, float, float]]:
    """The time, size and error of each day that had the light to tell."""
    track = witness.track
    for index in range(first, len(track.times)):
        size, error = size_of([band[index] for band in track.bands], normal, noise, question)
        if size == size:
            yield track.times[index], size, error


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


def _scatter(sizes: Sequence[float], middle: float) -> float:
    """Their standard deviation, without the wildest where enough are left."""
    ordered = sorted(sizes, key=lambda size: abs(size - middle))
    kept = max(len(ordered) - 1 - len(ordered) // ONE_IN, AGREEING_DAYS)
    return float(np.std(ordered[:kept], ddof=1))


def _may_be_veiled(ordered: Sequence[float], least: float, noise: float) -> bool:
    """Cloudless days agree with each other, and days under a smooth veil of cloud do not. Where
    the best day alone leaves doubt, it must be among them."""
    near = AGREE_SIGMAS * noise
    groups = zip(ordered, ordered[AGREEING_DAYS - 1 :], strict=False)
    agree = [worst - best < near for best, worst in groups]
    return not any(agree[:1] if ordered[0] < least + near else agree)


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
