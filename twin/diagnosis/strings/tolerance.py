"""How far one healthy reading may fall short. It narrows as the array is learned."""

from __future__ import annotations

from dataclasses import dataclass

from ...faults import Fault
from ...learning.calibration import MATURE_DAYS, Calibration
from ...plant import Array
from ...readings import Kind

IN_PLANE_LOSS = 0.085  # a sensor and a roof gather dust and see the sky a little differently
TRANSPOSED_LOSS, LUX_LOSS = 0.14, 0.2
DATASHEET_VOLTAGE = 0.11  # honest entries can be 10 % off
FIRST_DAYS_VOLTAGE, LEARNED_VOLTAGE, NO_THERMOMETER_VOLTAGE = 0.055, 0.025, 0.12
SIGMAS = 3.5
PART_OF_FAULT = 0.6  # a reading that shows this much of an open fault belongs to it


@dataclass(slots=True)
class Tolerance:
    """Shares of the voltage and of the current, and the kind that a shortfall most likely is."""

    voltage: float
    current: float
    voltage_kind: Kind = "lost_modules"
    current_kind: Kind | None = None

    def heed(self, voltage: Fault | None, current: Fault | None) -> Tolerance:
        if voltage:
            self.voltage = min(self.voltage, PART_OF_FAULT * voltage.loss_fraction)
            self.voltage_kind = voltage.kind
        if current:
            self.current = min(self.current, PART_OF_FAULT * current.loss_fraction)
            self.current_kind = current.kind
        return self


def light_error(array: Array) -> float:
    """The loss of current that the array's kind of light sensor can feign for days."""
    if array.sensors.irradiance:
        return IN_PLANE_LOSS
    return TRANSPOSED_LOSS if array.sensors.horizontal_irradiance else LUX_LOSS


def bench_tolerance(array: Array) -> Tolerance:
    return Tolerance(min(FIRST_DAYS_VOLTAGE, 0.5 / array.series), light_error(array))


def learned_tolerance(
    array: Array, thermometer: str, voltage: Calibration, current: Calibration
) -> Tolerance:
    if thermometer == "none":
        volts = NO_THERMOMETER_VOLTAGE
    elif voltage.days >= MATURE_DAYS / 2:
        volts = max(SIGMAS * voltage.scatter, LEARNED_VOLTAGE)
    else:
        volts = FIRST_DAYS_VOLTAGE if voltage.coefficients else DATASHEET_VOLTAGE
    amps = light_error(array) * (1.3 if current.coefficients else 2)
    return Tolerance(volts, max(SIGMAS * current.scatter, amps))
