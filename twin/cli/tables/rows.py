"""From the sorted rows of wide tables that have the same sources, to readings."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from ...readings import Reading
from .layouts import Wide
from .timeline import Record

APART_SHARE = 0.1  # voltage and current that share fewer rows than this are logged one by one


def are_logged_apart(tables: Sequence[Wide]) -> bool:
    """Whether each row is one sensor's change, and not a whole reading."""
    return any(
        sum(wide.shared_rows[pair] for wide in tables)
        < APART_SHARE * min(sum(wide.columns[name].count for wide in tables) for name in pair)
        for pair in tables[0].shared_rows
    )


def changes_from_rows(records: Iterable[Record]) -> Iterator[Record]:
    return (
        [time, line, index, value]
        for time, line, _, *values in records
        for index, value in enumerate(values)
        if value == value
    )


def readings_from_rows(records: Iterable[Record], tables: Sequence[Wide]) -> Iterator[Reading]:
    places = [(name, place) for place, name in enumerate(tables[0].columns, 3)]
    new = tuple.__new__  # calling `Reading` would take a third of this loop's time
    moment: list[Reading] = []
    time = None
    for record in records:
        values = {}
        for name, place in places:
            value = record[place]
            if value == value:
                values[name] = value
        if record[0] == time:
            _join(moment, Reading(record[0], values), tables[int(record[2])], int(record[1]))
            continue
        yield from moment
        time = record[0]
        moment = [new(Reading, (time, values))]
    yield from moment


def _join(moment: list[Reading], reading: Reading, wide: Wide, line: int) -> None:
    """Rows of one time are one reading, unless they contradict each other."""
    for place in {0, len(moment) - 1}:
        known = moment[place].values
        if all(known.get(name, value) == value for name, value in reading.values.items()):
            moment[place] = Reading(reading.time, {**known, **reading.values})
            return
    moment.insert(0 if wide.clock.newest_first else len(moment), reading)
    wide.table.remark(
        "same time",
        "another row has the same time and other values; read both. If these are several "
        f"devices, pick one with --where COLUMN=TEXT{' or --sheet' * wide.table.file.is_sheet}",
        line,
    )
