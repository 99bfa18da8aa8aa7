"""What a healthy array would give on this roof: the chosen predictor, and the roof's shade."""

from __future__ import annotations

import numpy as np

from ...learning.day import Day
from ...learning.narx import Narx
from ...learning.physics_twin import PhysicsTwin, cell_c_by, temperatures
from ...learning.shade_map import ShadeMap, dim_cell, sun_cell
from ...readings import Assessment, Expectation, State
from .comparison import Comparison
from .sources import Observation

DIRECT = 0.5  # of a cloudless sky's light; with less, nothing casts a shadow
DIRECT_W_M2 = 80.0
DIRECT_WITHOUT_SUN_W_M2 = 280.0
NARX_FROM_W_M2 = 60.0  # below this, the network's small offset would be a large error
TEACHING = ("ok", "shading", "unsure", "low_current", "lost_modules", "open_string", "sensor")


class Forecast:
    def __init__(self, twin: PhysicsTwin, shade_map: ShadeMap, narx: Narx | None) -> None:
        self._twin, self._map, self._narx = twin, shade_map, narx
        self._rated = twin.model.open_circuit_v(1000, 25), twin.model.current_a(0, 1000, 25)
        self._cell = ""
        self.unshaded_w = 0.0

    def assess(self, now: Comparison) -> tuple[Assessment, bool]:
        """The expectation for a reading whose state is still to be found, and whether the
        sun stands where it is known to be shaded."""
        seen, light = now.seen, now.light_w_m2
        volts, amps = now.expected_v, now.expected_a
        if light is None:
            self._cell = sun_cell(seen.sun, seen.time)
            self.unshaded_w = (volts or 0.0) * (seen.current_a or 0.0)
        else:
            if self._narx and self._narx.weights and light > NARX_FROM_W_M2:
                volts, amps = self._narx.predict(seen.time, light / 1000, now.cell_c)
                volts *= self._rated[0] * self._twin.series
                amps *= self._rated[1] * self._twin.parallel
            direct = DIRECT * seen.clear_w_m2 if seen.sun else DIRECT_WITHOUT_SUN_W_M2
            sunny = light > direct and light > DIRECT_W_M2
            self._cell = sun_cell(seen.sun, seen.time) if sunny else dim_cell(light)
            self.unshaded_w = (volts or 0.0) * (amps or 0.0)
        share, shaded = self._map.share(self._cell)
        result = Assessment("unsure", seen.power_w, None, volts, light, now.cell_c)
        if light is not None:
            result.expected_power_w = self.unshaded_w * share
            if seen.power_w:
                result.power_ratio = self.unshaded_w / seen.power_w
        if volts and seen.voltage_v:
            result.voltage_ratio = volts / seen.voltage_v
        return result, shaded

    def observe(self, now: Comparison, state: State) -> None:
        """Note how the reading that was last assessed turned out."""
        seen = now.seen
        noisy = now.changing and state == "unsure" and not self._cell.startswith("dim")
        if state in TEACHING and seen.power_w is not None and not noisy:
            self._map.add(self._cell, seen.power_w * seen.hours, self.unshaded_w * seen.hours)

    def close_day(self, day: Day, healthy: bool, level: float) -> None:
        self._map.close_day(healthy, level)
        if self._narx is not None and healthy:
            self._teach(self._narx, day)

    def expectation(
        self, seen: Observation, light: float | None, thermometer: str, reading_c: float
    ) -> Expectation | None:
        twin, facing = self._twin, seen.facing
        if light is None and seen.current_a:
            light = 1000 * seen.current_a / twin.rated_a
            cell_c = cell_c_by(thermometer, reading_c, light / 1000)
            volts, amps = twin.voltage_v(light / 1000, cell_c, thermometer), seen.current_a
        elif light:
            cell_c = cell_c_by(thermometer, reading_c, light / 1000)
            volts, amps = twin.point(light, cell_c, facing, thermometer)
        else:
            return None
        gain = twin.voltage_gain(0.5, cell_c, thermometer)
        open_v = twin.model.open_circuit_v(light, cell_c) * twin.series * gain
        return Expectation(light, cell_c, volts, amps, open_v)

    def _teach(self, narx: Narx, day: Day) -> None:
        """The slots in which both voltage and current were those of an unshaded array."""
        twin = self._twin
        name = twin.thermometers[0]
        volts, amps = twin.voltage_samples(day, name), twin.current_samples(day)
        times = volts.time[np.abs(twin.learned.voltage[name].residuals(volts)) < 0.05]
        times = np.intersect1d(times, amps.time[np.abs(twin.learned.current.residuals(amps)) < 0.1])
        if (keep := np.isin(day.time, times)).any():
            suns = day.light_w_m2[keep] / 1000
            cell_c = cell_c_by(name, temperatures(day, name)[keep], suns)
            voltage = day.voltage_v[keep] / twin.series / self._rated[0]
            current = day.suns[keep] * twin.rated_a / twin.parallel / self._rated[1]
            narx.remember(np.column_stack([suns, cell_c, voltage, current]))
