"""The first hours, before a whole day has been learned."""

from __future__ import annotations

from math import exp

from ...learning.day import Day, quantile
from ...learning.physics_twin import PhysicsTwin
from .evidence import MIN_SLOTS

PLAUSIBLE = 11  # times a channel's noise: further from the datasheet, it may be a fault
SAME_LEVEL = 6


def find_stretch(twin: PhysicsTwin, day: Day) -> bool:
    """Give a datasheet that was guessed from the watts the voltage that the array shows."""
    gaps = twin.voltage_samples(day, twin.thermometers[-1]).gap
    if len(gaps) < MIN_SLOTS:
        return False
    twin.learned.stretch = exp(quantile(gaps, 0.6))
    twin.resize(0)
    return True


def take_level(twin: PhysicsTwin, day: Day) -> None:
    """Calibrate to the best hours so far, so that a step shows on the very first day."""
    for calibration, samples, channel in twin.channels(day):
        if len(gaps := samples.gap):
            level = quantile(gaps[gaps > quantile(gaps, 0.85) - SAME_LEVEL * channel.noise], 0.5)
            if abs(level) < PLAUSIBLE * channel.noise:
                calibration.coefficients = [level]
