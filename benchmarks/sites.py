"""The real sites, and what is known to have happened at each. The events are model-labelled."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from benchmarks.data import require
from twin.cli.documents import load_plant
from twin.cli.tables import ReadOptions, read_readings
from twin.monitor import Monitor
from twin.numbers import HOUR_S, Floats
from twin.plant import Array, Plant
from twin.readings import Kind, Reading


class Table(NamedTuple):
    """Readings by column, with NaN for a source that is absent."""

    times: Floats
    columns: dict[str, Floats]

    def between(self, start: float, end: float) -> Table:
        """A copy."""
        rows = slice(*np.searchsorted(self.times, (start, end)))
        return Table(self.times[rows], {name: c[rows].copy() for name, c in self.columns.items()})

    def readings(self, plant: Plant) -> Iterator[Reading]:
        names = [name for name in plant.sources if name in self.columns]
        for first in range(0, len(self.times), 10_000):
            part = slice(first, first + 10_000)
            rows = np.array([self.columns[name][part] for name in names]).T.tolist()
            for time, row in zip(self.times[part].tolist(), rows, strict=True):
                yield Reading(time, {n: v for n, v in zip(names, row, strict=True) if v == v})

    def power_w(self, array: Array) -> Floats:
        if array.power:
            return self.columns[array.power]
        return self.columns[array.voltage or ""] * self.columns[array.current or ""]

    @property
    def hours(self) -> Floats:
        """What each row stands for; nothing after a gap."""
        steps = np.diff(self.times, prepend=self.times[:1])
        hours: Floats = np.where(steps <= 2.5 * np.median(steps), steps, 0) / HOUR_S
        return hours


class Event(NamedTuple):
    """A notification of one of these kinds that starts in this time is true."""

    array: str
    kinds: tuple[Kind, ...]
    start: str
    end: str


@dataclass(frozen=True)
class Site:
    """`light` has the in-plane sensor of each array, where the site has one. In its `snow_months`
    a stop is snow, and an alarm is false."""

    name: str
    plant_file: str
    readings_file: str
    events: tuple[Event, ...] = ()
    light: tuple[str, ...] = ()
    units: tuple[tuple[str, str], ...] = ()
    arrays: tuple[str, ...] = ()
    span: tuple[str, str] = ("2000-01-01", "2030-01-01")
    snow_months: tuple[int, ...] = ()

    @property
    def plant(self) -> Plant:
        """Without any light sensor."""
        plant = load_plant(require(self.plant_file))
        arrays = tuple(a for a in plant.arrays if not self.arrays or a.key in self.arrays)
        return with_sensors(
            replace(plant, arrays=arrays), irradiance=None, horizontal_irradiance=None
        )

    @property
    def lit_plant(self) -> Plant:
        plant = self.plant
        role = "irradiance" if self.light[0].startswith("poa") else "weather_irradiance"
        arrays = [
            replace(array, sensors=replace(array.sensors, **{role: sensor}))
            for array, sensor in zip(plant.arrays, self.light, strict=True)
        ]
        return replace(plant, arrays=tuple(arrays))

    @property
    def table(self) -> Table:
        return _table(self)

    def time(self, date: str) -> float:
        return datetime.fromisoformat(date).replace(tzinfo=self._zone).timestamp()

    def date(self, time: float) -> str:
        return f"{datetime.fromtimestamp(time, self._zone):%Y-%m-%d %H:%M}"

    @property
    def _zone(self) -> ZoneInfo:
        return _zone_of(self.plant_file)


def with_sensors(plant: Plant, **sensors: Any) -> Plant:
    arrays = tuple(replace(a, sensors=replace(a.sensors, **sensors)) for a in plant.arrays)
    return replace(plant, arrays=arrays)


def feed(monitor: Monitor, table: Table) -> Monitor:
    for count, reading in enumerate(table.readings(monitor.plant)):
        monitor.feed(reading)
        if count % 24 == 0:
            monitor.log.take_events()
            for job in monitor.pending_training():
                job()
    return monitor


def table_of(readings: Sequence[Reading], names: Sequence[str]) -> Table:
    columns = {name: np.array([r.values.get(name, np.nan) for r in readings]) for name in names}
    return Table(np.array([reading.time for reading in readings]), columns)


@cache
def _zone_of(plant_file: str) -> ZoneInfo:
    return ZoneInfo(load_plant(require(plant_file)).time_zone)


@cache
def _table(site: Site) -> Table:
    plant = site.lit_plant if site.light else site.plant
    if site.name == "Battery home":
        plant = with_sensors(plant, battery_soc="soc")
    options = ReadOptions(unit=site.units)
    readings = list(read_readings(require(site.readings_file), plant, options, lambda text: None))
    return table_of(readings, list(plant.sources)).between(*map(site.time, site.span))


_YEARS = "upm_madrid_years/"
_OUT: tuple[Kind, ...] = ("no_output",)
_DIM: tuple[Kind, ...] = ("low_current", "underperformance")
_ROOF_1 = ("inv1_mppt1", "inv1_mppt4")
SITES = (
    Site(
        "Madrid",
        f"{_YEARS}eleven_years.yaml",
        f"{_YEARS}eleven_years.csv.gz",
        (
            Event("sys1", _DIM, "2016-07-20", "2016-09-20"),
            Event("sys2", _OUT, "2016-11-17", "2018-07-25"),
            Event("sys3", _OUT, "2018-12-05", "2019-02-19"),
            Event("", ("snow",), "2021-01-07", "2021-01-13"),
            Event("poa_30_w_m2", ("sensor",), "2015-07-30", "2016-03-31"),
            Event("poa_10_w_m2", ("sensor",), "2020-09-15", "2024-01-01"),
            Event("", ("sensor",), "2019-04-04", "2019-04-09"),
        ),
        ("poa_10_w_m2", "poa_30_w_m2", "poa_30_w_m2"),
    ),
    Site(
        "Madrid, trips",
        f"{_YEARS}sys4_trips.yaml",
        f"{_YEARS}sys4_trips.csv.gz",
        (Event("sys4", (*_OUT, "sensor"), "2019-04-04", "2019-08-01"),),
        ("poa_10_w_m2",),
    ),
    Site(
        "Madrid, relapse",
        f"{_YEARS}sys11_relapse.yaml",
        f"{_YEARS}sys11_relapse.csv.gz",
        (Event("sys11", _OUT, "2023-03-30", "2023-04-19"),),
        ("poa_30_w_m2",),
    ),
    Site(
        "Aarhus, autumn",
        "aarhus/plant_early.yaml",
        "aarhus/readings.csv.gz",
        arrays=_ROOF_1,
        span=("2024-09-01", "2025-01-07"),  # on that day the strings were plugged in anew
    ),
    Site(
        "Aarhus, winter",
        "aarhus/plant_early.yaml",
        "aarhus/readings.csv.gz",
        arrays=_ROOF_1,
        span=("2025-01-08", "2025-04-24"),
    ),
    Site(
        "Aarhus, summer",
        "aarhus/plant.yaml",
        "aarhus/readings.csv.gz",
        span=("2025-04-24", "2025-08-01"),
    ),
    Site("Battery home", "battery_home/plant.yaml", "battery_home/readings.csv.gz"),
    Site(
        "Bavaria",
        "bavaria/plant.yaml",
        "bavaria/readings.csv.gz",
        snow_months=(11, 12, 1, 2, 3),
    ),
    Site("Sydney", "ausgrid/plant.yaml", "ausgrid/readings.csv", units=(("GG", "kW"),)),
    Site(
        "Colorado",
        "pvdaq50_satellite/plant.yaml",
        "pvdaq50_satellite/readings.csv",
        light=("ghi",),
        snow_months=(10, 11, 12, 1, 2, 3, 4),
    ),
    Site(
        "Cape factory",
        "ha_download/plant.yaml",
        "ha_download/history.csv",
        (Event("", (*_DIM, "open_string", "sensor", "no_output"), "2025-10-30", "2026-01-01"),),
        units=(("sensor.goodwe_total_pv_power", "kW"), ("sensor.total_fronius_pv_power", "kW")),
    ),
)
