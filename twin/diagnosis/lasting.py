"""Lasting losses: measured by the witnesses, named by the cause that fits, and seen to end."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from math import exp, log
from typing import NamedTuple

from ..faults import Fault
from ..learning.witness import Channel, Profile
from ..numbers import known, median, or_else, quantile
from .causes import series_resistance
from .causes.case import Case, Cause, Fit
from .evidence import LARGE
from .finding import Finding, over
from .shifts import FALL, RISE, Question, Shift
from .testimony import VEIL_DAYS, Testimony, cross_examine, find

MARGIN = 0.5  # a second cause whose misfit is within this of the best is named too
MENDED = 0.4  # of a loss: a rise that leaves less than this has ended it
MENDING_DAYS = 2
NEIGHBOUR_MENDING_DAYS = 4  # in fewer, the neighbour's own fall would pass for a repair
UNSUPPORTED_DAYS = 7  # how long a light sensor's word waits for a second witness
# Snow also takes voltage and current for days, but never the same amount twice.
SNOW_SPREAD = 0.1
STEADY_VOLTAGE, STEADY_OUTPUT = 0.04, 0.08  # days that differ by less are the same, bar noise
FROST_DAYS, FAINT_DAYS = 5, 3
HIGH = 0.8  # the quantile of earlier days that a rise must pass
MOST_LOST = 0.99


class Season(NamedTuple):
    """Whether snow can be lying, and whether a thermometer says so. It is `snowed_in` if an
    array of the plant has just been covered, or dark."""

    wintry: bool
    freezing: bool
    snowed_in: bool = False


class Verdict(NamedTuple):
    """A change that is understood. The tracks' past is to move by `sizes`, from `start`.
    That of a `gradual` change has no one level, and is dropped."""

    finding: Finding
    start: float
    sizes: list[float]
    added: float = 0.0
    gradual: bool = False


def lost_by(fault: Fault | None, channel: Channel) -> list[float]:
    """What an open fault takes from each band's level."""
    size = -log(1 - min(fault.loss_fraction, MOST_LOST)) if fault else 0.0
    return [size * share for share in _profile(fault, channel)]


def judge(
    channel: Channel,
    causes: Sequence[Cause],
    fault: Fault | None,
    season: Season,
    case_of: Callable[[Shift, float], Case],
    is_refuted: Callable[[Shift], bool],
) -> Verdict | None:
    """`fault` is the one that is open on this channel. `is_refuted` asks what lies outside it."""
    lost = max(lost_by(fault, channel))
    if fault and (verdict := _mending(channel, fault, lost, case_of, causes)):
        return verdict
    if season.snowed_in:
        return None
    fits: list[tuple[Fit, Case, Profile]] = []

    def fitting(shift: Shift, profile: Profile) -> list[tuple[Fit, Case, Profile]]:
        case = case_of(shift, lost + shift.size)
        named = (cause.fit(case) for cause in causes if cause.profile == profile)
        return [(fit, case, profile) for fit in named if fit]

    for profile in dict.fromkeys(cause.profile for cause in causes):
        for shift in _believed(channel, Question(profile), season):
            if not is_refuted(shift) and (found := fitting(shift, profile)):
                if profile != channel.even:  # the fall is proven, and may yet be an even one
                    found += fitting(shift.seen_as(channel.even), channel.even)
                fits += found
                break
    if not fits:
        return None
    (best, case, profile), *others = sorted(fits, key=lambda each: each[0].misfit)
    rival = next((f for f, *_ in others if f.kind not in ("underperformance", best.kind)), None)
    facts = {
        "cause": "gradual" if case.shift.gradual else "",
        "alternative": rival.kind if rival and rival.misfit < best.misfit + MARGIN else None,
        "loss_fraction": case.share,
    }
    finding = Finding(best.kind, case.shift.start, facts=facts | best.facts)
    finding.instead_of = fault.kind if fault else None
    sizes = _sizes(case.shift, profile, FALL)
    return Verdict(finding, _edge(case.shift), sizes, 1 - exp(-case.shift.size), case.shift.gradual)


def denied_sensors(channel: Channel) -> Iterator[Shift]:
    """Falls that only a sensor shows, while another witness is sure that there is none."""
    question = Question(channel.even)
    sensors = channel._replace(witnesses=[each for each in channel.witnesses if each.sensor])
    for shift in find(sensors, question):
        testimony = cross_examine(channel, shift, question)
        if testimony.denied and not testimony.supported:
            yield shift


def rise(channel: Channel, least: float) -> Verdict | None:
    """A step up that the array shows by itself, with no sensor or neighbour to blame."""
    alone = [each for each in channel.witnesses if not (each.sensor or each.neighbour)]
    question = Question(channel.even, RISE, least)
    for shift in find(channel._replace(witnesses=alone), question):
        uneven = any(size < MENDED * shift.size for size in shift.bands)
        if not (shift.gradual or uneven) and _is_new_high(shift):
            sizes = _sizes(shift, channel.even, RISE)
            return Verdict(over("lost_modules", shift.start), shift.start, sizes, shift.size)
    return None


def _is_new_high(shift: Shift) -> bool:
    """A return to what the array gave before, as when its tracker had strayed, is no change."""
    track = shift.witness.track
    first, marks = track.index(shift.start), track.seasons.values()
    gains = (
        median(band[first:]) - quantile([*band[:first], *(mark[n] for mark in marks)], HIGH)
        for n, band in enumerate(track.bands, 1)
    )
    return median(gains) > MENDED * shift.size


def _believed(channel: Channel, question: Question, season: Season) -> Iterator[Shift]:
    for shift in find(channel, question):
        testimony = cross_examine(channel, shift, question)
        of_light = not channel.shared_is_weather
        alone = of_light and shift.witness.sensor and not testimony.supported
        steady = STEADY_OUTPUT if of_light else STEADY_VOLTAGE
        uneven = shift.spread * shift.size > max(SNOW_SPREAD * shift.size, steady)
        frost = season.freezing and of_light and shift.days < FROST_DAYS
        if not (of_light or known(shift.bands[1:])):  # so little current may have come through snow
            uneven = shift.days < FAINT_DAYS or shift.spread * shift.size > SNOW_SPREAD
        waits = (alone and shift.days < UNSUPPORTED_DAYS) or (season.wintry and uneven) or frost
        waits |= _may_be_a_veil(shift, testimony)
        if not (testimony.denied or waits or _is_hearsay(shift, testimony, of_light)):
            resized = shift.resized(testimony.size)
            yield resized._replace(common=testimony.common, supported=testimony.supported)


def _may_be_a_veil(shift: Shift, testimony: Testimony) -> bool:
    """What dims every array alike, by the clear sky's word alone, is most likely thin cloud."""
    by_sky_alone = shift.witness.trust.best_of and not (testimony.seconded or shift.gradual)
    return bool(by_sky_alone and testimony.common) and shift.size < LARGE and shift.days < VEIL_DAYS


def _is_hearsay(shift: Shift, testimony: Testimony, of_light: bool) -> bool:
    """A neighbour has a voltage of its own to lose and regain, and seasons of its own in the sun.
    Its word alone proves a step in the output, or a drift that overcast days show too."""
    if not shift.witness.neighbour or testimony.seconded:
        return False
    return not of_light or (shift.gradual and not shift.is_unshaded)


def _mending(
    channel: Channel,
    fault: Fault,
    lost: float,
    case_of: Callable[[Shift, float], Case],
    causes: Sequence[Cause],
) -> Verdict | None:
    profile = _profile(fault, channel)
    question = Question(profile, RISE, MENDED * lost, MENDING_DAYS)
    for shift in find(channel, question):
        early = shift.witness.trust.shared and shift.days < NEIGHBOUR_MENDING_DAYS
        if early or cross_examine(channel, shift, question).denied:
            continue
        left, sizes = lost - shift.size, _sizes(shift, profile, RISE)
        finding = over(fault.kind, _edge(shift), fault.subject)
        if left > max(MENDED * lost, shift.witness.trust.step):
            case = case_of(shift, left)
            fits = (cause.fit(case) for cause in causes if cause.profile == profile)
            facts = next((fit.facts for fit in fits if fit and fit.kind == fault.kind), {})
            finding = Finding(fault.kind, fault.start, "record", fault.subject)
            finding.facts = {"loss_fraction": case.share} | facts
        return Verdict(finding, _edge(shift), sizes, gradual=shift.gradual)
    return None


def _profile(fault: Fault | None, channel: Channel) -> Profile:
    return series_resistance.PROFILE if fault and fault.ohms else channel.even


def _edge(shift: Shift) -> float:
    """When the days began that show the whole change."""
    return shift.shown_on[0] if shift.gradual else shift.start


def _sizes(shift: Shift, profile: Profile, direction: int) -> list[float]:
    pairs = zip(shift.bands, profile, strict=True)
    return [direction * or_else(size, share * shift.size) for size, share in pairs]
