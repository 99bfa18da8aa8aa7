"""What a bug report needs, without the home's place, names or devices."""

from dataclasses import asdict
from typing import Any

from homeassistant.components.diagnostics import REDACTED, async_redact_data
from homeassistant.core import HomeAssistant

from .coordinator import PvTwinConfigEntry, PvTwinCoordinator
from .sources.units import unit_of
from .twin.plant import Array

_PRIVATE = {"name", "module_names", "notify_targets", "message", "id", "device_id", "bridge_id"}


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: PvTwinConfigEntry
) -> dict[str, Any]:
    home = entry.runtime_data
    # Entity ids often hold a serial number or a family's name.
    aliases = {name: f"{kind}_{n}" for n, (name, kind) in enumerate(home.plant.sources.items(), 1)}
    report = {
        "options": async_redact_data(dict(entry.options), _PRIVATE),
        "location": REDACTED,
        "arrays": {array.key: _array(home, array) for array in home.plant.arrays},
        "sources": {name: _source(home, name) for name in aliases},
        "monitor": home.monitor.dump(),
        "switching": async_redact_data(home.switchboard.diagnostics(), _PRIVATE),
    }
    return {name: _renamed(part, aliases) for name, part in report.items()}


def _array(home: PvTwinCoordinator, array: Array) -> dict[str, Any]:
    now = home.data.get(array.key)
    return {
        "configuration": async_redact_data(asdict(array) | {"ties": sorted(array.ties)}, _PRIVATE),
        "status": home.status(array.key),
        "assessment": now and asdict(now) | {"modules": list((now.modules or {}).values())},
        "totals": home.memory.totals.saved[array.key],
        "paused_until": home.pauses.get(array.key),
    }


def _source(home: PvTwinCoordinator, entity_id: str) -> dict[str, Any]:
    state, value = home.hass.states.get(entity_id), home.sources.value(entity_id)
    return {
        "exists": state is not None,
        "unit": state and unit_of(state),
        "value": value,
        "age_s": None if value is None else round(home.sources.age_s(entity_id)),
    }


def _renamed(data: Any, aliases: dict[str, str]) -> Any:
    if isinstance(data, dict):
        return {aliases.get(key, key): _renamed(value, aliases) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_renamed(item, aliases) for item in data]
    if isinstance(data, str) and data.startswith(("sensor.", "weather.")):
        return aliases.get(data, REDACTED)
    return aliases.get(data, data) if isinstance(data, str) else data
