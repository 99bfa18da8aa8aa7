"""Module power on a test bench, where every module has the same light and faults show at once."""

from __future__ import annotations

import numpy as np

from ...plant import Array
from ...readings import Assessment, ModuleState, Reading, State
from .evidence import DEAD_SHARE, Condition
from .faults import ModuleFaults
from .outage import SUNNY_W_M2, OutageWatch
from .state import HOUR_S, NOTHING_W, Floats, highest, upper

WEAK = 0.88  # of the second-best module: single readings are noisy
SUN_HOURS = 5  # at the bench's light, for a loss per day
LOOKS: tuple[ModuleState, ...] = ("ok", "weak", "dead", "silent")
CONDITIONS: tuple[Condition, ...] = ("weak", "dead", "silent")


class Bench:
    """A look that lasts for `confirm_s` is a fault, and ok for as long clears it."""

    def __init__(
        self, array: Array, faults: ModuleFaults, outage: OutageWatch, confirm_s: float
    ) -> None:
        self._positions = array.positions
        self._faults = faults
        self._outage = outage
        self._confirm_s = confirm_s
        count = len(self._positions)
        self._looks, self._since = np.full(count, -1), np.zeros(count)
        self._lost_wh = np.zeros(count)
        self._whole: tuple[State | None, float] = (None, 0.0)

    def update(self, reading: Reading, watts: Floats, step_s: float) -> Assessment:
        now, state = reading.time, self._whole_state(reading, watts)
        if state != self._whole[0]:
            self._whole = (state, now)
        settled = now - self._whole[1] >= self._confirm_s
        power_w = None if np.isnan(watts).all() else float(np.nansum(watts))
        if state != "ok":
            self._looks[:] = -1
            if settled and state != "night":
                self._outage.report("unavailable" if power_w is None else "", self._whole[1], now)
            return Assessment(state, power_w)
        if settled:
            self._outage.clear(self._whole[1])
        best_w = float(upper(watts))
        best_w = best_w if best_w > WEAK * highest(watts) / 2 else highest(watts)
        shares = watts / best_w
        looks = np.select([np.isnan(shares), shares <= DEAD_SHARE, shares < WEAK], [3, 2, 1], 0)
        self._since[looks != self._looks] = now
        self._looks = looks
        loss = np.where((looks == 1) | (looks == 2), 1 - shares, 0.0)
        self._lost_wh = np.where(looks, self._lost_wh + loss * best_w * step_s / HOUR_S, 0.0)
        self._settle(now, loss, best_w)
        state = "weak_module" if loss.any() else "sensor" if looks.any() else "ok"
        modules = {place: LOOKS[look] for place, look in zip(self._positions, looks, strict=True)}
        expected_w = (power_w or 0.0) + best_w * float(loss[~self._faults.accepted].sum())
        return Assessment(state, power_w, expected_w, modules=modules)

    def _whole_state(self, reading: Reading, watts: Floats) -> State:
        if highest(watts) > NOTHING_W:
            return "ok"
        light = self._outage.light_w_m2(reading)
        if light is not None and light < SUNNY_W_M2:
            return "night"
        return "sensor" if np.isnan(watts).all() else "no_output"

    def _settle(self, now: float, loss: Floats, best_w: float) -> None:
        faults, settled = self._faults, now - self._since >= self._confirm_s
        for look, condition in enumerate(CONDITIONS, 1):
            modules = np.flatnonzero(settled & (self._looks == look)).tolist()
            faults.report(condition, modules, self._since, now)
        if (loss[faults.known] > 0).any():
            faults.charge(self._lost_wh, loss, np.full(len(loss), SUN_HOURS * best_w))
        if mended := np.flatnonzero(settled & (self._looks == 0) & faults.known).tolist():
            faults.release(mended, float(self._since[mended].max()))
