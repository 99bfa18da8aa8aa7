"""What one reading looks like. A state is never a fault by itself."""

from __future__ import annotations

from collections import deque
from math import exp
from typing import NamedTuple

from ..faults import Fault
from ..plant import Array
from ..readings import State
from .causes.open_string import TOLERANCE
from .looks import FAR_RAISED, Look

# The shares by which a healthy reading can fall short.
VOLTAGE = {"back": 0.035, "air": 0.045, "none": 0.1}
DATASHEET_VOLTAGE, FIRST_DAYS_VOLTAGE = 0.11, 0.055
CURRENT, CURRENT_SIGMAS, FIRST_DAYS_CURRENT = 0.1, 3.0, 0.17
PART_OF_FAULT = 0.6  # a reading that shows this much of an open fault belongs to it
LIT_SUNS, TRACKED_SUNS = 0.15, 0.1  # below these, a sensor's offset matters and trackers hunt
LIGHT_MEMORY_S = 900.0  # cloud-polled values can be this much older than the light
KEPT_LIGHTS = 30  # which bounds the work where readings come each second
CHANGING = 1.4  # brightest over dimmest
LOW_SUN_DEG = 10.0
SNOWED_VOLTAGE = 0.8


class Standing(NamedTuple):
    """What is known of the array, besides the reading."""

    voltage_fault: Fault | None
    output_fault: Fault | None
    levelled: bool
    young: bool
    freezing: bool


class States:
    def __init__(self, array: Array, on_bench: bool) -> None:
        self._array, self._on_bench = array, on_bench
        self._lights: deque[tuple[float, float]] = deque(maxlen=KEPT_LIGHTS)

    def producing(self, look: Look, known: Standing) -> State:
        """The state of an array that gives some current, and is not held back."""
        light = look.light
        changing = self._is_changing(look)
        voltage = exp(look.excess) if look.excess == look.excess else 1.0
        lit = light.sharp and light.suns > LIT_SUNS
        current = look.current if lit else 1.0
        if lit and known.young and (sensed := look.readings.get("irradiance", 0.0)) > LIT_SUNS:
            current = max(current, look.point.suns / sensed)  # a day or two teach some noise too
        volts, amps = self._tolerances(look, known)
        low_voltage, low_current = voltage < 1 - volts, current < 1 - amps
        if not (low_voltage or low_current):
            return "ok"
        if changing and (low_current or voltage > 1 - 2 * volts):
            return "unsure"
        if look.point.suns < TRACKED_SUNS and not lit:
            return "unsure"
        if look.in_shade or look.sky.elevation_deg < LOW_SUN_DEG:
            return "shading"
        if known.freezing and voltage < SNOWED_VOLTAGE:
            return "snow"
        if not low_current:
            return known.voltage_fault.kind if known.voltage_fault else "lost_modules"
        if known.output_fault:
            return known.output_fault.kind
        if abs(voltage - 1) > max(volts, CURRENT * (1 - current)):
            return "shading"
        return "open_string" if self._is_whole_strings(current) else "low_current"

    def limited(self, look: Look) -> State:
        """A reading that is older than the light can feign a mild limit."""
        mild = look.excess < FAR_RAISED and not (look.capped or look.sample.limit)
        return "unsure" if self._is_changing(look) and mild else "limited"

    def _tolerances(self, look: Look, known: Standing) -> tuple[float, float]:
        volts = VOLTAGE[look.point.thermometer]
        amps = max(CURRENT, CURRENT_SIGMAS * look.light.error) if look.light.sharp else CURRENT
        if self._on_bench:
            volts, amps = min(FIRST_DAYS_VOLTAGE, 1 / (2 * self._array.series)), CURRENT
        elif known.young:
            volts = max(volts, FIRST_DAYS_VOLTAGE if known.levelled else DATASHEET_VOLTAGE)
            amps = max(amps, FIRST_DAYS_CURRENT)
        if known.voltage_fault:
            volts = min(volts, PART_OF_FAULT * known.voltage_fault.loss_fraction)
        if known.output_fault:
            amps = min(amps, PART_OF_FAULT * known.output_fault.loss_fraction)
        return volts, amps

    def _is_changing(self, look: Look) -> bool:
        if self._on_bench or not look.light.sharp:
            return False
        lights, time, suns = self._lights, look.sample.time, look.light.suns
        if not lights or time - lights[-1][0] >= LIGHT_MEMORY_S / (lights.maxlen or 1):
            lights.append((time, suns))
        while time - lights[0][0] > LIGHT_MEMORY_S:
            lights.popleft()
        recent = [suns, *(each for _, each in lights)]
        return max(recent) > CHANGING * min(recent)

    def _is_whole_strings(self, current: float) -> bool:
        parallel = self._array.parallel
        count = round((1 - current) * parallel)
        return 0 < count < parallel and abs(1 - count / parallel - current) < TOLERANCE
