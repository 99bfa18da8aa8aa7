"""Sources that cannot be believed, once that has lasted."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import exp, log

from ..intake.array import Trouble
from ..intake.sources import AROUND
from ..learning.output import FAR_ABOVE, SUSPECT_DAYS, Output, Suspicion
from ..learning.witness import Channel, Witness
from ..numbers import median
from .finding import Finding, Weight
from .lasting import denied_sensors
from .shifts import RISE, Question, Shift
from .testimony import shown

# Hours of daylight without a trusted value.
OUTPUT_H = 5.0
ASLEEP_H = 30.0  # under snow, or while nothing at all reports, which may be the logger
AROUND_H, STUCK_THERMOMETER_H = 24.0, 70.0  # some services never report under 0 °C
ABSENT_H = 72.0  # the other witnesses stand in, so this can wait for a battery or a restart
DISTANT_H = 48.0  # a sensor that is not on the roof may be shaded, and a service may pause
DISTANT_ROLES = ("horizontal_irradiance", "illuminance", "weather_irradiance")

SILENT = ("unavailable", "stuck")  # as the sources of a dead inverter often are

SNOWED_SENSOR = 3  # times as many days, while snow may lie on the sensor
GOOD_DAYS = 3
DARK = log(4)  # a sensor that reads less than a quarter has failed, and is not just off in scale
UNDER_DATASHEET = -0.2  # an array this far down that then rises has been mended


def blind(troubles: Iterable[Trouble], may_sleep: bool) -> Iterator[Finding]:
    """One finding stands for all of the inverter's sources."""
    told_of_inverter = False
    for role, source, cause, start, blind_h, factor in troubles:
        if role in AROUND:
            frozen = cause == "stuck" and role.endswith("temperature")
            patience_h = DISTANT_H if role in DISTANT_ROLES else AROUND_H
            patience_h = STUCK_THERMOMETER_H if frozen else patience_h
            patience_h = ABSENT_H if cause == "unavailable" else patience_h
        else:
            patience_h = ASLEEP_H if may_sleep and cause == "unavailable" else OUTPUT_H
        if blind_h > patience_h and not (told_of_inverter and role not in AROUND):
            told_of_inverter |= role not in AROUND
            facts = {"cause": cause, "factor": factor}
            silent = role not in AROUND and cause in SILENT
            weight: Weight = "insist" if silent and blind_h > ASLEEP_H else "tell"
            yield Finding("sensor", start, weight, source, facts, may_be_outage=silent)


def misleading(output: Output, wintry: bool, distrusted: set[str]) -> Iterator[Finding]:
    """The sources of light that the array and the other witnesses contradict."""
    channel, suspicions = output.channel, output.memory.suspicions
    for shift in denied_sensors(channel):
        witness = shift.witness
        had_a_normal = witness.track.index(shift.start) >= witness.trust.days
        if shift.size > FAR_ABOVE * witness.trust.step and had_a_normal and not shift.gradual:
            witness.track.forget(shift.start)
            suspicions[witness.name] = Suspicion(shift.start, [-shift.size] * SUSPECT_DAYS)
    for witness in channel.witnesses:
        if not (suspicion := suspicions.get(witness.name)) or not suspicion.sizes:
            continue
        needed = (witness.trust.days - 1) * (SNOWED_SENSOR if wintry else 1)
        size, known = median(suspicion.sizes), witness.sensor in distrusted
        if suspicion.good_days >= (GOOD_DAYS if known else 1):
            suspicion.sizes = []
        elif not known and len(suspicion.sizes) < needed:
            continue
        elif not known and size > 0 and _array_has_risen(channel, witness, suspicion):
            witness.track.absorb(suspicion.since, [size] * len(channel.priors))
            suspicion.sizes = []
        else:
            cause, factor = ("failed", None) if size > DARK else ("scale", round(exp(-size), 2))
            facts = {"cause": cause, "factor": factor}
            yield Finding("sensor", suspicion.since, subject=witness.sensor, facts=facts)


def _array_has_risen(channel: Channel, sensor: Witness, suspicion: Suspicion) -> bool:
    size, normal = median(suspicion.sizes), median(sensor.track.normal(sensor.trust))
    if normal < UNDER_DATASHEET and abs(normal + size) < -normal / 2:
        return True
    claim = Shift(sensor, suspicion.since, len(suspicion.sizes), size, [], [], 0.0, 0.0)
    others = (each for each in channel.witnesses if not each.sensor)
    seen = (shown(each, channel, claim, Question(channel.even, RISE)) for each in others)
    return any(word.backs(claim) for word in seen if word)
