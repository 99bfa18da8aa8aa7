"""Enters a quarter hour in the account, and charges the faults that are known."""

from __future__ import annotations

from math import exp

from .account import Books
from .diagnosis.daytime import Excuses
from .diagnosis.evening import Known
from .diagnosis.looks import Look
from .faults import Fault

SHOWS = 1 / 3  # of a fault's size. With less it is not charged, so a repair stops the cost at once


def enter(
    books: Books, look: Look, produced_wh: float, excuses: Excuses, stopped: bool, known: Known
) -> None:
    """A stop's own cost comes with its finding."""
    sample = look.sample
    potential_wh, expected_wh = look.potential_w * sample.hours, look.expected_w * sample.hours
    limited, snow = excuses
    needs_guess = stopped or limited or snow
    if not potential_wh > 0 or (look.light.source == "usual_weather" and not needs_guess):
        potential_wh = expected_wh = produced_wh + sample.missing_w * sample.hours
    short_wh = max(potential_wh - produced_wh, 0.0)
    shade_wh = min(potential_wh - expected_wh, short_wh)
    excused_wh = short_wh - shade_wh
    if not (needs_guess or sample.explained or sample.paused):
        charged_wh = _charge(look, produced_wh, known) + sample.missing_w * sample.hours
        if look.in_shade or look.raised:
            shade_wh = max(short_wh - charged_wh, 0.0)
    books.book(
        produced_wh, potential_wh, expected_wh, shade_wh, excused_wh * snow, excused_wh * limited
    )


def _charge(look: Look, produced_wh: float, known: Known) -> float:
    sample, total_wh = look.sample, 0.0
    if (fault := known.voltage) and produced_wh:
        share = fault.loss_fraction
        if fault.ohms and sample.amps > 0:
            share = 1 / (1 + look.point.watts / (fault.ohms * sample.amps**2))
        if fault.cause == "gradual" or not 1 - exp(look.excess) < SHOWS * share:
            total_wh += _add(fault, produced_wh, share)
    if fault := known.output:
        share = fault.loss_fraction
        plain = look.light.error < SHOWS * share and 1 - look.current < SHOWS * share
        if fault.cause == "gradual" or not plain:
            total_wh += _add(fault, produced_wh + total_wh, share)
    return total_wh


def _add(fault: Fault, produced_wh: float, share: float) -> float:
    lost_wh = produced_wh * share / (1 - share) if share < 1 else 0.0
    fault.energy_lost_wh = (fault.energy_lost_wh or 0.0) + lost_wh
    return lost_wh
