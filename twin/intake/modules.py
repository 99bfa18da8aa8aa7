"""The modules' reports: sorts out nonsense, late and frozen values, and gathers them by hour."""

from __future__ import annotations

import math

import numpy as np

from ..numbers import HOUR_S, Floats, Mask
from ..plant import Array
from ..readings import Reading
from .module_tables import NOTHING_W, Hour, Memory, highest
from .sample import Values

MIN_W, MAX_W = -50.0, 2500.0  # a microinverter may serve four modules
AWAKE_W = 5.0  # some gateways hold the last watts of the evening all night
LATE_S = 1200.0  # clouds report every 15 minutes, and not for all modules at once
FROZEN_S = 2 * HOUR_S
OUTRUN = 0.5  # the share of the others that must have moved on for a value to count as frozen
ALL_FROZEN_S = 9 * HOUR_S  # longer than any clipping
CLIPPING = (0.25, 1.05)  # what the best of the others gives, as a share of a clipping module
LIVELY_CHANGES = 10
ANY_TIME_S = 1e-9  # so that a module that was never heard has not been heard enough
MIN_COVER = 0.8  # of the hour's readings


class Reports(Memory):
    def __init__(self, count: int) -> None:
        self.last_w, self.heard_at, self.changed_at = (np.full(count, np.nan) for _ in range(3))
        self.changes, self.frozen = np.zeros(count), np.zeros(count)


class Feed:
    """`watts` is the last reading, with NaN where a module has no live value. On a bench,
    values are `instant`: none is held, and none is taken for frozen."""

    def __init__(self, array: Array, instant: bool) -> None:
        self._sources, self._instant = array.module_power, instant
        self.reports = Reports(len(self._sources))
        self.watts = np.full(len(self._sources), np.nan)
        self.all_frozen = False
        self.hour_start: float | None = None
        self._begin_hour()

    def output(self, reading: Reading) -> Values:
        """The array's power, and the share of its modules that were heard."""
        self.watts = watts = self._raw(reading) if self._instant else self._live(reading)
        if not (heard := int(np.count_nonzero(watts == watts))):
            return {}
        total_w = float(np.nansum(watts)) if highest(watts) >= AWAKE_W else 0.0
        return {"watts": total_w, "heard": heard / len(watts)}

    def _raw(self, reading: Reading) -> Floats:
        get = reading.values.get
        watts = np.array([get(source, math.nan) for source in self._sources], dtype=float)
        return np.where((watts >= MIN_W) & (watts <= MAX_W), np.maximum(watts, 0), np.nan)

    def _live(self, reading: Reading) -> Floats:
        reports, now, watts = self.reports, reading.time, self._raw(reading)
        self.all_frozen = False
        heard = watts == watts
        changed = heard & (watts != reports.last_w)
        np.copyto(reports.last_w, watts, where=heard)
        reports.heard_at[heard] = reports.changed_at[changed] = now
        reports.changes += changed
        fresh = reports.heard_at >= now - LATE_S
        live = np.count_nonzero(fresh)
        if not live:
            return watts
        still = fresh & (reports.changed_at < now - FROZEN_S) & (reports.last_w > NOTHING_W)
        if np.count_nonzero(still):
            moved = reports.changed_at > now - HOUR_S
            moving = np.count_nonzero(moved)
            if moving >= OUTRUN * (live - 1) and moving:
                reports.frozen[still & ~self._clipping(now, reports.last_w[moved].max())] = 1
            elif not moving and self._all_frozen(now):
                self.all_frozen = True
                return np.full_like(watts, np.nan)
        reports.frozen[changed] = 0
        return np.where(fresh & (reports.frozen == 0), reports.last_w, np.nan)

    def add(self, now: float, watts: Floats, step_s: float) -> None:
        if self.hour_start is None:
            self.hour_start = now - now % HOUR_S
        heard = watts == watts
        self._energy += np.where(heard, watts, 0) * step_s
        self._heard_s += heard * step_s
        np.fmax(self._peak_w, watts, out=self._peak_w)

    def take_hour(self) -> tuple[Hour, Mask]:
        """The hour, and which modules were heard in it."""
        enough = self._heard_s >= max(MIN_COVER * self._heard_s.max(), ANY_TIME_S)
        mean_w = self._energy / np.where(enough, self._heard_s, np.nan)
        result = Hour(self.hour_start or 0.0, mean_w, self._peak_w), self._heard_s > 0
        self.hour_start = None
        self._begin_hour()
        return result

    def _clipping(self, now: float, best_moving_w: float) -> Mask:
        """A module at its inverter's limit is steady too, but it is the brightest by day."""
        reports = self.reports
        share = best_moving_w / np.fmax(reports.last_w, NOTHING_W)
        recent = reports.changed_at > now - ALL_FROZEN_S
        return np.asarray(recent & (share > CLIPPING[0]) & (share < CLIPPING[1]))

    def _all_frozen(self, now: float) -> bool:
        """Values that never varied come from a test rig rather than from a stalled gateway."""
        reports = self.reports
        lively = np.median(reports.changes) > LIVELY_CHANGES
        return bool(lively and now - np.nanmax(reports.changed_at) > ALL_FROZEN_S)

    def _begin_hour(self) -> None:
        count = len(self._sources)
        self._energy, self._heard_s = np.zeros(count), np.zeros(count)
        self._peak_w = np.full(count, np.nan)
