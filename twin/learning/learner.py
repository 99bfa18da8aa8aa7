"""All that is learned of one array, and when."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import partial
from math import exp, inf, log

import numpy as np

from ..intake.sample import Sample, Values
from ..light import sources_of
from ..light.sky import MILD_AIR_C, SLOTS, Sky, noon_shadow
from ..light.source import Faces
from ..numbers import DAY_S, median, or_else
from ..plant import Array, Plant
from .day import Day, Today
from .direction import Direction
from .estimate import Estimator, Weather
from .output import Output, OutputMemory
from .track import Track
from .twin import NARX_FROM_SUNS, Scale, Twin
from .voltage import FIRST_HOUR_SUNS, Voltage, VoltageMemory

MATURE_DAYS = 14
# An array of unknown size is taken to be larger when it outshines a cloudless sky by this much.
OUTSHINES, LEAST_CLEAR = 1.3, 0.5
OTHER_SIZE = 1.5  # a size that changes by this factor voids the voltage's past
FAR_TURN = 0.15  # a direction that changes the light by more voids what was learned with the old
LOW_SUNS = 0.05  # a direction's effect is taken over at least this much light
HEALTHY_VOLTAGE, HEALTHY_CURRENT = 0.05, 0.1  # the NARX learns from quarter hours within these


@dataclass
class Learned:
    """`absorbed` is what known faults take from the voltage's bands, and then from the output's,
    as far as the tracks have been moved for it."""

    days: int = 0
    scale: Scale = field(default_factory=Scale)
    voltage: VoltageMemory = field(default_factory=VoltageMemory)
    output: OutputMemory = field(default_factory=OutputMemory)
    warmth: Track = field(default_factory=Track)
    weather: Weather = field(default_factory=Weather)
    direction: Direction = field(default_factory=Direction)
    today: Today = field(default_factory=Today)
    absorbed: list[list[float]] = field(default_factory=list)


class Learner:
    def __init__(self, plant: Plant, array: Array, learned: Learned) -> None:
        self.learned, self._array, self._location = learned, array, plant.location
        sources = sources_of(plant, array)
        self.neighbours = [source.neighbour for source in sources if source.neighbour]
        shadows = partial(noon_shadow, plant.location)
        self.twin = Twin(array, learned.scale)
        self.voltage = Voltage(self.twin, learned.voltage, self.neighbours, shadows)
        self.output = Output(sources, learned.output, shadows)
        self.estimator = Estimator(self.output, learned.weather)
        self.faces = learned.direction.faces(array, plant.location)
        self.last_day: Day | None = None
        complete = array.is_sized and array.tilt is not None and array.azimuths
        self._fits_direction = bool(plant.location and not complete)

    @property
    def progress(self) -> float:
        return min(self.learned.days / MATURE_DAYS, 1.0)

    @property
    def is_guessing(self) -> bool:
        """Whether any reading may yet change the array's size or voltage."""
        unlevelled = self._array.voltage and not self.twin.scale.levelled
        return not self._array.is_sized or bool(unlevelled and not self.twin.knows_voltage)

    def take_measure(self, values: Values, clear: float = 1.0) -> bool:
        """Scale what the owner left open to a reading. True if the rating has changed."""
        twin, before = self.twin, self.twin.rating
        amps, watts = values.get("amps"), values.get("watts", 0.0)
        suns = watts / before.watts if amps is None else amps / before.amps
        if not self._array.is_sized and suns > OUTSHINES * max(clear, LEAST_CLEAR):
            self._resize(twin.scale.size * suns / max(clear, LEAST_CLEAR))
        if suns > FIRST_HOUR_SUNS and not (twin.knows_voltage or twin.scale.levelled):
            self.voltage.set_level(twin.point(Sample(0.0, 0.0, values), MILD_AIR_C).gap)
        return twin.rating != before

    def take_roof(self, tilt: float, azimuths: Sequence[float], rated_w: float) -> None:
        """What years of history say. It fills in what was left out, from the next evening."""
        if self._fits_direction:
            direction = self.learned.direction
            direction.found, direction.taught_w = [1.0, tilt, *azimuths], rated_w
            direction.is_due = False

    def settle(self, lost: Sequence[Sequence[float]], distrusted: Collection[str]) -> None:
        """Work out what is normal, given what known faults take from the voltage and the output."""
        self.voltage.settle(lost[0])
        guessed = not self._array.azimuths and self.learned.direction.tilt is None
        self.output.settle(max(lost[1]), distrusted, guessed)

    def teach(self, day: Day, healthy: bool, sky_at: Callable[[float], Sky]) -> None:
        rows, direction = day.rows, self.learned.direction
        fair = rows.fair_output > 0
        self.learned.days += bool(fair.any())
        if healthy and self._array.predictor == "narx":
            self._teach_narx(day)
        if healthy and self._fits_direction and not direction.taught_w:
            direction.add(rows.time[fair], rows.hours[fair], rows.output[fair])
            direction.close_spell(self.twin.scale.size, sky_at)

    def pending_training(self) -> list[Callable[[], None]]:
        narx, direction, jobs = self.twin.scale.narx, self.learned.direction, []
        if narx.is_due:
            narx.new_days = 0
            jobs.append(partial(narx.train, self.twin.model))
        if direction.is_due:
            direction.is_due = False
            jobs.append(partial(direction.fit, self._array, self.faces))
        return list(jobs)

    def adopt_direction(self, now: float, sky_at: Callable[[float], Sky]) -> list[float]:
        """Take up a new fit. Returns by how much it changes the light, for each half hour."""
        direction = self.learned.direction
        if not direction.found:
            return []
        size, direction.tilt, *direction.azimuths = direction.found
        direction.found, old = [], self.faces
        self.faces = direction.faces(self._array, self._location)
        if direction.taught_w:
            size = self.twin.scale.size * direction.taught_w / self.twin.rating.watts
        if not self._array.is_sized:
            self._resize(size)
        changes = [0.0] * SLOTS
        for step in range(SLOTS):
            sky = sky_at(now - step * DAY_S / SLOTS)
            changes[sky.slot] = log(light_on(self.faces, sky) / light_on(old, sky))
        self.turn(now, [-change for change in changes], None)
        return changes

    def turn(self, now: float, changes: list[float], neighbour: str | None) -> None:
        """Carry what is learned over to a new direction: the array's own, or a neighbour's."""
        middle = or_else(median(change for change in changes if change), 0.0)
        far = median(abs(change) for change in changes if change) > FAR_TURN
        for key, likeness in self.output.memory.likenesses.items():
            if neighbour in (None, key):
                likeness.turn(changes)
        for gauge in self.output.gauges:
            if gauge.source.turns and neighbour in (None, gauge.source.neighbour):
                gauge.pattern.turn([change - middle for change in changes])
                gauge.track.absorb(now, [0.0, middle, middle])
                gauge.track.seasons, gauge.track.weeks = {}, []
                if far or gauge.source.error == inf:  # which has no pattern to carry the rest
                    gauge.track.forget(0.0)
                    gauge.pattern.clear()

    def _resize(self, size: float) -> None:
        scale = self.twin.scale
        if not 1 / OTHER_SIZE < size / scale.size < OTHER_SIZE:
            self.voltage.channel.forget(0.0)
            self.learned.today = Today()
        scale.size = size

    def _teach_narx(self, day: Day) -> None:
        """It learns what the calibration leaves, so that it can stand in for the module's model."""
        rows, twin, taught = day.rows, self.twin, []
        chosen = (rows.fair_voltage > 0) & (rows.suns > NARX_FROM_SUNS) & (rows.volts > 0)
        columns = (rows.suns, rows.light, rows.cell_c, rows.volts, rows.amps, rows.gap)
        for suns, light, cell_c, volts, amps, gap in np.array(columns).T[chosen].tolist():
            gain, light = twin.gain(suns, cell_c), or_else(light, suns)
            if (
                abs(exp(gap) / gain - 1) < HEALTHY_VOLTAGE
                and abs(suns - light) < HEALTHY_CURRENT * light
            ):
                taught.append([light, cell_c, *twin.as_narx_outputs(volts / gain, amps)])
        if taught:
            twin.scale.narx.remember(np.array(taught))


def light_on(faces: Faces, sky: Sky) -> float:
    """A cloudless sky's, with a floor under it, so that two can be held against each other."""
    return max(faces.clear(sky), LOW_SUNS)
