"""Finds the sensors of homes that have one for each module, and keeps them in order."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence

from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
from .fields import Answers, Hint
from .sensors import quantity_of

# Optimizers hold the string's voltage steady and microinverters have no string, so the DC readings
# of these makers say nothing about a module.
_PER_MODULE_MAKERS = re.compile("solaredge|enphase|tigo|apsystems", re.IGNORECASE)
_MODULE_DEVICE = re.compile(r"optimi[sz]er|optimierer|micro.?inverter|\bts4", re.IGNORECASE)
_SERIAL = re.compile(r"[0-9a-f]*\d[0-9a-f]*", re.IGNORECASE)


def needs_module_power(hass: HomeAssistant, device_id: str) -> bool:
    """Whether the device belongs to a system with electronics on every module."""
    device = dr.async_get(hass).async_get(device_id, include_child_devices=False)
    entities = er.async_entries_for_device(er.async_get(hass), device_id)
    names = [device and device.manufacturer, *(entity.platform for entity in entities)]
    return any(isinstance(name, str) and _PER_MODULE_MAKERS.search(name) for name in names)


def module_power_sensors(hass: HomeAssistant, used: Collection[str]) -> list[er.RegistryEntry]:
    """One power sensor for each optimizer and microinverter that no array reads yet."""
    by_device: dict[str, list[er.RegistryEntry]] = {}
    for entity in er.async_get(hass).entities.values():
        is_power = not entity.disabled and quantity_of(hass, entity.entity_id) == "power"
        if entity.device_id and is_power and _is_on_a_module(hass, entity, entity.device_id):
            by_device.setdefault(entity.device_id, []).append(entity)
    # The plain power has the shortest id, beside the likes of "_maximum_power".
    sensors = [
        min(entities, key=lambda entity: len(entity.entity_id))
        for entities in by_device.values()
        if not any(entity.entity_id in used for entity in entities)
    ]
    return sorted(sensors, key=lambda entity: _natural(entity.entity_id))


def hub_of(hass: HomeAssistant, module_sensor: er.RegistryEntry) -> str | None:
    """The gateway or inverter that a module reports through, else the module's own device."""
    device = dr.async_get(hass).async_get(module_sensor.device_id or "")
    via = device.via_device_id if isinstance(device, dr.DeviceEntry) else None
    return via or getattr(device, "parent_device_id", module_sensor.device_id)


def completed(
    hass: HomeAssistant, answers: Answers, field: str, used: Collection[str]
) -> tuple[Answers, Hint] | None:
    """Where one module's sensor was picked, the answers with all those like it."""
    picked = answers.get(field, ())
    if len(picked) != 1 or answers.get("panels") == 1:
        return None
    alike = _look_alikes(hass, picked[0], used)
    hint = Hint(field, "completed", count=len(alike))
    return (answers | {field: alike}, hint) if len(alike) > 1 else None


def _look_alikes(hass: HomeAssistant, entity_id: str, used: Collection[str]) -> list[str]:
    """The free sensors whose ids, or whose integration's ids, differ from this one by a number."""
    registry = er.async_get(hass)

    def patterns(sensor: str) -> Iterable[str]:
        yield _SERIAL.sub("#", sensor)
        if (entity := registry.async_get(sensor)) and entity.platform != DOMAIN:
            yield _SERIAL.sub("#", f"{entity.platform} {entity.original_name} {entity.unique_id}")

    wanted, quantity = set(patterns(entity_id)), quantity_of(hass, entity_id)
    alike = {
        sensor
        for sensor in hass.states.async_entity_ids("sensor")
        if sensor not in used
        and quantity_of(hass, sensor) == quantity
        and wanted.intersection(patterns(sensor))
    }
    return sorted(alike | {entity_id}, key=_natural)


def keep_places(before: Sequence[str], after: Sequence[str]) -> list[str]:
    """Move sensors added at the end into the places of those removed, unless reordered."""
    kept = [source for source in before if source in after]
    if list(after[: len(kept)]) != kept:
        return list(after)
    added = iter(after[len(kept) :])
    placed = (source if source in kept else next(added, None) for source in before)
    return [*filter(None, placed), *added]


def _is_on_a_module(hass: HomeAssistant, entity: er.RegistryEntry, device_id: str) -> bool:
    device = dr.async_get(hass).async_get(device_id)
    model = device.model if isinstance(device, dr.DeviceEntry) else None
    if entity.platform == "enphase_envoy":
        return model == "Inverter"
    label = f"{model} {device and device.name}"
    if entity.platform == "solaredgeoptimizers":  # its devices are named by their place: "1.1.7"
        return not re.search("site|string|inverter", label, re.IGNORECASE)
    return entity.platform != DOMAIN and bool(_MODULE_DEVICE.search(label))


def _natural(entity_id: str) -> list[str]:
    """A sort key under which panel 2 comes before panel 10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", entity_id)]
