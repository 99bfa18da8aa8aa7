"""A simulated plant, seen through its sensors."""

from __future__ import annotations

import random
from collections.abc import Iterator

from ..physics.sky import LUX_PER_W_M2
from ..physics.temperature import cell_from_back_c
from ..plant import Plant
from ..readings import Reading
from .array import SimulatedArray
from .scenario import Scenario
from .weather import Weather


class SimulatedPlant:
    """Test equipment: read it at any rate, with times that do not fall."""

    def __init__(self, plant: Plant, scenario: Scenario) -> None:
        self.plant, self._scenario = plant, scenario
        weather = Weather(plant, scenario)
        self.arrays = {a.key: SimulatedArray(a, scenario, weather) for a in plant.arrays}
        self._random = random.Random(scenario.seed)

    @property
    def scenario(self) -> Scenario:
        """Assign another to change the light, the clouds or the noise as the plant runs."""
        return self._scenario

    @scenario.setter
    def scenario(self, scenario: Scenario) -> None:
        self._scenario, weather = scenario, Weather(self.plant, scenario)
        for roof in self.arrays.values():
            roof.scenario, roof.weather = scenario, weather

    def noisy(self, value: float) -> float:
        """A value as a sensor reports it."""
        noise = self._scenario.noise
        return value * self._random.gauss(1.0, noise) if noise else value

    def read(self, unix_s: float) -> Reading:
        """Every source that the plant names. A shared sensor sits on its first array."""
        values: dict[str, float] = {}
        for roof in self.arrays.values():
            for source, value in _true_values(roof, unix_s):
                if source and source not in values:
                    values[source] = self.noisy(value)
        return Reading(unix_s, values)

    def readings(self) -> Iterator[Reading]:
        """The whole scenario."""
        scenario = self._scenario
        for step in range(max(round(scenario.duration_s / scenario.step_s), 1)):
            yield self.read(scenario.start + step * scenario.step_s)


def _true_values(roof: SimulatedArray, unix_s: float) -> Iterator[tuple[str | None, float]]:
    array, sensors = roof.array, roof.array.sensors
    light, cell_c, air_c = roof.conditions(unix_s)
    yield sensors.irradiance, light
    if sensors.horizontal_irradiance or sensors.illuminance:
        horizontal = roof.weather.horizontal_w_m2(array, unix_s)
        yield sensors.horizontal_irradiance, horizontal
        yield sensors.illuminance, horizontal * LUX_PER_W_M2
    yield sensors.module_temperature, cell_c - cell_from_back_c(0.0, light)
    yield sensors.air_temperature, air_c
    if array.voltage or array.current or array.power:
        point = roof.terminals(unix_s)
        yield from ((array.voltage, point.v), (array.current, point.i), (array.power, point.p))
    if array.string_current or array.module_voltage:
        inside = roof.operating_point(unix_s)
        yield from zip(array.string_current, roof.string_currents_a(unix_s), strict=False)
        yield from zip(array.module_voltage, inside.module_v.values(), strict=False)
    if array.module_power:
        yield from zip(array.module_power, roof.module_powers_w(unix_s), strict=True)
