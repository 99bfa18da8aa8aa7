"""The regression of the current becomes the light sensor's track, and cloudless days the sky's."""

from __future__ import annotations

from math import exp, log, nan

from ..diagnosis.lasting import lost_by
from ..diagnosis.sensors import DARK
from ..faults import Fault
from ..learning.narx import RETRAIN_DAYS
from ..learning.output import Suspicion
from ..learning.twin import WARM_C, cell_c_by
from ..learning.witness import Witness
from ..numbers import DAY_S, MONTH_S, median, or_else
from ..physics.module import RATED_W_M2
from ..physics.sky import clear_sky_w_m2, in_plane_w_m2, incidence_cosine
from . import shade, voltage
from .past import Past, days_of, fill, mark, open_among
from .version_1 import Calibration, current_features

HIGH_W_M2 = 400.0  # a cloudless day was measured in the hours above this
# Cloudless days have no date on record. Taken as this old, they are trusted for large losses only.
CLEAR_DAYS_AGE_S = MONTH_S


def carry(past: Past) -> None:
    witnesses, calibration = past.learner.output.channel.witnesses, past.memory.learned.current
    _carry_clear_days(past, next(each for each in witnesses if each.name == "clear_sky"))
    if not past.diary.has_light_of(past.array):
        return
    sensor = next(each for each in witnesses if each.sensor == past.array.sensors.light)
    failures = [f for f in past.faults if f.kind == "sensor" and f.subject == sensor.sensor]
    if calibration.days:
        _carry_sensor(past, sensor, calibration, failures)
        _carry_narx(past, calibration)
    if (failure := open_among(failures)) and failure.cause in ("failed", "scale"):
        _distrust(past, sensor, failure)


def _carry_sensor(
    past: Past, sensor: Witness, calibration: Calibration, failures: list[Fault]
) -> None:
    channel, losses, bright = past.learner.output.channel, past.losses("output"), calibration.bright
    level = calibration.usual_gap - bright.offset
    lost = lost_by(open_among(losses), channel)
    for first in past.memory.dossier.current_reference.seasons.values():
        mark(sensor, first.time, _in_sun(past, first.gap - bright.offset), lost)
    ratios = past.ratios("current", past.memory.dossier.current.short)
    days = days_of(ratios, calibration, [*losses, *failures], channel)
    fill(sensor, days, _in_sun(past, level))
    unshaded = {slot: gap - level for slot, gap in _fitted_by_slot(past, calibration).items()}
    shares = shade.by_slot(past)
    if past.array.voltage:  # its shade has gone to the voltage's pattern
        shares = {slot: share for slot, share in shares.items() if share >= shade.SHADED}
    shade.teach(past.learner.output.memory.patterns[sensor.name], shares, unshaded)


def _in_sun(past: Past, gap: float) -> list[float]:
    """Version 1 left out the light under cloud, so that first band is learned from now on."""
    return [nan, *(gap - past.stretch for _ in past.learner.output.channel.priors[1:])]


def _fitted_by_slot(past: Past, calibration: Calibration) -> dict[int, float]:
    faces, fitted = past.learner.faces, dict[int, list[float]]()
    for sky in shade.skies(past, past.diary.time):
        if sky.sun and (suns := faces.clear(sky)) > 0:
            facing = max(
                median(incidence_cosine(sky.sun, faces.tilt, a) for a in faces.azimuths), 0
            )
            features = current_features(suns, cell_c_by("air", sky.air_c, suns), facing)
            fitted.setdefault(sky.slot, []).append(calibration.fitted(features))
    return {slot: median(gaps) for slot, gaps in fitted.items()}


def _distrust(past: Past, sensor: Witness, failure: Fault) -> None:
    """A sensor that never worked is mended once it agrees with the datasheet."""
    ratios = past.ratios("current", past.memory.dossier.current.short)
    seen = median(ratio for day, ratio in ratios.items() if day >= failure.start)
    size = 2 * DARK if failure.cause == "failed" else or_else(seen, DARK)
    past.learner.output.memory.suspicions[sensor.name] = Suspicion(failure.start, [size])
    if not sensor.track.times:
        sensor.track.add(failure.start - DAY_S, _in_sun(past, 0.0))


def _carry_clear_days(past: Past, sky: Witness) -> None:
    yields, losses = past.memory.dossier.current.clear_days.yields, past.losses("output")
    fault = open_among([each for each in losses if each.cause != "gradual"])
    last = (fault.start if fault else past.diary.time) - CLEAR_DAYS_AGE_S
    lost = lost_by(fault, past.learner.output.channel)[-1]
    if yields and (brighter := _old_sky_over_new(past)) == brighter:
        for age, each in reversed(list(enumerate(yields[::-1]))):
            sky.track.add(last - age * DAY_S, _in_sun(past, log(each) + brighter - lost))
            sky.track.mark(sky.trust)


def _old_sky_over_new(past: Past) -> float:
    """The two versions model a cloudless sky differently."""
    faces, ratios = past.learner.faces, []
    for sky in shade.skies(past, past.diary.time):
        if sun := sky.sun:
            planes = [
                in_plane_w_m2(clear_sky_w_m2(sun), sun, faces.tilt, a) for a in faces.azimuths
            ]
            if (old_w_m2 := sum(planes) / len(planes)) > HIGH_W_M2:
                ratios.append(log(old_w_m2 / RATED_W_M2 / faces.clear(sky)))
    return median(ratios)


def _carry_narx(past: Past, calibration: Calibration) -> None:
    """The network used to learn the calibration too, and now learns what that leaves. So its
    history is restated, and it is trained again at the first chance."""
    old, narx = past.memory.narx, past.learner.twin.scale.narx
    for sensed, cell_c, volts, amps in old.rows:
        suns = sensed * exp(calibration.fitted(current_features(sensed, WARM_C, 1.0)))
        narx.rows.append([suns, cell_c, volts / voltage.gain(past, suns, cell_c), amps])
    narx.simulated = old.simulated
    narx.new_days = (RETRAIN_DAYS if old.weights else old.new_days) if narx.rows else 0
