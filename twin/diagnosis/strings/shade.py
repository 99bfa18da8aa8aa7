"""Recurring shade: recorded with its cost, and never notified."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...faults import DAY_S
from ...learning.day import Day
from ..ledger import Ledger

WORTH_SHOWING = 0.015  # of the day's energy
DAYS = 3
GONE_S = 14 * DAY_S


@dataclass
class ShadeBook:
    today_wh: float = 0.0
    days: int = 0
    first: float = 0.0
    last: float = 0.0


class ShadeJudge:
    def __init__(self, ledger: Ledger, book: ShadeBook) -> None:
        self._ledger, self._book = ledger, book

    def add(self, short_w: float, hours: float) -> None:
        lost_wh = max(short_w, 0.0) * hours
        self._book.today_wh += lost_wh
        self._ledger.energy.shade_wh += lost_wh

    def close_day(self, day: Day, now: float) -> None:
        book, ledger = self._book, self._ledger
        lost_wh, book.today_wh = book.today_wh, 0.0
        share = lost_wh / max(lost_wh + float(np.nansum(day.power_w * day.hours)), 1.0)
        if share > WORTH_SHOWING:
            book.first = book.first if book.days else float(day.time[0])
            book.days, book.last = book.days + 1, now
        elif now - book.last > GONE_S:
            book.days = 0
            ledger.clear("shading", end=book.last)
        if book.days >= DAYS:
            fault = ledger.open("shading", book.first, now)
            fault.loss_fraction += (share - fault.loss_fraction) / min(book.days - DAYS + 1, 10)
            ledger.charge(fault, lost_wh)
