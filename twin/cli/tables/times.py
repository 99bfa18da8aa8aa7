"""Reads a table's time column, and settles the order of day and month from the whole file."""

from __future__ import annotations

import math
import re
from collections.abc import Collection
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise, repeat
from operator import sub
from zoneinfo import ZoneInfo

import numpy as np

from ...errors import InputError
from .dates import (
    DAY_S,
    EPOCH_DAY,
    FIRST_YEAR,
    LAST_YEAR,
    UNIX_S,
    clock_of,
    counted_time,
    days_of,
    offset_of,
    split_stamp,
)
from .numbers import Floats
from .options import DATE_ORDERS
from .table import Batch, Table, shown
from .time_layout import find_layout, stated_zone
from .zones import WALL_EPOCH, abbreviation_offset, summer_offset, zone_named

ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d")
ISO_OFFSET, OFFSET_LENGTH = re.compile(r"[-+]\d\d:\d\d"), 6
ORDER_HINTS = {"dmy": r"dd\Wmm\Wyy|tt\Wmm\Wjj", "mdy": r"mm\Wdd\Wyy", "ymd": r"yy\Wmm\Wdd"}
LATEST_S = (LAST_YEAR + 1 - FIRST_YEAR) * 365.25 * DAY_S
UTC_EPOCH = WALL_EPOCH.replace(tzinfo=UTC)
UNREADABLE = (math.nan, False)


class TimeColumn:
    def __init__(self, table: Table, sources: Collection[int], plant_zone: str) -> None:
        self._table = table
        self._layout = find_layout(table, sources)
        self._order = table.options.date_order or self._hinted_order()
        self._last_date = ""
        self.marks_summer = False  # FusionSolar ends summer times in DST, and others in nothing
        self.zone = stated_zone(table, self._layout) or ZoneInfo(plant_zone)
        if name := table.options.time_zone:
            if (zone := zone_named(name)) is None:
                raise InputError(f"--time-zone: unknown zone {name!r}; try UTC+1 or Europe/Madrid")
            self.zone = zone

    def cell(self, row: list[str]) -> str:
        return " ".join(row[column] for column in self._layout.columns).strip()

    def read(self, batch: Batch) -> tuple[Floats, Floats]:
        """Seconds since 1970, NaN where unreadable; and 1 for UTC or 0 for the wall clock."""
        if fast := self._read_unix(batch) if self._layout.counted else self._read_iso(batch):
            return fast
        pairs = np.array(list(map(self._read_row, batch.rows, batch.lines)), dtype=float)
        return pairs[:, 0], pairs[:, 1]

    def _read_unix(self, batch: Batch) -> tuple[Floats, Floats] | None:
        cells = batch.cells(self._layout.columns[0])
        if len(self._layout.columns) > 1 or not all(map(str.isdecimal, cells)):
            return None
        seconds = np.fromiter(map(float, cells), float)
        is_unix = UNIX_S[0] <= seconds.min() and seconds.max() < UNIX_S[1]
        return (seconds, np.ones(len(cells))) if is_unix else None

    def _read_iso(self, batch: Batch) -> tuple[Floats, Floats] | None:
        cells = batch.cells(self._layout.columns[0])
        if len(self._layout.columns) > 1 or not ISO.match(cells[0]):
            return None
        cells, offsets_s = _without_offsets(cells)
        try:
            moments = list(map(datetime.fromisoformat, cells))
            zoned = moments[0].tzinfo is not None and not offsets_s
            spans = map(sub, moments, repeat(UTC_EPOCH if zoned else WALL_EPOCH))
            seconds = np.fromiter(map(timedelta.total_seconds, spans), float, len(cells))
        except (ValueError, TypeError):
            return None
        if offsets_s:
            seconds, zoned = seconds - offsets_s, True
        seconds[(seconds < 0) | (seconds > LATEST_S)] = math.nan
        return seconds, np.full(len(cells), float(zoned))

    def _read_row(self, row: list[str], line: int) -> tuple[float, bool]:
        columns = self._layout.columns
        if len(columns) == 1 and self._layout.counted:
            return counted_time(row[columns[0]]) or UNREADABLE
        day_text, clock_text = self._texts(row)
        if len(columns) == 2:  # a date may be written only where it changes
            if not clock_text:
                return UNREADABLE
            day_text = self._last_date = day_text or self._last_date
        day_s = self._day_s(day_text, line)
        clock = clock_of(clock_text or "0:00")
        if day_s is None or clock is None:
            return UNREADABLE
        wall_s = day_s + clock.seconds
        if not clock.zone:
            return wall_s, False
        if clock.zone == "DST":
            self.marks_summer = True
            return wall_s - summer_offset(day_s // DAY_S, self.zone), True
        offset: float | None = offset_of(clock.zone)
        if offset is None:
            offset = abbreviation_offset(clock.zone, wall_s, self.zone)
        if offset is None:
            cause = f"the zone {shown(clock.zone)} is not known in {self.zone}"
            raise self._table.error(f"{cause}; name the place with --time-zone", line)
        return wall_s - offset, True

    def _texts(self, row: list[str]) -> tuple[str, str]:
        columns = self._layout.columns
        if len(columns) == 1:
            return split_stamp(row[columns[0]])
        cells = [row[column][:100].strip() for column in columns]
        if len(columns) == 2:
            return (cells[0] if self._layout.counted else split_stamp(cells[0])[0]), cells[1]
        return "-".join(cells[:3]), ":".join(part.zfill(2) for part in [*cells[3:], "0"][:3])

    def _day_s(self, text: str, line: int) -> float | None:
        if self._layout.counted:
            return (counted_time(text) or (None,))[0]
        days = days_of(text)
        if not days:
            return None
        if self._order is None:
            if len(days) == len(DATE_ORDERS) and len(set(days.values())) == 1:
                return days["ymd"] * DAY_S
            self._order = self._find_order(line)
        return days[self._order] * DAY_S if self._order in days else None

    def _hinted_order(self) -> str | None:
        """The order that the heading spells out, as in DD.MM.YYYY."""
        header, column = self._table.header, self._layout.columns[0]
        text = " ".join([header.names[column], *header.notes_of(column)]).lower()
        return next((order for order, hint in ORDER_HINTS.items() if re.search(hint, text)), None)

    def _find_order(self, line: int) -> str:
        """The only order that fits every date, else the only one in which the days run on."""
        orders = list(DATE_ORDERS)
        dates: dict[str, dict[str, int]] = {}
        for batch in self._table.batches():
            for text in dict.fromkeys(self._texts(row)[0] for row in batch.rows):
                if fitting := [order for order in orders if order in days_of(text)]:
                    orders, dates[text] = fitting, days_of(text)
            if len(orders) == 1:
                return orders[0]
        unclear = (text for text, days in dates.items() if len({days[o] for o in orders}) > 1)
        if (example := next(unclear, None)) is None:
            return orders[0]
        likely = [order for order in orders if _runs_on({d[order] for d in dates.values()})]
        if not likely and "dmy" in orders and example.count(".") >= 2:
            likely = ["dmy"]  # nobody writes the month first with dots
        meanings = {order: _spelled(dates[example][order]) for order in orders}
        if len(likely) != 1:
            choices = " or ".join(
                f"{day} (--date-order {order})" for order, day in meanings.items()
            )
            raise self._table.error(f"the date {shown(example)} may be {choices}", line)
        text = f"read {shown(example)} as {meanings[likely[0]]}; if it is not, give --date-order"
        self._table.remark("order", text)
        return likely[0]


def _without_offsets(cells: list[str]) -> tuple[list[str], list[int]]:
    """Split off the offsets if every time has one, since `datetime` is slow with them."""
    zones, seconds = [cell[-OFFSET_LENGTH:] for cell in cells], {}
    for zone in set(zones):
        if not ISO_OFFSET.fullmatch(zone) or (offset_s := offset_of(zone)) is None:
            return cells, []
        seconds[zone] = offset_s
    return [cell[:-OFFSET_LENGTH] for cell in cells], [seconds[zone] for zone in zones]


def _runs_on(days: set[int]) -> bool:
    steps = [later - earlier for earlier, later in pairwise(sorted(days))]
    return bool(steps) and steps.count(1) >= len(steps) / 2


def _spelled(day: int) -> str:
    moment = date.fromordinal(EPOCH_DAY) + timedelta(days=day)
    return f"{moment.day} {moment:%B %Y}"
