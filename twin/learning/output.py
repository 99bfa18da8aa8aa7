"""The output's daily level against each source of light, under cloud, in the morning's sun and in
the afternoon's. Dirt shows in all three; shade and a wrong direction take sides."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from math import inf, nan
from operator import sub

import numpy as np
from numpy.typing import NDArray

from ..light.sky import SLOTS
from ..light.source import Source, Spell
from ..numbers import Floats, Mask, median, or_else, quantile, weighted_median
from .day import Day, Row
from .likeness import Likeness, trust_in
from .pattern import BAND_OF, BANDS, CELLS, CLOUD, KNOWN_DAYS, MORNING, SUN_FROM, Pattern
from .shapes import Shapes
from .track import NORMAL_DAYS, Track, onset_of
from .witness import Channel, Witness

PRIORS = (1.0, 1.0, 1.0)
_BAND_OF = np.array(BAND_OF)
LEAST_SUNS = 0.05  # below this, a current sensor's offset shows
LEAST_DRIFT = 0.1
DARKEST = 1e-3  # what a sensor that reads nothing is taken to read
BAND_H = 1.2
FIRST_ERROR = 0.08  # of a cell
# Nothing says how much of the light is direct. Where the array and its source see the sun
# differently, by direction or by shade, haze moves their ratio by this share of the difference.
BY_BEAM, BEAM_IN_CLOUD = 0.25, 0.2
DOUBT_DAYS = 4
LEAST_ERROR = 0.015  # so that no cell outweighs all the others
UNKNOWN_CELL = 0.05  # the weight of one that has not been seen before
RECENTRE = 0.15  # each day, of the pattern's middle: its level belongs in the track
UNSHADED = 0.75  # the quantile of the sunny cells that counts as free of shade
LAST_DAYS = 3  # with a cloudless spell
SUSPECT_DAYS = 15
FAR_ABOVE = 2.0  # times a sensor's smallest step: such a day is kept out of its track


@dataclass
class Suspicion:
    """The latest days on which the array stood far above a sensor, and the good days since."""

    since: float = 0.0
    sizes: list[float] = field(default_factory=list)
    good_days: int = 0


@dataclass
class OutputMemory:
    tracks: dict[str, Track] = field(default_factory=dict)
    patterns: dict[str, Pattern] = field(default_factory=dict)
    suspicions: dict[str, Suspicion] = field(default_factory=dict)
    likenesses: dict[str, Likeness] = field(default_factory=dict)
    shapes: Shapes = field(default_factory=Shapes)


@dataclass(slots=True)
class Gauge:
    """A source as calibrated: a healthy array's level in each band, and the higher of
    the two in `sun`. `top` is the offset of the cells that are free of shade."""

    source: Source
    track: Track
    pattern: Pattern
    levels: Sequence[float] = (nan,) * len(PRIORS)
    sun: float = nan
    top: float = 0.0
    trusted: bool = True

    def offset(self, cell: int) -> float:
        """How far that cell usually lies over `sun`."""
        return or_else(self.levels[BAND_OF[cell]] - self.sun, 0.0) + self.pattern.mean[cell]


class Output:
    def __init__(
        self, sources: Sequence[Source], memory: OutputMemory, shadows: Callable[[float], float]
    ) -> None:
        self.memory = memory
        self.gauges = [
            Gauge(
                source,
                memory.tracks.setdefault(source.name, Track()),
                memory.patterns.setdefault(source.name, Pattern()),
            )
            for source in sources
        ]
        witnesses = [
            Witness(source.name, source.trust, gauge.track, source.sensor, source.neighbour)
            for source, gauge in zip(sources, self.gauges, strict=True)
        ]
        for source in sources:
            if key := source.neighbour:
                track = memory.likenesses.setdefault(key, Likeness()).track
                witnesses.append(Witness(f"like {key}", trust_in(source), track, neighbour=key))
        self.channel = Channel(witnesses, PRIORS, False, LEAST_DRIFT, shadows)
        self._lost, self._start = 0.0, 0.0

    def measure(self, day: Day, sound: Mapping[str, Day]) -> None:
        """Add the day to each source's track. `sound` has the last day of each neighbour that
        has no fault."""
        rows, self._start = day.rows, float(day.rows.time[0])
        fair = (rows.fair_output > 0) & (rows.suns > LEAST_SUNS)
        for gauge in self.gauges:
            read = day.sources.get(gauge.source.name)
            other = sound.get(gauge.source.neighbour)
            if gauge.source.summer_only and not day.summery:
                continue
            if read is not None and (other or not gauge.source.neighbour):
                usable = fair & (read == read)
                if np.count_nonzero(usable) > 1:
                    ratio = np.log(rows.output[usable] / np.maximum(read[usable], DARKEST))
                    apart = _apart(rows, other.rows)[usable] if other else 0.0
                    self._measure(gauge, day, usable, ratio, apart)

    def liken(self, day: Day, key: str, other: Day, lost: float) -> None:
        """Hold the day against that of a neighbour which has lost that much, like with like."""
        likeness = self.memory.likenesses[key]
        likeness.follow(lost)
        likeness.measure(day.rows, other.rows)

    def settle(self, lost: float, distrusted: Collection[str], guessed: bool) -> None:
        """Expect the level of late, plus what known faults take. While the array's direction is
        `guessed`, shade cannot be told from a wrong guess."""
        self._lost = lost
        for gauge in self.gauges:
            levels = _filled(gauge.track.normal(gauge.source.trust))
            gauge.levels = [level + lost for level in levels]
            gauge.sun = max(gauge.levels[MORNING:])
            gauge.trusted = gauge.source.sensor not in distrusted
            days = gauge.pattern.days
            sunny = [gauge.offset(c) for c in range(SUN_FROM, CELLS) if days[c] > KNOWN_DAYS]
            gauge.top = min(or_else(quantile(sunny, UNSHADED), 0.0), 0.0)
            if guessed and gauge.source.turns:
                gauge.top = -inf

    def latest_level(self) -> float:
        """The last day's level over the normal one, by the best source that saw it; or NaN."""
        for gauge in self.gauges:
            track, trust = gauge.track, gauge.source.trust
            if track.times and track.times[-1] >= self._start and gauge.source.error < inf:
                pairs = zip(track.bands, track.normal(trust), strict=True)
                return median(band[-1] - usual for band, usual in pairs)
        return nan

    def level_since(self, start: float) -> float:
        """The level from then on over the one before, by the source that puts it lowest; or NaN.
        The others may have gone dark as well."""
        levels = []
        for gauge in self.gauges:
            track, trust = gauge.track, gauge.source.trust
            if gauge.source.error < inf and (first := track.index(start)):
                before = track.normal(trust, max(first - NORMAL_DAYS, 0), first)
                levels.append(median(map(sub, track.normal(trust, first), before)))
        return quantile(levels, 0.0)

    def _measure(
        self, gauge: Gauge, day: Day, usable: Mask, ratio: Floats, apart: Floats | float
    ) -> None:
        source, pattern, rows = gauge.source, gauge.pattern, day.rows
        time, hours, whole = rows.time[usable], rows.hours[usable], source.trust.best_of
        cells = (rows.slot[usable] + SUN_FROM if whole else rows.cell[usable]).astype(int)
        mean, variance, days = pattern.at(cells, min(source.error, FIRST_ERROR))
        residual = ratio - mean
        mature = int(np.count_nonzero(days > KNOWN_DAYS)) > len(days) / 2
        shapes = (each - mean for each in self.memory.shapes.at(time))
        spell = Spell(time, hours, rows.clear[usable], shapes)
        telling = source.telling(spell, residual, mature)
        shown = telling is None or bool(hours @ telling >= BAND_H)
        if source.ceiling:
            self.memory.shapes.add(time, ratio, shown)
        if not shown:
            return
        band_of = _BAND_OF[cells]
        if telling is None:
            doubt = BY_BEAM * np.abs(apart + _sun_over_cloud(gauge, rows.slot[usable]))
            doubt *= np.where(band_of == CLOUD, BEAM_IN_CLOUD, 1.0)
            bands = [band_of == band for band in BANDS]
        else:
            doubt, bands = np.zeros(len(time)), [telling & (band > CLOUD) for band in BANDS]
        weights = hours / (variance + doubt**2 + LEAST_ERROR**2)
        weights *= np.where(days > 0, 1.0, UNKNOWN_CELL)
        normal = gauge.track.normal(source.trust) or [nan] * len(PRIORS)
        if telling is None:  # a band's level is comparable only where its cells are known
            hours = hours * ((days > 0) | np.isnan(normal)[band_of])
        levels = [_level(residual, weights, hours, band) for band in bands]
        if source.sensor and self._is_suspect(gauge, float(time[0]), levels, normal):
            return
        change = residual - np.array(_filled(normal))[band_of]
        onset = nan if telling is not None else onset_of(time, change, -source.trust.step)
        error = 0.0 if telling is None else source.vagueness(spell, residual, telling)
        gauge.track.add(float(time[0]), levels, onset, error)
        gauge.track.mark(source.trust)
        if source.error == inf:
            return
        if gauge.track.bands:
            pairs = zip(gauge.track.doubted, levels, bands, strict=True)
            gauge.track.doubts = [
                _blend(old, doubt[band], weights[band]) if level == level else old
                for old, level, band in pairs
            ]
        level = np.array(list(map(or_else, levels, normal)))[band_of]
        taught = level == level
        if not taught.any() or (source.ceiling and not _was_cloudless(gauge, levels[MORNING])):
            return
        pattern.learn(cells[taught], (residual - level)[taught], source.ceiling)
        _recentre(gauge, cells, bands, weights, mean)

    def _is_suspect(
        self, gauge: Gauge, time: float, levels: list[float], normal: list[float]
    ) -> bool:
        """No array gets much better from one day to the next, but sensors go dark."""
        source = gauge.source
        size = median(level - usual for level, usual in zip(levels, normal, strict=True))
        suspicion = self.memory.suspicions.setdefault(source.name, Suspicion())
        bound = FAR_ABOVE * source.trust.step
        if size > bound + self._lost or (size < -bound and not gauge.trusted):
            if suspicion.good_days and gauge.trusted:
                suspicion.sizes = []
            suspicion.since = suspicion.since if suspicion.sizes else time
            suspicion.sizes, suspicion.good_days = [*suspicion.sizes, size][-SUSPECT_DAYS:], 0
            return True
        suspicion.good_days += size == size
        return not gauge.trusted


def _was_cloudless(gauge: Gauge, level: float) -> bool:
    """An even veil of cloud is smooth too, but darker than the last such days."""
    lately = median(gauge.track.bands[MORNING][-LAST_DAYS - 1 : -1])
    return not level < lately - gauge.source.trust.step


def _level(residual: Floats, weights: Floats, hours: Floats, chosen: Mask) -> float:
    return weighted_median(residual[chosen], weights[chosen]) if hours @ chosen >= BAND_H else nan


def _apart(rows: Row[Floats], other: Row[Floats]) -> Floats:
    """The logarithm of a cloudless sky's light on one array over that on another."""
    theirs = np.interp(rows.slot, other.slot, other.clear, period=SLOTS)
    ratio: Floats = np.log((rows.clear + LEAST_SUNS) / (theirs + LEAST_SUNS))
    return np.nan_to_num(ratio)


def _sun_over_cloud(gauge: Gauge, slots: Floats) -> Floats:
    """What has been learned of those half hours in sun, beyond the source's own model."""
    cells = slots.astype(int) + SUN_FROM
    usual = np.array(gauge.levels)[_BAND_OF[cells]] + np.array(gauge.pattern.mean)[cells]
    over = usual - gauge.levels[CLOUD]
    return np.where(over == over, over, 0.0)


def _blend(old: float, values: Floats, weights: Floats) -> float:
    new = float(weights @ values / weights.sum())
    return old + (new - old) / DOUBT_DAYS if old else new


def _filled(levels: Sequence[float]) -> list[float]:
    """A band that has not been seen is like the others."""
    other = median(levels)
    return [or_else(level, other) for level in levels] or [nan] * len(PRIORS)


def _recentre(
    gauge: Gauge, cells: NDArray[np.int_], bands: list[Mask], weights: Floats, before: Floats
) -> None:
    """A lesson must not move a band's cells as a whole, or its level would drift against them.
    What they all share passes slowly to the track, past and all, so that it is no change."""
    moved = np.array(gauge.pattern.mean)[cells] - before
    lessons, shares = np.zeros(CELLS), [0.0] * len(bands)
    for number, band in enumerate(bands):
        if band.any():
            lessons[cells[band]] = weights[band] @ moved[band] / weights[band].sum()
            shares[number] = RECENTRE * weighted_median(before[band], weights[band])
    gauge.pattern.move(-lessons - np.array(shares)[_BAND_OF])
    gauge.track.move_days(inf, shares)
