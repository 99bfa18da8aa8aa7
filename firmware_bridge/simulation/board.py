"""The board of docs/hardware.md, driven through its pins.

It shares no code with the firmware, so that it can judge it.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable
from typing import Literal

from .wiring import Wiring

DATA, LATCH, CLOCK, DISABLE = 0, 1, 2, 3
SSR1, SSR2, COILS = 1, 2, 4
OPERATE_S = 0.03  # a shorter pulse leaves each relay in either position
BOUNCE_S = 0.02
CLOCK_GRAIN_S = 0.0011  # the chip counts whole milliseconds

Hazard = Literal["moved under load", "moved within the dwell", "two units active", "closed early"]


class Board:
    """Shift registers, latching relays and two solid-state relays.

    `relays` has a bit for each relay that is set. `shorted` holds the solid-state relays that have
    failed, as bits. `lit` says whether the modules could drive a current.
    """

    def __init__(self, wiring: Wiring, dwell_s: float, seed: int = 0) -> None:
        self.wiring = wiring
        self.relays = 0
        self.shorted = 0
        self.lit = True
        self.moves = 0
        self.interruptions = 0
        self.hazards: list[Hazard] = []
        self._dwell_s = dwell_s
        self._random = random.Random(seed)
        self._relay_mask = (1 << wiring.relay_count) - 1
        self._register_mask = (1 << 8 + 8 * math.ceil(wiring.relay_count / 8)) - 1
        self._pins = [1, 1, 1, 1]
        self._shifted = self._stored = self._outputs = self._before_pulse = 0
        self._off_since_s = self._pulse_start_s = self._pulse_end_s = -math.inf
        self.reset(0.0)

    @property
    def conducts(self) -> bool:
        return self._conducts(self.relays)

    @property
    def current_flows(self) -> bool:
        return self.lit and self.conducts

    def pin(self, number: int, now_s: Callable[[], float]) -> Callable[[int], None]:
        """What `machine.Pin` is to the firmware."""
        return lambda level: self.set_pin(number, level, now_s())

    def set_pin(self, number: int, level: int, now_s: float) -> None:
        rises = level > self._pins[number]
        self._pins[number] = level
        if number == CLOCK and rises:
            self._shifted = (self._shifted << 1 | self._pins[DATA]) & self._register_mask
        elif number == LATCH and rises:
            self._stored = self._shifted
            self._drive(now_s)
        elif number == DISABLE:
            self._drive(now_s)

    def reset(self, now_s: float) -> None:
        """A reset or power cut: the pull-up disables the outputs, and the registers get noise."""
        self.set_pin(DISABLE, 1, now_s)
        self._shifted = self._random.getrandbits(self._register_mask.bit_length())
        self._stored = self._random.getrandbits(self._register_mask.bit_length())

    def _conducts(self, relays: int) -> bool:
        """An active breaker unit leads the current past SSR1."""
        on = self._outputs | self.shorted
        return bool(on & SSR2 and (on & SSR1 or (self.wiring.profile == "breakers" and relays)))

    def _drive(self, now_s: float) -> None:
        before, self._outputs = self._outputs, 0 if self._pins[DISABLE] else self._stored
        rising, falling = self._outputs & ~before, before & ~self._outputs
        if falling & (SSR1 | SSR2):
            self._off_since_s = now_s
            self.interruptions += bool(falling & SSR2)
        if rising & COILS:
            self._pulse_start_s, self._before_pulse = now_s, self.relays
        if self._outputs & COILS:
            self._move(self._outputs >> 8 & self._relay_mask, now_s)
        elif falling & COILS:
            self._pulse_end_s = now_s
            if now_s - self._pulse_start_s < OPERATE_S:
                unfinished = self._random.getrandbits(self.wiring.relay_count)
                self.relays ^= (self.relays ^ self._before_pulse) & unfinished
        if rising & (SSR1 | SSR2) and (
            self._outputs & COILS or now_s - self._pulse_end_s < BOUNCE_S
        ):
            self.hazards.append("closed early")

    def _move(self, wanted: int, now_s: float) -> None:
        if wanted == self.relays:
            return
        if self.lit and (self.conducts or self._conducts(wanted)):
            self.hazards.append("moved under load")
        off_s = 0.0 if self._outputs & (SSR1 | SSR2) else now_s - self._off_since_s
        if off_s < self._dwell_s - CLOCK_GRAIN_S:
            self.hazards.append("moved within the dwell")
        # One relay may make before another breaks.
        if self.wiring.profile == "breakers" and (wanted | self.relays).bit_count() > 1:
            self.hazards.append("two units active")
        self.relays = wanted
        self.moves += 1
