"""An array's voltage and current sensors, and how far they can be trusted to be up to date.

Many sensors stay silent while their value is unchanged, so silence alone is not staleness. A sensor
that has been seen to repeat a value must keep reporting. One that has not may hold its value
while another of the array's electrical sensors reports.
"""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

from homeassistant.core import (
    CALLBACK_TYPE,
    Event,
    EventStateChangedData,
    EventStateReportedData,
    HomeAssistant,
    callback,
)
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.event import (
    async_track_state_change_event,
    async_track_state_report_event,
)
from homeassistant.loader import IntegrationNotLoaded, async_get_loaded_integration

from ..sources.units import value_of
from ..twin.plant import Array, Quantity
from .changes import Changes
from .words import SwitchingError

MAX_INTERVAL_S = 12.0  # admits sensors polled every 10 s
MIN_STALE_S = 5.0
MISSED_REPORTS = 3
ROUND = 1.5  # intervals, after which a sensor that has not reported counts as unchanged
REPEATS = 2  # in a row: a change of attributes can look like one
# Too little to hold an arc, and more than a sensor's offset.
NEAR_ZERO: dict[Quantity, float] = {"current": 0.15, "power": 10.0, "voltage": 5.0}


@dataclass
class Sensor:
    """`serial` is the meter's count of reports at this sensor's last one."""

    entity_id: str
    quantity: Quantity
    value: float | None = None
    serial: int = 0
    reported_at: float | None = None
    unchanged: int = 0
    repeats: bool = False
    gaps_s: deque[float] = field(default_factory=lambda: deque(maxlen=20))

    @property
    def interval_s(self) -> float:
        """The lower quartile, since skipped repeats only lengthen gaps. 0 while unknown."""
        return sorted(self.gaps_s)[len(self.gaps_s) // 4] if self.gaps_s else 0.0

    @property
    def age_s(self) -> float:
        return float("inf") if self.reported_at is None else time.monotonic() - self.reported_at

    @property
    def is_stale(self) -> bool:
        limit_s = max(MIN_STALE_S, MISSED_REPORTS * self.interval_s)
        return self.value is None or (self.repeats and self.age_s > limit_s)

    @property
    def is_zero(self) -> bool:
        return self.value is not None and abs(self.value) <= NEAR_ZERO[self.quantity]

    def report(self, value: float | None, serial: int) -> None:
        self.unchanged = self.unchanged + 1 if value is not None and value == self.value else 0
        self.repeats = self.repeats or self.unchanged >= REPEATS
        self.value = value
        if value is not None:
            if self.reported_at is not None:
                self.gaps_s.append(self.age_s)
            self.reported_at, self.serial = time.monotonic(), serial


class Meter:
    """`mark` counts reports, so that callers can ask what has been reported since."""

    def __init__(self, hass: HomeAssistant, array: Array, changes: Changes) -> None:
        self._hass = hass
        self._changes = changes
        self._started_at = time.monotonic()
        # Parallel strings may feed each other while the circuit is open, so only the total counts.
        self.load = Sensor(
            array.current or array.power or "", "current" if array.current else "power"
        )
        self.voltage = Sensor(array.voltage or "", "voltage")
        strings = [
            Sensor(name, "current") for name in array.string_current if name != array.current
        ]
        self.sensors = [
            sensor for sensor in (self.load, self.voltage, *strings) if sensor.entity_id
        ]
        self.mark = 0

    @callback
    def async_start(self) -> list[CALLBACK_TYPE]:
        sensors = {sensor.entity_id: sensor for sensor in self.sensors}

        @callback
        def reported(event: Event[EventStateChangedData] | Event[EventStateReportedData]) -> None:
            sensor = sensors[event.data["entity_id"]]
            self.mark += 1
            sensor.report(value_of(event.data["new_state"], sensor.quantity), self.mark)
            self._changes.announce()

        for sensor in self.sensors:
            sensor.value = value_of(self._hass.states.get(sensor.entity_id), sensor.quantity)
        return [
            async_track_state_change_event(self._hass, sensors, reported),
            async_track_state_report_event(self._hass, sensors, reported),
        ]

    @property
    def interval_s(self) -> float:
        """How long a report from every sensor may take. Faster than 1 s counts as 1 s."""
        return max(1.0, *(sensor.interval_s for sensor in self.sensors))

    @property
    def shows_load(self) -> bool:
        return self.load.value is not None and not self.load.is_zero

    @property
    def values(self) -> dict[str, float]:
        return {s.entity_id: s.value for s in self.sensors if s.value is not None}

    def stale(self) -> Sensor | None:
        return next((sensor for sensor in self.sensors if sensor.is_stale), None)

    def next_round(self) -> Callable[[], bool]:
        """A condition that holds once every sensor has reported again."""
        mark = self.mark
        return lambda: all(sensor.serial > mark for sensor in self.sensors)

    def any_reported(self, mark: int) -> bool:
        return any(sensor.serial > mark for sensor in self.sensors)

    def confirms_no_load(self, asked: int, opened: int) -> bool:
        """Whether no current flows, by the marks at which the circuit was told to open and had.

        A sensor that does not repeat has shown its fall between the two, or was at zero before.
        """
        load = self.load
        return load.is_zero and (load.serial > opened if load.repeats else self.any_reported(asked))

    def check_followed(self, moved: int) -> None:
        """A move leaves every sensor at zero or with a new value. Raises if one is left behind."""
        if not self.any_reported(moved):
            raise self.error("sensor_silent", self.load)
        for sensor in self.sensors:
            is_plausible = sensor.is_zero and not (sensor is self.voltage and self.shows_load)
            if sensor.serial <= moved and not is_plausible:
                raise self.error("sensor_stale", sensor)

    async def async_check(self) -> None:
        """Raises `SwitchingError` unless the sensors are fit to switch by."""
        if not (self.load.entity_id and self.voltage.entity_id):
            raise SwitchingError("needs_sensors")
        if cloud := self._first(self._is_from_cloud):
            raise self.error("sensor_cloud", cloud)
        listened_s = time.monotonic() - self._started_at
        await self._changes.async_wait(self._is_lively, 2 * MAX_INTERVAL_S - listened_s)
        if slow := self._first(lambda sensor: sensor.interval_s > MAX_INTERVAL_S):
            raise self.error("sensor_slow", slow, seconds=f"{slow.interval_s:.0f}")
        self.check_fresh()
        if not self._is_lively():
            raise self.error("sensor_silent", self.load)

    def check_fresh(self) -> None:
        if stale := self.stale():
            raise self.error("sensor_stale", stale)

    def error(self, reason: str, sensor: Sensor, **details: str) -> SwitchingError:
        state = self._hass.states.get(sensor.entity_id)
        return SwitchingError(reason, sensor=state.name if state else sensor.entity_id, **details)

    def _first(self, condition: Callable[[Sensor], bool]) -> Sensor | None:
        return next(filter(condition, self.sensors), None)

    def _is_lively(self) -> bool:
        return any(sensor.gaps_s and sensor.age_s <= MAX_INTERVAL_S for sensor in self.sensors)

    def _is_from_cloud(self, sensor: Sensor) -> bool:
        """A cloud can be polled quickly and still answer with what was true minutes ago."""
        if (entity := er.async_get(self._hass).async_get(sensor.entity_id)) is None:
            return False
        try:
            iot_class = async_get_loaded_integration(self._hass, entity.platform).iot_class
        except IntegrationNotLoaded:
            return False
        return (iot_class or "").startswith("cloud")
