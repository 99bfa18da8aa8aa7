"""Short outages that add up: an inverter that trips, or one that is switched on purpose."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from ..numbers import DAY_S, HOUR_S
from .finding import Finding, over
from .looks import Look

LIMIT, TRIPS = "limit", "trips"  # the subjects of the two faults
MEMORY_S = 30 * DAY_S
LEAST_DAYS, MANY_STOPS = 3, 10  # or two days with that many stops
# Without the worst day, stops must have cost this many days' energy in a week, or in a month.
LEAST_LOSS_DAYS = {7 * DAY_S: 0.4, MEMORY_S: 1.0}
QUIET_DAYS = 5  # this many days of readings without a stop end the fault
ERRATIC_STOPS, ERRATIC_S = 3, 2 * HOUR_S
# Before half past eight, solar time, or this many hours' worth of full sun, no battery is full.
# An automation may stop an inverter that early, but only once.
EARLY_SLOT, EARLY_SUN_H, EARLY_STOPS = 17, 0.4, 2
HABIT_MEMORY_S = 60 * DAY_S
MOSTLY = 0.5
LONE_DAY = 1 / 3  # of the mean number of stops: an early day with fewer does not date the fault
# Inverters disconnect at 10 % over the nominal voltage; these are a little under that.
HIGH_GRID_V = ((130.0, 150.0), (251.0, 300.0))
GRID_MEMORY_S = HOUR_S / 2


@dataclass
class Tally:
    """One day's stops. The odd ones could not have been deliberate. `owed_wh` is the part of
    `lost_wh` that no finding has carried yet, and `grid_v` is the highest that was too high."""

    start: float = 0.0
    stops: int = 0
    odd_stops: int = 0
    early_stops: int = 0
    lost_wh: float = 0.0
    owed_wh: float = 0.0
    expected_wh: float = 0.0
    sun_h: float = 0.0
    grid_v: float = 0.0

    @property
    def is_odd(self) -> bool:
        return self.odd_stops > MOSTLY * self.stops or self.early_stops >= EARLY_STOPS


@dataclass
class Repeats:
    """`subject` is that of the open fault, if there is one, and `since` when that began.
    `usual_slot` is the earliest half hour in which deliberate stops have begun, up to `usual_at`.
    """

    days: list[Tally] = field(default_factory=list)
    today: Tally = field(default_factory=Tally)
    last_stop: float = 0.0
    high_grid_at: float = 0.0
    quiet_days: int = 0
    subject: str = ""
    since: float = 0.0
    stops: int = 0
    usual_slot: int = 0
    usual_at: float = 0.0

    @property
    def is_open(self) -> bool:
        return bool(self.subject)

    def is_erratic(self, time: float) -> bool:
        """Whether stops too short to be seen are likely in every quarter hour."""
        last = self.days[-1] if self.days and not self.quiet_days else Tally()
        if last.stops >= ERRATIC_STOPS and (last.is_odd or self.subject == TRIPS):
            return True
        today = self.today
        return today.stops >= ERRATIC_STOPS and (today.is_odd or time - self.last_stop < ERRATIC_S)

    def has_habit(self, time: float) -> bool:
        return time - self.usual_at < HABIT_MEMORY_S

    def is_usual(self, look: Look) -> bool:
        """Whether the inverter has been stopped on purpose at this time of day."""
        return self.has_habit(look.sample.time) and look.sky.slot >= self.usual_slot - 1

    def note_habit(self, slot: int, time: float) -> None:
        self.usual_slot = min(self.usual_slot, slot) if self.has_habit(time) else slot
        self.usual_at = time

    def grid_was_high(self, time: float) -> bool:
        return time - self.high_grid_at < GRID_MEMORY_S

    def note_grid(self, look: Look) -> None:
        grid_v = look.sample.values.get("grid_at_stop")
        if grid_v and any(low <= grid_v < high for low, high in HIGH_GRID_V):
            self.high_grid_at = look.sample.time
            self.today.grid_v = max(self.today.grid_v, grid_v)

    def update(self, look: Look, excused: bool, in_stop: bool, asks: bool) -> None:
        """Take a quarter hour. A longer stop is added when it ends, with its cost."""
        sample, today = look.sample, self.today
        if not look.daytime:
            return
        today.expected_wh += look.expected_w * sample.hours if look.expected_w > 0 else 0.0
        today.sun_h += look.point.suns * sample.hours if look.point.suns > 0 else 0.0
        if (look.sky.slot < EARLY_SLOT or today.sun_h < EARLY_SUN_H) and not sample.limit:
            today.early_stops += sample.stops
        if excused:
            return
        alike = asks and not (look.others.free or self.grid_was_high(sample.time))
        for _ in range(sample.stops - in_stop):
            self.add_stop(sample.time, sample.time, alike)
        if not in_stop and (sample.idle or self.is_erratic(sample.time)):
            short_wh = (look.expected_w - look.point.watts) * sample.hours
            if short_wh > 0:
                self.add_loss(short_wh, short_wh)

    def add_stop(self, start: float, end: float, looks_deliberate: bool) -> None:
        today = self.today
        self.last_stop, today.start = end, today.start or start
        today.stops += 1
        today.odd_stops += not looks_deliberate

    def add_loss(self, lost_wh: float, owed_wh: float) -> None:
        self.today.lost_wh += lost_wh
        self.today.owed_wh += owed_wh

    def question(self, start: float, cost_wh: float, now: float) -> Finding:
        """For a long stop that looks deliberate."""
        if not self.subject:
            self.subject, self.since = LIMIT, start
        self.last_stop, self.quiet_days = now, 0
        return self._finding(start, cost_wh)

    def withdraw(self, start: float) -> None:
        """The stop that began then was no deliberate one after all."""
        if self.subject == LIMIT and self.since >= start:
            self.subject = ""

    def answered(self, intended: bool) -> None:
        if self.subject == LIMIT:
            self.subject = "" if intended else TRIPS
        if intended and not self.subject:
            self.days, self.today, self.stops = [], Tally(), 0

    def review(self, now: float) -> Iterator[Finding]:
        """Close the day."""
        today, self.today = self.today, Tally()
        self.days = [day for day in self.days if now - day.start < MEMORY_S]
        if today.stops:
            self.days.append(today)
            self.quiet_days = 0
            yield from self._judge()
        elif today.expected_wh:
            self.quiet_days += 1
            if self.subject and self.quiet_days >= QUIET_DAYS:
                yield over("no_output", self.last_stop, self.subject)
                self.subject, self.stops = "", 0

    def _judge(self) -> Iterator[Finding]:
        days = self.days
        stops, lost_wh = sum(day.stops for day in days), sum(day.lost_wh for day in days)
        expected_wh = sum(day.expected_wh for day in days)
        adds_up = any(_adds_up(days, *least) for least in LEAST_LOSS_DAYS.items())
        latest = days[-LEAST_DAYS:]
        odd = sum(day.is_odd for day in latest) > MOSTLY * len(latest)
        subject = (TRIPS if odd or self.subject == TRIPS else LIMIT) if adds_up else self.subject
        if not subject:
            return
        start = next(day.start for day in days if day.stops >= LONE_DAY * stops / len(days))
        if self.subject == LIMIT != subject:
            start = next(day.start for day in days if day.is_odd)
        self.stops = self.stops + days[-1].stops if self.subject == subject else stops
        self.subject, self.since = subject, self.since if self.subject == subject else start
        finding = self._finding(start, sum(day.owed_wh for day in days))
        finding.facts |= {
            "stops": self.stops,
            "loss_fraction": min(lost_wh / expected_wh, 1.0) if expected_wh else 0.0,
            "grid_voltage_v": round(max(day.grid_v for day in days)) or None,
        }
        for day in days:
            day.owed_wh = 0.0
        yield finding

    def _finding(self, start: float, cost_wh: float) -> Finding:
        facts = {"cause": "trips" if self.subject == TRIPS else "maybe_intended"}
        return Finding("no_output", start, subject=self.subject, facts=facts, cost_wh=cost_wh)


def _adds_up(days: list[Tally], span_s: float, least_days: float) -> bool:
    days = [day for day in days if days[-1].start - day.start < span_s]
    stops, losses = sum(day.stops for day in days), [day.lost_wh for day in days]
    often = len(days) >= LEAST_DAYS or (len(days) > 1 and stops >= MANY_STOPS)
    day_wh = sum(day.expected_wh for day in days) / len(days)
    return often and sum(losses) - max(losses) > least_days * day_wh
