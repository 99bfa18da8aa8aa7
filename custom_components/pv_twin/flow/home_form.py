"""The form for what all arrays share: the weather."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import voluptuous as vol
from homeassistant.core import HomeAssistant

from .fields import Answers, Fields, sensor
from .sensors import quantity_of

_FLAT_LIGHT = ("horizontal_irradiance", "illuminance")

WEATHER_FIELDS: Fields = {
    vol.Required("air_temperature"): sensor("temperature", weather=True),
    vol.Optional("light"): sensor("irradiance", "illuminance"),
}


def weather_data(hass: HomeAssistant, answers: Answers, before: Mapping[str, Any]) -> Answers:
    """The entry's data for these answers. The light sensor's unit tells its kind."""
    asked = ("air_temperature", *_FLAT_LIGHT)
    sensors = {role: id_ for role, id_ in before.get("sensors", {}).items() if role not in asked}
    sensors["air_temperature"] = answers["air_temperature"]
    if light := answers.get("light"):
        in_lux = quantity_of(hass, light) == "illuminance"
        sensors["illuminance" if in_lux else "horizontal_irradiance"] = light
    return {**before, "sensors": sensors}


def weather_answers(hass: HomeAssistant, data: Mapping[str, Any]) -> Answers:
    """The stored answers, or a weather entity for a start.

    No light sensor is proposed: most are indoors or half in shade, and would mislead.
    """
    sensors = data.get("sensors", {})
    forecasts = (s for s in hass.states.async_all("weather") if "temperature" in s.attributes)
    return {
        "air_temperature": sensors.get("air_temperature")
        or next((state.entity_id for state in forecasts), None),
        "light": sensors.get("horizontal_irradiance") or sensors.get("illuminance"),
    }


def abilities(array: Mapping[str, Any], home: Mapping[str, Any]) -> str:
    """Which of the closing texts tells what this array's sensors can detect."""
    if "module_power" in array:
        return "modules"
    sensors = {**home.get("sensors", {}), **array.get("sensors", {})}
    has_light = any(role in sensors for role in ("irradiance", *_FLAT_LIGHT))
    if "module_voltage" in array:
        return "module_voltages"
    return ("string" if "voltage" in array else "power") + ("_light" if has_light else "")
