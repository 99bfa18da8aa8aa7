"""Simulated weather. It depends only on the time and the seed, so any step gives the same day."""

from __future__ import annotations

import math
import random
from datetime import UTC, datetime
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ..physics.fit import last_true
from ..physics.sky import Sun, clear_sky_w_m2, in_plane_w_m2, sun_position
from ..physics.temperature import cell_temperature_c
from ..plant import Array, Location, Plant
from .scenario import DAY_S, HOUR_S, Scenario

DEFAULT_LATITUDE, DEFAULT_TILT = 45.0, 30.0
UNDER_CLOUD = 0.25  # of clear-sky light
CLOUD_EDGE = 0.15  # of the cloud field's range, over which the light fades
CLOUD_SCALES = ((DAY_S, 0.35), (2 * HOUR_S, 0.25), (600.0, 0.3), (60.0, 0.1))  # period, weight
DAY_SWING_C, SEASON_SWING_C, SPELL_SWING_C = 5.0, 9.0, 4.0
WARMEST_HOUR, WARMEST_DAY = 15.0, 205.0
YEAR_DAYS = 365.2422


class Conditions(NamedTuple):
    irradiance_w_m2: float
    cell_c: float
    air_c: float


class Weather:
    """The weather of a scenario. A plant without a location lies at 45° N in its time zone."""

    def __init__(self, plant: Plant, scenario: Scenario) -> None:
        self._scenario = scenario
        offset = datetime(2026, 1, 1, tzinfo=UTC).astimezone(ZoneInfo(plant.time_zone)).utcoffset()
        longitude = offset.total_seconds() / 240 if offset else 0.0
        self._location = plant.location or Location(DEFAULT_LATITUDE, longitude)

    def conditions(self, array: Array, unix_s: float) -> Conditions:
        scenario = self._scenario
        if not scenario.outdoor:
            air_c = scenario.cell_c - cell_temperature_c(0.0, scenario.irradiance_w_m2)
            light = scenario.irradiance_w_m2 * self._through_clouds(unix_s)
            return Conditions(light, cell_temperature_c(air_c, light), air_c)
        sun = sun_position(unix_s, self._location)
        light = self._in_plane(array, clear_sky_w_m2(sun) * self._through_clouds(unix_s), sun)
        air_c = self._air_c(unix_s)
        return Conditions(light, cell_temperature_c(air_c, light), air_c)

    def horizontal_w_m2(self, array: Array, unix_s: float) -> float:
        sun = sun_position(unix_s, self._location)
        if self._scenario.outdoor:
            return clear_sky_w_m2(sun) * self._through_clouds(unix_s)
        wanted = self.conditions(array, unix_s).irradiance_w_m2
        return last_true(lambda flat: self._in_plane(array, flat, sun) < wanted, 0, 3 * wanted, 16)

    def _in_plane(self, array: Array, horizontal_w_m2: float, sun: Sun) -> float:
        """The mean over the array's roof faces."""
        tilt = DEFAULT_TILT if array.tilt is None else array.tilt
        faces = array.azimuths or (180.0 if self._location.latitude >= 0 else 0.0,)
        return sum(in_plane_w_m2(horizontal_w_m2, sun, tilt, face) for face in faces) / len(faces)

    def _through_clouds(self, unix_s: float) -> float:
        cover = self._scenario.clouds
        if not cover:
            return 1.0
        field = sum(weight * self._wander(unix_s, period) for period, weight in CLOUD_SCALES)
        rank = (1 + math.tanh(1.75 * field / 0.55)) / 2  # about evenly spread over 0 to 1
        depth = min(max((cover * (1 + CLOUD_EDGE) - rank) / CLOUD_EDGE, 0.0), 1.0)
        return 1 - depth * (1 - UNDER_CLOUD * (1 + field))

    def _air_c(self, unix_s: float) -> float:
        days = unix_s / DAY_S + self._location.longitude / 360
        daily = math.cos(math.tau * (days - WARMEST_HOUR / 24))
        seasonal = math.cos(math.tau * (days - WARMEST_DAY) / YEAR_DAYS)
        return (
            self._scenario.air_c
            + DAY_SWING_C * daily
            + SEASON_SWING_C * seasonal * self._location.latitude / DEFAULT_LATITUDE
            + SPELL_SWING_C * self._wander(unix_s, 3 * DAY_S)
        )

    def _wander(self, unix_s: float, period_s: float) -> float:
        """Smooth noise between -1 and 1."""
        knot, part = divmod(unix_s / period_s, 1)
        before, after = (_draw(self._scenario.seed, period_s, knot + k) for k in (0, 1))
        return before + (after - before) * part * part * (3 - 2 * part)


@lru_cache(maxsize=64)
def _draw(seed: int, period_s: float, knot: float) -> float:
    return random.Random(f"{seed} {period_s} {knot}").uniform(-1, 1)
