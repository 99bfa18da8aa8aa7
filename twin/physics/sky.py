"""Where the sun is, and how much of its light reaches a tilted plane. Angles are in degrees."""

from __future__ import annotations

from math import atan2, cos, degrees, exp, radians, sin, sqrt
from typing import NamedTuple

from ..plant import Location

LUX_PER_W_M2 = 115.0  # daylight has 105 to 125 lumens per watt
SOLAR_CONSTANT_W_M2 = 1366.1
ALBEDO = 0.2
J2000_UNIX_S = 946_728_000.0
LOWEST_BEAM_DEG = 3.0  # below this, a horizontal reading says nothing about the beam
MIN_SUN_HEIGHT = 0.065  # the sine of the elevation that bounds the clearness index


class Sun(NamedTuple):
    """The true position, without refraction. The azimuth runs clockwise from north."""

    elevation_deg: float
    azimuth_deg: float


def sun_position(unix_s: float, location: Location) -> Sun:
    """The Astronomical Almanac's short formulas (Michalsky 1988), good to about 0.01°."""
    days = (unix_s - J2000_UNIX_S) / 86400
    anomaly = radians(357.528 + 0.9856003 * days)
    along = radians(280.460 + 0.9856474 * days + 1.915 * sin(anomaly) + 0.020 * sin(2 * anomaly))
    obliquity = radians(23.439 - 4e-7 * days)
    x, y, polar = cos(along), sin(along) * cos(obliquity), sin(along) * sin(obliquity)
    sidereal = radians(280.46061837 + 360.98564736629 * days + location.longitude)
    turn_cos, turn_sin = cos(sidereal), sin(sidereal)
    meridian, east = x * turn_cos + y * turn_sin, y * turn_cos - x * turn_sin
    latitude = radians(location.latitude)
    lat_cos, lat_sin = cos(latitude), sin(latitude)
    up, north = meridian * lat_cos + polar * lat_sin, polar * lat_cos - meridian * lat_sin
    return Sun(
        degrees(atan2(up, sqrt(east * east + north * north))), degrees(atan2(east, north)) % 360
    )


def incidence_cosine(sun: Sun, tilt: float, azimuth: float) -> float:
    """The cosine between the sun and a plane's normal: negative with the sun behind it."""
    elevation, slope = radians(sun.elevation_deg), radians(tilt)
    facing = cos(radians(sun.azimuth_deg - azimuth))
    return sin(elevation) * cos(slope) + cos(elevation) * sin(slope) * facing


def clear_sky_w_m2(sun: Sun) -> float:
    """Horizontal irradiance under a cloudless sky (Haurwitz 1945)."""
    height = sin(radians(sun.elevation_deg))
    return 1098.0 * height * exp(-0.059 / height) if height > 0 else 0.0


def diffuse_fraction(horizontal_w_m2: float, sun: Sun) -> float:
    """The share of horizontal light that comes from the sky, not the sun's disc (Erbs 1982)."""
    if sun.elevation_deg < LOWEST_BEAM_DEG:
        return 1.0
    height = max(sin(radians(sun.elevation_deg)), MIN_SUN_HEIGHT)
    k = horizontal_w_m2 / (SOLAR_CONSTANT_W_M2 * height)
    if k <= 0.22:
        return 1 - 0.09 * max(k, 0.0)
    if k <= 0.8:
        return 0.9511 + k * (-0.1604 + k * (4.388 + k * (-16.638 + k * 12.336)))
    return 0.165


def in_plane_w_m2(horizontal_w_m2: float, sun: Sun, tilt: float, azimuth: float) -> float:
    """Light on a tilted plane: beam, sky (Hay and Davies 1980) and ground."""
    if horizontal_w_m2 <= 0:
        return 0.0
    sky_view = (1 + cos(radians(tilt))) / 2
    ground = horizontal_w_m2 * ALBEDO * (1 - sky_view)
    diffuse = horizontal_w_m2 * diffuse_fraction(horizontal_w_m2, sun)
    if diffuse == horizontal_w_m2:
        return diffuse * sky_view + ground
    height = sin(radians(sun.elevation_deg))
    # Reflections and wrong clocks can ask for a beam stronger than the sun's; the rest is sky.
    beam = min((horizontal_w_m2 - diffuse) / height, SOLAR_CONSTANT_W_M2)
    diffuse = horizontal_w_m2 - beam * height
    around_sun = beam / SOLAR_CONSTANT_W_M2
    facing = max(incidence_cosine(sun, tilt, azimuth), 0.0)
    sky = diffuse * (around_sun * facing / height + (1 - around_sun) * sky_view)
    return beam * facing + sky + ground
