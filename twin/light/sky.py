"""The sun and a cloudless sky. Light is in suns: shares of 1000 W/m²."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import lru_cache
from math import asin, cos, degrees, nan, pi, radians, sin, sqrt, tan, tau
from typing import Any

from ..numbers import DAY_S, HOUR_S, YEAR_S
from ..physics.sky import ALBEDO, MIN_SUN_HEIGHT, Sun, sun_position
from ..physics.temperature import usual_air_c
from ..plant import Location

SLOTS = 48  # half hours of the solar day
SECONDS_PER_DEGREE = 240
# Meinel's beam (1976), through air a little clearer than his, with a tenth more from the sky.
SPACE_SUNS, TRANSMITTANCE, AIR_MASS_POWER = 1.353, 0.73, 0.678
SKY_SHARE = 0.12
HAZE_PER_K = 0.002  # of the transmittance: warm air holds more water
ORBIT = 0.033  # the sun is this much stronger in January
TROPIC_DEG, SOLSTICE_S = 23.44, 171.5 * DAY_S
GLANCING_POWER = 5  # Schlick's law for what glass reflects at a slant
SNOW_SEASON_C = 11.0  # where the usual day is colder than this, snow can fall
MILD_AIR_C = 15.0
LOWEST_NOON_DEG = 5.0

# For plants with no location.
NOON_DEG, USUAL_LATITUDE = 50.0, 45.0
SLEEP_S = 5 * HOUR_S  # this long without output is a night
SHORTEST_DAY_S, SUMMER_DAY_S = 4 * HOUR_S, 13 * HOUR_S
KEPT_DAYS = 7


@dataclass(slots=True)
class Sky:
    """`east`, `north` and `up` point at the sun. Without a `sun`, the elevations are NaN."""

    sun: Sun | None
    slot: int
    elevation_deg: float = nan
    noon_deg: float = nan
    air_c: float = MILD_AIR_C
    snow_season: bool = True
    east: float = 0.0
    north: float = 0.0
    up: float = 0.0
    beam: float = 0.0
    diffuse: float = 0.0


def normal_of(tilt: float, azimuth: float) -> tuple[float, float, float]:
    slope, bearing = radians(tilt), radians(azimuth)
    return sin(slope) * sin(bearing), sin(slope) * cos(bearing), cos(slope)


def cloudless(sky: Any, east: Any, north: Any, up: Any) -> Any:
    """The light that passes the glass of a plane with that normal. For numbers and arrays."""
    facing = sky.east * east + sky.north * north + sky.up * up
    facing = (facing + abs(facing)) * 0.5
    ground = ALBEDO * (sky.beam * sky.up + sky.diffuse) * (1.0 - up) * 0.5
    direct = sky.beam * facing * (1.0 - (1.0 - facing) ** GLANCING_POWER)
    return direct + sky.diffuse * (1.0 + up) * 0.5 + ground


@dataclass
class Habit:
    """When the plant has produced: the start and the length of its latest days."""

    starts: list[float] = field(default_factory=list)
    lengths: list[float] = field(default_factory=list)

    def produced(self, time: float) -> None:
        if not self.starts or not 0 <= time - self.starts[-1] - self.lengths[-1] < SLEEP_S:
            self.starts = [*self.starts[-KEPT_DAYS:], time]
            self.lengths = [*self.lengths[-KEPT_DAYS:], 0.0]
        self.lengths[-1] = time - self.starts[-1]

    def usual(self, time: float) -> tuple[float, float] | None:
        """The length and the start of the longest of the days that are over."""
        days = [
            (length, start)
            for length, start in zip(self.lengths, self.starts, strict=True)
            if SHORTEST_DAY_S < length < DAY_S - SLEEP_S and time - start - length > SLEEP_S
        ]
        return max(days, default=None)


def sky_at(time: float, location: Location | None, habit: Habit) -> Sky:
    """Without a location, a made-up sun rises and sets with the plant's usual output."""
    if location:
        sun = sun_position(time, location)
        solar_s = time + location.longitude * SECONDS_PER_DEGREE
        return _sky(sun, solar_s, *_season(solar_s // DAY_S, location.latitude))
    if not (usual := habit.usual(time)):
        return Sky(None, _slot(time))
    length_s, start = usual
    solar_s = (time - start - length_s / 2 + DAY_S / 2) % DAY_S
    turn = max(-1.0, min((solar_s - DAY_S / 2) / length_s, 1.0))
    sun = Sun(NOON_DEG * cos(pi * turn), 180 + 180 * turn)
    return _sky(sun, solar_s, NOON_DEG, MILD_AIR_C, length_s < SUMMER_DAY_S, 1.0)


def noon_shadow(location: Location | None, time: float) -> float:
    """Its length over the height of what casts it. With no location, that of a usual home."""
    noon_deg = _noon_deg(time, location.latitude if location else USUAL_LATITUDE)
    return 1 / tan(radians(max(noon_deg, LOWEST_NOON_DEG)))


def strength(time: float) -> float:
    """The sun's, over its yearly mean."""
    return 1 + ORBIT * _yearly(time)


@lru_cache(maxsize=8)
def _season(day: float, latitude: float) -> tuple[float, float, bool, float]:
    """The noon's elevation, the usual temperature, whether it can snow, and the sun's strength."""
    noon = (day + 0.5) * DAY_S
    air_c = usual_air_c(noon, latitude)
    return _noon_deg(noon, latitude), air_c, air_c < SNOW_SEASON_C, strength(noon)


def _noon_deg(time: float, latitude: float) -> float:
    declination = degrees(asin(sin(radians(TROPIC_DEG)) * _yearly(time - SOLSTICE_S)))
    return 90 - abs(latitude - declination)


def _sky(
    sun: Sun, solar_s: float, noon_deg: float, air_c: float, snow_season: bool, power: float
) -> Sky:
    elevation, slot = sun.elevation_deg, _slot(solar_s)
    if elevation <= 0:
        return Sky(sun, slot, elevation, noon_deg, air_c, snow_season)
    east, north, up = normal_of(90 - elevation, sun.azimuth_deg)
    passed = (TRANSMITTANCE * (1 - HAZE_PER_K * (air_c - MILD_AIR_C))) ** (up**-AIR_MASS_POWER)
    from_sky = SKY_SHARE * sqrt(up)
    # As much of the sky's light comes from around the sun, and acts as beam (Hay and Davies 1980).
    beam = passed * (power * SPACE_SUNS + from_sky / max(up, MIN_SUN_HEIGHT))
    diffuse = (1 - passed) * from_sky
    return Sky(sun, slot, elevation, noon_deg, air_c, snow_season, east, north, up, beam, diffuse)


def _slot(solar_s: float) -> int:
    return int(solar_s % DAY_S / DAY_S * SLOTS) % SLOTS


def _yearly(time: float) -> float:
    return cos(tau * time / YEAR_S)
