"""One array's faults and what they cost."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..faults import Fault, FaultLog
from ..readings import Kind


@dataclass
class Energy:
    """Totals that never fall. Expected energy counts only while the output is measured."""

    measured_wh: float = 0.0
    expected_wh: float = 0.0
    lost_wh: float = 0.0
    shade_wh: float = 0.0


class Ledger:
    def __init__(self, key: str, log: FaultLog, energy: Energy) -> None:
        self.key, self.log, self.energy = key, log, energy

    @property
    def current(self) -> list[Fault]:
        return [fault for fault in self.log.current if fault.array == self.key]

    def find(self, *kinds: Kind, subject: str = "") -> Fault | None:
        for fault in self.log.current:
            if fault.kind in kinds and fault.array == self.key and fault.subject == subject:
                return fault
        return None

    def open(self, kind: Kind, start: float, now: float, subject: str = "", **facts: Any) -> Fault:
        return self.log.open(self.key, kind, start, now, subject, **facts)

    def report(
        self, kind: Kind, start: float, now: float, subject: str = "", **facts: Any
    ) -> Fault:
        """Open a fault and tell the owner."""
        fault = self.open(kind, start, now, subject, **facts)
        self.log.notify(fault, now)
        return fault

    def clear(self, *kinds: Kind, end: float, subject: str = "") -> None:
        if fault := self.find(*kinds, subject=subject):
            self.log.clear(fault, end)

    def charge_by_size(
        self, power_w: float, current_a: float, hours: float, less_v: float, less_a: float
    ) -> None:
        """Charge the faults that take a known share of the output.

        `less_v` and `less_a` are the shares that this reading lacks. So a repair stops the cost
        at once, though the fault takes days to clear.
        """
        for fault in self.current:
            share = fault.loss_fraction
            if fault.ohms and power_w:
                share = 1 / (1 + power_w / (fault.ohms * current_a**2 or 1))
            lacking = less_a if fault.kind in ("low_current", "open_string") else less_v
            shows = lacking > share / 3 or fault.cause == "gradual"
            if 0 < share < 1 and shows and fault.kind != "shading":
                self.charge(fault, power_w * hours * share / (1 - share))

    def charge(self, fault: Fault, lost_wh: float) -> None:
        """Shade is the roof's nature, so its cost is kept apart from what faults lose."""
        lost_wh = max(lost_wh, 0.0)
        fault.energy_lost_wh = (fault.energy_lost_wh or 0.0) + lost_wh
        if fault.kind != "shading":
            self.energy.lost_wh += lost_wh
