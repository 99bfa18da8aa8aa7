"""What cannot wait for the evening: each quarter hour's stops, snow, hazards and blind sensors."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ..intake.array import OUTPUT_ROLES, Intake
from ..numbers import HOUR_S
from ..plant import Array
from ..readings import State
from . import sensors
from .belief import Season
from .finding import Finding
from .looks import LIT_SUNS, Look
from .outage import Outage
from .repeats import LIMIT, Repeats
from .snow import Cover
from .string_currents import StringCurrents

STILL_RESTING_S = 2 * HOUR_S  # a deliberate stop goes on through the day, and not through a night
BRIGHT_SKY_SUNS = 0.3  # under a sun this high, no cloud stops an inverter


@dataclass
class Spells:
    """What is going on, from one quarter hour to the next. `daylight_h` is all so far, and
    `rested_at` is when the array was last stopped on purpose."""

    daylight_h: float = 0.0
    rested_at: float = 0.0
    outage: Outage = field(default_factory=Outage)
    repeats: Repeats = field(default_factory=Repeats)
    cover: Cover = field(default_factory=Cover)
    strings: StringCurrents = field(default_factory=StringCurrents)


class Excuses(NamedTuple):
    limited: bool
    snow: bool


_NO_EXCUSE, _LIMITED = Excuses(False, False), Excuses(True, False)


class Daytime:
    """`intended` is the owner's word on stops that look deliberate."""

    def __init__(self, array: Array, intake: Intake, spells: Spells) -> None:
        self._array, self._intake, self.spells = array, intake, spells
        roles = [role for role in OUTPUT_ROLES if role in intake.names]
        self.output_source = intake.names[roles[0]] if roles else ""

    def excuses(self, look: Look, season: Season, intended: bool | None) -> Excuses:
        outage, sample = self.spells.outage, look.sample
        limited = self._is_resting(look, intended) if sample.idle else look.held
        if limited or not season.wintry:
            return _LIMITED if limited else _NO_EXCUSE
        stopped = look.is_idle and outage.is_plain(sample.time)
        connected = bool(outage.produced_at or not look.collapsed)
        return Excuses(False, connected and self.spells.cover.is_likely(look, season, stopped))

    def idle_state(self, look: Look) -> State:
        """What a reading without output looks like, if it has no excuse."""
        stop, light = self.spells.outage.stop, look.light
        if not look.daytime:
            return "night"
        if stop and (stop.is_misread or stop.found == "sensor"):
            return "sensor"
        bright = light.suns > LIT_SUNS if light.sharp else look.plane.clear > BRIGHT_SKY_SUNS
        return "no_output" if bright or look.open_circuit or (stop and stop.found) else "unsure"

    def judge(
        self, look: Look, excuses: Excuses, season: Season, intended: bool | None
    ) -> Iterator[Finding]:
        spells, sample, asks = self.spells, look.sample, intended is not False
        if troubles := [*self._intake.troubles(sample, sample.hours * look.daytime, season.wintry)]:
            silent = not (sample.values or look.others.live)
            snowed_in = season.wintry and not look.others.producing
            yield from sensors.blind(troubles, may_sleep=silent or snowed_in)
        if not sample.is_measured or sample.paused:
            return
        spells.daylight_h += sample.hours * look.daytime
        yield from spells.cover.update(look, excuses.snow, season)
        excused, repeats = any(excuses), spells.repeats
        if sample.idle and excuses.limited:
            spells.rested_at = sample.time
            if intended and spells.outage.ran_today(sample.time):
                repeats.note_habit(look.sky.slot, sample.time)
        elif not (sample.idle or look.held):
            spells.rested_at = 0.0
        repeats.note_grid(look)
        yield from spells.outage.update(look, excused, repeats, asks, self.output_source)
        repeats.update(look, excused, spells.outage.stop is not None, asks)
        count = len(self._array.string_current)
        if not (count or "backflow_a" in sample.values or spells.strings.is_wary):
            return
        string_a = self._intake.rating.amps / (self._array.parallel if count else 1)
        found = spells.strings.update(look, count, string_a, season.wintry)
        yield from (each for each in found if not (sample.explained and each.kind == "open_string"))

    def _is_resting(self, look: Look, intended: bool | None) -> bool:
        """Whether a stop is deliberate: by a source that says so, or by the owner's word.

        It may outlast its reason, as when a battery must first fall a little.
        """
        spells, time = self.spells, look.sample.time
        stop, repeats = spells.outage.stop, spells.repeats
        if not look.daytime or (stop and stop.found not in ("", LIMIT) and stop.overnight):
            return False
        if look.held:
            return True
        if look.is_cut_off or look.others.free:
            return False
        if time - spells.rested_at < STILL_RESTING_S:
            return not repeats.today.is_odd
        if not intended or repeats.today.is_odd or (stop and not stop.looks_deliberate):
            return False
        outage = spells.outage
        return outage.ran_today(time) or (repeats.is_usual(look) and not outage.is_long_gone(time))
