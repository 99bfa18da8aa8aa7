"""Which falls are believed, and which wait until snow, cloud or a second witness has had time."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ..learning.witness import Channel
from ..light.source import LARGE
from ..numbers import known
from .shifts import Question, Shift
from .testimony import VEIL_DAYS, Testimony, cross_examine, find

UNSUPPORTED_DAYS = 7  # how long a light sensor's word waits for a second witness
SNOW_SPREAD = 0.1  # snow also takes voltage and current for days, but never the same amount twice
STEADY_VOLTAGE, STEADY_OUTPUT = 0.04, 0.08  # days that differ by less are the same, bar noise
FROST_DAYS, FAINT_DAYS = 5, 3


class Season(NamedTuple):
    """Whether snow can be lying, and whether a thermometer says so. It is `snowed_in` if an
    array of the plant has just been covered, or dark."""

    wintry: bool
    freezing: bool
    snowed_in: bool = False


def believed(channel: Channel, question: Question, season: Season) -> Iterator[Shift]:
    of_light = not channel.shared_is_weather
    for shift in find(channel, question):
        testimony = cross_examine(channel, shift, question)
        if not (
            testimony.denied
            or (season.wintry and _may_be_snow(shift, season, of_light))
            or _may_be_a_veil(shift, testimony)
            or _is_hearsay(shift, testimony, of_light)
        ):
            resized = shift.resized(testimony.size)
            yield resized._replace(common=testimony.common, supported=testimony.supported)


def _may_be_snow(shift: Shift, season: Season, of_light: bool) -> bool:
    varies_by = shift.spread * shift.size
    if not (of_light or known(shift.bands[1:])):  # so little current may have come through snow
        return shift.days < FAINT_DAYS or varies_by > SNOW_SPREAD
    if of_light and season.freezing and shift.days < FROST_DAYS:
        return True
    return varies_by > max(SNOW_SPREAD * shift.size, STEADY_OUTPUT if of_light else STEADY_VOLTAGE)


def _may_be_a_veil(shift: Shift, testimony: Testimony) -> bool:
    """What dims every array alike, by the clear sky's word alone, is most likely thin cloud."""
    by_sky_alone = shift.witness.trust.best_of and not (testimony.seconded or shift.gradual)
    return bool(by_sky_alone and testimony.common) and shift.size < LARGE and shift.days < VEIL_DAYS


def _is_hearsay(shift: Shift, testimony: Testimony, of_light: bool) -> bool:
    """A light sensor can fail. A neighbour has a voltage of its own to lose and regain, and seasons
    of its own in the sun: alone it proves a step in the output, or a drift that cloud shows too."""
    if of_light and shift.witness.sensor:
        return not testimony.supported and shift.days < UNSUPPORTED_DAYS
    if not shift.witness.neighbour or testimony.seconded:
        return False
    return not of_light or (shift.gradual and not shift.is_unshaded)
