"""What happens to a simulated plant: its weather, its noise and its faults."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple, get_args
from zoneinfo import ZoneInfo

import voluptuous as vol

from ..errors import InputError
from ..physics.defects import Defect
from ..plant import Array, Plant, Position
from ..plant_schema import number, text, validate, whole

FORMAT_VERSION = 1
MAX_FAULTS = 10_000
MAX_READINGS = 20_000_000
HOUR_S, DAY_S = 3600.0, 86400.0
UNITS_S = {"s": 1.0, "min": 60.0, "h": HOUR_S, "d": DAY_S}
STEADY_S = 6 * HOUR_S  # around noon, so that steady light is never seen at night
DEFECTS = {kind.kind: kind for kind in get_args(Defect)}


class Episode(NamedTuple):
    """A defect of one array, from `start` until just before `end`, in Unix seconds."""

    array: str
    defect: Defect
    start: float = -math.inf
    end: float = math.inf


@dataclass(frozen=True)
class Scenario:
    """Steady weather holds `irradiance_w_m2` and `cell_c`; `outdoor` weather follows the sun."""

    irradiance_w_m2: float = 1000.0
    cell_c: float = 25.0
    noise: float = 0.0
    seed: int = 0
    episodes: tuple[Episode, ...] = ()
    outdoor: bool = False
    clouds: float = 0.0
    air_c: float = 15.0
    start: float = 0.0
    duration_s: float = STEADY_S
    step_s: float = 60.0

    def defects(self, array: str, unix_s: float | None = None) -> tuple[Defect, ...]:
        """The defects of the array with that key at a moment; without one, all of them."""
        return tuple(
            episode.defect
            for episode in self.episodes
            if episode.array == array and (unix_s is None or episode.start <= unix_s < episode.end)
        )


def _duration_s(value: Any) -> float:
    found = re.fullmatch(r"(\d{1,9}(?:\.\d{1,9})?) ?(s|min|h|d)", str(value)[:40])
    if not found:
        raise vol.Invalid("expected a duration such as 30s, 5min, 6h or 14d")
    return float(found[1]) * UNITS_S[found[2]]


def _moment(value: Any) -> datetime:
    try:
        moment = datetime.fromisoformat(str(value) if isinstance(value, str | date) else "")
    except ValueError:
        raise vol.Invalid("expected a time such as 2026-06-21 12:00") from None
    if not 1971 <= moment.year <= 2200:
        raise vol.Invalid("expected a year from 1971 to 2200")
    return moment


def _when(value: Any) -> datetime | float:
    try:
        return _duration_s(value) if str(value).endswith(tuple(UNITS_S)) else _moment(value)
    except vol.Invalid:
        raise vol.Invalid(
            "expected a time such as 2026-06-21 12:00, or a delay such as 90min or 3d"
        ) from None


_SCENARIO = vol.Schema(
    {
        "version": whole(1, FORMAT_VERSION),
        "irradiance": number(0, 2000),
        "temperature": number(-60, 120),
        "noise": number(0, 0.5),
        "seed": whole(0, 2**53),
        "weather": vol.In(("steady", "outdoor"), msg="expected steady or outdoor"),
        "clouds": number(0, 1),
        "air_temperature": number(-50, 50),
        "start": _moment,
        "duration": _duration_s,
        "step": _duration_s,
        "faults": vol.All(lambda v: [] if v is None else v, list, vol.Length(max=MAX_FAULTS)),
    }
)
_COMMON = {
    vol.Required("kind"): vol.In(tuple(DEFECTS), msg=f"expected one of {', '.join(DEFECTS)}"),
    "array": text,
    "start": _when,
    "end": _when,
}
_ANY_FAULT = vol.Schema(_COMMON, extra=vol.ALLOW_EXTRA)


def parse_scenario(raw: object, plant: Plant) -> Scenario:
    """Build a scenario for a plant, or raise `InputError`."""
    data = validate(_SCENARIO, raw)
    zone, outdoor = ZoneInfo(plant.time_zone), data.get("weather") == "outdoor"
    start = _unix_s(data["start"], zone) if "start" in data else _midsummer(plant, zone, outdoor)
    duration_s = data.get("duration", DAY_S if outdoor else STEADY_S)
    step_s = data.get("step", 300.0 if outdoor else 60.0)
    if step_s < 1 or duration_s / step_s > MAX_READINGS:
        raise InputError(f"step: expected at least 1s, and at most {MAX_READINGS:,} readings")
    if not 0 < duration_s <= 36_600 * DAY_S:
        raise InputError("duration: expected more than 0s, and at most a hundred years")
    episodes = []
    for index, entry in enumerate(data.get("faults", ()), 1):
        try:
            episodes.append(_episode(entry, plant, start))
        except InputError as error:
            cause = f".{error}".replace(".top level", "")
            raise InputError(f"faults[{index}]{cause}") from None
    return Scenario(
        irradiance_w_m2=data.get("irradiance", 1000.0),
        cell_c=data.get("temperature", 25.0),
        noise=data.get("noise", 0.0),
        seed=data.get("seed", 0),
        episodes=tuple(episodes),
        outdoor=outdoor,
        clouds=data.get("clouds", 0.0),
        air_c=data.get("air_temperature", 15.0),
        start=start,
        duration_s=duration_s,
        step_s=step_s,
    )


def parse_defect(raw: object, array: Array) -> Defect:
    """One entry of `faults`, checked against its array."""
    kind = validate(_ANY_FAULT, raw)["kind"]

    def node(value: Any) -> Position:
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise vol.Invalid("expected [row, column]")
        return Position(whole(0, array.series)(value[0]), whole(1, array.parallel)(value[1]))

    ohms = number(0, 1e9)
    module: dict[Any, Any] = {
        vol.Required("row"): whole(1, array.series),
        vol.Required("column", default=1 if array.parallel == 1 else vol.UNDEFINED): whole(
            1, array.parallel
        ),
    }
    substrings = max(array.module.bypass_diodes, 1) if array.module else 3
    part = {**module, "substrings": whole(1, substrings)}
    keys: dict[str, Mapping[Any, Any]] = {
        "short": part,
        "shade": {**part, vol.Required("light"): number(0, 1)},
        "open_module": part,
        "open_wire": module,
        "series_resistance": {**module, vol.Required("ohms"): ohms},
        "line_to_line": {
            vol.Required("from_node"): node,
            vol.Required("to_node"): node,
            "ohms": ohms,
        },
        "ground": {vol.Required("node"): node, "ohms": ohms},
    }
    values = validate(vol.Schema({**_COMMON, **keys[kind]}), raw)
    defect: Defect = DEFECTS[kind](**{key: values[key] for key in values if key not in _COMMON})
    return defect


def choose_array(plant: Plant, name: str | None) -> Array:
    """The array with that name, which may be left out where there is only one."""
    if name is None and len(plant.arrays) == 1:
        return plant.arrays[0]
    for array in plant.arrays:
        if name in (array.name, array.key):
            return array
    problem = "say which array is meant" if name is None else f"no array is called {name!r}"
    raise InputError(f"array: {problem}; the plant has {', '.join(a.name for a in plant.arrays)}")


def _episode(raw: object, plant: Plant, origin: float) -> Episode:
    entry, zone = validate(_ANY_FAULT, raw), ZoneInfo(plant.time_zone)
    array = choose_array(plant, entry.get("array"))
    start, end = (
        _unix_s(when, zone) if isinstance(when, datetime) else origin + when
        for when in (entry.get("start", -math.inf), entry.get("end", math.inf))
    )
    if end <= start:
        raise InputError("end: must be after start")
    return Episode(array.key, parse_defect(raw, array), start, end)


def _unix_s(moment: datetime, zone: ZoneInfo) -> float:
    return moment.replace(tzinfo=moment.tzinfo or zone).timestamp()


def _midsummer(plant: Plant, zone: ZoneInfo, outdoor: bool) -> float:
    """The default start: midnight outdoors, else three hours before the sun is highest."""
    day = date(2026, 12 if plant.location and plant.location.latitude < 0 else 6, 21)
    if outdoor:
        return datetime.combine(day, time(), zone).timestamp()
    noon = datetime.combine(day, time(12), zone)
    if plant.location:
        east = timedelta(hours=round(plant.location.longitude / 15))
        noon = datetime.combine(day, time(12), ZoneInfo("UTC")) - east
    return noon.timestamp() - STEADY_S / 2
