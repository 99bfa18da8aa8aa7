"""One observation beside the twin."""

from __future__ import annotations

from dataclasses import dataclass
from math import exp

from ...learning.physics_twin import MILD_AIR_C, PhysicsTwin, cell_c_by
from .sources import Observation

THERMAL_LAG_H = 0.12  # a module follows the light within some seven minutes
LIGHT_MEMORY_S = 600.0  # cloud-polled values can be this much older than the light
FLOWING_SUNS = 0.02
SAME_LIGHT = 0.05  # where current and sensor agree this well, one solution serves both
STILL = 0.015
CHANGING = 1.4  # brightest over dimmest


@dataclass(slots=True)
class Comparison:
    """`suns` is the current over the rated one. `voltage` and `current` are measured over
    expected, where they can be known. The light has been between `dimmest` and `brightest`
    times its present value in the last minutes."""

    seen: Observation
    thermometer: str
    suns: float
    heat_suns: float
    cell_c: float
    light_w_m2: float | None
    expected_v: float | None = None
    expected_a: float | None = None
    voltage: float | None = None
    current: float | None = None
    dimmest: float = 1.0
    brightest: float = 1.0
    held: bool = False  # the power has stood still while the light moved

    @property
    def changing(self) -> bool:
        return self.brightest > CHANGING * self.dimmest


class Comparer:
    """Remembers the last minutes of light, which heat and late sensors depend on."""

    def __init__(self, twin: PhysicsTwin) -> None:
        self._twin = twin
        self._heat_suns = self._heat_light = 0.0
        self._plateau = 0.0, 0.0, False
        self._bucket = 0
        self._ranges = [0.0] * 4  # lowest and highest light, in this bucket and in the last

    def compare(self, seen: Observation, light: float | None) -> Comparison:
        twin = self._twin
        thermometer, reading_c = self.thermometer(seen)
        follow = 1 - exp(-seen.hours / THERMAL_LAG_H) if seen.hours else 1.0
        expected_v = expected_a = None
        light_cell_c = 0.0
        if light is not None:
            self._heat_light += follow * (light / 1000 - self._heat_light)
            light_cell_c = cell_c_by(thermometer, reading_c, self._heat_light)
            expected_v, expected_a = twin.point(light, light_cell_c, seen.facing, thermometer)
        amps = seen.current_a
        if amps is None and seen.power_w is not None:
            volts = expected_v or twin.voltage_v(0.5, reading_c + 15, thermometer)
            amps = seen.power_w / volts
        suns = (amps or 0.0) / twin.rated_a
        self._heat_suns += follow * (suns - self._heat_suns)
        cell_c = cell_c_by(thermometer, reading_c, self._heat_suns)
        result = Comparison(seen, thermometer, suns, self._heat_suns, cell_c, light)
        if light and expected_a:
            result.expected_v, result.expected_a = expected_v, expected_a
            result.cell_c = light_cell_c
            result.current = None if amps is None else amps / expected_a
            self._add_range(result, light)
            if seen.voltage_v is None and seen.power_w:
                result.held = self._is_held(seen.power_w, light)
        if seen.voltage_v is not None and suns > FLOWING_SUNS:
            agree = abs((result.current or 0) - 1) < SAME_LIGHT and not result.changing
            if not (agree and expected_v):
                expected_v = twin.voltage_v(suns, cell_c, thermometer)
            result.voltage = seen.voltage_v / expected_v
            result.expected_v = result.expected_v or expected_v
        return result

    @staticmethod
    def thermometer(seen: Observation) -> tuple[str, float]:
        if seen.back_c is not None:
            return "back", seen.back_c
        return ("none", MILD_AIR_C) if seen.air_c is None else ("air", seen.air_c)

    def _is_held(self, power_w: float, light: float) -> bool:
        level_w, first_light, held = self._plateau
        if abs(power_w - level_w) > STILL * level_w:
            level_w, first_light, held = power_w, light, False
        held = held or abs(light - first_light) > 4 * STILL * first_light
        self._plateau = level_w, first_light, held
        return held

    def _add_range(self, result: Comparison, light: float) -> None:
        bucket, ranges = int(result.seen.time // LIGHT_MEMORY_S), self._ranges
        if bucket != self._bucket:
            last = ranges[:2] if bucket == self._bucket + 1 else [light, light]
            self._bucket, self._ranges = bucket, (ranges := [light, light, *last])
        elif light < ranges[0]:
            ranges[0] = light
        elif light > ranges[1]:
            ranges[1] = light
        result.dimmest, result.brightest = min(ranges) / light, max(ranges) / light
