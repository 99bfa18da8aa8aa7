"""Raw values to an observation, without the ones that are impossible or frozen."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from ...faults import Cause
from ...physics.module import ModuleModel
from ...physics.sky import LUX_PER_W_M2, Sun, clear_sky_w_m2, in_plane_w_m2, incidence_cosine
from ...plant import Array

MAX_LIGHT_W_M2 = 1800.0  # cloud edges reach about 1600
MAX_RATING_ERROR = 2.4  # before calibration, a wrong panel count must still be measurable
MAX_VOLTAGE = 1.35  # of the rated Voc, which a module passes by 20 % at -40 °C
MAX_CURRENT = 1.9  # of the rated Imp
NIGHT_DRAW = 0.1  # of the rating: inverters draw a little, and sensors have offsets
LIVELY_CHANGES = 20  # a source that has never varied by day is a constant, not a stuck one
FROZEN_LIGHT_H = 2.0
FROZEN_VOLTAGE_H = 3.0
FROZEN_OUTPUT_H = 16.0  # a cap holds the output still, but not overnight
NIGHT_HASTE = 16  # so at night a frozen output counts this much faster
FROZEN_TEMPERATURE_H = 18.0  # weather services report whole degrees
FROZEN_TOGETHER_H = 1.1  # voltage and current both, for longer than any portal polls
BACK_BELOW_AIR_K, BACK_ABOVE_AIR_K = 22.0, 60.0  # beyond these, the module sensor is wrong


@dataclass(slots=True)
class Observation:
    """One array at one moment. `hours` is the time that it stands for.

    `clear_w_m2` is a cloudless sky's light on the array, and `facing` the cosine of the sun's
    angle to it. Both assume a level array where its tilt is not known.
    """

    time: float
    hours: float
    sun: Sun | None = None
    clear_w_m2: float = 0.0
    facing: float = 1.0
    voltage_v: float | None = None
    current_a: float | None = None
    power_w: float | None = None
    light_w_m2: float | None = None
    air_c: float | None = None
    back_c: float | None = None


@dataclass(slots=True)
class Source:
    """One sensor. `trouble` says why its last value was of no use."""

    name: str
    low: float
    high: float
    frozen_limit_h: float
    resting_up_to: float = -math.inf  # such values repeat all night, and that is fine
    trouble: Cause = ""
    last: float = math.nan
    changes: int = 0
    frozen_h: float = 0.0

    def read(self, values: Mapping[str, float], hours: float) -> float | None:
        value = values.get(self.name)
        if value is None:
            self.trouble = "unavailable"
            return None
        if not self.low <= value <= self.high:
            self.trouble = "scale" if value == value else "unavailable"
            return None
        if value != self.last:
            self.changes += value > self.resting_up_to and self.last > self.resting_up_to
            self.last, self.frozen_h = value, 0.0
        elif value > self.resting_up_to and self.changes > LIVELY_CHANGES:
            self.frozen_h += hours
        self.trouble = "stuck" if self.frozen_h > self.frozen_limit_h else ""
        return None if self.trouble else value


class Sources:
    """The sources of one array."""

    def __init__(self, array: Array, model: ModuleModel) -> None:
        self._faces = [(array.tilt, face) for face in array.azimuths if array.tilt is not None]
        vmp, imp = model.max_power_point(1000, 25)
        self._voc = model.open_circuit_v(1000, 25) * array.series
        self._imp = imp * array.parallel
        self._watts = watts = vmp * array.series * self._imp
        sensors = array.sensors
        self._in_plane = sensors.irradiance is not None
        self._per_w_m2 = unit = LUX_PER_W_M2 if sensors.light == sensors.illuminance else 1.0
        self.voltage = _source(array.voltage, self._voc, FROZEN_VOLTAGE_H)
        self.current = _source(array.current, self._imp, FROZEN_OUTPUT_H)
        both = array.voltage and array.current
        self.power = _source(None if both else array.power, watts, FROZEN_OUTPUT_H)
        self.light = _source(sensors.light, 600 * unit, FROZEN_LIGHT_H)
        if self.light:
            self.light.high = MAX_LIGHT_W_M2 * unit
        self.air = _thermometer(sensors.air_temperature, 65)
        self.back = _thermometer(sensors.module_temperature, 105)
        self.electrical = [s for s in (self.current, self.power, self.voltage) if s]
        self.weather = [s for s in (self.light, self.air, self.back) if s]
        self.limit(MAX_RATING_ERROR, None)

    @property
    def output_is_whole(self) -> bool:
        return not (self.voltage and self.voltage.trouble)

    def limit(self, voltage_gain: float, current_gain: float | None) -> None:
        """Set what is impossible, for an array that is so many times its datasheet."""
        current_gain = max(current_gain or MAX_RATING_ERROR, 1.0)
        for source, high in (
            (self.voltage, MAX_VOLTAGE * self._voc * voltage_gain),
            (self.current, MAX_CURRENT * self._imp * current_gain),
            (self.power, MAX_CURRENT * self._watts * current_gain),
        ):
            if source:
                source.high = high

    def observe(
        self, time: float, values: Mapping[str, float], hours: float, sun: Sun | None
    ) -> Observation:
        seen = Observation(time, hours, sun)
        if sun and sun.elevation_deg > 0:
            self._add_sky(seen, sun)
        if self.light and (light := self.light.read(values, hours)) is not None:
            light = light / self._per_w_m2 if light > 0 else 0.0
            seen.light_w_m2 = light if self._in_plane or not sun else self._tilted(light, sun)
        night = sun.elevation_deg < 0 if sun else seen.light_w_m2 == 0
        self._add_output(seen, values, hours * NIGHT_HASTE if night else hours)
        if self.air:
            seen.air_c = self.air.read(values, hours)
        if self.back and (back := self.back.read(values, hours)) is not None:
            if seen.air_c is None or -BACK_BELOW_AIR_K < back - seen.air_c < BACK_ABOVE_AIR_K:
                seen.back_c = back
            else:
                self.back.trouble = "failed"
        return seen

    def _add_sky(self, seen: Observation, sun: Sun) -> None:
        seen.clear_w_m2 = self._tilted(clear_sky_w_m2(sun), sun)
        faces, total = self._faces or [(0.0, 0.0)], 0.0
        for tilt, face in faces:
            total += max(incidence_cosine(sun, tilt, face), 0.0)
        seen.facing = total / len(faces)

    def _tilted(self, horizontal_w_m2: float, sun: Sun) -> float:
        total = 0.0
        for tilt, face in self._faces:
            total += in_plane_w_m2(horizontal_w_m2, sun, tilt, face)
        return total / len(self._faces) if self._faces else horizontal_w_m2

    def _add_output(self, seen: Observation, values: Mapping[str, float], hours: float) -> None:
        """Any two of voltage, current and power give the third."""
        amps = self.current.read(values, hours) if self.current else None
        watts = self.power.read(values, hours) if self.power else None
        volts = self._read_voltage(self.voltage, values, seen.hours) if self.voltage else None
        if self.electrical[0].trouble:
            amps = watts = None
        if volts is not None:
            volts = volts if volts > 0 else 0.0
            if amps is not None:
                watts = volts * amps
            elif watts is not None:
                amps = watts / max(volts, NIGHT_DRAW * self._voc)
        elif amps and watts is not None:
            volts = watts / amps
        seen.voltage_v = volts
        seen.current_a = amps if amps is None or amps > 0 else 0.0
        seen.power_w = watts if watts is None or watts > 0 else 0.0

    def _read_voltage(
        self, voltage: Source, values: Mapping[str, float], hours: float
    ) -> float | None:
        output = self.electrical[0]
        flowing = output.last > 3 * output.resting_up_to and output.trouble != "unavailable"
        volts = voltage.read(values, hours if flowing else 0.0)  # an idle inverter may hold any
        if min(voltage.frozen_h, output.frozen_h) > FROZEN_TOGETHER_H and flowing:
            voltage.trouble = output.trouble = "stuck"
        elif flowing and volts is not None and volts < voltage.resting_up_to / 2:
            voltage.trouble = "failed"
        return None if voltage.trouble else volts


def _source(name: str | None, rating: float, frozen_limit_h: float) -> Source | None:
    margin = NIGHT_DRAW * rating
    return Source(name, -margin, rating, frozen_limit_h, margin / 2) if name else None


def _thermometer(name: str | None, high_c: float) -> Source | None:
    return Source(name, -60, high_c, FROZEN_TEMPERATURE_H) if name else None
