"""Simulated faults laid over real readings, with no light sensor, at many dates."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from math import isclose
from typing import NamedTuple

import numpy as np

from benchmarks import truth
from benchmarks.sites import Site, Table, feed
from twin.faults import Fault
from twin.monitor import Monitor
from twin.numbers import DAY_S, Floats
from twin.plant import Array, Plant
from twin.readings import Kind

LEARNING_DAYS = 21
AFTER_DAYS = 5  # past the deadline, in which no second notification may come
LONGEST_DAYS = 45
PRESENT, LEAST_H = 0.9, 3.0  # of the days around a trial must have these hours of output
DARK_NOON_W_M2 = 700.0  # a cloudless noon with less than this on level ground is a dark season
OPEN_CIRCUIT = 1.2  # of the working voltage
TEN = 10
ODD_HOURS = 0.29  # of a day: it moves the onset through the hours
DIM: tuple[Kind, ...] = ("low_current", "underperformance")


class Overlay(NamedTuple):
    """Factors on the voltage and the current. With `volts` None, one module's voltage is lost."""

    name: str
    kinds: tuple[Kind, ...]
    volts: float | None
    amps: float
    days: float
    dark_days: float


DEAD = Overlay("dead string", ("no_output",), 0.0, 0.0, 1, 1)
PANEL = Overlay("a panel", ("lost_modules",), None, 1.0, 4, 7)
THIRD = Overlay("a third in ten", ("lost_modules",), 1 - 1 / 30, 1.0, 7, 7)
BESIDE = Overlay("10 % beside another", DIM, 1.0, 0.9, 5, 5)
ALONE = Overlay("20 % alone", DIM, 1.0, 0.8, 5, 5)  # cloudless days
OVERLAYS = (DEAD, PANEL, THIRD, BESIDE, ALONE)


class Trial(NamedTuple):
    """`told` has the notifications that the healthy readings do not give. The energy is what the
    fault took, and what the monitor put it at."""

    overlay: Overlay
    array: str
    start: float
    deadline: float
    told: list[Fault]
    lost_wh: float

    @property
    def is_named(self) -> bool:
        return [(f.array, f.kind in self.overlay.kinds) for f in self.told] == [(self.array, True)]

    @property
    def is_right(self) -> bool:
        return self.is_named and self.told[0].confirmed <= self.deadline

    @property
    def outcome(self) -> str:
        if self.is_named:
            return "right" if self.is_right else "late"
        return "misnamed" if self.told else "missed"


def of_ten(plant: Plant, table: Table) -> tuple[Plant, Table]:
    """Strings of under six modules are scaled to ten, since one of so few is easy to see."""
    arrays, columns = [], dict(table.columns)
    for array in plant.arrays:
        if array.voltage and array.series < 6:
            columns[array.voltage] = columns[array.voltage] * TEN / array.series
            array = replace(array, series=TEN)
        arrays.append(array)
    return replace(plant, arrays=tuple(arrays)), Table(table.times, columns)


def lay(table: Table, array: Array, volts: float, amps: float) -> Table:
    """Changes the table in place."""
    factors = {array.voltage: volts, array.current: amps, array.power: volts * amps}
    for name, factor in (factors | dict.fromkeys(array.string_current, amps)).items():
        if name:
            table.columns[name] *= factor
    return table


def trials(site: Site, every_days: float) -> Iterator[Trial]:
    plant, table = of_ten(site.plant, site.table)
    first = plant.arrays[0]
    overlays = [DEAD, *([PANEL] if first.voltage else [])]
    overlays += [THIRD] if first.voltage and first.sensors.air_temperature else []
    overlays += [BESIDE] if len(plant.arrays) > 1 else []
    yield from _trials(site, plant, table, overlays, every_days)
    yield from _trials(site, replace(plant, arrays=(first,)), table, [ALONE], every_days)


def _trials(
    site: Site, plant: Plant, table: Table, overlays: list[Overlay], every_days: float
) -> Iterator[Trial]:
    dusks = truth.cloudless_dusks(plant, plant.arrays[0], table)
    days = {array.key: _days_with_readings(table, array) for array in plant.arrays}
    healthy, fed, found = Monitor(plant), -np.inf, []
    starts = np.arange(table.times[0] + LEARNING_DAYS * DAY_S, table.times[-1], every_days * DAY_S)
    for number, start in enumerate(starts.tolist()):
        feed(healthy, table.between(fed, start))
        fed, stored = start, healthy.dump()
        for overlay in overlays:
            deadline = _deadline(overlay, plant, start, dusks)
            end = deadline + AFTER_DAYS * DAY_S
            fit = [a for a in plant.arrays if _is_healthy(site, a, days[a.key], start, end)]
            if len(fit) >= 1 + (overlay is BESIDE) and end - start < LONGEST_DAYS * DAY_S:
                array, part = fit[number % len(fit)], table.between(start, end)
                whole_wh = np.nansum(part.power_w(array) * part.hours)
                volts = 1 - 1 / array.series if overlay.volts is None else overlay.volts
                if overlay is DEAD and number // len(fit) % 2:
                    volts = OPEN_CIRCUIT
                monitor = feed(Monitor(plant, stored), lay(part, array, volts, overlay.amps))
                told = [f for f in monitor.log.history if f.notified and f.confirmed >= start]
                lost_wh = float(whole_wh - np.nansum(part.power_w(array) * part.hours))
                named = _as_named(overlay, array)
                found.append(Trial(named, array.key, start, deadline, told, lost_wh))
    feed(healthy, table.between(fed, np.inf))
    anyway = [fault for fault in healthy.log.history if fault.notified]
    for trial in found:
        told = [f for f in trial.told if not _is_among(f, anyway, trial)]
        yield trial._replace(told=[f for f in told if not _is_real_stop(site, plant, f, trial)])


def _as_named(overlay: Overlay, array: Array) -> Overlay:
    """A fifth of the current of five strings is just what one open string takes."""
    strings = (1 - overlay.amps) * array.parallel
    whole = 0 < round(strings) < array.parallel and isclose(strings, round(strings))
    return overlay._replace(kinds=(*overlay.kinds, "open_string")) if whole else overlay


def _days_with_readings(table: Table, array: Array) -> Floats:
    days, index = np.unique(table.times // DAY_S, return_inverse=True)
    found: Floats = days[np.bincount(index, table.hours * (table.power_w(array) > 0)) > LEAST_H]
    return found


def _is_among(fault: Fault, anyway: list[Fault], trial: Trial) -> bool:
    """The files' real outages and gaps are notified too, and do not count against a trial."""
    laid = fault.array == trial.array and fault.kind in trial.overlay.kinds
    same = (f.kind == fault.kind and abs(f.confirmed - fault.confirmed) < DAY_S for f in anyway)
    return not (laid and fault.end is None) and any(same)


def _is_real_stop(site: Site, plant: Plant, fault: Fault, trial: Trial) -> bool:
    """A laid fault can change the day on which a real stop is told."""
    laid = fault.array == trial.array and trial.overlay is DEAD
    return fault.kind == "no_output" and not laid and truth.is_true(site, plant, fault)


def _deadline(overlay: Overlay, plant: Plant, start: float, dusks: Floats) -> float:
    if overlay is ALONE:
        later = dusks[dusks > start + 0.6 * DAY_S]
        return float(later[int(overlay.days) - 1]) if len(later) >= overlay.days else np.inf
    level = replace(plant.arrays[0], tilt=0)
    noon_w_m2 = truth.clear_sky_w_m2(plant, level, start + np.arange(0, DAY_S, 3600)).max()
    return start + DAY_S * (overlay.dark_days if noon_w_m2 < DARK_NOON_W_M2 else overlay.days)


def _is_healthy(site: Site, array: Array, days: Floats, start: float, end: float) -> bool:
    first = start - LEARNING_DAYS * DAY_S
    if (
        end == np.inf
        or truth.in_fault(site, array, np.arange(first, end, DAY_S, dtype=np.float64)).any()
    ):
        return False

    def present(begin: float, finish: float) -> bool:
        count = np.count_nonzero((days >= begin // DAY_S) & (days < finish // DAY_S))
        return bool(count >= PRESENT * (finish // DAY_S - begin // DAY_S))

    return present(first, start) and present(start, end)
