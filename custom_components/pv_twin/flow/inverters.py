"""Finds an inverter's DC inputs among its sensors, by their names.

Integrations spell one input as `PV Voltage A` (SMA), `voltage_dc_2` or `mppt_2_voltage_dc`
(Fronius), `PV 1 Voltage` (Huawei), `vpv1` (GoodWe), `DC Voltage PV1` or `DC Voltage 1` (Solis),
`PV1 Voltage` (Deye) and `DC1 Voltage` (Kostal).
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterator

from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.util import slugify

from ..const import DOMAIN
from .sensors import live_value, quantity_of

type DcInput = dict[str, str]
"""The entity ids of one input's "voltage", "current" and "power"."""

CONNECTED_V = 20.0  # an unused input shows a few volts at most
_QUANTITY = "(?:voltage|current|power|spannung|strom|leistung)"
_NUMBERED = re.compile(
    r"(?:^|_)(?:"
    rf"[vipu]?(?:pv|mppt?|string|input|eingang|tracker)_?0?([1-9]\d?)"
    rf"|dc_?([1-9])_{_QUANTITY}"
    rf"|(?:(?:pv|dc|mppt?|string)_{_QUANTITY}|{_QUANTITY}_(?:pv|dc))_0?([1-9]\d?|[a-f])"
    r")(?:_|$)"
)
_UNNUMBERED = re.compile(rf"(?:^|_)(?:(?:pv|dc|solar|panel)_{_QUANTITY}|{_QUANTITY}_(?:pv|dc))$")
_NOT_FROM_PANELS = re.compile(
    r"(?:^|_)(?:ac|grid|netz\w*|bat|batt\w*|akku\w*|bms|bus|load|meter|phase|l[123]|output|backup"
    r"|eps|cell|max\w*|min|minimum|limit|rated|(?:dis)?charg\w*|leakage|residual|export|import)"
    r"(?:_|$)"
)
_UNNUMBERED_INPUT = 0


def dc_inputs(hass: HomeAssistant, device_id: str) -> list[DcInput]:
    """The device's inputs in order, without those that have no panels. Sensors may be disabled."""
    entities = list(_sensors_of(hass, device_id))
    has_battery = any((e.device_class or e.original_device_class) == "battery" for e in entities)
    found: dict[int, DcInput] = defaultdict(dict)
    for entity in sorted(entities, key=lambda entity: entity.disabled):
        quantity, number = quantity_of(hass, entity.entity_id), _input_number(hass, entity)
        if number is None or quantity not in ("voltage", "current", "power"):
            continue
        # A battery has a plain "DC voltage" too.
        if number or not has_battery or "dc" not in "_".join(_names(entity)).split("_"):
            found[number].setdefault(quantity, entity.entity_id)
    # Fronius leaves its first input unnumbered. Beside numbered inputs, a lone power is their sum.
    plain = found.pop(_UNNUMBERED_INPUT, {})
    if not found:
        found[1] = plain
    elif {"voltage", "current"} <= plain.keys() and (1 not in found or _disabled(hass, found[1])):
        found[1] = {"voltage": plain["voltage"], "current": plain["current"]}
    inputs = [_needed(found[number]) for number in sorted(found)]
    return _connected(hass, [dc_input for dc_input in inputs if dc_input])


def free_input(hass: HomeAssistant, device_id: str, used: Collection[str]) -> DcInput | None:
    """The device's first input that no array reads yet."""
    return next((i for i in dc_inputs(hass, device_id) if not set(i.values()) & set(used)), None)


def likeliest_inverter(hass: HomeAssistant, used: Collection[str]) -> str | None:
    """A device with a free input, one that reports voltage and current first, and then by name."""
    entities = er.async_get(hass).entities.values()
    devices = dr.async_get(hass)
    candidates = dict.fromkeys(
        getattr(devices.async_get(entity.device_id), "parent_device_id", entity.device_id)
        for entity in entities
        if entity.device_id
        and entity.domain == "sensor"
        and _input_number(hass, entity) is not None
    )
    free = {device: found for device in candidates if (found := free_input(hass, device, used))}

    def rank(device_id: str) -> tuple[int, str]:
        device = devices.async_get(device_id)
        return -len(free[device_id]), (device and device.name) or ""

    return min(free, key=rank, default=None)


def is_not_from_panels(hass: HomeAssistant, entity_id: str) -> bool:
    """Whether a sensor is named like one of the grid, the AC side or a battery."""
    entity = er.async_get(hass).async_get(entity_id)
    names = (_names(entity) or [_object_name(hass, entity)]) if entity else [slugify(entity_id)]
    return any(_NOT_FROM_PANELS.search(name) for name in names)


def disabled_sensors(hass: HomeAssistant, dc_input: DcInput) -> list[er.RegistryEntry]:
    entities = map(er.async_get(hass).async_get, dc_input.values())
    return [entity for entity in entities if entity and entity.disabled]


def _disabled(hass: HomeAssistant, dc_input: DcInput) -> bool:
    return bool(disabled_sensors(hass, dc_input))


def _sensors_of(hass: HomeAssistant, device_id: str) -> Iterator[er.RegistryEntry]:
    children = dr.async_entries_for_parent_device(dr.async_get(hass), device_id)
    for device in (device_id, *(child.id for child in children)):
        entities = er.async_entries_for_device(er.async_get(hass), device, True)
        yield from (e for e in entities if e.domain == "sensor" and e.platform != DOMAIN)


def _names(entity: er.RegistryEntry) -> list[str]:
    """The integration's own names for a sensor. The owner may have changed the others."""
    return [slugify(name) for name in (entity.translation_key, entity.original_name) if name]


def _object_name(hass: HomeAssistant, entity: er.RegistryEntry) -> str:
    device = dr.async_get(hass).async_get(entity.device_id) if entity.device_id else None
    name = entity.entity_id.removeprefix("sensor.")
    return name.removeprefix(f"{slugify(device.name_by_user or device.name)}_") if device else name


def _input_number(hass: HomeAssistant, entity: er.RegistryEntry) -> int | None:
    if is_not_from_panels(hass, entity.entity_id):
        return None
    # The entity id comes last: its "_2" may only tell a second inverter from the first.
    for names in ([*_names(entity), slugify(entity.unique_id)], [_object_name(hass, entity)]):
        for name in names:
            if match := _NUMBERED.search(name):
                label = next(group for group in match.groups() if group)
                return int(label) if label.isdigit() else ord(label) - ord("a") + 1
        if any(_UNNUMBERED.search(name) for name in names):
            return _UNNUMBERED_INPUT
    return None


def _needed(dc_input: DcInput) -> DcInput:
    """The best set of sensors that monitoring can work with, if there is one."""
    for quantities in (("voltage", "current"), ("voltage", "power"), ("power",)):
        if all(quantity in dc_input for quantity in quantities):
            return {quantity: dc_input[quantity] for quantity in quantities}
    return {}


def _connected(hass: HomeAssistant, inputs: list[DcInput]) -> list[DcInput]:
    """By day, an input without voltage has no panels. At night there is no telling."""
    volts = [live_value(hass, dc_input.get("voltage"), "voltage") for dc_input in inputs]
    if not any(v is not None and v > CONNECTED_V for v in volts):
        return inputs
    return [i for i, v in zip(inputs, volts, strict=True) if v is None or v > CONNECTED_V]
