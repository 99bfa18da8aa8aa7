"""What a sensor measures, as far as a form needs to know."""

from __future__ import annotations

from typing import get_args

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..sources.units import converter, unit_of, value_of
from ..twin.plant import Quantity

_QUANTITIES: tuple[Quantity, ...] = get_args(Quantity)


def quantity_of(hass: HomeAssistant, entity_id: str) -> Quantity | None:
    """By its unit, else by its device class. A disabled sensor is known from the registry."""
    unit, device_class = _labels(hass, entity_id)
    if unit:
        return next((quantity for quantity in _QUANTITIES if converter(unit, quantity)), None)
    return next((quantity for quantity in _QUANTITIES if quantity == device_class), None)


def can_measure(hass: HomeAssistant, entity_id: str, *quantities: Quantity) -> bool:
    """False only where the sensor's own labels say that it measures something else."""
    return not any(_labels(hass, entity_id)) or quantity_of(hass, entity_id) in quantities


def live_value(hass: HomeAssistant, entity_id: str | None, quantity: Quantity) -> float | None:
    return value_of(hass.states.get(entity_id), quantity) if entity_id else None


def _labels(hass: HomeAssistant, entity_id: str) -> tuple[str | None, str | None]:
    if state := hass.states.get(entity_id):
        return unit_of(state), state.attributes.get("device_class")
    if entity := er.async_get(hass).async_get(entity_id):
        return entity.unit_of_measurement, entity.device_class or entity.original_device_class
    return None, None
