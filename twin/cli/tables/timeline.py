"""Puts rows in time order, through a temporary file so that memory does not grow.

A record is a list of floats: the time, the line, and whatever the caller adds.
"""

from __future__ import annotations

import heapq
import tempfile
import weakref
from collections import defaultdict
from collections.abc import Iterator
from datetime import tzinfo
from itertools import chain

import numpy as np

from .dates import DAY_S
from .numbers import Floats
from .table import Table
from .zones import offsets, second_pass

IN_MEMORY_BYTES = 1_000_000
BUFFERED_NUMBERS = 20_000  # for all runs together
SHUFFLED_SHARE = 0.2  # of the steps from row to row going against the file's direction

Record = list[float]


class Timeline:
    """An external merge sort. A file in time order is one run, and a history one for each entity.

    Rows of the hour that a clock change repeats wait until the file's direction is known.
    """

    def __init__(self, table: Table, zone: tzinfo) -> None:
        self.count = 0
        self._table = table
        self._zone = zone
        self._store = tempfile.SpooledTemporaryFile(IN_MEMORY_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._store.close)
        self._width = 0
        self._run_starts: list[int] = []
        self._last_time = np.inf
        self._steps_forward = self._steps_back = 0
        self._repeated: dict[tuple[int, float], list[tuple[float, Record]]] = defaultdict(list)

    @property
    def newest_first(self) -> bool:
        return self._steps_back > self._steps_forward

    def add(self, records: Floats, is_utc: Floats, series: int = 0) -> None:
        """Take records in file order. Those of one `series` pass through a repeated hour once."""
        steps = np.diff(records[:, 0])
        self._steps_forward += int(np.count_nonzero(steps > 0))
        self._steps_back += int(np.count_nonzero(steps < 0))
        local = np.flatnonzero(is_utc == 0)
        if local.size:
            walls = records[local, 0]
            before, after = offsets(walls, self._zone)
            records[local, 0] -= before
            for line in records[local[before < after], 1]:
                self._table.remark(
                    "skipped hour",
                    f"the clocks of {self._zone} skip this time; if the file ignores summer time, "
                    "give its offset, such as --time-zone UTC+1",
                    int(line),
                )
            repeated = np.flatnonzero(before > after)
            for i in repeated:
                shift = float(before[i] - after[i])
                self._repeated[series, walls[i] // DAY_S].append(
                    (shift, records[local[i]].tolist())
                )
            records = np.delete(records, local[repeated], axis=0)
        self._write(records)

    def records(self) -> Iterator[Record]:
        """Everything that was added, by time and then by line."""
        self._settle_repeated_hours()
        ends = [*self._run_starts[1:], self.count]
        runs = [
            chain.from_iterable(self._read(start, end))
            for start, end in zip(self._run_starts, ends, strict=False)
        ]
        return runs[0] if len(runs) == 1 else heapq.merge(*runs)

    def _settle_repeated_hours(self) -> None:
        steps = (self._steps_forward, self._steps_back)
        shuffled = min(steps) > SHUFFLED_SHARE * sum(steps) and min(steps) > 2
        for rows in self._repeated.values():
            if self.newest_first:
                rows.reverse()
            records = np.array([record for _, record in rows])
            records[second_pass(records[:, 0].tolist(), shuffled), 0] += rows[0][0]
            self._write(records)
        self._repeated.clear()

    def _write(self, records: Floats) -> None:
        if not len(records):
            return
        records = records[np.lexsort((records[:, 1], records[:, 0]))]
        if records[0, 0] < self._last_time:
            self._run_starts.append(self.count)
        self._last_time, self._width = records[-1, 0], records.shape[1]
        self._store.write(records.tobytes())
        self.count += len(records)

    def _read(self, start: int, end: int) -> Iterator[list[Record]]:
        size = self._width * np.dtype(float).itemsize
        step = max(BUFFERED_NUMBERS // self._width // len(self._run_starts), 4)
        for first in range(start, end, step):
            self._store.seek(first * size)
            data = self._store.read(min(step, end - first) * size)
            yield np.frombuffer(data).reshape(-1, self._width).tolist()
