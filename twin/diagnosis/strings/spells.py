"""Faults that show within hours: no output, snow, an open string with its own sensor."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ...faults import DAY_S, Fault
from ...learning.physics_twin import MIN_SUNS, PhysicsTwin
from ...plant import Array
from ...readings import Kind, State
from ..ledger import Ledger
from .comparison import Comparison
from .states import is_collapsed
from .sunshine import SURE, idle_sunshine, sunshine
from .winter import Winter

# Evidence is counted in sunny hours: hours in which a healthy array would surely have produced.
NOTIFY_H = 2.0
RECORD_H = 0.75
RECORD_ABRUPT_H = 0.025  # a string that stops in full flow is worth recording at once
MENDED_S = 60.0
SNOW_GONE_H = 1.5
FLOWING_SUNS, ABRUPT_S = 0.2, 1200.0
DEEP_SHADE = 0.1  # of what the light would give
OPEN_SHARE = 0.05  # of the strongest string's current
WRONG_CLOCK_DEG, WRONG_CLOCK_S = -12.0, 3 * DAY_S


@dataclass
class Spell:
    """An unbroken run of one kind of trouble. Nights and gaps do not break it."""

    start: float | None = None
    sunny_h: float = 0.0
    lost_wh: float = 0.0
    abrupt: bool = False
    better_since: float | None = None
    better_h: float = 0.0

    def add(self, time: float, sunny_h: float, lost_wh: float = 0.0) -> float:
        """Lengthen the spell, and return its start."""
        self.start = time if self.start is None else self.start
        self.sunny_h += sunny_h
        self.lost_wh += lost_wh
        self.better_since, self.better_h = None, 0.0
        return self.start

    def improve(self, time: float, hours: float) -> float:
        """Note a good reading, and return since when they have been good."""
        self.better_since = time if self.better_since is None else self.better_since
        self.better_h += hours
        return self.better_since

    def end(self) -> None:
        self.start, self.sunny_h, self.lost_wh, self.abrupt = None, 0.0, 0.0, False


@dataclass
class Spells:
    outage: Spell = field(default_factory=Spell)
    snow: Spell = field(default_factory=Spell)
    open_string: Spell = field(default_factory=Spell)
    sources: dict[str, Spell] = field(default_factory=dict)
    flowing_at: float = 0.0
    flowing_in_cold_at: float = 0.0
    flowing_at_night: float = 0.0


class SpellJudge:
    def __init__(
        self, array: Array, twin: PhysicsTwin, ledger: Ledger, spells: Spells, winter: Winter
    ) -> None:
        self._array, self._twin, self._ledger = array, twin, ledger
        self._spells, self._winter = spells, winter

    def idle(self, now: Comparison, expected_w: float | None, shaded: bool, judged: bool) -> State:
        """Weigh a reading without current, and return its state."""
        seen, sunny = now.seen, idle_sunshine(now, self._twin)
        # Output at night means a wrong place or clock, and then the sun's position says nothing.
        lost = seen.time - self._spells.flowing_at_night < WRONG_CLOCK_S and now.light_w_m2 is None
        if lost or not sunny:
            return "unsure"
        lit_w = self._twin.rated_w * (now.light_w_m2 or 0) / 1000
        if shaded and expected_w is not None and expected_w < DEEP_SHADE * lit_w:
            return "shading"
        lost_wh = None if expected_w is None else expected_w * seen.hours
        snowed = self._winter.snow_possible and not self._was_cut(now)
        if snowed or self._spells.outage.abrupt:  # then a dark day's voltage is no excuse
            sunny = max(sunny, sunshine(seen, now.light_w_m2))
        if judged and snowed:
            self._snow(seen.time, sunny * seen.hours, lost_wh)
        elif judged:
            self._bare(seen.time, 0.0)
            self._outage(now, sunny * seen.hours, lost_wh)
        if sunny < SURE:
            return "unsure"
        return "snow" if snowed else "no_output"

    def producing(self, now: Comparison, state: State, expected_w: float | None) -> None:
        """Any current ends an outage; a recorded one once the current has stayed."""
        seen, spells = now.seen, self._spells
        if now.suns > FLOWING_SUNS:
            spells.flowing_at = seen.time
            if state == "ok":
                self._winter.seen_bare()
            if self._winter.cold and state == "ok":
                spells.flowing_in_cold_at = seen.time
            if seen.sun and seen.sun.elevation_deg < WRONG_CLOCK_DEG:
                spells.flowing_at_night = seen.time
        if spells.outage.start is not None:
            since = spells.outage.improve(seen.time, seen.hours)
            if seen.time - since >= MENDED_S or not self._ledger.find("no_output"):
                self._ledger.clear("no_output", end=since)
                spells.outage.end()
        if state == "snow":
            lost_wh = (
                None if expected_w is None else (expected_w - (seen.power_w or 0)) * seen.hours
            )
            self._snow(seen.time, sunshine(seen, now.light_w_m2) * seen.hours, lost_wh)
        elif spells.snow.start is not None and now.suns > MIN_SUNS and state != "unsure":
            self._bare(seen.time, seen.hours)

    def compare_strings(self, now: Comparison, values: Mapping[str, float]) -> None:
        """Judge parallel strings by their own currents."""
        seen, spell, names = now.seen, self._spells.open_string, self._array.string_current
        amps = [values[name] for name in names if name in values]
        if len(amps) < len(names) or max(amps) < FLOWING_SUNS * self._twin.rated_a / len(names):
            return
        count = sum(value < OPEN_SHARE * max(amps) for value in amps)
        if not count:
            self._ledger.clear("open_string", end=seen.time)
            spell.end()
        elif not (self._winter.snow_possible or self._array.module_voltage):
            start, loss = spell.add(seen.time, seen.hours), count / len(names)
            if spell.sunny_h > 3 * NOTIFY_H:  # one string can lie in deep shade for hours
                self._ledger.report("open_string", start, seen.time, loss_fraction=loss)

    def _was_cut(self, now: Comparison) -> bool:
        """Snow does not stop an array that was working in the cold while the sun still shines."""
        spells = self._spells
        if spells.outage.start is not None:
            return spells.outage.abrupt or self._ledger.find("no_output") is not None
        sudden = now.seen.time - spells.flowing_in_cold_at < ABRUPT_S
        return sudden and sunshine(now.seen, now.light_w_m2) == 1

    def _outage(self, now: Comparison, sunny_h: float, lost_wh: float | None) -> None:
        time, spell, log = now.seen.time, self._spells.outage, self._ledger.log
        if spell.start is None:
            spell.abrupt = time - self._spells.flowing_at < ABRUPT_S
        start = spell.add(time, sunny_h, lost_wh or 0.0)
        if time == start or spell.sunny_h < (RECORD_ABRUPT_H if spell.abrupt else RECORD_H):
            return
        long = min(spell.sunny_h, (time - start) / 3600) >= NOTIFY_H
        earlier = log.relapse_of(self._ledger.key, "no_output", "", start)
        if earlier and earlier.notified and not long:
            return  # a blip must not bring a notification back
        cause = "zero_voltage" if is_collapsed(now, self._twin) else "open_circuit"
        fault = self._record(
            "no_output",
            spell,
            time,
            lost_wh is not None,
            cause="" if now.seen.voltage_v is None else cause,
            alternative="snow" if now.thermometer == "none" else None,
            loss_fraction=1.0,
        )
        if long:
            log.notify(fault, time)

    def _snow(self, time: float, sunny_h: float, lost_wh: float | None) -> None:
        spell = self._spells.snow
        spell.add(time, sunny_h, lost_wh or 0.0)
        if spell.sunny_h > RECORD_H:
            self._record("snow", spell, time, lost_wh is not None)

    def _bare(self, time: float, hours: float) -> None:
        spell = self._spells.snow
        if spell.start is not None:
            since = spell.improve(time, hours)
            if spell.better_h > SNOW_GONE_H or not self._winter.snow_possible:
                self._ledger.clear("snow", end=since)
                spell.end()

    def _record(self, kind: Kind, spell: Spell, time: float, costed: bool, **facts: Any) -> Fault:
        fault = self._ledger.open(kind, spell.start or time, time, **facts)
        if costed:
            self._ledger.charge(fault, spell.lost_wh)
            spell.lost_wh = 0.0
        return fault
