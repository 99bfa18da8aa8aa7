"""No output while there is light: one stop, from its first quarter hour to its last."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..faults import Cause
from ..numbers import DAY_S, HOUR_S
from .finding import Finding, Weight, over
from .looks import HIGH_SUN_DEG, Look
from .repeats import LIMIT, Repeats

FLOWING_SUNS = 0.12  # neither dusk nor snow goes from this to nothing at once
STILL_BRIGHT_SUNS = 0.2  # of a cloudless sky: the light that was there has not gone with the sun
JUST_NOW_S = 1.6 * HOUR_S  # hourly means show a stop an hour late
NIGHT_S = 6 * HOUR_S
RECORDED_H, TOLD_H = 0.45, 2.9  # of sure light
LIKELY_TOLD_H, LONG_H = 4.9, 12.0  # of likely light
WHOLE_DAY_S = 20 * HOUR_S  # since the last output
SHORT_DAY_TOLD_H = 1.9  # beside an array that runs, where noon is low: most of such a day
SHORTEST_DAY_H = 1.2  # a northern December has little more daytime
# Under a low sun, thick cloud can keep an inverter asleep: for longer than this, it does not.
GLOOM_S, GLOOM_WITH_VOLTAGE_S = 44 * HOUR_S, 6 * DAY_S
UNUSUAL_H = 1.4  # a battery has room again in the morning, and prices are up
MOSTLY = 0.7
RESUMED = 0.5  # of a quarter hour


@dataclass
class Stop:
    """The hours count daytime, light that is likely and sure, and how the voltage stood.

    It is `shared` if it began as a deliberate stop does, and `free_h` counts the time in which
    another array ran free. `unusual_h` is the light of a morning without output, before the hour
    at which deliberate stops have begun. `owed_wh` is the part of `lost_wh` that no finding has
    carried yet. Once it has been `told` as an outage, it stays one.
    """

    start: float
    abrupt: bool
    shared: bool
    last: float = 0.0
    slot: int = 0
    ran_first: bool = False
    overnight: bool = False
    day_h: float = 0.0
    likely_h: float = 0.0
    unusual_h: float = 0.0
    sure_h: float = 0.0
    free_h: float = 0.0
    collapsed_h: float = 0.0
    tracking_h: float = 0.0
    lost_wh: float = 0.0
    owed_wh: float = 0.0
    has_voltage: bool = False
    whole: bool = False
    told: bool = False
    found: str = ""

    @property
    def is_misread(self) -> bool:
        """Without current the voltage would rise, so the current's sensor is at fault."""
        return self.tracking_h > MOSTLY * self.likely_h and not self.told

    @property
    def is_cut(self) -> bool:
        return self.collapsed_h > (1 - MOSTLY) * self.day_h

    @property
    def looks_deliberate(self) -> bool:
        alike = self.shared and self.free_h <= (1 - MOSTLY) * self.day_h
        return alike and self.unusual_h < UNUSUAL_H and not self.is_misread


@dataclass
class Outage:
    """`produced_at` is 0 for an array that has never given anything, and `flowed_at` is when it
    last gave too much for dusk or snow to end it at once. After output at night, the clock or the
    place may be wrong, and the sun's height says nothing."""

    stop: Stop | None = None
    produced_at: float = 0.0
    flowed_at: float = 0.0
    night_output_at: float = 0.0

    def is_plain(self, time: float) -> bool:
        """Whether the array is known to be stopped, so that nothing else can excuse it."""
        stop = self.stop
        if stop:
            return stop.abrupt or stop.whole or stop.likely_h > TOLD_H
        return time - self.flowed_at < JUST_NOW_S

    def ran_today(self, time: float) -> bool:
        return time - self.produced_at < NIGHT_S

    def is_long_gone(self, time: float) -> bool:
        return time - self.produced_at > GLOOM_S

    def update(
        self, look: Look, excused: bool, repeats: Repeats, asks: bool, sensor: str
    ) -> Iterator[Finding]:
        """Take a quarter hour. It is `excused` by snow or a limit. `asks` is false once the
        owner has said that stops are not intended. `sensor` is the source of the output."""
        sample = look.sample
        if sample.idle < RESUMED:
            if self.stop:
                yield from self._end(self.stop, sample.time, repeats, sensor)
            self.produced_at = sample.time
            if look.point.suns > FLOWING_SUNS or look.held:
                self.flowed_at = sample.time
            elif not (sample.stops or sample.idle):
                self.flowed_at = 0.0
        elif look.daytime and not excused and (self.produced_at or look.open_circuit):
            if not self.stop:
                self.stop = self._begin(look, repeats, asks)
            self._count(self.stop, look, repeats.is_usual(look))
            yield from self._judge(self.stop, look, repeats, sensor)

    def _begin(self, look: Look, repeats: Repeats, asks: bool) -> Stop:
        time = look.sample.time
        start, ran = time - look.sample.hours * HOUR_S / 2, self.ran_today(time)
        shared = asks and (ran or repeats.has_habit(time)) and not repeats.grid_was_high(start)
        return Stop(start, self.is_plain(time), shared, time, look.sky.slot, ran)

    def _count(self, stop: Stop, look: Look, usual: bool) -> None:
        """Any witness of light counts, so that none can hide an outage by failing."""
        sample = look.sample
        hours = sample.hours * sample.idle
        stop.overnight |= sample.time - stop.last > NIGHT_S
        just_shone = stop.abrupt and not stop.overnight and look.plane.clear > STILL_BRIGHT_SUNS
        sure = look.is_lit or (just_shone and not look.light.sharp)
        likely = sure or (look.may_be_lit and sample.time - self.night_output_at > DAY_S)
        stop.last = sample.time
        stop.shared &= not (look.is_cut_off and sure and not stop.overnight)
        stop.shared &= not self.is_long_gone(sample.time)
        stop.has_voltage |= sample.volts == sample.volts
        stop.day_h += hours
        stop.likely_h += hours * likely
        stop.unusual_h += hours * (likely and not usual and (stop.overnight or not stop.ran_first))
        stop.sure_h += hours * sure
        stop.free_h += hours * bool(look.others.free)
        stop.collapsed_h += hours * look.collapsed
        stop.tracking_h += hours * (likely and look.tracked)
        if look.expected_w > look.point.watts:
            stop.lost_wh += (lost_wh := (look.expected_w - look.point.watts) * sample.hours)
            stop.owed_wh += lost_wh

    def _weight(self, stop: Stop, look: Look) -> Weight:
        blank_s = stop.last - (self.produced_at or stop.start)
        gloom_s = GLOOM_WITH_VOLTAGE_S if stop.has_voltage else GLOOM_S
        day_h = SHORTEST_DAY_H if look.sky.noon_deg < HIGH_SUN_DEG else TOLD_H
        whole = stop.likely_h > day_h and blank_s > WHOLE_DAY_S
        whole |= stop.likely_h > LONG_H or (blank_s > gloom_s and stop.day_h > LIKELY_TOLD_H)
        if whole and not stop.looks_deliberate:
            return "insist"
        likely = stop.likely_h > LIKELY_TOLD_H and not stop.overnight
        short_day = look.sky.noon_deg < HIGH_SUN_DEG and stop.free_h > SHORT_DAY_TOLD_H
        return (
            "tell"
            if stop.sure_h > (SHORT_DAY_TOLD_H if short_day else TOLD_H) or likely
            else "record"
        )

    def _judge(self, stop: Stop, look: Look, repeats: Repeats, sensor: str) -> Iterator[Finding]:
        weight = self._weight(stop, look)
        stop.whole |= weight == "insist"
        if stop.is_misread or stop.found == "sensor":
            if weight != "record":
                if stop.found == "outage":
                    yield over("no_output", stop.last)
                stop.found, stop.owed_wh = "sensor", 0.0
                facts = {"cause": "failed", "alternative": "no_output"}
                yield Finding("sensor", stop.start, subject=sensor, facts=facts)
        elif stop.looks_deliberate and weight == "tell":
            stop.found = LIMIT
            yield repeats.question(stop.start, _take_cost(stop), stop.last)
        elif weight != "record" or stop.found or (stop.sure_h > RECORDED_H and not repeats.is_open):
            if stop.found == LIMIT:
                repeats.withdraw(stop.start)
            stop.found, stop.told = "outage", stop.told or weight != "record"
            finding = _outage(stop, weight, 0.0 if stop.looks_deliberate else _take_cost(stop))
            if look.sky.snow_season and not (stop.abrupt or stop.sure_h > RECORDED_H):
                finding.facts["alternative"] = "snow"
            yield finding

    def _end(self, stop: Stop, time: float, repeats: Repeats, sensor: str) -> Iterator[Finding]:
        """The cost of a stop that looked deliberate has waited, in case it became a question."""
        self.stop = None
        if stop.found == "sensor":
            yield over("sensor", time, sensor)
            return
        if stop.found == "outage":
            yield _outage(stop, "record", _take_cost(stop))
            yield over("no_output", time)
        if stop.found == LIMIT and stop.ran_first:
            repeats.note_habit(stop.slot, time)
        if stop.sure_h and not (stop.is_misread or stop.whole):
            repeats.add_stop(stop.start, stop.last, stop.looks_deliberate)
            repeats.add_loss(stop.lost_wh, stop.owed_wh)


def _outage(stop: Stop, weight: Weight, cost_wh: float) -> Finding:
    cause: Cause = "zero_voltage" if stop.is_cut else "open_circuit"
    facts: dict[str, Any] = {"cause": cause if stop.has_voltage else "", "loss_fraction": 1.0}
    facts |= {"alternative": None, "stops": None}  # it may have been known as something else
    return Finding("no_output", stop.start, weight, facts=facts, cost_wh=cost_wh)


def _take_cost(stop: Stop) -> float:
    cost_wh, stop.owed_wh = stop.owed_wh, 0.0
    return cost_wh
