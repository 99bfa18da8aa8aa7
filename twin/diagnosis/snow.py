"""Snow: little or no output in daylight, while it is cold and nothing speaks against it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

from ..light.sky import SNOW_SEASON_C
from ..numbers import DAY_S, HOUR_S
from .belief import Season
from .finding import Finding, Weight, over
from .looks import Look

COVERED, BARE = 0.5, 0.75  # of the expected current
LIT_SUNS, BARE_SUNS = 0.1, 0.15
SLIDING_S = 5 * DAY_S  # snow may stay on one array for this long after it has left the others
# Hours in which no array was bare prove a snowfall. Without a thermometer, a dark dawn gives some.
FALLEN_H, FALLEN_IN_FROST_H = 2.9, 0.9
PATCHY_H, PATCHY_S = 1.4, 3 * DAY_S  # dawn dims a voltage for less long
WARM_C, WARM_H = 8.0, 1.9  # by then snow lets some light through, however cold the nights
RECORDED_H, BARE_H = 0.9, 0.9
# With no thermometer and no other sign, a whole day without output may be an outage, and is told.
BLANK_H, WHOLE_DAY_S, GLOOM_S = 2.9, 20 * HOUR_S, 44 * HOUR_S
# Snow falls from thick cloud. After a day that stayed under this, it explains even 0 V.
GLOOM_SUNS, DAYTIME_S = 0.12, 12 * HOUR_S
LONGEST_S = 21 * DAY_S  # any longer cover is told, in case a fault hides under it
# With no thermometer, snow lets nothing at all through for this long at most as the season ends,
# and longer for each degree that the usual day is colder.
BLANK_S, BLANK_S_PER_K = 4 * DAY_S, 1.25 * DAY_S


@dataclass
class Cover:
    """`everywhere_at` is when no array of the plant was last free of it, and `everywhere_h` for
    how long none has been. `blank_h` counts the hours of light since the last output, and
    `warm_h` the warm ones.
    `patchy_at` is when some array last had the low voltage that patches of snow give, and
    `bright_at` when this one last had more than gloom."""

    since: float | None = None
    hours: float = 0.0
    bare_h: float = 0.0
    blank_since: float = 0.0
    blank_h: float = 0.0
    warm_h: float = 0.0
    everywhere_at: float = 0.0
    everywhere_h: float = 0.0
    patchy_at: float = 0.0
    patchy_h: float = 0.0
    bright_at: float = 0.0

    def is_likely(self, look: Look, season: Season, stopped: bool) -> bool:
        """Snow does not stop a string in full flow, and leaves it some voltage if others have.
        The array is `stopped` if that much is known already."""
        if not (season.wintry and look.daytime) or look.held or stopped or self.warm_h > WARM_H:
            return False
        if self._has_outlasted(look, season):
            return False
        lying = self.since is not None and season.freezing and self.everywhere_at >= self.since
        sliding = lying or look.sample.time - self.everywhere_at < SLIDING_S
        shown = self._is_patchy(look) or self.hours > RECORDED_H
        if shown and look.sample.idle and not (look.others.bright or look.open_circuit):
            return True  # an inverter that is barely awake leaves inputs off, and reports 0 V
        if not look.is_idle:
            lit = look.light.suns > LIT_SUNS
            return (season.freezing or sliding) and lit and look.current < COVERED
        gloomy = self.blank_since - (self.bright_at or inf) > DAYTIME_S
        if look.is_cut_off and (look.others.live or not (season.freezing or gloomy)):
            return False
        if look.open_circuit:  # thinning snow gives the voltage back before the current
            return self.hours > FALLEN_H and look.sample.time - self.everywhere_at < DAY_S
        if sliding or not look.others.producing:
            return True
        cells_are_dark = look.sample.volts > 0  # but not at open circuit
        return (season.freezing or cells_are_dark) and not look.others.bright

    def update(self, look: Look, covered: bool, season: Season) -> Iterator[Finding]:
        sample = look.sample
        if not look.is_idle:
            self.blank_since, self.blank_h, self.warm_h = sample.time, 0.0, 0.0
            self.bright_at = sample.time if look.point.suns > GLOOM_SUNS else self.bright_at
        elif look.daytime and look.point.thermometer != "none":
            self.warm_h += sample.hours * (look.point.reading_c > WARM_C)
        if season.wintry and look.daytime:
            dimmed = look.others.dimmed or (look.own.dimmed and not look.others.live)
            self.patchy_h = max(self.patchy_h + (sample.hours if dimmed else -sample.hours), 0.0)
            if dimmed and self.patchy_h > PATCHY_H:
                self.patchy_at, self.patchy_h = sample.time, PATCHY_H
        if covered:
            yield from self._under(look, season)
        elif look.daytime:
            self.everywhere_h = 0.0
            if self.since is not None:
                yield from self._thaw(look, season, self.since)

    def _has_outlasted(self, look: Look, season: Season) -> bool:
        """Whether the array has given nothing for longer than snow lies thick in this climate."""
        if season.freezing or not (look.is_idle and self.blank_since):
            return False
        longest_s = BLANK_S + BLANK_S_PER_K * max(SNOW_SEASON_C - look.sky.air_c, 0.0)
        return look.sample.time - self.blank_since > longest_s

    def _is_patchy(self, look: Look) -> bool:
        return bool(look.others.dimmed) or look.sample.time - self.patchy_at < PATCHY_S

    def _under(self, look: Look, season: Season) -> Iterator[Finding]:
        sample, others = look.sample, look.others
        lit = look.is_lit or look.may_be_lit or not look.is_idle
        if not (look.open_circuit or (others.bare if season.freezing else others.producing)):
            self.everywhere_h += sample.hours * (lit or season.freezing)
            if self.everywhere_h > (FALLEN_IN_FROST_H if season.freezing else FALLEN_H):
                self.everywhere_at = sample.time
        self.blank_since = self.blank_since or sample.time
        self.blank_h += sample.hours * (lit and look.is_idle)
        blank_s = sample.time - self.blank_since
        blank = self.blank_h > BLANK_H and blank_s > WHOLE_DAY_S
        blank |= blank_s > (LONGEST_S if sample.volts > 0 else GLOOM_S)
        if not (lit or blank or season.freezing):
            return  # it may just be dark
        self.since = self.since or sample.time
        self.hours, self.bare_h = self.hours + sample.hours, 0.0
        weight: Weight = (
            "tell" if blank and not (season.freezing or self._is_patchy(look)) else "record"
        )
        weight = "insist" if sample.time - self.since > LONGEST_S else weight
        if self.hours > RECORDED_H:
            facts = {} if weight == "record" else {"alternative": "no_output"}
            yield Finding("snow", self.since, weight, facts=facts)

    def _thaw(self, look: Look, season: Season, since: float) -> Iterator[Finding]:
        sample = look.sample
        bare = look.current > BARE or look.point.suns > BARE_SUNS or look.open_circuit
        self.bare_h += sample.hours * (bare or not season.wintry or self.hours <= RECORDED_H)
        gone = sample.time - since > LONGEST_S and not look.is_idle
        if gone or self.bare_h > BARE_H or self._has_outlasted(look, season):
            self.since, self.hours = None, 0.0
            yield over("snow", sample.time)
