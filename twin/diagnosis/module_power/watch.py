"""Takes each reading through the feed, the evidence and the faults, and says what it shows."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...faults import DAY_S, Fault, FaultLog
from ...plant import Array, Plant, Position
from ...readings import Assessment, ModuleState, Reading, State
from .bench import Bench
from .evidence import DEAD_SHARE, Changes, Evidence, Tracks
from .faults import ModuleFaults
from .feed import Feed, Powers, Reports
from .outage import OutageWatch
from .peers import JUDGE_W, LEVEL_DAYS, Past, Peers
from .state import (
    HOUR_S,
    LIT_W,
    Floats,
    Hour,
    Mask,
    Memory,
    copy_modules,
    highest,
    middle,
    plain,
    stored_places,
)

VERSION = 1
AWAKE_W = 5.0  # some gateways hold the last watts of the evening all night
MAX_STEP_S = 1.5 * HOUR_S  # a longer pause is a gap
FIRST_STEP_S = 1.0
SHADED_SHARE = 0.8
AT_LIMIT = 0.98
LOOKS: tuple[ModuleState, ...] = ("ok", "unknown", "shaded")


class ModulePowerWatch:
    """Needs no weather sensor, datasheet or location, and uses a thermometer or light if given."""

    def __init__(
        self, plant: Plant, array: Array, log: FaultLog, stored: Mapping[str, Any] | None = None
    ) -> None:
        self._plant = plant
        self._array = array
        self._log = log
        self._positions = array.positions
        self._faults = ModuleFaults(array, log)
        self._start(stored)

    def _start(self, stored: Mapping[str, Any] | None) -> None:
        count = len(self._positions)
        past, tracks, reports = Past(count), Tracks(count), Reports(count)
        self._memories: dict[str, Memory] = {"past": past, "tracks": tracks, "reports": reports}
        self._time: float | None = None
        self._dusk = (0.0, 0.0)  # when the last sunny hour ended, and that day's peak so far
        hours = []
        if stored:
            if stored["version"] != VERSION:
                raise ValueError(f"module power was stored in version {stored['version']}")
            places = stored_places(self._array, stored["modules"])
            for name, memory in self._memories.items():
                memory.load(stored[name], places)
            for start, *rows in stored["hours"]:
                mean_w, peak_w = (copy_modules(row, np.full(count, np.nan), places) for row in rows)
                hours.append(Hour(float(start), mean_w, peak_w))
            self._time = stored["time"] and float(stored["time"])
            self._dusk = (float(stored["dusk"][0]), float(stored["dusk"][1]))
        outage = stored["outage"] if stored else None
        self._outage = OutageWatch(self._plant, self._array, self._log, outage)
        self._evidence = Evidence(Peers(past), tracks, hours)
        self._feed = Feed(self._array, reports)
        self._bench: Bench | None = None
        if confirm_s := self._plant.bench_confirm_s:
            self._bench = Bench(self._array, self._faults, self._outage, confirm_s)
        self._peers_are_old = False
        self._shaded: Mask | None = None
        self._shown: tuple[bytes, Mapping[Position, ModuleState]] = (b"", {})
        self._prepare(self._time or 0.0)

    @property
    def progress(self) -> float:
        days = self._evidence.peers.past.days.max()
        return 1.0 if self._bench else min(float(days) / LEVEL_DAYS, 1.0)

    def update(self, reading: Reading) -> Assessment:
        now, pause_s = reading.time, reading.time - (self._time or reading.time)
        if pause_s < -DAY_S:  # the clock had been wrong, and with it every stored hour
            self._start(None)
        elif pause_s < 0:
            return Assessment("unsure")
        step_s = pause_s if 0 < pause_s <= MAX_STEP_S else FIRST_STEP_S
        self._time = now
        if self._bench:
            return self._bench.update(reading, self._feed.raw(reading), step_s)
        self._outage.resume_after(pause_s)
        self._outage.note_weather(reading)
        self._catch_up(now)
        powers = self._feed.read(reading)
        self._feed.add(now, powers.watts, step_s)
        brightest_w = highest(powers.watts)
        if brightest_w >= AWAKE_W:
            self._outage.producing(now, brightest_w)
            return self._assess(now, powers.watts, brightest_w, step_s)
        return self._idle(reading, powers, step_s)

    def accept(self, fault: Fault) -> None:
        """The fault stays open until it is mended, but its loss no longer counts."""
        fault.accepted = True
        self._faults.refresh()

    def dump(self) -> dict[str, Any]:
        modules = zip(self._positions, self._array.module_power, strict=True)
        return {
            "version": VERSION,
            "modules": [[*position, source] for position, source in modules],
            "time": self._time,
            "dusk": list(self._dusk),
            "outage": self._outage.dump(),
            "hours": [[h.start, plain(h.mean_w), plain(h.peak_w)] for h in self._evidence.hours],
            **{name: memory.dump() for name, memory in self._memories.items()},
        }

    def _catch_up(self, now: float) -> None:
        """Close the hour and the day. The slow steps are spread over successive readings."""
        evidence, start = self._evidence, self._feed.hour_start
        if self._peers_are_old:
            self._peers_are_old = False
            evidence.peers.choose()
        if start is not None and now >= start + HOUR_S:
            self._end_hour(now, *self._feed.take_hour())
        if self._feed.hour_start is None:
            if evidence.is_day_over(now):
                self._apply(evidence.end_day(now, self._faults.known), now)
                self._peers_are_old = True
            self._prepare(now)

    def _end_hour(self, now: float, hour: Hour, heard: Mask) -> None:
        evidence, outage, known = self._evidence, self._outage, self._faults.known
        may_snow, typical_w = outage.may_snow(now), float(middle(hour.mean_w))
        if heard.any():
            self._watch_daylight(hour, may_snow)
        outage.learn_hour(hour.start, typical_w if typical_w > 0 else 0.0)
        if changes := evidence.add_hour(hour, heard, known, may_snow):
            self._apply(changes, now)
            if np.count_nonzero(evidence.snowed_in(now)) > 1:
                self._log.open(self._array.key, "snow", hour.start, now, "modules")
            elif not evidence.snowed_in(now).any():
                self._clear_snow(now)

    def _watch_daylight(self, hour: Hour, may_snow: bool) -> None:
        """Keep the peak of the hours that are usually sunny, to know a day under snow."""
        ended, peak_w = self._dusk
        if (self._outage.usual_w(hour.start) or 0) >= JUDGE_W:
            peak_w = peak_w if hour.start - ended < DAY_S / 4 else 0.0
            self._dusk = (hour.start + HOUR_S, max(peak_w, highest(hour.peak_w)))
        elif ended == hour.start and may_snow:
            self._evidence.add_dark_day(hour.start, peak_w, self._faults.known)

    def _clear_snow(self, now: float) -> None:
        if fault := self._log.find(self._array.key, "snow", "modules"):
            self._log.clear(fault, now)

    def _apply(self, changes: Changes, now: float) -> None:
        faults, evidence = self._faults, self._evidence
        mended = [
            module
            for module, condition in faults.conditions.items()
            if condition in changes.mended and changes.mended[condition][module]
        ]
        for module in mended:
            if faults.conditions[module] == "dead":
                evidence.peers.forget(module)
        if mended:
            faults.release(mended, now)
        for condition, found in changes.found.items():
            faults.report(condition, np.flatnonzero(found).tolist(), evidence.since(condition), now)
        tracks = evidence.tracks
        dead = [module for module, condition in faults.conditions.items() if condition == "dead"]
        loss = 1 - tracks.level
        loss[dead] = 1
        faults.charge(tracks.lost_wh, loss, tracks.daily_wh)
        tracks.lost_wh[(tracks.weak_days == 0) & (tracks.zero_hours == 0)] = 0

    def _prepare(self, now: float) -> None:
        """What holds for the coming hour."""
        evidence = self._evidence
        tracks = evidence.tracks
        self._snowed_in = evidence.snowed_in(now)
        self._suspect = (tracks.weak_days > 0) | (tracks.zero_hours > 0) | self._snowed_in
        self._shaded, self._shown = None, (b"", {})

    def _assess(self, now: float, watts: Floats, brightest_w: float, step_s: float) -> Assessment:
        faults, peers = self._faults, self._evidence.peers
        power_w = expected_w = float(np.nansum(watts))
        looks = np.isnan(watts).view(np.uint8) * (brightest_w >= LIT_W)
        if self._shaded is None:
            self._shaded = peers.usually_shaded(now)
        if self._shaded.any():
            looks[self._shaded & (watts < SHADED_SHARE * np.fmax.reduce(peers.of(watts), -1))] = 2
        down = None
        if self._suspect.any():
            missing_w = self._missing_w(now, watts, brightest_w)
            self._evidence.tracks.lost_wh += missing_w * (step_s / HOUR_S)
            expected_w += float(missing_w.sum())
            down = missing_w > 0
        state: State = "ok"
        limit_w = self._array.inverter.max_power
        if brightest_w < LIT_W:
            state = "night"
        elif down is not None and (down & ~self._snowed_in & ~self._shaded).any():
            state = "weak_module"
        elif down is not None and (down & self._snowed_in).any():
            state = "snow"
        elif (faults.known & ~faults.accepted & np.isnan(watts)).any():
            state = "sensor"
        elif limit_w and power_w >= AT_LIMIT * limit_w:
            state = "limited"
        ratio = expected_w / power_w
        return Assessment(
            state, power_w, expected_w, power_ratio=ratio, modules=self._modules(looks)
        )

    def _missing_w(self, now: float, watts: Floats, brightest_w: float) -> Floats:
        """What the suspects fall short by. A weak module that still clips loses nothing."""
        tracks = self._evidence.tracks
        weak_w = np.minimum(watts / tracks.level, brightest_w)
        out = self._snowed_in | ((tracks.zero_hours > 0) & (watts <= DEAD_SHARE * brightest_w))
        healthy_w = self._evidence.peers.healthy_w(np.where(out, np.nan, weak_w), now)
        missing_w = np.where(out, np.minimum(healthy_w, brightest_w), weak_w) - watts
        return np.where((missing_w > 0) & ~self._faults.accepted, missing_w, 0.0)

    def _idle(self, reading: Reading, powers: Powers, step_s: float) -> Assessment:
        state = self._outage.idle(reading, powers.cause, step_s)
        power_w = expected_w = None if powers.cause else float(np.nansum(powers.watts))
        if power_w is not None and state in ("no_output", "snow"):
            usual_w = self._outage.usual_w(reading.time)
            expected_w = usual_w * len(self._positions) if usual_w else None
            self._outage.charge((expected_w or 0.0) * step_s / HOUR_S)
        unheard = self._feed.reports.changes == 0
        looks = (unheard | (state not in ("night", "snow"))).view(np.uint8)
        return Assessment(state, power_w, expected_w, modules=self._modules(looks))

    def _modules(self, looks: np.ndarray) -> Mapping[Position, ModuleState]:
        if looks.tobytes() != self._shown[0]:
            states = [LOOKS[look] for look in looks.tolist()]
            for module, condition in self._faults.conditions.items():
                states[module] = condition
            self._shown = (looks.tobytes(), dict(zip(self._positions, states, strict=True)))
        return self._shown[1]
