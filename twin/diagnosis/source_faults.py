"""Sensors that have gone missing, frozen or wild."""

from __future__ import annotations

from .ledger import Ledger
from .sources import Source
from .spells import Spell

OUTPUT_GONE_H = 3.5  # sunny hours: an inverter that sleeps through a dull day is not at fault
WEATHER_GONE_H = 12.0
BACK_H = 0.5


class SourceJudge:
    def __init__(self, ledger: Ledger, spells: dict[str, Spell]) -> None:
        self._ledger, self._spells = ledger, spells

    def output(self, sources: list[Source], time: float, hours: float, sunny_h: float) -> None:
        """Voltage, current and power come from one inverter, and so make one fault."""
        bad = next((source for source in sources if source.trouble), None)
        self._judge("output", sources, bad, time, hours, sunny_h, OUTPUT_GONE_H)

    def weather(self, sources: list[Source], time: float, hours: float, sunny_h: float) -> None:
        for source in sources:
            if source.trouble or source.name in self._spells:
                bad = source if source.trouble else None
                self._judge(source.name, [source], bad, time, hours, sunny_h, WEATHER_GONE_H)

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
