"""Faults over time: each opens once, lasts, and clears."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from .numbers import DAY_S, HOUR_S
from .plant import Position
from .readings import Kind

__all__ = ["DAY_S", "Cause", "Fault", "FaultEvent", "FaultLog", "Located", "Severity"]

RELAPSE_S = 14 * DAY_S  # a fault that is back within this is the same fault
FLICKER_S = 3 * HOUR_S  # likewise for an outage too short to be notified
# Faults of these kinds that start this close together have one cause. The arrays' days begin at
# different hours, a loss of current is dated to a few days, and snow comes and goes for weeks.
SHARED_CAUSE_S: dict[Kind, float] = {
    "no_output": DAY_S,
    "sensor": DAY_S / 2,
    "low_current": 7 * DAY_S,
    "underperformance": 7 * DAY_S,
    "snow": 120 * DAY_S,
}
STILL_TOLD_S = DAY_S  # a cause that has left the notified array may take this long to leave all
HAZARDS = ("ground", "backflow")
MAX_HISTORY = 500  # past this, the oldest cleared faults go, those never notified first
MODERATE_LOSS = 0.08  # of the array's energy: about one module of a home's string
MAJOR_LOSS = 0.30

Severity = Literal["minor", "moderate", "major", "critical"]
Cause = Literal[
    "",
    # no_output
    "zero_voltage",  # the string is cut or switched off
    "open_circuit",  # the string has voltage, but the inverter draws nothing
    "trips",  # many short outages
    "maybe_intended",  # it looks like a full battery or an automation, so the owner is asked
    # sensor
    "unavailable",
    "stuck",
    "scale",
    "failed",
    "silent",  # a module has stopped reporting
    # weak_module
    "dead",
    # lost_modules, low_current
    "ground",
    "backflow",  # current is driven backwards through a string
    "gradual",  # built up over months or years
]


class Located(NamedTuple):
    """A faulty module. `kind` is a scenario fault kind, or "weak", "dead" or "silent"."""

    row: int
    column: int
    kind: str

    @property
    def position(self) -> Position:
        return Position(self.row, self.column)


@dataclass
class Fault:
    """One fault of one array. Times are Unix seconds.

    `subject` tells apart faults of one kind: the source of a sensor fault, or a module.
    `alternative` is a second kind that fits the evidence. `also` lists the other arrays that
    the same cause has hit, whose own faults are then not notified.

    A sensor reads `factor` times the truth. `stops` counts repeated outages, and
    `grid_voltage_v` is the highest before them, if that was too high. `fuzzy_class` is the
    number of Samara and Natsheh's class.
    """

    id: int
    array: str
    kind: Kind
    start: float
    confirmed: float
    end: float | None = None
    subject: str = ""
    cause: Cause = ""
    alternative: Kind | None = None
    notified: bool = False
    accepted: bool = False
    modules_lost: float | None = None
    ohms: float | None = None
    loss_fraction: float = 0.0
    energy_lost_wh: float | None = None
    daily_loss_wh: float | None = None
    located: list[Located] = field(default_factory=list)
    unverified: list[Position] = field(default_factory=list)
    also: list[str] = field(default_factory=list)
    factor: float | None = None
    stops: int | None = None
    grid_voltage_v: float | None = None
    fuzzy_class: int | None = None

    @property
    def is_question(self) -> bool:
        """Whether the owner is asked if it is intended. See `Monitor.answer`."""
        return self.cause == "maybe_intended"

    @property
    def severity(self) -> Severity:
        """Ranked by the share of energy lost; a hazard or a dead string is critical."""
        dead = self.kind in ("no_output", "open_string")
        if self.cause in HAZARDS or (dead and self.cause not in ("trips", "maybe_intended")):
            return "critical"
        if self.kind in ("sensor", "shading", "snow") or self.loss_fraction < MODERATE_LOSS:
            return "minor"
        return "moderate" if self.loss_fraction < MAJOR_LOSS else "major"


class FaultEvent(NamedTuple):
    """A change to a fault.

    "opened" comes once for each fault, and "notified" at most once, when the owner should hear
    of it. "reopened" is a relapse; "updated" is a new size or kind.
    """

    type: Literal["opened", "notified", "updated", "located", "cleared", "reopened"]
    fault: Fault


class FaultLog:
    """The faults of a plant, oldest first, and the events that nobody has collected yet."""

    def __init__(self, stored: Iterable[Mapping[str, Any]] = ()) -> None:
        self.history = [_restore(entry) for entry in stored]
        self.current = [fault for fault in self.history if fault.end is None]
        self._events: list[FaultEvent] = []

    def find(self, array: str, kind: Kind, subject: str = "") -> Fault | None:
        """The open fault of that kind, if there is one."""
        for fault in self.current:
            if fault.array == array and fault.kind == kind and fault.subject == subject:
                return fault
        return None

    def open(
        self,
        array: str,
        kind: Kind,
        start: float,
        now: float,
        subject: str = "",
        *,
        relapse_s: float | None = None,
        **facts: Any,
    ) -> Fault:
        """Record a fault, or bring the same one up to date. `facts` are fields of `Fault`."""
        fault = self.find(array, kind, subject)
        if fault is None and (fault := self.relapse_of(array, kind, subject, start, relapse_s)):
            self.reopen(fault)
        if fault is None:
            number = max((known.id for known in self.history), default=0) + 1
            fault = Fault(number, array, kind, start, now, subject=subject)
            self.history.append(fault)
            self.current.append(fault)
            self._events.append(FaultEvent("opened", fault))
            self._trim()
        for name, value in facts.items():
            setattr(fault, name, value)
        return fault

    def reopen(self, fault: Fault) -> Fault:
        fault.end, fault.located, fault.unverified = None, [], []
        self.current.append(fault)
        self._events.append(FaultEvent("reopened", fault))
        return fault

    def notify(self, fault: Fault, now: float) -> None:
        """Ask for the owner to be told, unless they know of this fault or of its cause."""
        if fault.notified or fault.accepted:
            return
        if first := self._shared_cause(fault, now):
            if fault.array not in (first.array, *first.also):
                first.also.append(fault.array)
                self._events.append(FaultEvent("updated", first))
            return
        fault.notified, fault.confirmed = True, now
        self._events.append(FaultEvent("notified", fault))

    def revise(self, fault: Fault, **facts: Any) -> None:
        """Change what the owner was told: the fault's kind or its size."""
        changed = {name: value for name, value in facts.items() if getattr(fault, name) != value}
        for name, value in changed.items():
            setattr(fault, name, value)
        if changed:
            self._events.append(FaultEvent("updated", fault))

    def worsen(self, fault: Fault, now: float) -> None:
        """An owner who accepted a fault did not accept that it would grow."""
        if fault.accepted:
            fault.accepted = fault.notified = False
            self.notify(fault, now)

    def locate(
        self, fault: Fault, located: Iterable[Located], unverified: Iterable[Position] = ()
    ) -> None:
        found, unknown = sorted(located), sorted(unverified)
        if (found, unknown) != (fault.located, fault.unverified):
            fault.located, fault.unverified = found, unknown
            self._events.append(FaultEvent("located" if found else "updated", fault))

    def clear(self, fault: Fault, end: float) -> None:
        if fault.end is None:
            fault.end = max(end, fault.start)
            self.current.remove(fault)
            self._events.append(FaultEvent("cleared", fault))

    @property
    def has_events(self) -> bool:
        return bool(self._events)

    def take_events(self) -> list[FaultEvent]:
        events, self._events = self._events, []
        return events

    def dump(self) -> list[dict[str, Any]]:
        return [
            vars(fault)
            | {
                "also": list(fault.also),
                "located": [list(module) for module in fault.located],
                "unverified": [list(position) for position in fault.unverified],
            }
            for fault in self.history
        ]

    def relapse_of(
        self, array: str, kind: Kind, subject: str, start: float, within_s: float | None = None
    ) -> Fault | None:
        """The cleared fault that one starting then would continue."""
        for fault in reversed(self.history):
            if (fault.array, fault.kind, fault.subject) == (array, kind, subject):
                window = FLICKER_S if kind == "no_output" and not fault.notified else RELAPSE_S
                window = window if within_s is None else within_s
                return fault if fault.end is not None and start - fault.end <= window else None
        return None

    def _shared_cause(self, fault: Fault, now: float) -> Fault | None:
        """A notified fault that has the same cause, such as a grid outage or a sensor."""
        for other in reversed(self.history):
            lately = other.end is None or now - other.end < STILL_TOLD_S
            if other.notified and lately and other is not fault and _is_shared(other, fault):
                return other
        return None

    def _trim(self) -> None:
        cleared = [fault for fault in self.history if fault.end is not None]
        if len(self.history) > MAX_HISTORY and cleared:
            self.history.remove(min(cleared, key=lambda fault: (fault.notified, fault.id)))


def _is_shared(told: Fault, fault: Fault) -> bool:
    apart_s = abs(told.start - fault.start)
    if told.cause in HAZARDS:  # inverters stop when they meet one
        related = apart_s <= DAY_S or fault.array in (told.array, *told.also)
        return related and (fault.kind == "no_output" or fault.cause == "backflow")
    if told.kind != fault.kind or fault.located:
        return False
    if fault.kind == "no_output":
        return told.array != fault.array and _is_same_stop(told, fault)
    if told.is_question != fault.is_question:
        return False
    if fault.kind == "sensor":
        same = told.subject == fault.subject or (fault.factor and told.factor == fault.factor)
        again = fault.array in told.also and fault.cause == "scale"  # its failure has a name now
        if told.cause == fault.cause:
            apart_s = min(apart_s, abs(told.confirmed - fault.confirmed))
        return bool(same) or again or apart_s <= SHARED_CAUSE_S["sensor"]
    elsewhere = told.array != fault.array or fault.kind == "snow"
    return elsewhere and apart_s <= SHARED_CAUSE_S.get(fault.kind, -1.0)


def _is_same_stop(told: Fault, fault: Fault) -> bool:
    """Those with a subject are series of stops, which last for weeks. A series does not stand for
    an outage that has come since, nor a question for trips that came after it."""
    apart_s = abs(told.start - fault.start)
    if told.end is not None and told.end < fault.start:
        return False
    if told.subject and fault.subject:
        asked_of_these = told.start >= fault.start - SHARED_CAUSE_S["no_output"]
        return fault.is_question or not told.is_question or asked_of_these
    return apart_s <= (FLICKER_S if told.subject or fault.subject else SHARED_CAUSE_S["no_output"])


def _restore(entry: Mapping[str, Any]) -> Fault:
    fault = Fault(**entry)
    fault.located = [Located(*module) for module in entry["located"]]
    fault.unverified = [Position(*position) for position in entry["unverified"]]
    fault.also = list(fault.also)
    return fault
