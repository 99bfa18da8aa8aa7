"""The regressions of the voltage become the twin's shape, and the voltage's tracks."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping
from math import exp, log

import numpy as np

from ..diagnosis.lasting import lost_by
from ..learning.track import Track
from ..learning.twin import HALF_SUN, WARM_SPAN_K, cell_c_by, voltage_features
from ..learning.voltage import BAND_EDGES, PRIORS, THERMOMETERS
from ..learning.witness import Witness
from ..numbers import DAY_S, median, or_else
from . import shade
from .past import Day, Past, days_of, fill, mark, open_among
from .version_1 import ASSUMED_AIR_C, Calibration, Reference

TERMS = 4  # a constant, and the three of `voltage_features`
BRIGHT = 0.85  # of a cloudless noon: the light of a day's bright hours


def carry(past: Past) -> None:
    learner, old = past.learner, past.memory.learned
    scale = learner.twin.scale
    if old.stretch:
        scale.size, scale.level, scale.levelled = 1 / old.stretch, log(old.stretch), True
    if not (fits := _calibrations(past)):
        return
    best = next(iter(fits.values()))
    scale.shape = np.reshape(best.coefficients, TERMS)[1:].tolist()
    learner.voltage.memory.equations = _centred(best.normal_equations)
    for witness in learner.voltage.channel.witnesses:
        if calibration := fits.get(witness.name):
            _fill(past, witness, calibration)
    _carry_shade(past)


def compare(pasts: Mapping[str, Past]) -> None:
    """Version 1 held no array against another, but their days are on record."""
    for past in pasts.values():
        own = past.learner.voltage.memory.tracks
        for witness in past.learner.voltage.channel.witnesses:
            if other := pasts.get(witness.neighbour):
                _compare(witness, own, other.learner.voltage.memory.tracks)


def _compare(witness: Witness, own: Mapping[str, Track], other: Mapping[str, Track]) -> None:
    """Only a thermometer that reads alike for both drops out of their difference."""
    name = next((name for name in ("none", "air") if name in own and own[name].times), None)
    if name is None or name not in other:
        return
    theirs = dict(zip(other[name].times, zip(*other[name].bands, strict=True), strict=True))
    for time, *levels in zip(own[name].times, *own[name].bands, strict=True):
        if time in theirs:
            apart = [a - b for a, b in zip(levels, theirs[time], strict=True)]
            witness.track.add(time, apart)
            witness.track.mark(witness.trust)


def _calibrations(past: Past) -> dict[str, Calibration]:
    """Those that have learned something and are still of use, the best thermometer first."""
    old, witnesses = past.memory.learned.voltage, past.learner.voltage.channel.witnesses
    names = [name for name in THERMOMETERS if any(each.name == name for each in witnesses)]
    return {name: old[name] for name in names if name in old and old[name].days}


def _fill(past: Past, witness: Witness, calibration: Calibration) -> None:
    channel, losses = past.learner.voltage.channel, past.losses("voltage")
    ratios = past.ratios("voltage", past.memory.dossier.voltage)
    dimmed = open_among(past.losses("output"))
    if dimmed and dimmed.kind == "open_string":  # the twin now knows how hot the others are
        past.learner.twin.scale.strings = 1 - dimmed.loss_fraction
        ratios = {day: ratio for day, ratio in ratios.items() if day + DAY_S <= dimmed.start}
    days = days_of(ratios, calibration, losses, channel)
    if dimmed and not open_among(losses):
        days = _levelled(days, dimmed.start)
    if witness.name == "none":
        # Earlier days were held against a normal that followed the season by itself.
        middle = calibration.learned_at - len(calibration.bright.levels) * DAY_S / 2
        days = [_in_usual_air(past, day, max(day.time, middle)) for day in days]
    normal, now = _normal(past, calibration), calibration.learned_at
    lost = lost_by(open_among(losses), channel)
    reference = past.memory.dossier.voltage_references.get(witness.name, Reference())
    for first in reference.seasons.values():
        above = first.gap - calibration.usual_gap - _shaped(past, first.time) + _shaped(past, now)
        mark(witness, first.time, [level + above for level in normal], lost)
    fill(witness, days, normal)


def _normal(past: Past, calibration: Calibration) -> list[float]:
    """Each band's level. One that the season no longer reaches is left to be learned again."""
    shape, bands = past.learner.twin.scale.shape, [list[float]() for _ in PRIORS]
    top = max(_band(level.features) for level in calibration.bright.levels)
    for level in calibration.levels:
        if (band := _band(level.features)) <= top:
            bands[band].append(level.gap + past.stretch - float(np.dot(level.features[1:], shape)))
    return [median(band) for band in bands]


def _band(features: list[float]) -> int:
    return bisect_left(BAND_EDGES, features[1] + HALF_SUN)


def _levelled(days: list[Day], start: float) -> list[Day]:
    """With less current the cells seem cooler than they are, and so their voltage seems low.
    Version 1 let that pass, so it becomes the normal."""
    change = or_else(median(day.changes[-1] for day in days if day.time >= start), 0.0)
    return [
        Day(time, [each + change * (time < start) for each in changes]) for time, changes in days
    ]


def _in_usual_air(past: Past, day: Day, time: float) -> Day:
    """The twin now assumes the season's usual air, and expects less voltage in summer."""
    twin = past.learner.twin
    per_k = twin.voltage_per_k + twin.scale.shape[-1] / WARM_SPAN_K
    expected = per_k * (past.sky(time).air_c - ASSUMED_AIR_C)
    return Day(day.time, [change - expected for change in day.changes])


def _shaped(past: Past, time: float) -> float:
    """What the twin's shape adds in the bright hours of that season."""
    skies = [sky for sky in shade.skies(past, time) if sky.sun]
    suns = BRIGHT * max(map(past.learner.faces.clear, skies), default=1.0)
    features = voltage_features(suns, cell_c_by("air", past.sky(time).air_c, suns))
    return float(np.dot(features, past.learner.twin.scale.shape))


def _centred(equations: list[list[float]]) -> list[list[float]]:
    """The normal equations with their constant eliminated."""
    old = np.array(equations).reshape(TERMS, TERMS + 1)
    centred: list[list[float]] = (
        old[1:, 1:] - np.outer(old[1:, 0], old[0, 1:]) / old[0, 0]
    ).tolist()
    return centred


def _carry_shade(past: Past) -> None:
    """Without a light sensor, the map was of the voltage. With one it was of the power, and its
    shade is taken to be of the commoner kind, in which bypass diodes conduct."""
    shares = shade.by_slot(past)
    if past.diary.has_light_of(past.array):
        shares = {slot: share for slot, share in shares.items() if share < shade.SHADED}
    shade.teach(past.learner.voltage.memory.shade, shares, {})


def gain(past: Past, suns: float, cell_c: float) -> float:
    """The factor on the datasheet's voltage that version 1 had learned, but for the stretch."""
    best = next(iter(_calibrations(past).values()), None)
    return exp(best.fitted([1.0, *voltage_features(suns, cell_c)])) if best else 1.0
