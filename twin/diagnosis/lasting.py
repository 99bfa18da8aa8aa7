"""Lasting losses: measured by the witnesses, named by the cause that fits, and seen to end."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from math import exp, log
from typing import NamedTuple

from ..faults import Fault
from ..learning.witness import Channel, Profile
from ..numbers import DAY_S, median, or_else, quantile
from .belief import Season, believed
from .causes import series_resistance
from .causes.case import Case, Cause, Fit
from .finding import Finding, over
from .gains import could_be_a_repair
from .shifts import FALL, RISE, Question, Shift
from .testimony import cross_examine, find

MARGIN = 0.5  # a second cause whose misfit is within this of the best is named too
MENDED = 0.4  # of a loss: a rise that leaves less than this has ended it
MENDING_DAYS = 2
NEIGHBOUR_MENDING_DAYS = 4  # in fewer, the neighbour's own fall would pass for a repair
HIGH = 0.8  # the quantile of earlier days that a rise must pass
MOST_LOST = 0.99


class Verdict(NamedTuple):
    """A change that is understood. The tracks' past is to move by `sizes`, from `start`.
    That of a `gradual` change has no one level, and is dropped. A new loss has `added` that
    share, most likely from the time `since`."""

    finding: Finding
    start: float
    sizes: list[float]
    added: float = 0.0
    gradual: bool = False
    since: float = 0.0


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
        for shift in believed(channel, Question(profile), season):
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
    shift = case.shift
    sizes, added = _sizes(shift, profile, FALL), 1 - exp(-shift.size)
    return Verdict(finding, _edge(shift), sizes, added, shift.gradual, _since(shift))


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
        if _edge(shift) < fault.start or _may_be_a_neighbours_fall(shift, lost):
            continue
        if cross_examine(channel, shift, question).denied:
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


def _may_be_a_neighbours_fall(rise: Shift, lost: float) -> bool:
    is_repair = rise.days >= NEIGHBOUR_MENDING_DAYS and could_be_a_repair(rise, lost)
    return rise.witness.trust.shared and not is_repair


def _profile(fault: Fault | None, channel: Channel) -> Profile:
    return series_resistance.PROFILE if fault and fault.ohms else channel.even


def _edge(shift: Shift) -> float:
    """When the days began that show the whole change."""
    return shift.shown_on[0] if shift.gradual else shift.start


def _since(shift: Shift) -> float:
    """Weeks can pass between cloudless days. A step in such a gap is taken at its middle."""
    track = shift.witness.track
    before = track.index(shift.start - DAY_S / 2)
    if shift.gradual or not before:
        return shift.start
    return min((track.times[before - 1] + DAY_S + shift.start) / 2, shift.start)


def _sizes(shift: Shift, profile: Profile, direction: int) -> list[float]:
    pairs = zip(shift.bands, profile, strict=True)
    return [direction * or_else(size, share * shift.size) for size, share in pairs]
