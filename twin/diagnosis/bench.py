"""Faults on a test bench, where no shade passes and a state that lasts is proof enough."""

from __future__ import annotations

from ..readings import KINDS, State
from .comparison import Comparison
from .ledger import Ledger


class BenchJudge:
    def __init__(self, ledger: Ledger, confirm_s: float, series: int, substrings: int) -> None:
        self._ledger, self._confirm_s = ledger, confirm_s
        self._series, self._substrings = series, substrings
        self._state: State = "unsure"
        self._since = 0.0
        self._shares: list[float] = []

    def interrupt(self) -> None:
        self._state = "unsure"

    def judge(self, state: State, now: Comparison, kinds: tuple[str, ...]) -> None:
        """Open or clear faults of the given kinds."""
        time = now.seen.time
        if state != self._state:
            self._state, self._since, self._shares = state, time, []
        share = now.voltage if state == "lost_modules" else now.current
        self._shares = [*self._shares[-9:], 0.0 if state == "no_output" else share or 1.0]
        if time - self._since < self._confirm_s or (state != "ok" and state not in kinds):
            return
        for fault in self._ledger.current:
            if fault.kind in kinds and fault.kind != state:
                self._ledger.log.clear(fault, self._since)
        if kind := next((kind for kind in KINDS if kind == state), None):
            loss = max(1 - sorted(self._shares)[len(self._shares) // 2], 0.0)
            fault = self._ledger.open(kind, self._since, time, loss_fraction=loss)
            if kind == "lost_modules":
                count = max(round(loss * self._series * self._substrings), 1)
                self._ledger.log.revise(fault, modules_lost=round(count / self._substrings, 2))
            if kind != "shading":
                self._ledger.log.notify(fault, time)
