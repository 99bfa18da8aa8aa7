"""The form for the modules on one inverter input, and how its answers are stored."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import voluptuous as vol
from homeassistant.helpers import selector

from .fields import Answers, Fields, choice, folded, number, sensor, sensor_list
from .panels import keep_places

DIRECTIONS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw".split()  # noqa: SIM905
DEGREES_PER_DIRECTION = 360 / len(DIRECTIONS)
RATINGS = ("voc", "isc", "vmp", "imp", "cells")
DATASHEET = (*RATINGS, "voc_percent_per_c", "isc_percent_per_c", "bypass_diodes")
_OWN_WEATHER = ("irradiance", "module_temperature")
_SOURCES = ("voltage", "current", "power")
_SOURCE_LISTS = ("module_voltage", "string_current")
_SET_ELSEWHERE = ("bridge", "tracer", "breakers")

STRING_FIELDS: Fields = {
    vol.Required("name"): selector.TextSelector(),
    vol.Required("panels"): number(step=1),
    vol.Required("watts"): number("W"),
    vol.Required("direction"): choice("direction", DIRECTIONS),
    vol.Required("tilt"): number("°"),
    vol.Optional("voltage"): sensor("voltage"),
    vol.Optional("current"): sensor("current"),
    **folded(
        "datasheet",
        {
            vol.Optional("voc"): number("V"),
            vol.Optional("isc"): number("A"),
            vol.Optional("vmp"): number("V"),
            vol.Optional("imp"): number("A"),
            vol.Optional("cells"): number(step=1),
            vol.Optional("voc_percent_per_c"): number("%/°C"),
            vol.Optional("isc_percent_per_c"): number("%/°C"),
            vol.Optional("bypass_diodes"): number(step=1),
        },
    ),
    **folded(
        "layout",
        {
            vol.Optional("second_direction"): choice("direction", DIRECTIONS),
            vol.Optional("parallel"): number(step=1),
            vol.Optional("max_power"): number("W"),
            vol.Optional("cross_tied"): selector.BooleanSelector(),
            vol.Optional("blocking_diodes"): selector.BooleanSelector(),
        },
    ),
    **folded(
        "sensors",
        {
            vol.Optional("power"): sensor("power"),
            vol.Optional("irradiance"): sensor("irradiance"),
            vol.Optional("module_temperature"): sensor("temperature"),
            vol.Optional("module_voltage"): sensor_list("voltage"),
            vol.Optional("string_current"): sensor_list("current"),
        },
    ),
}
MODULES_FIELDS: Fields = {
    vol.Required("name"): selector.TextSelector(),
    vol.Required("module_power"): sensor_list("power"),
}


def string_data(answers: Answers, before: Mapping[str, Any]) -> dict[str, Any]:
    """What to store for these answers. What other forms have set is kept from `before`."""
    parallel = int(answers.get("parallel", 1))
    faces = _picked(answers, "direction", "second_direction").values()
    inverter = _picked(before.get("inverter", {}), "min_voltage", "restart_s")
    data = {
        "series": int(answers["panels"]) // parallel,
        "parallel": parallel,
        "module": _picked(answers, *DATASHEET) or {"watts": answers["watts"]},
        "tilt": answers["tilt"],
        "azimuth": [DIRECTIONS.index(face) * DEGREES_PER_DIRECTION for face in faces],
        "wiring": "total_cross_tied" if answers.get("cross_tied") else "series_parallel",
        "blocking_diodes": answers.get("blocking_diodes", False),
        "sensors": _picked(answers, *_OWN_WEATHER),
        "inverter": inverter | _picked(answers, "max_power"),
    }
    for name, sources in _picked(answers, *_SOURCE_LISTS).items():
        data[name] = keep_places(before.get(name, ()), sources)
    return data | _picked(answers, *_SOURCES) | _picked(before, *_SET_ELSEWHERE)


def string_answers(data: Mapping[str, Any]) -> Answers:
    """The answers that gave this stored array."""
    module = data["module"]
    azimuths = data.get("azimuth", [])
    faces = [
        DIRECTIONS[round(azimuth / DEGREES_PER_DIRECTION) % len(DIRECTIONS)]
        for azimuth in (azimuths if isinstance(azimuths, list) else [azimuths])
    ]
    return {
        "panels": data["series"] * data.get("parallel", 1),
        "watts": module.get("watts") or round(module["vmp"] * module["imp"]),
        "cross_tied": data.get("wiring") == "total_cross_tied",
        **dict(zip(("direction", "second_direction"), faces, strict=False)),
        **_picked(data, "parallel", "tilt", "blocking_diodes", *_SOURCES, *_SOURCE_LISTS),
        **_picked(module, *DATASHEET),
        **_picked(data.get("sensors", {}), *_OWN_WEATHER),
        **_picked(data.get("inverter", {}), "max_power"),
    }


def _picked(values: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: values[name] for name in names if name in values}
