"""What the status and module entities show. One odd reading never shows as a fault."""

from __future__ import annotations

from typing import TYPE_CHECKING, get_args

from .twin.faults import Fault, Severity
from .twin.messages import is_searchable
from .twin.plant import Position
from .twin.readings import STATES, ModuleState

if TYPE_CHECKING:
    from .coordinator import PvTwinCoordinator

STATUSES = [*STATES, "checking", "no_data", "learning", "paused", "searching"]
MODULE_STATES = [*(state for state in get_args(ModuleState) if state != "unknown"), "open"]

_HARMLESS = ("ok", "night", "limited", "unsure", "shading", "snow")
_LOCATED_AS = {
    "open_module": "open",
    "line_to_line": "short",
    "series_resistance": "degraded",
    "shade": "shaded",
}


def problems(coordinator: PvTwinCoordinator, key: str) -> list[Fault]:
    """The array's open faults that the owner has been told of and has not accepted, worst first."""
    current = coordinator.monitor.log.current
    shared = {fault.kind for fault in current if key in fault.also and not fault.accepted}
    faults = [
        fault
        for fault in current
        if fault.array == key and not fault.accepted and (fault.notified or fault.kind in shared)
    ]
    return sorted(faults, key=lambda fault: -get_args(Severity).index(fault.severity))


def status(coordinator: PvTwinCoordinator, key: str) -> str:
    if (coordinator.switchboard.progress(key) or {}).get("state") == "searching":
        return "searching"
    if coordinator.is_paused(key):
        return "paused"
    if faults := problems(coordinator, key):
        return faults[0].kind
    if coordinator.reading_history:
        return "learning"
    assessment = coordinator.data.get(key)
    if assessment is None or (assessment.power_w is None and assessment.state != "night"):
        return "no_data"
    if assessment.state in _HARMLESS:
        return assessment.state
    known = (fault for fault in coordinator.monitor.log.current if fault.accepted)
    accepted = any(fault.array == key and fault.kind == assessment.state for fault in known)
    return "ok" if accepted else "checking"


def module_states(coordinator: PvTwinCoordinator, key: str) -> dict[Position, str | None]:
    """None for a module that an open fault may or may not be in."""
    faults = [fault for fault in coordinator.monitor.log.current if fault.array == key]
    in_question = any(is_searchable(fault) for fault in problems(coordinator, key))
    positions = coordinator.plant.array(key).positions
    states: dict[Position, str | None] = dict.fromkeys(positions, None if in_question else "ok")
    if in_question and any(fault.unverified for fault in faults):
        states = dict.fromkeys(positions, "ok")  # a search has cleared the others
    for fault in faults:
        states |= dict.fromkeys(fault.unverified)
    assessment = coordinator.data.get(key)
    seen = (assessment.modules if assessment else None) or {}
    states |= {position: tag for position, tag in seen.items() if tag != "unknown"}
    by_voltage = bool(coordinator.plant.array(key).module_voltage)
    for module in (module for fault in faults for module in fault.located):
        if not (by_voltage and seen.get(module.position, "unknown") not in ("ok", "unknown")):
            state = _LOCATED_AS.get(module.kind, module.kind)
            states[module.position] = state if state in MODULE_STATES else "weak"
    return states
