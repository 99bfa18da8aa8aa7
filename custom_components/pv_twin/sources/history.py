"""Readings from the recorder. Everything here blocks, and runs in the recorder's executor.

Statistics come first, since a sensor that changes every second has a million states a fortnight:
five-minute means while the recorder keeps them, hourly means before that. A source without
statistics, such as a weather entity, is averaged from its states over the same slots.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import datetime
from itertools import pairwise
from typing import Literal

from homeassistant.components.recorder import history, statistics
from homeassistant.core import HomeAssistant, State

from ..twin.plant import Quantity
from ..twin.readings import Reading
from .units import converter, value_of

FINE_S = 300
HOUR_S = 3600

type Slots = dict[float, dict[str, float]]
"""Means by the start of their slot, then by source."""


def recorded_readings(
    hass: HomeAssistant, sources: Mapping[str, Quantity], start: datetime, end: datetime
) -> list[Reading]:
    """The readings of a span that starts on the hour, each stamped at the middle of its slot."""
    slots, slot_s = _statistics(hass, sources, start, end, "5minute"), FINE_S
    hourly = _statistics(hass, sources, start, end, "hour")
    if (len(hourly) - 1) * HOUR_S > len(slots) * FINE_S:
        slots, slot_s = hourly, HOUR_S
    covered = {source for values in slots.values() for source in values}
    for source in sources.keys() - covered:
        states = history.get_significant_states(
            hass, start, end, [source], significant_changes_only=False
        )
        timeline = [
            (max(state.last_updated_timestamp, start.timestamp()), value_of(state, sources[source]))
            for state in states.get(source, ())
            if isinstance(state, State)
        ]
        for slot, mean in _means([*timeline, (end.timestamp(), None)], slot_s):
            slots[slot][source] = mean
    # While Home Assistant is down, the recorder seems to hold every last value: that is a gap.
    return [
        Reading(slot + slot_s / 2, values)
        for slot, values in sorted(slots.items())
        if slot + slot_s <= end.timestamp() and not _same(values, slots.get(slot - slot_s))
    ]


def _statistics(
    hass: HomeAssistant,
    sources: Mapping[str, Quantity],
    start: datetime,
    end: datetime,
    period: Literal["5minute", "hour"],
) -> Slots:
    by_unit: dict[tuple[str | None, str | None], set[str]] = defaultdict(set)
    for source, (_, meta) in statistics.get_metadata(hass, statistic_ids=set(sources)).items():
        by_unit[meta["unit_class"], meta["unit_of_measurement"]].add(source)
    slots: Slots = defaultdict(dict)
    for (unit_class, unit), ids in by_unit.items():
        as_stored = {unit_class: unit} if unit_class and unit else None
        found = statistics.statistics_during_period(
            hass, start, end, ids, period, as_stored, {"mean"}
        )
        for source, rows in found.items():
            convert = converter(unit, sources[source])
            for row in rows:
                if convert and (mean := row.get("mean")) is not None:
                    slots[row["start"]][source] = convert(mean)
    return slots


def _means(
    timeline: list[tuple[float, float | None]], slot_s: int
) -> Iterator[tuple[float, float]]:
    """Time-weighted means, for the slots in which the source had a value half of the time."""
    sums: dict[float, float] = defaultdict(float)
    seconds: dict[float, float] = defaultdict(float)
    for (time, value), (until, _) in pairwise(timeline):
        while value is not None and time < until:
            slot = time - time % slot_s
            step_end = min(until, slot + slot_s)
            sums[slot] += value * (step_end - time)
            seconds[slot] += step_end - time
            time = step_end
    return ((slot, sums[slot] / span) for slot, span in seconds.items() if span >= slot_s / 2)


def _same(values: dict[str, float], before: dict[str, float] | None) -> bool:
    return before is not None and all(
        source in before and abs(value - before[source]) < 1e-9 for source, value in values.items()
    )
