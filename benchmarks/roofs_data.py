"""The real roofs, one array at a time, and faults laid over their readings."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache

from benchmarks.data import require
from twin.cli.documents import load_plant
from twin.cli.tables import read_readings
from twin.monitor import Monitor
from twin.plant import Array, Plant
from twin.readings import Assessment, Kind, Reading

MODULES = 10


@dataclass(frozen=True)
class Roof:
    name: str
    plant: Plant
    readings: list[Reading]

    @property
    def array(self) -> Array:
        return self.plant.arrays[0]

    def changed(self, array: Array) -> Roof:
        return replace(self, plant=replace(self.plant, arrays=(array,)))

    def without_light(self) -> Roof:
        """As most homes are: voltage, current and the air's temperature."""
        sensors = replace(self.array.sensors, irradiance=None, module_temperature=None)
        return self.changed(replace(self.array, sensors=sensors))

    def of_ten_modules(self) -> Roof:
        factor = MODULES / self.array.series
        readings = alter(self.array, self.readings, lambda volts, amps: (volts * factor, amps))
        return replace(self.changed(replace(self.array, series=MODULES)), readings=readings)


Change = Callable[[float, float], tuple[float, float]]


@dataclass(frozen=True)
class Overlay:
    kind: Kind
    target_days: int
    change: Change
    needs_light: bool = False


OVERLAYS = {
    "dead string": Overlay("no_output", 1, lambda volts, amps: (0.0, 0.0)),
    "one module": Overlay("lost_modules", 4, lambda volts, amps: (volts * 0.9, amps)),
    "a third": Overlay("lost_modules", 7, lambda volts, amps: (volts * (1 - 1 / 30), amps)),
    "5 ohm": Overlay("series_resistance", 7, lambda volts, amps: (volts - 5 * amps, amps)),
    "15 % dirt": Overlay("low_current", 10, lambda volts, amps: (volts, amps * 0.85), True),
}


@cache
def roofs(plant_file: str, readings_file: str) -> list[Roof]:
    plant = load_plant(require(plant_file))
    readings = list(read_readings(require(readings_file), plant))
    name = readings_file.split("/")[1].removesuffix(".csv")
    return [
        Roof(f"{name} {array.name}", replace(plant, arrays=(array,)), readings)
        for array in plant.arrays
    ]


def madrid(name: str) -> list[Roof]:
    plant = name if name.startswith("sys") else "plant"
    return roofs(f"upm_madrid/{plant}.yaml", f"upm_madrid/{name}.csv")


def alter(array: Array, readings: Iterable[Reading], change: Change) -> list[Reading]:
    voltage, current = array.voltage or "", array.current or ""
    altered = []
    for time, values in readings:
        if voltage in values and current in values:
            volts, amps = change(values[voltage], values[current])
            values = {**values, voltage: volts, current: amps}
        altered.append(Reading(time, values))
    return altered


def feed(monitor: Monitor, readings: Iterable[Reading]) -> list[Assessment]:
    """Run a monitor of one array."""
    assessments: list[Assessment] = []
    for reading in readings:
        assessments.extend(monitor.update(reading).values())
        for job in monitor.pending_training():
            job()
    return assessments
