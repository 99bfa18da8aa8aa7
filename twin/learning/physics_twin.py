"""The module's physics, scaled to the array and corrected by what the array has shown."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import exp
from typing import Any

import numpy as np

from ..physics.module import ModuleModel
from ..physics.temperature import cell_from_back_c, cell_temperature_c
from ..plant import Array
from .calibration import Calibration, Channel, Samples
from .day import Day

VOLTAGE = Channel(noise=0.01, ceiling=0.035, priors=(10, 0.04, 0.015, 0.015))
CURRENT = Channel(noise=0.02, ceiling=0.15, priors=(10, 0.05, 0.03, 0.015, 0.2))
MIN_SUNS = 0.1  # below this, trackers hunt
MIN_LIGHT_W_M2 = 150.0  # below this, a current sensor's offset matters
MIN_FACING = 0.4  # with the sun at more of a slant, transposed light is a guess
MILD_AIR_C = 15.0  # assumed where no temperature is known
THERMOMETERS = ("back", "air", "none")


@dataclass
class Learned:
    """Voltage is learned once for each thermometer, so that either can fail.

    `stretch` is the real voltage over that of an estimated datasheet, whose current is
    then smaller by the same factor.
    """

    voltage: dict[str, Calibration] = field(
        default_factory=lambda: {name: Calibration() for name in THERMOMETERS}
    )
    current: Calibration = field(default_factory=Calibration)
    stretch: float | None = None

    @property
    def days(self) -> int:
        return max(calibration.days for calibration in (self.current, *self.voltage.values()))


def voltage_features(suns: Any, cell_c: Any) -> tuple[Any, ...]:
    """For numbers and arrays alike: heat and resistance, weak light, and the coefficient."""
    return 1.0, suns - 0.5, (suns + 0.03) ** -0.5 - 1.5, (cell_c - 35) / 25


def current_features(suns: Any, cell_c: Any, facing: Any) -> tuple[Any, ...]:
    """The last is the light that glass reflects at a slant."""
    return 1.0, suns - 0.6, (suns + 0.1) ** -0.5 - 1.2, (cell_c - 35) / 25, (1 - facing) ** 3


def cell_c_by(thermometer: str, reading_c: Any, suns: Any) -> Any:
    if thermometer == "back":
        return cell_from_back_c(reading_c, 1000 * suns)
    return cell_temperature_c(reading_c, 1000 * suns)


class PhysicsTwin:
    """Voltage is predicted from the array's own current, and current from the light sensor.
    So a bad light sensor cannot look like a lost module, and none is needed to find one."""

    def __init__(self, array: Array, model: ModuleModel, learned: Learned) -> None:
        self.model, self.learned = model, learned
        self._array = array
        module_vmp, self._module_imp = model.max_power_point(1000, 25)
        self.rated_w = module_vmp * self._module_imp * array.series * array.parallel
        sensors = array.sensors
        fitted = (sensors.module_temperature, sensors.air_temperature)
        self.thermometers = [t for t, name in zip(THERMOMETERS, fitted, strict=False) if name]
        self.thermometers = self.thermometers or ["none"]
        self.resize(0)

    def resize(self, isolated: int) -> None:
        """Apply the stretch, and leave out the modules that switch boxes have taken out."""
        stretch = self.learned.stretch or 1.0
        self.series = (self._array.series - isolated / self._array.parallel) * stretch
        self.parallel = self._array.parallel / stretch
        self.rated_a = self._module_imp * self.parallel

    @property
    def gains(self) -> tuple[float, float | None]:
        """Voltage and current over the datasheet's. Current needs a light sensor."""
        stretch, current = self.learned.stretch or 1.0, self.learned.current
        voltage = exp(self.learned.voltage[self.thermometers[0]].datasheet_gap) * stretch
        return voltage, exp(current.datasheet_gap) / stretch if current.days else None

    def voltage_v(self, suns: float, cell_c: float, thermometer: str) -> float:
        """The maximum-power voltage at that current."""
        volts = self.model.max_power_point(1000 * suns, cell_c)[0]
        return volts * self.series * self.voltage_gain(suns, cell_c, thermometer)

    def voltage_gain(self, suns: float, cell_c: float, thermometer: str) -> float:
        """The learned factor on the datasheet's voltage."""
        return exp(self.learned.voltage[thermometer].gap(voltage_features(suns, cell_c)))

    def point(
        self, light_w_m2: float, cell_c: float, facing: float, thermometer: str
    ) -> tuple[float, float]:
        """The maximum-power voltage and current in the light that the sensor reports."""
        volts, amps = self.model.max_power_point(light_w_m2, cell_c)
        suns = light_w_m2 / 1000
        gain = exp(self.learned.current.gap(current_features(suns, cell_c, facing)))
        volts *= self.voltage_gain(suns * gain, cell_c, thermometer)
        return volts * self.series, amps * self.parallel * gain

    def channels(self, day: Day) -> Iterator[tuple[Calibration, Samples, Channel]]:
        yield self.learned.current, self.current_samples(day), CURRENT
        for name in self.thermometers:
            yield self.learned.voltage[name], self.voltage_samples(day, name), VOLTAGE

    def voltage_samples(self, day: Day, thermometer: str) -> Samples:
        reading_c = temperatures(day, thermometer)
        usable = (day.suns > MIN_SUNS) & (day.voltage_v > 0) & (day.limited < 0.3)
        usable &= ~np.isnan(reading_c) & (day.shaded < 0.5)
        if (free := usable & ~day.capped()).sum() >= usable.sum() / 4:
            usable = free
        suns = day.suns[usable]
        cell_c = cell_c_by(thermometer, reading_c[usable], day.heat_suns[usable])
        volts = self.model.max_power_points(1000 * suns, cell_c)[0] * self.series
        gap = np.log(day.voltage_v[usable] / volts)
        return _samples(day, usable, suns, voltage_features(suns, cell_c), gap)

    def current_samples(self, day: Day) -> Samples:
        usable = (day.light_w_m2 > MIN_LIGHT_W_M2) & (day.suns > 0.02)
        usable &= (day.limited < 0.3) & (day.changing < 0.2) & (day.shaded < 0.5)
        if not self._array.sensors.irradiance:
            usable &= day.facing > MIN_FACING
        if np.isnan(day.voltage_v).all() and (free := usable & ~day.capped()).any():
            usable = free
        suns = day.light_w_m2[usable] / 1000
        cell_c = cell_c_by("none", MILD_AIR_C, suns)
        for thermometer in reversed(self.thermometers):
            known = cell_c_by(thermometer, temperatures(day, thermometer)[usable], suns)
            cell_c = np.where(np.isnan(known), cell_c, known)
        amps = self.model.max_power_points(1000 * suns, cell_c)[1]
        gap = np.log(day.suns[usable] * self._module_imp / amps)
        return _samples(day, usable, suns, current_features(suns, cell_c, day.facing[usable]), gap)


def temperatures(day: Day, thermometer: str) -> Any:
    if thermometer == "none":
        return np.full(len(day.time), MILD_AIR_C)
    return day.back_c if thermometer == "back" else day.air_c


def _samples(day: Day, usable: Any, suns: Any, features: tuple[Any, ...], gap: Any) -> Samples:
    columns = np.array([np.ones(len(suns)), *features[1:]]).T
    return Samples(day.time[usable], day.hours[usable], suns, day.power_w[usable], columns, gap)
