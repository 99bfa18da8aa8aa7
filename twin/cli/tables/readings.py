"""A file of readings: one column for each source, or Home Assistant's history download."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np

from ...plant import Plant
from ...readings import Reading
from .header import DATA_CELL
from .history import readings_from_changes
from .numbers import Floats, NumberColumn
from .options import DETECT, ReadOptions
from .output import print_warning
from .table import Batch, Table, Warn, listed, missing_message, shown
from .timeline import Record, Timeline
from .times import TimeColumn

HISTORY_COLUMNS = ("entity_id", "state")
MAX_ENTITIES = 10_000  # remembered for the message about a missing one
PROGRESS_ROWS = 1000
APART_SHARE = 0.1  # voltage and current that share fewer rows than this are logged one by one

Progress = Callable[[str, float], None]


def read_readings(
    path: Path | str,
    plant: Plant,
    options: ReadOptions = DETECT,
    warn: Warn = print_warning,
    progress: Progress = lambda stage, share: None,
) -> Iterator[Reading]:
    """The plant's readings in time order. All of the file is checked before the first is given."""
    table = Table(path, [*plant.sources, *HISTORY_COLUMNS], options)
    is_history = all(table.header.matches(name) for name in HISTORY_COLUMNS)
    file = _History(table, plant) if is_history else _Wide(table, plant)
    for batch, times, is_utc in _timed(table, file.times, file.number_columns):
        file.add(batch, times, is_utc)
        progress("Reading", table.file.share_read)
    file.check()
    for column in file.columns.values():
        column.finish()
    if not any(column.count for column in file.columns.values()):
        raise table.error(f"there are no values for {listed(list(plant.sources))}")
    table.report(warn)
    records = file.timeline.records()
    yield from file.readings(chain.from_iterable(_counted(records, file.timeline.count, progress)))
    table.report(warn)


class _Wide:
    """One row for each moment."""

    def __init__(self, table: Table, plant: Plant) -> None:
        self._table = table
        self._sources = plant.sources
        picked = table.pick(self._sources)
        self.number_columns = list(picked.values())
        self.columns = {
            name: NumberColumn(table, column, name, self._sources[name], table.header.names[column])
            for name, column in picked.items()
        }
        self.times = TimeColumn(table, self.number_columns, plant.time_zone)
        self.timeline = Timeline(table, self.times.zone)
        pairs = ((array.voltage, array.current or array.power) for array in plant.arrays)
        self._shared_rows = {(first, second): 0 for first, second in pairs if first and second}

    def add(self, batch: Batch, times: Floats, is_utc: Floats) -> None:
        values = {name: column.read(batch) for name, column in self.columns.items()}
        for first, second in self._shared_rows:
            both = ~np.isnan(values[first]) & ~np.isnan(values[second])
            self._shared_rows[first, second] += int(np.count_nonzero(both))
        self.timeline.add(np.column_stack([times, batch.lines, *values.values()]), is_utc)

    def check(self) -> None:
        """Nothing more to check: the header has shown that every source is there."""

    def readings(self, records: Iterator[Record]) -> Iterator[Reading]:
        if not any(
            rows < APART_SHARE * min(self.columns[name].count for name in pair)
            for pair, rows in self._shared_rows.items()
        ):
            return self._row_by_row(records)
        changes = (
            [time, line, index, value]
            for time, line, *values in records
            for index, value in enumerate(values)
            if value == value
        )
        return readings_from_changes(changes, self._sources)

    def _row_by_row(self, records: Iterator[Record]) -> Iterator[Reading]:
        names = list(self.columns)
        moment: list[Reading] = []
        for time, line, *numbers in records:
            values = {name: v for name, v in zip(names, numbers, strict=True) if v == v}
            if moment and time == moment[0].time:
                self._join(moment, Reading(time, values), int(line))
            else:
                yield from moment
                moment = [Reading(time, values)]
        yield from moment

    def _join(self, moment: list[Reading], reading: Reading, line: int) -> None:
        """Rows of one time are one reading, unless they contradict each other."""
        for place in {0, len(moment) - 1}:
            known = moment[place].values
            if all(known.get(name, value) == value for name, value in reading.values.items()):
                moment[place] = Reading(reading.time, {**known, **reading.values})
                return
        moment.insert(0 if self.timeline.newest_first else len(moment), reading)
        self._table.remark(
            "same time",
            "an earlier row has the same time and other values; read both. "
            "If the file holds several devices, pick one with --where COLUMN=TEXT",
            line,
        )


class _History:
    """One row for each change of an entity's state."""

    def __init__(self, table: Table, plant: Plant) -> None:
        self._table = table
        self._sources = plant.sources
        self._entity, state = table.pick(HISTORY_COLUMNS).values()
        self.number_columns = [state]
        self.columns = {
            name: NumberColumn(table, state, name, quantity, name)
            for name, quantity in self._sources.items()
        }
        self.times = TimeColumn(table, (self._entity, state), plant.time_zone)
        self.timeline = Timeline(table, self.times.zone)
        self._indices = {name: index for index, name in enumerate(self._sources)}
        self._entities: dict[str, str | None] = {}

    def add(self, batch: Batch, times: Floats, is_utc: Floats) -> None:
        places = defaultdict(list)
        for place, entity in enumerate(batch.cells(self._entity)):
            places[entity].append(place)
        for entity, rows in places.items():
            name = self._source(entity.strip())
            if name is not None:
                own, index = batch.only(rows), self._indices[name]
                values = self.columns[name].read(own)
                records = np.column_stack([times[rows], own.lines, [index] * len(rows), values])
                self.timeline.add(records, is_utc[rows], index)

    def check(self) -> None:
        found = set(self._entities.values())
        if missing := [name for name in self._sources if name not in found]:
            raise self._table.error(missing_message("entity", missing, list(self._entities)))

    def readings(self, records: Iterator[Record]) -> Iterator[Reading]:
        return readings_from_changes(records, self._sources)

    def _source(self, entity: str) -> str | None:
        """The source that an entity is. A plant file may leave out `sensor.`."""
        spellings = (entity, entity.lower(), entity.removeprefix("sensor."))
        name = next((spelling for spelling in spellings if spelling in self._sources), None)
        if name or len(self._entities) < MAX_ENTITIES:
            self._entities[entity] = name
        return name


def _timed(
    table: Table, column: TimeColumn, number_columns: list[int]
) -> Iterator[tuple[Batch, Floats, Floats]]:
    """The rows that have a time. Others are titles, sums or footers, or else a mistake."""
    damaged: tuple[str, int] | None = None
    rows = 0
    for batch in table.batches():
        times, is_utc = column.read(batch)
        readable = ~np.isnan(times)
        for place in np.flatnonzero(~readable):
            row, line = batch.rows[place], batch.lines[place]
            has_numbers = any(DATA_CELL.match(row[i][:40]) for i in number_columns)
            if not table.is_header(row, line) and has_numbers:
                cell = column.cell(row)
                table.remark("no time", f"{shown(cell)} is not a time; left the row out", line)
                if damaged is None and cell[:1].isdigit():
                    damaged = (cell, line)
        kept = np.flatnonzero(readable)
        if not kept.size:
            continue
        if damaged and damaged[1] < batch.lines[kept[-1]]:
            raise table.error(f"{shown(damaged[0])} is not a time like the others", damaged[1])
        rows += kept.size
        yield (batch if readable.all() else batch.only(kept.tolist())), times[kept], is_utc[kept]
    if damaged and not rows:
        raise table.error(f"{shown(damaged[0])} is not a time, or not in that order", damaged[1])
    if not rows:
        raise table.no_rows()


def _counted(
    records: Iterator[Record], total: int, progress: Progress
) -> Iterator[Iterator[Record]]:
    for done in range(0, total, PROGRESS_ROWS):
        progress("Replaying", done / total)
        yield islice(records, PROGRESS_ROWS)
