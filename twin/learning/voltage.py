"""The voltage's daily level in four bands of light, against each thermometer and neighbour."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from math import nan

import numpy as np

from ..light.source import Trust
from ..numbers import DAY_S, Floats, Mask, median, or_else, quantile
from ..plant import Array
from .day import Day, Row
from .pattern import OVERCAST, Pattern
from .track import KEPT_DAYS, Track, onset_of
from .twin import Twin, cell_c_by, voltage_features
from .witness import Channel, Witness

BAND_EDGES = (0.1, 0.3, 0.6)  # suns
PRIORS = (2.5, 1.2, 1.0, 1.0)  # trackers hunt in faint light
BAND_H = 0.7
UPPER = 0.75  # shade only takes away, so a day's level is a high quantile
LOWER = 0.3
# A tracker at its peak holds the voltage steady, within this, for a good share of a band's hours.
PLATEAU, PLATEAU_SHARE = 0.025, 0.4
# A band that lies this far under the day's best hour was shaded, or its tracker was lost. In
# bright light it may be more, since a bad connection does that.
BEYOND_STRAYING = 0.35  # a best hour this far down is evidence, however unsteady
UNDER_BEST = (0.1, 0.1, 0.18, 0.28)
THERMOMETERS = {
    "back": Trust(step=0.018, days=3, noise=0.005, wander=0.006),
    "air": Trust(step=0.023, days=3, noise=0.007, wander=0.008),
    "none": Trust(step=0.05, days=3, noise=0.016, wander=0.02),  # heat waves and cold spells
}
LEAST_DRIFT = 0.06
NEIGHBOUR = Trust(step=0.026, days=3, noise=0.008, wander=0.008, shared=True)

NOISE = 0.01  # of a quarter hour
INLIER = 3.0  # times that noise
SHAPE_PRIORS = (0.04, 0.015, 0.015)  # the usual size of each coefficient
MEMORY = 0.975  # the weight that older days keep each day: a half-life of four weeks
MORNING_SLOT = 22  # no battery is full before eleven, solar time
FIRST_DAYS = 2
NEAR_FULL, NEAR_PEAK = 0.8, 0.11  # at that share of full current, no limit raises it by more
FREE, HELD_DAYS = 0.6, 10  # of a cloudless noon; no weather stays under that for so long
STARVED = 0.15  # of a day's working hours
FIRST_HOUR_SUNS = 0.1
HONEST_ENTRY = 0.11  # a datasheet can be this far off; further down, it may be a fault
BEYOND_OPEN_CIRCUIT = 0.3  # no limit raises the voltage by this much


@dataclass
class VoltageMemory:
    """`depths` is how far each day's shade reached under its level, and NaN if overcast.

    `raised` has the share of each half hour in which a limit has lately raised the voltage.
    `free_from` is the first day on which the current came near a cloudless sky's, and
    `held_days` counts those before it.
    """

    tracks: dict[str, Track] = field(default_factory=dict)
    equations: list[list[float]] = field(default_factory=list)
    shade: Pattern = field(default_factory=Pattern)
    depth_times: list[float] = field(default_factory=list)
    depths: list[float] = field(default_factory=list)
    raised: dict[str, float] = field(default_factory=dict)
    free_from: float = 0.0
    held_days: int = 0


class Voltage:
    """`today` has the day's levels by thermometer, for the neighbours to compare with."""

    def __init__(
        self,
        twin: Twin,
        memory: VoltageMemory,
        neighbours: Sequence[str],
        shadows: Callable[[float], float],
    ) -> None:
        self._twin, self.memory = twin, memory
        self.today: dict[str, list[float]] = {}
        self._start = 0.0
        sensors = _thermometers(twin.array)
        witnesses = [
            Witness(name, trust, memory.tracks.setdefault(name, Track()), sensors[name])
            for name, trust in THERMOMETERS.items()
            if name in sensors
        ]
        for key in neighbours:
            track = memory.tracks.setdefault(f"array {key}", Track())
            witnesses.append(Witness(f"array {key}", NEIGHBOUR, track, neighbour=key))
        self.channel = Channel(
            witnesses if twin.array.voltage else [], PRIORS, True, LEAST_DRIFT, shadows
        )

    @property
    def days(self) -> int:
        return max([len(track.times) for track in self.memory.tracks.values()])

    def is_of(self, day: Day) -> bool:
        """Whether `today` is that day, which it is not for an array that reports late."""
        return bool(day.rows.time[0] - DAY_S / 2 < self._start <= day.rows.time[-1])

    def warm_up(self, rows: Row[Floats]) -> None:
        """Take the level from the first hours, so that a step shows on the very first day."""
        lit = (rows.suns > FIRST_HOUR_SUNS) & (rows.gap == rows.gap)
        level = quantile(rows.gap[lit].tolist(), UPPER)
        plausible = abs(level) < HONEST_ENTRY or level > BEYOND_OPEN_CIRCUIT
        if plausible or (level == level and not self._twin.knows_voltage):
            self.set_level(level)

    def measure(self, rows: Row[Floats], teaches: bool) -> None:
        """Add the day to each thermometer's track. It `teaches` unless a fault bends it."""
        self.today, usable = {}, self._evidence(rows)
        if not self.memory.free_from and np.nanmax(rows.suns, initial=0) > FREE * rows.clear.max():
            self.memory.free_from = float(rows.time[0])
        self.memory.held_days += not self.memory.free_from
        if not usable.any():
            return
        time, cell_c = rows.time[usable], rows.cell_c[usable]
        suns = rows.suns[usable] / self._twin.scale.strings
        features = np.array(voltage_features(suns, cell_c)).T
        residual = rows.gap[usable] - features @ self._twin.scale.shape
        bands = _bands(suns, rows.hours[usable], residual, self._twin.scale.level)
        readings = {"back": rows.back_c, "air": rows.air_c, "none": rows.usual_c}
        self._start = float(time[0])
        for name, trust, track, _, neighbour in self.channel.witnesses:
            if not neighbour:
                warmer_k = cell_c_by(name, readings[name][usable], suns) - cell_c
                seen = residual - self._twin.voltage_per_k * warmer_k
                levels = [quantile(seen[band].tolist(), UPPER) for band in bands]
                onset = onset_of(time, seen, median(track.normal(trust)) - trust.step)
                track.add(self._start, levels, onset)
                track.mark(trust)
                self.today[name] = levels
        self._learn(rows, usable, residual, features, teaches)

    def compare(self, others: Mapping[str, Voltage]) -> None:
        """Arrays share their weather, so each is a thermometer for the others."""
        own = self.today.get("none")
        for _, trust, track, _, neighbour in self.channel.witnesses:
            other = others[neighbour].today.get("none") if neighbour in others else None
            if own and other:
                track.add(self._start, [a - b for a, b in zip(own, other, strict=True)])
                track.mark(trust)

    def settle(self, lost: Sequence[float]) -> None:
        """Expect the level of late, plus what known faults take from each band."""
        latest = max((t.times[-1] for t in self.memory.tracks.values() if t.times), default=nan)
        for _, trust, track, _, neighbour in self.channel.witnesses:
            if not neighbour and track.times[-1:] == [latest]:
                healthy = [a + b for a, b in zip(track.normal(trust), lost, strict=True)]
                self.set_level(or_else(median(healthy[1:]), healthy[0]))
                return

    def depth(self, first: float, last: float) -> list[float]:
        days = zip(self.memory.depth_times, self.memory.depths, strict=True)
        return [depth for time, depth in days if first <= time < last]

    def was_released(self, start: float) -> bool:
        """Whether the array has run free only since then. One that was limited from its first day
        was learned near open circuit, so its voltage falls when the limit is lifted."""
        memory = self.memory
        return memory.held_days >= HELD_DAYS and abs(memory.free_from - start) < 2 * DAY_S

    def set_level(self, level: float) -> None:
        """A module known by its watts alone has less current for more voltage."""
        twin, scale = self._twin, self._twin.scale
        if level == level:
            scale.level, scale.levelled = level, True
            if twin.array.is_sized and not twin.knows_voltage and self.days <= FIRST_DAYS:
                scale.size = float(np.exp(-level))

    def _evidence(self, rows: Row[Floats]) -> Mask:
        """A limit is told by a voltage above the level, so a level that is too low would hide
        all that could correct it. What no limit can give therefore always counts."""
        working: Mask = (rows.gap == rows.gap) & (rows.raised >= 0)
        morning: Mask = working & (rows.slot < MORNING_SLOT)
        if self.days < FIRST_DAYS:
            return morning
        fair: Mask = (rows.fair_voltage > 0) & (rows.gap == rows.gap)
        far = rows.gap - self._twin.scale.level > NEAR_PEAK
        if rows.hours @ fair < STARVED * (rows.hours @ working):
            fair |= morning & ~far
        full = rows.suns > NEAR_FULL * np.maximum(rows.clear, BAND_EDGES[1])
        fair |= working & far & full
        return fair

    def _learn(
        self, rows: Row[Floats], usable: Mask, residual: Floats, features: Floats, teaches: bool
    ) -> None:
        """All is taken from the day's own level, so a lost module teaches nothing wrong."""
        memory, suns, hours = self.memory, rows.suns[usable], rows.hours[usable]
        lit = suns > BAND_EDGES[0]
        overcast = not quantile(rows.clearness.tolist(), UPPER) > OVERCAST
        values = residual[lit].tolist()
        top = quantile(values, UPPER)
        depth = nan if overcast else or_else(top - quantile(values, LOWER), 0.0)
        memory.depth_times = [*memory.depth_times, self._start][-KEPT_DAYS:]
        memory.depths = [*memory.depths, depth][-KEPT_DAYS:]
        inside = np.abs(residual - top + NOISE) < INLIER * NOISE
        if not teaches or np.count_nonzero(inside & lit) < len(SHAPE_PRIORS):
            return
        cells = rows.cell[usable]
        memory.shade.learn(cells, residual - top - memory.shade.at(cells, NOISE)[0])
        table = np.column_stack([features[inside], rows.gap[usable][inside]])
        weights = hours[inside] * np.minimum(suns[inside] / BAND_EDGES[0], 1) ** 2
        table -= weights @ table / weights.sum()
        equations = MEMORY * np.array(memory.equations or 0.0) + (table[:, :-1].T * weights) @ table
        memory.equations = equations.tolist()
        ridge = np.diag((2 * NOISE / np.array(SHAPE_PRIORS)) ** 2)
        self._twin.scale.shape = np.linalg.solve(
            equations[:, :-1] + ridge, equations[:, -1]
        ).tolist()


def _thermometers(array: Array) -> dict[str, str]:
    named = {"back": array.sensors.module_temperature, "air": array.sensors.air_temperature}
    return {name: sensor for name, sensor in named.items() if sensor} | {"none": ""}


def _bands(suns: Floats, hours: Floats, residual: Floats, healthy: float) -> list[Mask]:
    """The quarter hours of each band of light, or none where it has no level to speak of."""
    number, order = np.searchsorted(BAND_EDGES, suns), residual.argsort()[::-1]
    best = residual[order[min(hours[order].cumsum().searchsorted(BAND_H), len(order) - 1)]]
    bands = []
    for index, under in enumerate(UNDER_BEST):
        band = number == index
        if (total_h := hours @ band) >= BAND_H:
            level = quantile(residual[band].tolist(), UPPER)
            steady_h = hours @ (band & (np.abs(residual - level) < PLATEAU))
            steady = steady_h >= PLATEAU_SHARE * total_h and level > best - under
            if steady or best < healthy - BEYOND_STRAYING:
                bands.append(band)
                continue
        bands.append(number < 0)
    return bands
