"""Faults that show within hours: no output, snow, an open string with its own sensor."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ..faults import Fault
from ..learning.physics_twin import PhysicsTwin
from ..readings import Kind
from .comparison import Comparison
from .ledger import Ledger
from .sources import Observation
from .states import is_collapsed

# Evidence is counted in sunny hours: hours in which a healthy array would surely have produced.
NOTIFY_H = 2.0
RECORD_H = 0.75
RECORD_ABRUPT_H = 0.025  # a string that stops in full flow is worth recording at once
MENDED_S = 60.0
SNOW_GONE_H = 1.5
INVERTER_STARTS_W_M2, SURE_LIGHT_W_M2 = 100.0, 300.0
VOLTAGE_APPEARS_W_M2 = 40.0
LOW_SUN_DEG = 10.0
UNSEEN_SKY = 0.4  # without a light sensor, an hour of high sun may have been a dark one
DARK_SKY = 0.08  # likewise, when the open-circuit voltage is that of a dark day
DARK_W_M2 = 70.0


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


def sunshine(seen: Observation, light_w_m2: float | None) -> float:
    """How sure it is, from 0 to 1, that a healthy array would be producing."""
    if light_w_m2 is not None:
        return min(light_w_m2 / SURE_LIGHT_W_M2, 1.0) if light_w_m2 > INVERTER_STARTS_W_M2 else 0.0
    if seen.sun is None or seen.sun.elevation_deg < LOW_SUN_DEG:
        return 0.0
    return min(seen.sun.elevation_deg / 50, seen.clear_w_m2 / 800, UNSEEN_SKY)


def idle_sunshine(now: Comparison, twin: PhysicsTwin) -> float:
    """`sunshine` for a string without current, whose voltage says something of the light."""
    seen, sure = now.seen, sunshine(now.seen, now.light_w_m2)
    if is_collapsed(now, twin):
        return max(sure, UNSEEN_SKY) if (now.light_w_m2 or 0) > VOLTAGE_APPEARS_W_M2 else sure
    if sure and now.light_w_m2 is None and seen.voltage_v and now.thermometer != "none":
        gain = twin.voltage_v(0.5, now.cell_c, now.thermometer)[1]
        dark_v = twin.model.open_circuit_v(DARK_W_M2, now.cell_c + 5) * twin.series * gain
        return min(sure, DARK_SKY) if seen.voltage_v < dark_v else sure
    return sure


class SpellJudge:
    def __init__(self, ledger: Ledger, spells: Spells) -> None:
        self._ledger, self._spells = ledger, spells

    def outage(self, now: Comparison, sunny_h: float, lost_wh: float | None, **facts: Any) -> None:
        time, spell = now.seen.time, self._spells.outage
        if spell.start is None:
            spell.abrupt = time - self._spells.flowing_at < 1200
        start = spell.add(time, sunny_h, lost_wh or 0.0)
        if spell.sunny_h >= NOTIFY_H and time - start >= NOTIFY_H * 3600 * 0.9:
            fault = self._record("no_output", spell, time, lost_wh is not None, **facts)
            self._ledger.log.notify(fault, time)
        elif spell.sunny_h > (RECORD_ABRUPT_H if spell.abrupt else RECORD_H) and time > start:
            earlier = self._ledger.log.relapse_of(self._ledger.key, "no_output", "", start)
            if not (earlier and earlier.notified):  # a blip must not bring a notification back
                self._record("no_output", spell, time, lost_wh is not None, **facts)

    def output(self, now: Comparison) -> None:
        """Any current ends an outage; a recorded one once the current has stayed."""
        time, spell = now.seen.time, self._spells.outage
        if now.suns > 0.2:
            self._spells.flowing_at = time
        if spell.start is not None:
            since = spell.improve(time, now.seen.hours)
            if time - since >= MENDED_S or not self._ledger.find("no_output"):
                self._ledger.clear("no_output", end=since)
                spell.end()

    def snow(self, time: float, sunny_h: float, lost_wh: float | None) -> None:
        spell = self._spells.snow
        spell.add(time, sunny_h, lost_wh or 0.0)
        if spell.sunny_h > RECORD_H:
            self._record("snow", spell, time, lost_wh is not None)

    def bare(self, time: float, sunny_h: float, thawed: bool) -> None:
        spell = self._spells.snow
        if spell.start is not None:
            since = spell.improve(time, sunny_h)
            if thawed or spell.better_h > SNOW_GONE_H:
                self._ledger.clear("snow", end=since)
                spell.end()

    def strings(self, time: float, hours: float, shares: list[float], power_w: float) -> None:
        """Judge parallel strings by their own currents, each a share of the strongest."""
        spell, count = self._spells.open_string, sum(share < 0.05 for share in shares)
        if count:
            spell.add(time, hours, hours * power_w * count / (len(shares) - count))
            if spell.sunny_h > 2 * NOTIFY_H:  # one string can lie in deep shade for a while
                loss = count / len(shares)
                fault = self._record("open_string", spell, time, True, loss_fraction=loss)
                self._ledger.log.notify(fault, time)
        elif spell.start is not None:
            self._ledger.clear("open_string", end=time)
            spell.end()

    def _record(self, kind: Kind, spell: Spell, time: float, costed: bool, **facts: Any) -> Fault:
        fault = self._ledger.open(kind, spell.start or time, time, **facts)
        if costed:
            self._ledger.charge(fault, spell.lost_wh)
            spell.lost_wh = 0.0
        return fault
