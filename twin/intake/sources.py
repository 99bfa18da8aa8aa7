"""Each source by itself: is its value possible, and is it alive?"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from ..numbers import DAY_S, HOUR_S
from ..plant import Array
from .rating import Rating

# A source that has never varied from hour to hour is a test rig or a fixed value, and not stuck.
LIVELY_CHANGES, LIVELY_S = 10, 4 * HOUR_S
OVER_RATING = 4.0  # entries can be wrong by a few strings; a bus error is wrong by far more
MOST_V, MOST_A, MOST_W = 2000.0, 5000.0, 5e6  # where the array's size is not known
MOST_WH = 1e15  # a meter may have counted for decades
BUS_ERRORS = (65535.0, 32767.0)  # what registers hold when a read has failed
AT_REST = 0.02  # of the rating: a source may rest at this for days
THERMOMETERS, JUMP_K = ("air_temperature", "module_temperature"), 8.0
LONGEST_CLIP_S = 10 * HOUR_S


class Bounds(NamedTuple):
    """A value over `rest` that stays the same for `patience_s` is stuck."""

    low: float
    high: float
    rest: float = inf
    patience_s: float = inf


_IRRADIANCE = Bounds(-50, 1800, rest=20, patience_s=6 * HOUR_S)
AROUND = {
    "irradiance": _IRRADIANCE,
    "horizontal_irradiance": _IRRADIANCE,
    "weather_irradiance": _IRRADIANCE,
    "illuminance": Bounds(-1, 220_000, rest=2000, patience_s=12 * HOUR_S),  # some saturate
    "air_temperature": Bounds(-60, 65, rest=-inf, patience_s=1.5 * DAY_S),
    "module_temperature": Bounds(-60, 110, rest=-inf, patience_s=DAY_S),
    "grid_voltage": Bounds(0, 1000),
    "battery_soc": Bounds(0, 101),
    "export_price": Bounds(-1e9, 1e9),
    "curtailed": Bounds(0, 1e9),
}


@dataclass(slots=True)
class Record:
    """What a source has done. Its values are multiplied by `scale`, to undo a wrong unit.

    `blind_h` counts the hours of daylight since `trusted_at`. The last three are for light
    sensors; see `darkness`.
    """

    value: float = 0.0
    changes: int = 0
    changed_at: float = 0.0
    heard_at: float = 0.0
    trusted_at: float = 0.0
    blind_h: float = 0.0
    scale: float = 1.0
    night: float = 0.0
    dark_h: float = 0.0
    floor: float | None = None

    def fell_to_zero(self, time: float, last_heard: float) -> bool:
        """For a thermometer that reads exactly 0, as a broken one does. No air cools that fast.
        Its last true value is kept, so that the zeros that follow are refused too."""
        return abs(self.value) > JUMP_K and time - last_heard < LIVELY_S

    def is_still(self, time: float, patience_s: float) -> bool:
        return time - self.changed_at > patience_s and self.changes > LIVELY_CHANGES


def roles(array: Array, rating: Rating) -> Iterator[tuple[str, str, Bounds]]:
    """The role, name and bounds of each source but those of single modules."""
    most_v = OVER_RATING * rating.volts if rating.sure else MOST_V
    most_a = OVER_RATING * rating.amps if rating.sure else MOST_A
    most_w = OVER_RATING * rating.watts if rating.sure else MOST_W
    volts = Bounds(-most_v, most_v, rating.collapsed_v, LONGEST_CLIP_S)
    amps = Bounds(-most_a, most_a, AT_REST * rating.amps, LONGEST_CLIP_S)
    watts = Bounds(-most_w, most_w, AT_REST * rating.watts, LONGEST_CLIP_S)
    named = [
        ("volts", array.voltage, volts),
        ("amps", array.current, amps),
        ("watts", array.power, watts),
        ("ac_watts", array.ac_power, watts),
        ("meter", array.energy, Bounds(0, MOST_WH)),
        *((string_role(index), name, amps) for index, name in enumerate(array.string_current)),
        *((role, getattr(array.sensors, role), bounds) for role, bounds in AROUND.items()),
    ]
    return ((role, name, bounds) for role, name, bounds in named if name)


def string_role(index: int) -> str:
    return f"string {index + 1}"
