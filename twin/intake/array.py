"""One array's sources, judged against each other and against its size."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import inf, isfinite
from typing import Literal, NamedTuple

from ..numbers import HOUR_S
from ..plant import Array
from ..readings import Reading
from . import darkness
from .kilowatts import Kilowatts
from .limits import Limits
from .meter import Meter
from .modules import Feed
from .rating import Rating
from .sample import Sample, Values
from .sources import AROUND, BUS_ERRORS, LIVELY_S, THERMOMETERS, Bounds, Record, roles, string_role
from .winter import Winter

ALL_STILL_S = HOUR_S  # a tracker moves the voltage and the current every few minutes
STILL_AT_NIGHT_S = HOUR_S / 2
SILENT_S, TOGETHER_S = HOUR_S, 20 * HOUR_S  # an inverter may sleep through the night before
FLOWING = 0.08  # of the rating: neither dusk nor snow goes from this to nothing at once
TRICKLE = 0.04  # of the rated current: what a sensor may show of a string that has no voltage
MOST_SUNS = 1.6  # a source that was scaled up and shows more than this has been mended
DECADES = (10.0, 100.0, 1000.0)
OUTPUT_ROLES = ("amps", "watts", "ac_watts", "meter")


class Trouble(NamedTuple):
    """A source that has not been trusted since `start`. It reads `factor` times the truth."""

    role: str
    source: str
    cause: Literal["unavailable", "stuck", "scale", "failed"]
    start: float
    blind_h: float
    factor: float | None = None


@dataclass
class IntakeState:
    """The records are by role, so that they outlast a source's renaming."""

    records: dict[str, Record] = field(default_factory=dict)
    meter: Meter = field(default_factory=Meter)
    kilowatts: Kilowatts = field(default_factory=Kilowatts)
    limits: Limits = field(default_factory=Limits)
    winter: Winter = field(default_factory=Winter)
    flowing: bool = False
    grid_v: float = 0.0


class Intake:
    """After each `read`, `gained_wh` is the energy that it brought, and `stopped` says whether
    the output has just broken off. Set `night` and `sun_is_high` as the sun moves."""

    def __init__(self, array: Array, rating: Rating, state: IntakeState, feed: Feed | None) -> None:
        self.state, self._array, self._feed = state, array, feed
        self._strings = [string_role(index) for index in range(len(array.string_current))]
        sensors = array.sensors
        self._has_limits = bool(sensors.battery_soc or sensors.export_price or sensors.curtailed)
        self._unitless = ("watts" if array.power else "ac_watts") if array.is_sized else ""
        self.night = self.sun_is_high = self.stopped = False
        self.gained_wh = 0.0
        self.rate(rating)

    def rate(self, rating: Rating) -> None:
        self.rating, records = rating, self.state.records
        self._idle_a = rating.idle_share * rating.amps
        self._idle_w = rating.idle_share * rating.watts
        self._collapsed_v, self._rated_w = rating.collapsed_v, rating.watts
        self._sources = [
            (role, name, records.setdefault(role, Record()), *Bounds._make(map(float, bounds)))
            for role, name, bounds in roles(self._array, rating)
        ]
        self.names = {role: name for role, name, *_ in self._sources}
        self._electrical = [records[role] for role in self.names if role not in AROUND]
        self._resting = [
            (name, record, rest)
            for role, name, record, _, _, rest, _ in self._sources
            if role not in AROUND
        ]
        self._lights = [role for role in self.names if role in darkness.LIGHT_ROLES]

    def read(self, reading: Reading, hours: float) -> Values:
        time, raw = reading
        values: Values = {}
        for role, name, record, low, high, rest, patience_s in self._sources:
            if (value := raw.get(name)) is None or not isfinite(value):
                continue
            last_heard, record.heard_at = record.heard_at, time
            if not value and role in THERMOMETERS and record.fell_to_zero(time, last_heard):
                continue
            if value != record.value:
                if time - record.changed_at < LIVELY_S:
                    record.changes += 1
                record.value, record.changed_at = value, time
            elif value > rest and self._is_stuck(role, record, time, patience_s):
                continue
            if (record.floor or low) <= value <= high and value not in BUS_ERRORS:
                values[role] = value if record.scale == 1.0 else self._rescaled(role, record, value)
        self._add_output(reading, hours, values)
        if self._has_limits:
            values["limit"] = self.state.limits.is_declared(time, hours, values)
        return values

    def is_at_rest(self, reading: Reading) -> bool:
        """Whether the inverter shows no more than it does when off, and nothing new."""
        for name, record, rest in self._resting:
            value = reading.values.get(name)
            if value is not None and not record.value == value <= rest < inf:
                return False
        return True

    def peek(self, reading: Reading) -> Sample:
        """The possible values of a reading, leaving no trace of it."""
        values = {
            role: value * record.scale
            for role, name, record, low, high, *_ in self._sources
            if low <= (value := reading.values.get(name, high + 1)) <= high
        }
        self._combine(values)
        return Sample(reading.time, 0.0, values)

    def rescale(self, factor: float) -> str:
        """The source of the output reads `factor` times the truth. Returns its name."""
        scaled = [role for role in OUTPUT_ROLES if role in self.names][:1] or self._strings
        for role in scaled:
            self.state.records[role].scale /= factor
        return self.names[scaled[0]] if scaled else ""

    def note_night(self, hours: float) -> None:
        for role in self._lights if self.night else ():
            darkness.note_night(self.state.records[role], hours)

    def trusts(self, role: str, quarter: Sample) -> bool:
        return role in quarter.values and not self.state.records[role].floor

    def troubles(self, quarter: Sample, daylight_h: float, wintry: bool) -> Iterator[Trouble]:
        """The sources that were not trusted in this quarter hour, of those ever heard.

        Time is not held against a source while something else accounts for it: a logger that is
        down, snow on a light sensor, or an inverter that has been switched off on purpose.
        """
        values = quarter.values
        if not quarter.is_measured and self._is_logger_down(quarter.time):
            return
        for role in self._lights:
            darkness.note_day(role, self.state.records[role], quarter, self.sun_is_high)
        for role, name, record, low, high, _, _ in self._sources:
            if role in values and not record.floor:
                record.trusted_at, record.blind_h = quarter.time, 0.0
            elif record.heard_at:
                if role in AROUND:
                    excused = not quarter.is_measured or (wintry and record.floor)
                else:
                    excused = quarter.limit and not quarter.is_measured
                record.blind_h += 0.0 if excused else daylight_h
                yield _trouble(role, name, record, quarter, low <= record.value <= high, high)
        if self._feed:
            record = self.state.records.setdefault("modules", Record())
            if "heard" in quarter.values:
                record.trusted_at, record.blind_h = quarter.time, 0.0
            elif record.trusted_at:
                record.blind_h += daylight_h
                found = Trouble("watts", "", "unavailable", record.trusted_at, record.blind_h)
                yield found._replace(cause="stuck") if self._feed.all_frozen else found

    def _is_logger_down(self, time: float) -> bool:
        """The inverter and the sensors around it do not fail together by chance."""
        records = self.state.records
        around = max((records[role].heard_at for role in self.names if role in AROUND), default=0)
        inverter = max((record.heard_at for record in self._electrical), default=0)
        if self._feed and "modules" in records:
            inverter = records["modules"].trusted_at
        return time - max(around, inverter) > SILENT_S and abs(around - inverter) < TOGETHER_S

    def _is_stuck(self, role: str, record: Record, time: float, patience_s: float) -> bool:
        if role in AROUND or not record.is_still(time, STILL_AT_NIGHT_S):
            return record.is_still(time, patience_s)
        electrical = self._electrical
        link_is_down = len(electrical) > 1 and all(
            other.is_still(time, ALL_STILL_S) for other in electrical
        )
        return self.night or link_is_down or record.is_still(time, patience_s)

    def _rescaled(self, role: str, record: Record, value: float) -> float:
        rated = self._rated_w if role.endswith("watts") else self.rating.amps
        if role != "meter" and value * record.scale > MOST_SUNS * rated:
            record.scale = 1.0
        return value * record.scale

    def _add_output(self, reading: Reading, hours: float, values: Values) -> None:
        state, counted_wh = self.state, None
        if self._unitless in values:
            role, sun = self._unitless, (self.sun_is_high, self.night)
            watts = state.kilowatts.watts(reading.time, values[role], self._rated_w, *sun)
            values[role] = watts or 0.0
            if watts is None:
                del values[role]
        if self._feed:
            values.update(self._feed.output(reading))
        self._combine(values)
        if "meter" in values:
            watts, gained_wh = state.meter.read(reading.time, hours, values["meter"], self.rating)
            if "idle" not in values:
                counted_wh = gained_wh
                values.update({} if watts is None else {"watts": watts, "idle": not watts})
        watts = values.get("watts")
        self.gained_wh = (watts or 0.0) * hours if counted_wh is None else counted_wh
        self.stopped = state.flowing and bool(hours and values.get("idle"))
        if "grid_voltage" in values:
            if self.stopped:  # the voltage falls as soon as the inverter has left the grid
                values["grid_at_stop"] = max(state.grid_v, values["grid_voltage"])
            state.grid_v = values["grid_voltage"]
        if "idle" in values:
            share = values["amps"] / self.rating.amps if watts is None else watts / self._rated_w
            state.flowing = share > FLOWING

    def _combine(self, values: Values) -> None:
        """Work out the current and the power from whichever sources there are."""
        volts, amps, watts = values.get("volts"), values.get("amps"), values.get("watts")
        if amps is None and self._strings and all(role in values for role in self._strings):
            amps = sum(values[role] for role in self._strings)
        if amps is not None and amps < self._idle_a:
            if amps < 0:
                values["backflow_a"] = -amps
            if (watts or values.get("ac_watts", 0)) > FLOWING * self._rated_w:
                amps = None  # the power proves this sensor wrong
                values.pop("amps", None)
        collapsed = volts is not None and volts < self._collapsed_v
        if collapsed and (amps or 0) > FLOWING * self.rating.amps:
            volts, collapsed = None, False  # no current flows without a voltage
            del values["volts"]
        if watts is None:
            watts = values.get("ac_watts") if volts is None or amps is None else volts * amps
        if amps is None and watts is not None and volts and not collapsed:
            amps = watts / volts
        if watts is not None:
            values["watts"] = watts if watts > 0.0 else 0.0
            values["idle"] = 1.0 if watts < self._idle_w else 0.0
        if amps is not None:
            least_a = TRICKLE * self.rating.amps if collapsed else self._idle_a
            values["amps"] = amps if amps > 0.0 else 0.0
            values["idle"] = 1.0 if amps < least_a else 0.0


def _trouble(
    role: str, name: str, record: Record, quarter: Sample, possible: bool, high: float
) -> Trouble:
    found = Trouble(role, name, "failed", record.trusted_at or record.heard_at, record.blind_h)
    if record.heard_at < quarter.time - quarter.hours * HOUR_S:
        return found._replace(cause="unavailable")
    if record.floor:
        return found
    if not possible:
        factor = next((decade for decade in DECADES if 0 < record.value < decade * high), None)
        is_scale = factor and record.value not in BUS_ERRORS
        return found._replace(cause="scale", factor=factor) if is_scale else found
    if record.value > 0 and record.is_still(quarter.time, STILL_AT_NIGHT_S):
        return found._replace(cause="stuck", start=record.changed_at)
    return found._replace(cause="stuck") if role.endswith("temperature") else found
