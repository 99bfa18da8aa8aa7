"""A fault as automations see it: in bus events, triggers and the answer of `get_faults`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from homeassistant.util import dt as dt_util

from .twin.faults import Fault
from .twin.messages import is_hazard, panel_name

if TYPE_CHECKING:
    from .coordinator import PvTwinCoordinator

MAX_LOCATED = 50  # keeps an event well under the recorder's size limit


def fault_data(coordinator: PvTwinCoordinator, fault: Fault) -> dict[str, Any]:
    hass, array = coordinator.hass, coordinator.plant.array(fault.array)
    words = coordinator.describe(fault)
    return {
        "fault_id": fault.id,
        "device_id": coordinator.device_id(array.key),
        "array": array.key,
        "array_name": array.name,
        "kind": fault.kind,
        "cause": fault.cause or None,
        "alternative": fault.alternative,
        "severity": fault.severity,
        "hazard": is_hazard(fault),
        "start": local_time(fault.start),
        "confirmed": local_time(fault.confirmed),
        "end": local_time(fault.end),
        "notified": fault.notified,
        "accepted": fault.accepted,
        "modules_lost": _rounded(fault.modules_lost),
        "energy_lost_kwh": _rounded(fault.energy_lost_wh, 1000),
        "daily_loss_kwh": _rounded(fault.daily_loss_wh, 1000),
        "located": [
            module._asdict() | {"name": panel_name(array, module.position, hass.config.language)}
            for module in fault.located[:MAX_LOCATED]
        ],
        "title": words.title,
        "message": words.text,
    }


def local_time(time: float | None) -> str | None:
    if time is None:
        return None
    return dt_util.as_local(dt_util.utc_from_timestamp(time)).isoformat(timespec="seconds")


def _rounded(value: float | None, divisor: float = 1) -> float | None:
    return None if value is None else round(value / divisor, 2)
