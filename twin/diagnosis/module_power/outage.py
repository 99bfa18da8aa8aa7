"""Every module at once: night, an outage, snow, or a gateway that has gone quiet."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ...faults import DAY_S, Cause, Fault, FaultLog
from ...physics.sky import LUX_PER_W_M2, sun_position
from ...plant import Array, Plant
from ...readings import Kind, Reading, State
from ...stored import dump, restore
from .state import HOUR_S, LIT_W, NOTHING_W, SLOTS, slot_of

SUNNY_W_M2 = 150.0
MAX_W_M2 = 1600.0
SUNNY_ELEVATION_DEG = 15.0
SUNNY_W = 50.0  # a typical module's usual power in an hour that is surely daytime
BRIGHT_W = 80.0  # snow and dusk do not go from this to nothing between two readings
USUAL_DAYS = 7
OUTDATED_S = 14 * DAY_S  # without readings for this long, the length of the day has changed
# Time in the sun before a stop is recorded, and before it is notified.
ABRUPT_STOP_S = (0.25 * HOUR_S, 2 * HOUR_S)
QUIET_STOP_S = (2 * HOUR_S, 4 * HOUR_S)
GAP_S = 36 * HOUR_S  # with no source at all, anything shorter may be the logger's fault
MAYBE_SNOW_S = 3 * DAY_S
SNOW_S = 21 * DAY_S

COLD_C = 3.0
THAW_S = 5 * DAY_S  # snow lies for a few days after the last cold reading
SNOW_LATITUDE_DEG = 27.0
SUMMER_HOURS = 13  # of power in a day


@dataclass
class _Record:
    usual_w: list[float | None] = field(default_factory=lambda: [None] * SLOTS)
    produced_at: float | None = None
    produced_w: float = 0.0
    since: float | None = None
    sunny_s: float = 0.0
    abrupt: bool = False
    measured_c_at: float | None = None
    cold_at: float | None = None


class OutageWatch:
    """Knows that the sun is up from a light sensor, the location, or the usual hours of power."""

    def __init__(
        self, plant: Plant, array: Array, log: FaultLog, stored: Mapping[str, Any] | None
    ) -> None:
        self._plant = plant
        self._array = array
        self._log = log
        self._record = restore(_Record, stored)
        if len(self._record.usual_w) != SLOTS:
            raise ValueError("the stored day does not have 24 hours")

    def dump(self) -> dict[str, Any]:
        return dict(dump(self._record))

    def usual_w(self, time: float) -> float | None:
        """A typical module's power at this hour on recent days."""
        return self._record.usual_w[slot_of(time)]

    def learn_hour(self, start: float, typical_w: float) -> None:
        record, slot = self._record, slot_of(start)
        if record.since is None or record.sunny_s < QUIET_STOP_S[0]:
            usual = record.usual_w[slot]
            usual = typical_w if usual is None else usual
            record.usual_w[slot] = usual + (typical_w - usual) / USUAL_DAYS

    def resume_after(self, gap_s: float) -> None:
        if gap_s > OUTDATED_S:
            self._record = _Record()

    def note_weather(self, reading: Reading) -> None:
        sensors = self._array.sensors
        celsius = reading.values.get(sensors.air_temperature or sensors.module_temperature or "")
        if celsius is not None and -60 < celsius < 100:
            self._record.measured_c_at = reading.time
            if celsius < COLD_C:
                self._record.cold_at = reading.time

    def is_cold(self, now: float) -> bool:
        return _within(now, self._record.cold_at, THAW_S)

    def may_snow(self, now: float) -> bool:
        """By the thermometer, or else by the latitude and the length of the day."""
        if _within(now, self._record.measured_c_at, DAY_S):
            return self.is_cold(now)
        location = self._plant.location
        if location and abs(location.latitude) < SNOW_LATITUDE_DEG:
            return False
        return sum((watts or 0) > NOTHING_W for watts in self._record.usual_w) <= SUMMER_HOURS

    def producing(self, now: float, brightest_w: float) -> None:
        record = self._record
        record.produced_at, record.produced_w = now, brightest_w
        if record.since is not None:
            record.since, record.sunny_s = None, 0.0
            self.clear(now)

    def clear(self, now: float) -> None:
        for fault in self._faults():
            self._log.clear(fault, now)

    def idle(self, reading: Reading, cause: Cause, step_s: float) -> State:
        """No module gives power. `cause` is empty where they report that, or else the reason."""
        record, now = self._record, reading.time
        if record.produced_at is None:
            record.produced_at = now
        if not self.is_sunny(reading):
            return "night"
        if record.since is None:
            record.since = now
            record.abrupt = record.produced_w >= BRIGHT_W and now - record.produced_at <= HOUR_S
        record.sunny_s += step_s
        lasted_s = now - record.since
        snowy = not record.abrupt and cause != "stuck" and self.may_snow(now)
        kind: Kind = "sensor" if cause else "no_output"
        if snowy and self.is_cold(now) and lasted_s < SNOW_S:
            kind, cause = "snow", ""
        record_s, notify_s = ABRUPT_STOP_S if record.abrupt and not cause else QUIET_STOP_S
        if not reading.values and lasted_s < GAP_S:
            return "unsure"
        if record.sunny_s >= record_s:
            fault = self._open(kind, cause, record.since, now)
            fault.alternative = "snow" if snowy and kind != "snow" else None
            waiting = kind == "snow" or (snowy and lasted_s < MAYBE_SNOW_S)
            if record.sunny_s >= notify_s and not waiting:
                self._log.notify(fault, now)
        return kind

    def report(self, cause: Cause, start: float, now: float) -> None:
        """Notify a stop at once."""
        self._log.notify(self._open("sensor" if cause else "no_output", cause, start, now), now)

    def _open(self, kind: Kind, cause: Cause, start: float, now: float) -> Fault:
        """One stop is one fault, though the modules first report zero and then nothing."""
        fault = next(iter(self._faults()), None)
        if fault is None:
            subject = "array" if kind == "snow" else ""
            return self._log.open(self._array.key, kind, start, now, subject, cause=cause)
        if not fault.notified and fault.kind != "no_output":
            self._log.revise(fault, kind=kind, cause=cause)
        return fault

    def charge(self, lost_wh: float) -> None:
        for fault in self._faults():
            if fault.kind != "sensor":
                daily_wh = sum(filter(None, self._record.usual_w)) * len(self._array.module_power)
                fault.energy_lost_wh = (fault.energy_lost_wh or 0.0) + lost_wh
                fault.daily_loss_wh, fault.loss_fraction = daily_wh or None, 1.0

    def light_w_m2(self, reading: Reading) -> float | None:
        sensors = self._array.sensors
        light = reading.values.get(sensors.light or "", math.nan)
        if sensors.light == sensors.illuminance:
            light /= LUX_PER_W_M2
        return light if light < MAX_W_M2 else None

    def is_sunny(self, reading: Reading) -> bool:
        """Each thing that is known must agree, so that one bad sensor cannot make a day."""
        record, now, signs = self._record, reading.time, []
        if (light := self.light_w_m2(reading)) is not None:
            signs.append(light >= SUNNY_W_M2)
        before, usual, after = (self.usual_w(now + shift * HOUR_S) for shift in (-1, 0, 1))
        by_habit = (usual or 0) >= SUNNY_W and min(before or 0, after or 0) >= LIT_W
        if location := self._plant.location:
            signs.append(
                by_habit or sun_position(now, location).elevation_deg > SUNNY_ELEVATION_DEG
            )
        elif max(watts or 0 for watts in record.usual_w) >= SUNNY_W and usual is not None:
            signs.append(by_habit)
        if signs:
            return all(signs)
        return record.produced_w < LIT_W and not _within(now, record.produced_at, DAY_S)

    def _faults(self) -> list[Fault]:
        return [
            fault
            for fault in self._log.current
            if fault.array == self._array.key and not fault.located
            if fault.subject in ("", "array") and fault.kind in ("no_output", "sensor", "snow")
        ]


def _within(now: float, then: float | None, seconds: float) -> bool:
    return then is not None and now - then < seconds
