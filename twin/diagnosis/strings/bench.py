"""Faults on a test bench, where no shade passes and a state that lasts is proof enough."""

from __future__ import annotations

from statistics import median

from ...plant import Array
from ...readings import Kind, State
from ..ledger import Ledger
from .comparison import Comparison
from .substrings import Substrings

KINDS: tuple[Kind, ...] = ("no_output", "lost_modules", "open_string", "low_current", "shading")
AVERAGED = 10


class BenchJudge:
    def __init__(self, array: Array, ledger: Ledger, confirm_s: float) -> None:
        self._array, self._ledger, self._confirm_s = array, ledger, confirm_s
        self._substrings = Substrings(array)
        self._state: State = "unsure"
        self._since = 0.0
        self._shares: list[float] = []

    def judge(self, state: State, now: Comparison) -> None:
        time = now.seen.time
        if state != self._state:
            self._state, self._since, self._shares = state, time, []
        share = (now.voltage or 1.0) * (1.0 if state == "lost_modules" else now.current or 1.0)
        self._shares = [*self._shares, 0.0 if state == "no_output" else share][-AVERAGED:]
        kind = next((kind for kind in KINDS if kind == state), None)
        lasting = time - self._since >= self._confirm_s and (kind or state == "ok")
        if not lasting or self._array.module_voltage:  # those name the fault better
            return
        for fault in self._ledger.current:
            if fault.kind in KINDS and fault.kind != kind:
                self._ledger.log.clear(fault, self._since)
        if kind:
            self._report(kind, time)

    def _report(self, kind: Kind, time: float) -> None:
        loss = max(1 - median(self._shares), 0.0)
        fault = self._ledger.open(kind, self._since, time, loss_fraction=loss)
        if kind == "lost_modules":
            self._ledger.log.revise(fault, modules_lost=self._substrings.modules(loss))
        if kind != "shading":
            self._ledger.log.notify(fault, time)
