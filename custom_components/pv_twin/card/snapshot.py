"""All that the card shows, as JSON. frontend/types.d.ts describes the same shape."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
from ..coordinator import PvTwinCoordinator
from ..states import problems
from ..twin.faults import Fault
from ..twin.messages import Wording, describe, is_hazard, is_searchable, panel_name
from ..twin.plant import Array, Position

MAX_HISTORY = 20


def snapshot(home: PvTwinCoordinator, language: str) -> dict[str, Any]:
    words = replace(home.wording(), language=language)
    return {"state": "ready", "arrays": [_array(home, a, words) for a in home.plant.arrays]}


def past_faults(home: PvTwinCoordinator, key: str) -> list[Fault]:
    """The array's latest faults that have ended, newest first. A sensor's blip is not one."""
    ended = [
        fault
        for fault in home.monitor.log.history
        if fault.array == key
        and fault.end is not None
        and (fault.notified or fault.kind != "sensor")
    ]
    return sorted(ended, key=lambda fault: -fault.start)[:MAX_HISTORY]


def _array(home: PvTwinCoordinator, array: Array, words: Wording) -> dict[str, Any]:
    key = array.key
    monitor, now, points = home.monitor.arrays[key], home.data.get(key), home.today.points(key)
    if not monitor.knows_expected:
        points = [(time, measured_w, None) for time, measured_w, _ in points]
    urgent = problems(home, key)
    others = [f for f in home.monitor.log.current if f.array == key and f not in urgent]
    return {
        "key": key,
        "name": array.name,
        "device_id": home.device_id(key),
        "entity_id": _sensor_id(home, f"{key}_status"),
        "status": home.status(key),
        "power_w": _whole(now.power_w) if now else None,
        "expected_w": _whole(now.expected_power_w) if now and monitor.knows_expected else None,
        "learning": round(monitor.progress, 2),
        "paused_until": home.pauses.get(key),
        "strings": [
            [
                _panel(home, array, Position(row, column), words)
                for row in range(1, array.series + 1)
            ]
            for column in range(1, array.parallel + 1)
        ],
        "today": points,
        "today_wh": {"measured": _energy_wh(points, 1), "expected": _energy_wh(points, 2)},
        "faults": [_fault(home, fault, words, fault in urgent) for fault in urgent + others],
        "history": [_past_fault(fault, words) for fault in past_faults(home, key)],
        "search": home.switchboard.progress(key),
    }


def _panel(home: PvTwinCoordinator, array: Array, at: Position, words: Wording) -> dict[str, Any]:
    return {
        "number": array.number(at),
        "name": panel_name(array, at, words.language),
        "state": home.module_states(array.key).get(at),
        "isolated": at in home.monitor.arrays[array.key].isolated,
        "entity_id": _sensor_id(home, f"{array.key}_module_{at.row}_{at.column}"),
    }


def _fault(home: PvTwinCoordinator, fault: Fault, words: Wording, urgent: bool) -> dict[str, Any]:
    can_search = home.switchboard.can_search(fault.array) and is_searchable(fault)
    return describe(fault, words, can_search)._asdict() | {
        "id": fault.id,
        "hazard": is_hazard(fault),
        "urgent": urgent,
        "accepted": fault.accepted,
        "snoozed_until": home.notifier.snoozed_until(fault),
        "can_search": can_search,
    }


def _past_fault(fault: Fault, words: Wording) -> dict[str, Any]:
    return {
        "title": describe(fault, words).title,
        "start": fault.start,
        "end": fault.end,
        "lost": words.cost(fault.energy_lost_wh) if fault.energy_lost_wh else None,
    }


def _sensor_id(home: PvTwinCoordinator, unique_id: str) -> str | None:
    entity_id = er.async_get(home.hass).async_get_entity_id("sensor", DOMAIN, unique_id)
    return entity_id if entity_id and home.hass.states.get(entity_id) else None


def _energy_wh(points: Sequence[Sequence[Any]], series: int) -> int | None:
    """The area under one curve. Each point is the mean of a slot, and gaps count for nothing."""
    slot_s = min((after[0] - before[0] for before, after in pairwise(points)), default=0)
    powers = [max(point[series], 0) for point in points if point[series] is not None]
    return round(sum(powers) * slot_s / 3600) if powers else None


def _whole(watts: float | None) -> int | None:
    return None if watts is None else round(watts)
