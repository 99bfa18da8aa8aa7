"""What a report rests on."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from ..chart import Chart
from ..faults import DAY_S, Fault
from ..plant import Array
from ..readings import DayRecord

BEFORE_S = 21 * DAY_S  # enough days before a fault to show what was normal


class Evidence(NamedTuple):
    """One array's faults and days, oldest first. `power` draws a span too short for days."""

    array: Array
    faults: Sequence[Fault]
    days: Sequence[DayRecord]
    power: Chart | None = None


class Summary(NamedTuple):
    """Some days taken together. The shares are of what was expected or normal."""

    days: int
    energy: float | None
    voltage: float | None
    current: float | None


def before_and_during(fault: Fault, days: Sequence[DayRecord]) -> tuple[Summary, Summary]:
    """The day on which the fault began counts for neither, unless it is the only one."""
    end = float("inf") if fault.end is None else fault.end
    before = [day for day in days if fault.start - BEFORE_S <= day.start <= fault.start - DAY_S]
    touched = [day for day in days if fault.start - DAY_S < day.start < end]
    whole = [day for day in touched if fault.start <= day.start <= end - DAY_S]
    return _summary(before), _summary(whole or touched)


def _summary(days: Sequence[DayRecord]) -> Summary:
    expected = sum(day.expected_wh or 0.0 for day in days)
    measured = sum(day.measured_wh for day in days if day.expected_wh)
    voltages = [day.voltage for day in days if day.voltage is not None]
    currents = [day.current for day in days if day.current is not None]
    return Summary(
        len(days),
        measured / expected if expected else None,
        median(voltages) if voltages else None,
        median(currents) if currents else None,
    )
