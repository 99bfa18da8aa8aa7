"""Finds the columns that hold a table's time, and the zone that the file states."""

from __future__ import annotations

import re
from collections.abc import Collection
from datetime import tzinfo
from typing import Literal, NamedTuple

from .dates import counted_time, days_of, split_stamp
from .header import plain
from .table import Batch, Table, listed, shown
from .zones import zone_mentioned

SAMPLE_ROWS = 60
TIME_NAME = re.compile(
    r"time|date|stamp|epoch|unix|zeit|datum|fecha|hora|heure|tijd|tempo|data|lastchanged|lastupdated"
    r"|^(t|ts|dt|utc|ora|day|tag|when|start)$"
)
ZONE_LABEL = re.compile(r"time\s?zone|zeitzone|times? (are )?in\b", re.IGNORECASE)
PARTS = ("year", "month", "day", "hour", "minute", "second")

Content = Literal["stamp", "date", "clock", "count"]


class TimeLayout(NamedTuple):
    """`columns` is one with date and time, a date and a clock, or year, month, day, hour, ..."""

    columns: tuple[int, ...]
    counted: bool  # Unix time or spreadsheet serials


def find_layout(table: Table, sources: Collection[int]) -> TimeLayout:
    header = table.header
    batch = next(table.batches(), None)
    if batch is None:
        raise table.no_rows()
    others = [column for column in range(len(header.names)) if column not in sources]
    contents = {column: _content(batch, column, header.names[column]) for column in others}
    dated = [column for column in others if contents[column] in ("stamp", "date", "count")]
    clocks = [column for column in others if contents[column] == "clock"]
    if name := table.options.time_column:
        chosen = table.pick([name])[name]
        contents[chosen] = _content(batch, chosen, "time")
        dated = dated if chosen in clocks else [chosen]
        clocks = [chosen] if chosen in clocks else clocks
    if not dated:
        return _parts(table, batch, others)
    ranks = {column: _rank(table, batch, column, contents[column]) for column in dated}
    column, *rivals = (other for other in dated if ranks[other] == max(ranks.values()))
    if rivals:
        names = listed([header.label(other) for other in (column, *rivals)])
        table.remark("time", f"{names} all hold times; read the first. --time-column picks one")
    counted = contents[column] == "count"
    if _has_clock(batch, column, counted) or (not clocks and contents[column] != "date"):
        return TimeLayout((column,), counted)
    if not clocks:
        raise table.error(
            f"{shown(header.names[column])} has dates but no time of day; "
            "export readings at least hourly, not daily totals"
        )
    return TimeLayout((column, min(clocks, key=lambda clock: abs(clock - column))), counted)


def stated_zone(table: Table, layout: TimeLayout) -> tzinfo | None:
    """The zone in the time column's heading, or in a title row that is about the zone."""
    header = table.header
    texts = [
        text
        for column in layout.columns
        for text in (header.names[column], *header.notes_of(column))
    ]
    texts += [text for row in header.titles if ZONE_LABEL.search(text := " ".join(row))]
    return next(filter(None, (zone_mentioned(text[:300]) for text in texts)), None)


def _sample(batch: Batch, column: int) -> list[str]:
    cells = [cell for cell in batch.cells(column) if cell.strip()]
    return cells[:: max(len(cells) // SAMPLE_ROWS, 1)]


def _content(batch: Batch, column: int, name: str) -> Content | None:
    """What most cells of a column are. A bare number is a time only under a name that says so."""
    named = bool(TIME_NAME.search(plain(name))) or not name
    cells = _sample(batch, column)
    if not named and not any(_kind(cell, named) for cell in cells[:5]):
        return None
    kinds = [_kind(cell, named) for cell in cells]
    found = [kind for kind in kinds if kind]
    if not found or len(found) < len(kinds) / 3:
        return None
    return "stamp" if "stamp" in found else max(found, key=found.count)


def _kind(cell: str, named: bool) -> Content | None:
    if not named and re.fullmatch(r"[-+]?\d*[.,]?\d*", cell.strip()):
        return None
    day, clock = split_stamp(cell)
    if days_of(day):
        return "stamp" if clock else "date"
    if clock and not day:
        return "clock"
    return "count" if named and counted_time(cell) else None


def _has_clock(batch: Batch, column: int, counted: bool) -> bool:
    """Whether the time of day varies. A spreadsheet writes dates as midnight."""
    cells = _sample(batch, column)
    if counted:
        return any(time[1] or time[0] % 86400 for time in map(counted_time, cells) if time)
    return len({split_stamp(cell)[1] for cell in cells} - {""}) > 1


def _rank(table: Table, batch: Batch, column: int, content: Content | None) -> tuple[bool, ...]:
    """Prefer a column that varies, then one that is spelled out, then one with a zone."""
    cells = _sample(batch, column)
    zoned = re.search(r"(Z|[-+]\d\d:?\d\d)$", split_stamp(cells[0])[1]) if cells else None
    return (
        len(set(cells)) > len(cells) / 4,
        content == "stamp",
        bool(zoned or zone_mentioned(table.header.names[column][:300])),
    )


def _parts(table: Table, batch: Batch, others: list[int]) -> TimeLayout:
    header = table.header
    columns: list[int] = []
    for part in PARTS:
        if not header.matches(part):
            break
        columns.append(header.matches(part)[0])
    if len(columns) > PARTS.index("hour"):
        return TimeLayout(tuple(columns), False)
    named = [column for column in others if TIME_NAME.search(plain(header.names[column]))]
    if named:
        cell = shown(batch.rows[0][named[0]])
        cause = f"{cell} in {shown(header.names[named[0]])} is not a date with a time"
        raise table.error(f"{cause}, such as 2026-06-03 10:15", batch.lines[0])
    raise table.error("no column holds dates with times; name it with --time-column")
