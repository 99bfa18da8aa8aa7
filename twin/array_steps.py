"""One array's part in each step of a quarter hour: it is judged, booked and kept."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from math import nan

from . import bookkeeping
from .array_state import ArrayState
from .diagnosis.belief import Season
from .diagnosis.daytime import Daytime, Excuses
from .diagnosis.evening import Known
from .diagnosis.finding import Finding
from .diagnosis.lasting import lost_by
from .diagnosis.looks import Look, Looker
from .faults import Fault
from .intake.array import Intake
from .intake.modules import Feed
from .intake.sample import Sample
from .learning.learner import Learner
from .learning.witness import Channel
from .light.sky import Sky
from .numbers import or_else
from .plant import Array, Plant
from .policy import Policy

YOUNG_DAYS = 7
BLIP = 0.03  # of the rating: meters show this much at night, with no fault in any clock
MIDDAY = 0.6  # of the noon's elevation
_MILD, _WINTRY, _FREEZING = Season(False, False), Season(True, False), Season(True, True)


class Steps:
    """`known` and `distrusted` follow the fault log, as of the last `settle`."""

    def __init__(
        self, plant: Plant, array: Array, state: ArrayState, policy: Policy, feed: Feed | None
    ) -> None:
        self.array, self.state, self.policy = array, state, policy
        self.learner = learner = Learner(plant, array, state.learned)
        self.intake = Intake(array, learner.twin.rating, state.intake, feed)
        self.looker = Looker(learner.twin, learner.estimator, learner.voltage.memory, learner.faces)
        self.daytime = Daytime(array, self.intake, state.spells)
        self.looker.erratic = state.spells.repeats.is_erratic(state.time)
        self.distrusted: set[str] = set()
        self.settle()

    @property
    def faults(self) -> list[Fault]:
        return [fault for fault in self.policy.log.current if fault.array == self.array.key]

    @property
    def channels(self) -> tuple[Channel, Channel]:
        return self.learner.voltage.channel, self.learner.output.channel

    def season(self, time: float, sky: Sky) -> Season:
        cold = self.state.intake.winter.is_cold(time, sky.snow_season)
        return _FREEZING if cold else _WINTRY if cold is None and sky.snow_season else _MILD

    def feel(self, time: float, hours: float, values: Mapping[str, float], sky: Sky) -> None:
        """Note the temperature, by day and by night."""
        air_c = values.get("air_temperature", values.get("module_temperature"))
        if air_c is not None:
            midday = not sky.elevation_deg < MIDDAY * sky.noon_deg
            self.state.intake.winter.add(time, hours, air_c, midday)

    def night(self, sample: Sample) -> None:
        """Output at night comes from a battery or a wrong clock. It is counted, and not judged."""
        self.intake.note_night(sample.hours)
        if produced_wh := self.state.quarter.measured_wh:
            self.state.books.book(produced_wh, produced_wh, produced_wh)
            if not sample.idle:
                outage = self.state.spells.outage
                outage.produced_at = sample.time
                if self.intake.night and sample.watts > BLIP * self.intake.rating.watts:
                    outage.night_output_at = sample.time

    def quarter(self, look: Look, now: float) -> None:
        """Judge, book and keep a quarter hour of daylight."""
        sample, spells, intended = look.sample, self.state.spells, self.policy.answers.intended
        season = self.season(sample.time, look.sky)
        excuses = self.daytime.excuses(look, season, intended)
        findings = list(self.daytime.judge(look, excuses, season, intended))
        self.looker.erratic = spells.repeats.is_erratic(sample.time)
        produced_wh, books = self.state.quarter.measured_wh, self.state.books
        if sample.watts != sample.watts and look.point.watts > 0:  # only the current is measured
            produced_wh = look.point.watts * sample.hours
            books.energy.measured_wh += produced_wh
        connected = spells.outage.produced_at or spells.outage.stop
        if (sample.is_measured and connected) or produced_wh:
            stopped = look.daytime and bool(
                spells.outage.stop or self.looker.erratic or sample.stops
            )
            bookkeeping.enter(books, look, produced_wh, excuses, stopped, self.known)
        if look.sky.elevation_deg > 0 or look.daytime or look.own.producing:
            self._keep(look, excuses)
        if findings or self.policy.log.current:
            self._end_sensor_faults(sample)
            self.apply(findings, now)

    def apply(self, findings: Iterable[Finding], now: float) -> None:
        faults = [self.policy.apply(self.array.key, finding, now) for finding in findings]
        for series in filter(None, faults):
            for part in self.policy.parts_of(series):
                self.state.books.transfer(part, series)
        current = self.faults
        self.state.books.reconcile([*filter(None, faults), *current])
        if Known.among(current) != self.known:
            self.settle()

    def settle(self) -> None:
        """Bring the tracks and what is expected into step with the fault log."""
        learned, faults = self.state.learned, self.faults
        self.known = Known.among(faults)
        lost = [lost_by(*pair) for pair in zip(self.known, self.channels, strict=True)]
        absorbed = learned.absorbed or [lost_by(None, channel) for channel in self.channels]
        for fault, channel, now, before in zip(
            self.known, self.channels, lost, absorbed, strict=True
        ):
            sizes = [then - size for size, then in zip(now, before, strict=True)]
            if any(sizes):
                channel.absorb(fault.start if fault and sizes[-1] < 0 else self.state.time, sizes)
        learned.absorbed = lost
        suspicions = learned.output.suspicions
        self.distrusted = {
            witness.sensor
            for witness in self.channels[1].witnesses
            if witness.name in suspicions and suspicions[witness.name].sizes
            if self.policy.log.find(self.array.key, "sensor", witness.sensor)
        }
        self.learner.settle(lost, self.distrusted)
        self.looker.lost, self.looker.faces = max(lost[1]), self.learner.faces
        self.looker.lost_voltage = min(lost[0])
        self.looker.young = self.learner.voltage.days < YOUNG_DAYS
        self.intake.rate(self.learner.twin.rating)

    def _keep(self, look: Look, excuses: Excuses) -> None:
        sample, point, learner = look.sample, look.point, self.learner
        values, light = sample.values, look.light
        working = not (sample.idle or sample.paused or sample.explained or self.looker.erratic)
        working = working and not (excuses.snow or self._may_have_snow(look)) and point.suns > 0
        may_bite = sample.limit and learner.estimator.weather.limit_bites
        free = working and not (excuses.limited or look.raised or look.capped or may_bite)
        # A limit that shows without the voltage must not set the voltage's first level.
        plainly_held = look.capped or (look.held and look.current == look.current)
        row = [
            sample.time,
            sample.hours,
            float(look.sky.slot),
            float(look.cell),
            look.plane.clear,
            look.clearness,
            point.suns * look.plane.size,
            point.suns,
            light.suns * light.shade if light.sharp else nan,
            sample.volts,
            sample.amps,
            nan if plainly_held or sample.paused else point.gap,
            point.cell_c,
            values.get("module_temperature", nan),
            values.get("air_temperature", nan),
            look.sky.air_c,
            float(look.raised) if working and not sample.limit else nan,
            float(free and look.plane.shown > 0),
            float(free and not look.may_be_held),
        ]
        today = self.state.learned.today
        today.add(row, look.readings)
        if not sample.paused:
            self.looker.remember(look, may_forget=not self.known.voltage)
        if not excuses.snow:
            learner.estimator.observe(look.plane, look.sky.slot, point.suns)
        if (
            self.looker.erratic
            and (mean := or_else(sample.watts, sample.amps)) > 0
            and not sample.limit
        ):
            best_suns = point.suns * self.state.quarter.best_w / mean
            learner.estimator.glimpse(look.plane, look.sky.slot, best_suns)
        learner.twin.advance(point)
        if self.looker.young and point.gap == point.gap and not learner.voltage.days:
            learner.voltage.warm_up(today.day(False).rows)
            self.intake.rate(learner.twin.rating)
        if learner.is_guessing and learner.take_measure(values, or_else(look.plane.clear, 1.0)):
            self.intake.rate(learner.twin.rating)

    def _may_have_snow(self, look: Look) -> bool:
        """Snow that covers another array lies on part of this one too, if that is dim."""
        return not look.own.bright and any(
            fault.kind == "snow" and fault.array != self.array.key
            for fault in self.policy.log.current
        )

    def _end_sensor_faults(self, sample: Sample) -> None:
        """A source is mended once it is trusted, and nothing else holds anything against it."""
        stop, records = self.state.spells.outage.stop, self.state.intake.records
        roles = {name: role for role, name in self.intake.names.items()}
        for fault in self.faults:
            if fault.kind != "sensor" or fault.located or fault.subject in self.distrusted:
                continue
            role = roles.get(fault.subject)
            trusted = self.intake.trusts(role, sample) if role else sample.is_measured
            trusted = trusted and not (role and records[role].scale != 1)
            if trusted and not (stop and stop.found == "sensor") and not self._stands_for(fault):
                self.policy.log.clear(fault, sample.time)

    def _stands_for(self, told: Fault) -> bool:
        """Whether the owner knows by it of another array's quarrel with the same source."""
        return bool(told.subject) and any(
            (fault.kind, fault.subject) == (told.kind, told.subject) and fault.array in told.also
            for fault in self.policy.log.current
        )
