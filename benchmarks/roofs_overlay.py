"""Faults laid over real readings, scaled to a string of ten modules, at many dates."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator
from typing import NamedTuple

from benchmarks.roofs_data import OVERLAYS, Roof, alter, feed
from twin.faults import DAY_S
from twin.monitor import Monitor

LEARNING_DAYS = 21
WATCHED_DAYS = 20


class Trial(NamedTuple):
    """`days` is the delay of the first notification, and `kinds` those that were notified."""

    fault: str
    start: float
    days: float | None
    kinds: list[str]

    @property
    def on_time(self) -> bool:
        return self.days is not None and self.days <= OVERLAYS[self.fault].target_days

    @property
    def right(self) -> bool:
        return self.kinds == [OVERLAYS[self.fault].kind]


def trials(roof: Roof, every_days: float) -> Iterator[Trial]:
    """A fractional interval moves the onset through the hours of the day."""
    roof = roof.of_ten_modules()
    times = [reading.time for reading in roof.readings]
    healthy, fed = Monitor(roof.plant), 0
    start = times[0] + LEARNING_DAYS * DAY_S
    while start + WATCHED_DAYS * DAY_S < times[-1]:
        first, last = bisect(times, start), bisect(times, start + WATCHED_DAYS * DAY_S)
        feed(healthy, roof.readings[fed:first])
        fed, stored = first, healthy.dump()
        stored["faults"] = []
        for name, overlay in OVERLAYS.items():
            if roof.array.sensors.light or not overlay.needs_light:
                monitor = Monitor(roof.plant, stored)
                feed(monitor, alter(roof.array, roof.readings[first:last], overlay.change))
                yield _outcome(name, start, monitor)
        start += every_days * DAY_S


def _outcome(name: str, start: float, monitor: Monitor) -> Trial:
    """The files' real outages are notified too, and do not count against another fault."""
    dead = OVERLAYS[name].kind == "no_output"
    told = [f for f in monitor.log.history if f.notified and (dead or f.kind != "no_output")]
    days = (told[0].confirmed - start) / DAY_S if told else None
    return Trial(name, start, days, [fault.kind for fault in told])
