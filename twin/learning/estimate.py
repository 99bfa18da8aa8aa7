"""The light on one array now, from the best source that is left."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import exp, inf, log, nan
from typing import NamedTuple

from ..light.source import Moment, Plane
from ..numbers import HOUR_S, or_else
from ..readings import LightSource
from .output import Gauge, Output
from .pattern import KNOWN_DAYS, MIXED_FROM, SUN_FROM

SHADED = -0.07  # a cell this far under the unshaded ones lies in shade
USEFUL_ERROR = 0.25  # beyond this, the array's own current is the better meter
TOO_DARK, TOO_DARK_SUNS = 1.6, 0.05  # a source that the array outshines by this much is wrong
STEADY_QUARTERS, STEADY = 3, 0.04
THIN_CLOUD = 0.7  # of a cloudless sky: steady light under this may be an even overcast
LEAST_CLEAR = 0.1  # under a lower sun, nothing says how clear the sky is

USUAL_CLEARNESS, PRIOR_SUN_H = 0.6, 3.0  # until the roof has shown its own
MEMORY_SUN_H = 120.0  # some three weeks
PERSISTENCE_S = 4 * HOUR_S  # the weather stays as it was for about this long
USUAL_ERROR = 0.5
GLIMPSED_QUARTERS = 4
BITES = 0.8  # a declared limit is real if the output under it is below this share of the usual


class Light(NamedTuple):
    """`shade` is the share of `suns` that is expected to reach the modules. A `sharp` estimate
    comes from outside the array, and is good enough to measure a shortfall."""

    suns: float
    source: LightSource | None
    error: float = nan
    shade: float = 1.0
    sharp: bool = False


NO_LIGHT = Light(nan, None, inf)


@dataclass
class Mean:
    """The clearness of late, weighted by a cloudless sky's light."""

    value: float = USUAL_CLEARNESS
    sun_h: float = PRIOR_SUN_H

    def add(self, clearness: float, sun_h: float) -> None:
        self.sun_h = min(self.sun_h + sun_h, MEMORY_SUN_H)
        self.value += (clearness - self.value) * sun_h / self.sun_h


@dataclass
class Weather:
    """What the array has shown of the sky: `usual` while it ran free, `declared` while its
    owner allowed a limit, and `recent` in its last quarter hours up to `seen_at`. `glimpses` are
    the best moments of the last quarter hours in which it kept stopping."""

    usual: Mean = field(default_factory=Mean)
    declared: Mean = field(default_factory=lambda: Mean(0.0))
    recent: list[float] = field(default_factory=list)
    seen_at: float = 0.0
    glimpses: list[float] = field(default_factory=list)

    @property
    def limit_bites(self) -> bool:
        """Most homes export once the battery is full, and lose nothing."""
        return self.declared.value < BITES * self.usual.value


class Estimator:
    def __init__(self, output: Output, weather: Weather) -> None:
        self._gauges, self.weather = output.gauges, weather
        self._sky = next(gauge for gauge in output.gauges if gauge.source.ceiling)
        self._sensors = [gauge for gauge in output.gauges if gauge.source.sensor]

    def cloudless(self, plane: Plane, slot: int) -> float:
        """The light that the array would show under a cloudless sky, shade and all."""
        sky = self._sky
        level = or_else(sky.sun - log(plane.size), 0.0)
        return plane.clear * exp(level + sky.pattern.mean[SUN_FROM + slot])

    def clearness(self, plane: Plane, moment: Moment) -> float:
        """By the array and its sensors. Shade and faults only lower it, so the highest counts."""
        if not plane.clear > LEAST_CLEAR:
            return nan
        best = plane.shown / plane.size / self.cloudless(plane, moment.sky.slot)
        for gauge in self._sensors:
            seen = gauge.source.read(plane, moment) / plane.clear
            if gauge.trusted and not seen < best:
                best = or_else(seen, best)
        return best

    def sensed(self, plane: Plane, moment: Moment) -> float | None:
        """The light by the best sensor on the site, without what is learned of shade."""
        for gauge in self._sensors:
            on_site = gauge.source.kind != "weather_irradiance"
            if on_site and gauge.trusted and (read := gauge.source.read(plane, moment)) >= 0:
                return read * exp(or_else(gauge.sun - log(plane.size), 0.0))
        return None

    def estimate(
        self, plane: Plane, moment: Moment, suns: float, cell: int
    ) -> tuple[Light, dict[str, float]]:
        """The best light, and what each source read. `suns` is the least that it can be."""
        own, slot = plane.shown / plane.size, moment.sky.slot
        best, readings = NO_LIGHT, {}
        for gauge in self._gauges:
            source = gauge.source
            readings[source.name] = read = source.read(plane, moment)
            if not (read >= 0 and gauge.trusted and source.error < inf):
                continue
            at = SUN_FROM + slot if source.ceiling else cell
            error = gauge.pattern.error(at, source.error)
            if error < best.error and (not source.ceiling or self._is_cloudless(plane, slot)):
                light = _calibrated(
                    gauge, read, at, plane.size, moment, error, self._shade(gauge, at, slot)
                )
                if not suns > TOO_DARK * light.suns + TOO_DARK_SUNS:
                    best = light
        if best.sharp or (best.source and own != own):
            return best, readings
        if own == own:
            shade = _shade(self._sky, cell) if cell >= SUN_FROM else 1.0
            return Light(own / shade, "own_current", nan, shade), readings
        return self._guess(plane, slot, suns), readings

    def observe(self, plane: Plane, slot: int, suns: float) -> None:
        """Take note of a quarter hour in which the array showed that light."""
        weather, sample = self.weather, plane.sample
        if not (plane.clear > LEAST_CLEAR and suns == suns):
            return
        cloudless = self.cloudless(plane, slot)
        if sample.limit:
            weather.declared.add(suns / cloudless, cloudless * sample.hours)
        if plane.shown == plane.shown:
            clearness = plane.shown / plane.size / cloudless
            weather.usual.add(clearness, cloudless * sample.hours)
            follows = sample.time - weather.seen_at < PERSISTENCE_S
            weather.recent = [*(weather.recent if follows else ()), clearness][-STEADY_QUARTERS:]
            weather.seen_at, weather.glimpses = sample.time, []

    def glimpse(self, plane: Plane, slot: int, suns: float) -> None:
        """An array that keeps stopping shows the light only in its best moment of the hour."""
        weather, time = self.weather, plane.sample.time
        if plane.clear > LEAST_CLEAR and suns > 0:
            earlier = weather.glimpses if time - weather.seen_at < HOUR_S else []
            weather.glimpses = [*earlier, suns / self.cloudless(plane, slot)][-GLIMPSED_QUARTERS:]
            weather.recent, weather.seen_at = [max(weather.glimpses)], time

    def _shade(self, gauge: Gauge, cell: int, slot: int) -> float:
        """A neighbour that faces another way can feign shade, so the clear sky must show it too."""
        shade, sunny = _shade(gauge, cell), SUN_FROM + slot
        if shade < 1 and gauge.source.neighbour and self._sky.pattern.days[sunny] > KNOWN_DAYS:
            return max(shade, _shade(self._sky, sunny))
        return shade

    def _is_cloudless(self, plane: Plane, slot: int) -> bool:
        recent = self.weather.recent
        if len(recent) < STEADY_QUARTERS or not plane.clear > LEAST_CLEAR:
            return False
        now = plane.shown / plane.size / self.cloudless(plane, slot)
        low, high = min(now, *recent), max(now, *recent)
        calibrated = self._sky.sun == self._sky.sun
        return calibrated and low > THIN_CLOUD and high - low < STEADY * high

    def _guess(self, plane: Plane, slot: int, suns: float) -> Light:
        """The weather goes on as it was, and then turns into the usual."""
        if plane.clear != plane.clear:
            return Light(nan, None)
        weather, usual = self.weather, self.weather.usual.value
        last = sum(weather.recent) / len(weather.recent) if weather.recent else usual
        kept = exp(-abs(plane.sample.time - weather.seen_at) / PERSISTENCE_S)
        shaded = self.cloudless(plane, slot) * min(usual + kept * (last - usual), 1.0)
        shade = _shade(self._sky, SUN_FROM + slot)
        return Light(max(shaded, or_else(suns, 0.0)) / shade, "usual_weather", USUAL_ERROR, shade)


def _calibrated(
    gauge: Gauge, read: float, cell: int, size: float, moment: Moment, error: float, shade: float
) -> Light:
    gain = exp(gauge.sun) / size if gauge.sun == gauge.sun else 1 / gauge.source.unit(moment)
    suns = read * gain * exp(gauge.offset(cell)) / shade
    return Light(suns, gauge.source.kind, error, shade, error < USEFUL_ERROR)


def _shade(gauge: Gauge, cell: int) -> float:
    depth = gauge.offset(cell) - gauge.top
    recurs = cell >= MIXED_FROM and gauge.pattern.days[cell] > KNOWN_DAYS
    return exp(depth) if recurs and depth < SHADED else 1.0
