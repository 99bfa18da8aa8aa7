"""What the current of each string shows: one that is open, and one that is driven backwards."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from ..intake.sources import string_role
from .finding import Finding, over
from .looks import Look

BACKFLOW_SUNS = 0.12  # of a string's rated current; shade on one string drives back less
BACKFLOW_H = 0.45
OPEN, FLOWING_SUNS = 0.03, 0.15  # a share of the strongest string, while that carries this
OPEN_H, SNOW_OPEN_H = 5.9, 30.0
MENDED_H = 3.0
BACKFLOW = "backflow"  # the subject of that fault


@dataclass
class Run:
    """The hours for which something has shown, and those for which it no longer has."""

    since: float = 0.0
    hours: float = 0.0
    clear_h: float = 0.0

    def add(self, shows: bool, time: float, hours: float) -> bool:
        """True when it is over."""
        if shows:
            self.since, self.hours, self.clear_h = self.since or time, self.hours + hours, 0.0
            return False
        self.clear_h += hours
        if ended := self.hours > 0 and self.clear_h >= min(self.hours, MENDED_H):
            self.since = self.hours = 0.0
        return ended


@dataclass
class StringCurrents:
    """`used` has the inputs that have carried current: the others may be empty, or signed the
    other way."""

    used: list[int] = field(default_factory=list)
    backflow: Run = field(default_factory=Run)
    open: Run = field(default_factory=Run)

    @property
    def is_wary(self) -> bool:
        """Whether a reading without backflow can tell anything about a lone current."""
        return not self.used or self.backflow.hours > 0

    def update(self, look: Look, count: int, string_a: float, wintry: bool) -> Iterator[Finding]:
        """`count` strings have a sensor, and each is rated at `string_a`."""
        sample = look.sample
        if count:
            seen = {n: sample.values.get(string_role(n)) for n in range(count)}
        else:
            seen = {0: sample.amps - sample.values.get("backflow_a", 0.0)}
        suns = {n: amps / string_a for n, amps in seen.items() if amps is not None and amps == amps}
        self.used += [n for n, each in suns.items() if each > FLOWING_SUNS and n not in self.used]
        used = [each for n, each in suns.items() if n in self.used]
        if not (used and look.daytime):
            return
        strongest, back = max(used), min(used) < -BACKFLOW_SUNS
        if back or (strongest > FLOWING_SUNS and not sample.idle):
            if self.backflow.add(back, sample.time, sample.hours):
                yield over("lost_modules", sample.time, BACKFLOW)
            elif back and self.backflow.hours > BACKFLOW_H:
                facts = {"cause": "backflow"}
                yield Finding("lost_modules", self.backflow.since, "insist", BACKFLOW, facts)
        if count > 1 and strongest > FLOWING_SUNS and not (back or sample.idle):
            yield from self._open(look, used, wintry)

    def _open(self, look: Look, used: list[float], wintry: bool) -> Iterator[Finding]:
        sample = look.sample
        dead = sum(each < OPEN * max(used) for each in used)
        if self.open.add(bool(dead), sample.time, sample.hours):
            yield over("open_string", sample.time)
        elif dead and self.open.hours > (SNOW_OPEN_H if wintry else OPEN_H):
            facts = {"loss_fraction": dead / len(used)}
            yield Finding("open_string", self.open.since, facts=facts)
