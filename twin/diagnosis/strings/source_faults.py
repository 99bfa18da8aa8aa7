"""Sensors that have gone missing, frozen or wild."""

from __future__ import annotations

from ...learning.physics_twin import MIN_SUNS
from ...readings import State
from ..ledger import Ledger
from .comparison import Comparison
from .sources import Source, Sources
from .spells import Spell
from .sunshine import SURE, sunshine

OUTPUT_GONE_H = 3.5  # sunny hours: an inverter that sleeps through a dull day is not at fault
FASTEST = 0.75  # however bright, a portal that is down for a morning is not worth a word
WEATHER_GONE_H = 12.0
BACK_H = 0.5


class SourceJudge:
    def __init__(self, sources: Sources, ledger: Ledger, spells: dict[str, Spell]) -> None:
        self._output, self._weather = sources.electrical, sources.weather
        self._all = [*self._output, *self._weather]
        self._ledger, self._spells = ledger, spells

    def judge(self, now: Comparison, snow_possible: bool) -> State:
        """Weigh the sources, and return the state that a reading without output would have.

        Voltage, current and power come from one inverter, and so make one fault. That inverter
        sleeps in weak light and under snow, and then its sensors are gone.
        """
        troubles = [source.trouble for source in self._all]
        if not (any(troubles) or self._spells) or set(troubles) == {"unavailable"}:
            return "unsure"  # all is well, or this is a gap
        time, hours = now.seen.time, now.seen.hours
        bad = next((source for source in self._output if source.trouble), None)
        asleep = snow_possible and now.suns == 0
        sunny = 0.0 if asleep else sunshine(now.seen, now.light_w_m2)
        self._judge(
            "output", self._output, bad, time, hours, min(sunny, FASTEST) * hours, OUTPUT_GONE_H
        )
        working_h = hours if now.suns > MIN_SUNS else 0.0
        for source in self._weather:
            bad = source if source.trouble else None
            self._judge(source.name, [source], bad, time, hours, working_h, WEATHER_GONE_H)
        return "sensor" if sunny >= SURE else "unsure"

    def _judge(
        self,
        key: str,
        sources: list[Source],
        bad: Source | None,
        time: float,
        hours: float,
        sunny_h: float,
        limit_h: float,
    ) -> None:
        spell = self._spells.get(key)
        if (bad is None and spell is None) or (bad and not sunny_h):
            return
        names = [source.name for source in sources]
        faults = [f for f in self._ledger.current if f.kind == "sensor" and f.subject in names]
        if bad:
            spell = self._spells.setdefault(key, Spell())
            start = spell.add(time, sunny_h)
            if spell.sunny_h > limit_h and not faults:
                off = key == "output" and bad.trouble == "unavailable"
                other = "no_output" if off else None
                self._ledger.report(
                    "sensor", start, time, bad.name, cause=bad.trouble, alternative=other
                )
        elif spell:
            since = spell.improve(time, hours)
            if spell.sunny_h <= limit_h:
                del self._spells[key]
            elif spell.better_h > BACK_H:
                del self._spells[key]
                for fault in faults:
                    self._ledger.log.clear(fault, since)
