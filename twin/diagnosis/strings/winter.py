"""Whether snow or ice could be lying on the roof."""

from __future__ import annotations

from dataclasses import dataclass

from .sources import Observation

FREEZING_C = 1.5  # snow still falls and stays a little above zero
THAWING_C = 3.0
# The cover is counted in the kelvin-hours that would melt it. A cold day suggests snowfall;
# a cold night alone suggests frost, which is gone by noon.
DAY_GAIN, NIGHT_GAIN = 8.0, 1.5
DEEPEST_K_H = 400.0  # about a week of mild thaw
BARE_K_H = 60.0  # what a cold spell still counts for, once the array has been seen to work
SUNLIT_W_M2 = 300.0


@dataclass
class Winter:
    cover_k_h: float = 0.0
    cold: bool = False

    @property
    def snow_possible(self) -> bool:
        return self.cold or self.cover_k_h > 0

    def seen_bare(self) -> None:
        self.cover_k_h = min(self.cover_k_h, BARE_K_H)

    def update(self, seen: Observation, daylight: bool) -> None:
        temperature = seen.air_c
        sunlit = (seen.light_w_m2 or 0) > SUNLIT_W_M2
        if seen.back_c is not None and (temperature is None or sunlit):
            # A bare module warms in the sun, and a covered one does not.
            temperature = seen.back_c if temperature is None else min(temperature, seen.back_c)
        if temperature is None:
            self.cold, self.cover_k_h = False, max(self.cover_k_h - seen.hours, 0.0)
            return
        self.cold = temperature <= THAWING_C
        if temperature <= FREEZING_C:
            gain = DAY_GAIN if daylight else NIGHT_GAIN
            self.cover_k_h = min(self.cover_k_h + gain * seen.hours, DEEPEST_K_H)
        elif self.cover_k_h:
            self.cover_k_h = max(self.cover_k_h - (temperature - FREEZING_C) * seen.hours, 0.0)
