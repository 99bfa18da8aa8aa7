"""One array's evening: its day is measured, held against the days before, and learned from."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from math import exp, nan
from typing import NamedTuple

from .array_state import Change
from .array_steps import Steps
from .diagnosis import sensors, shade
from .diagnosis.belief import Season
from .diagnosis.evening import Evening, Known
from .diagnosis.lasting import Verdict, lost_by
from .learning import warmth
from .learning.day import Day, Today
from .light.neighbours import MOST
from .light.sky import Sky
from .numbers import DAY_S, median, or_none

HIGH_NOON_DEG = 35.0
# What is left of a cover takes voltage and current for some days more.
THAW_S, LEAST_COVER_S, LONGEST_COVER_S = 3 * DAY_S, 0.8 * DAY_S, 21 * DAY_S
RECENT_FAULTS = 40
GRADUAL_SHARE = 0.5  # a loss that built up has cost about this much of its present size


VOLTAGE, OUTPUT = range(2)


class Dusk(NamedTuple):
    """`plant` has every array, by key."""

    now: float
    sky_at: Callable[[float], Sky]
    plant: Mapping[str, Steps]


class Review:
    """Every array takes each of the `STAGES` before any takes the next, since each is a witness
    for the others."""

    def __init__(self, steps: Steps) -> None:
        self._steps = steps
        self.evening = Evening(steps.array, steps.learner)

    def measure(self, dusk: Dusk) -> None:
        learned, sky = self._steps.state.learned, dusk.sky_at(dusk.now)
        season = self._steps.season(learned.today.rows[-1][0], sky)
        day = learned.today.day(sky.noon_deg > HIGH_NOON_DEG and not season.wintry)
        learned.today, self._steps.learner.last_day = Today(), day
        resistive = self._steps.known.voltage and self._steps.known.voltage.ohms
        self._steps.learner.voltage.measure(day.rows, not resistive)
        warmth.note(learned.warmth, day.rows, self._steps.learner.twin)

    def compare(self, dusk: Dusk) -> None:
        learner, others, day = self._steps.learner, self._others(dusk), self._day
        sound = {key: o.learner.voltage for key, o in others.items() if not o.known.voltage}
        learner.voltage.compare({key: o for key, o in sound.items() if o.is_of(day)})
        learner.output.measure(day, self._sound_days(dusk))
        self._note_levels(float(day.rows.time[0]))

    def liken(self, dusk: Dusk, number: int) -> None:
        learner = self._steps.learner
        for key in learner.neighbours[number : number + 1]:
            other = dusk.plant[key]
            if day := other.learner.last_day:
                lost = max(lost_by(other.known.output, other.channels[OUTPUT]))
                learner.output.liken(self._day, key, day, lost)

    def judge_sensors(self, dusk: Dusk) -> None:
        steps, wintry = self._steps, self._season(dusk).wintry
        findings = list(sensors.misleading(steps.learner.output, wintry, steps.distrusted))
        steps.distrusted = {finding.subject for finding in findings}
        if findings:
            steps.apply(findings, dusk.now)

    def judge_voltage(self, dusk: Dusk) -> None:
        known = self._steps.known
        verdict = self.evening.voltage(known, self._season(dusk))
        if not (verdict or known.voltage) and (rewired := self.evening.rewired()):
            verdict, doubt = rewired
            self._steps.state.change = doubt and Change(dusk.now, doubt.ratio, doubt.series)
        if verdict and not self.evening.may_have_lost_a_string():
            self._enact(verdict, VOLTAGE, dusk)

    def judge_output(self, dusk: Dusk) -> None:
        channels = {key: other.channels[OUTPUT] for key, other in self._others(dusk).items()}
        if verdict := self.evening.output(self._steps.known, self._season(dusk), channels):
            self._enact(verdict, OUTPUT, dusk)
        self._count_strings()

    def learn(self, dusk: Dusk) -> None:
        steps, learner, (now, sky_at, _) = self._steps, self._steps.learner, dusk
        findings = list(steps.state.spells.repeats.review(now))
        is_shaded = steps.policy.log.find(steps.array.key, "shading") is not None
        steps.apply([*findings, *shade.review(steps.state.books.pages, is_shaded)], now)
        learner.teach(self._day, not any(steps.known), sky_at)
        if changes := learner.adopt_direction(now, sky_at):
            for other in self._others(dusk).values():
                other.learner.turn(now, changes, steps.array.key)
                other.settle()
        steps.settle()

    @property
    def _day(self) -> Day:
        assert self._steps.learner.last_day
        return self._steps.learner.last_day

    def _others(self, dusk: Dusk) -> dict[str, Steps]:
        return {key: steps for key, steps in dusk.plant.items() if steps is not self._steps}

    def _sound_days(self, dusk: Dusk) -> dict[str, Day]:
        """The last day of each other array that has lost no current."""
        others = self._others(dusk).items()
        return {key: day for key, o in others if (day := o.learner.last_day) and not o.known.output}

    def _season(self, dusk: Dusk) -> Season:
        season = self._steps.season(dusk.now, dusk.sky_at(dusk.now))
        snowed_in = season.wintry and any(
            fault.kind in ("snow", "no_output")
            and dusk.now - (fault.end or dusk.now) < THAW_S
            and LEAST_COVER_S < (fault.end or dusk.now) - fault.start < LONGEST_COVER_S
            for fault in self._steps.policy.log.history[-RECENT_FAULTS:]
        )
        return season._replace(snowed_in=snowed_in)

    def _count_strings(self) -> None:
        """The strings that are left are as hot as ever, though the current says otherwise."""
        fault, scale = self._steps.known.output, self._steps.learner.twin.scale
        strings = 1 - fault.loss_fraction if fault and fault.kind == "open_string" else 1.0
        if strings != scale.strings:
            if fault and strings < scale.strings:
                self._steps.channels[VOLTAGE].forget(fault.start - DAY_S / 2)
            scale.strings = strings

    def _enact(self, verdict: Verdict, index: int, dusk: Dusk) -> None:
        finding, channel = verdict.finding, self._steps.channels[index]
        if finding.kind == "sensor":  # the readings are corrected from now on, so nothing is lost
            finding.subject, finding.instead_of = (
                self._steps.intake.rescale(finding.facts["factor"]),
                None,
            )
            finding.facts = {"cause": "scale", "factor": finding.facts["factor"]}
            for each in self._steps.channels:
                each.forget(verdict.start - DAY_S / 2)
        elif verdict.added and finding.end is None:
            share = verdict.added * (GRADUAL_SHARE if finding.facts["cause"] == "gradual" else 1)
            finding.cost_wh = self._steps.state.books.back_date(verdict.since, share)
        was = self._steps.known[index]
        before = lost_by(was, channel)
        if was and index == OUTPUT and finding.end is not None and not self._steps.known.voltage:
            self._steps.channels[VOLTAGE].forget(was.start - DAY_S / 2)  # dirt bent it meanwhile
        fault = self._steps.policy.apply(self._steps.array.key, finding, dusk.now)
        self._steps.state.books.reconcile([fault] if fault else [])
        self._steps.known = Known.among(self._steps.faults)
        self._steps.state.learned.absorbed[index] = lost = lost_by(
            self._steps.known[index], channel
        )
        if finding.kind != "sensor":
            booked = [then - size for then, size in zip(before, lost, strict=True)]
            channel.absorb(verdict.start, verdict.sizes, booked if any(booked) else ())
            for witness in channel.witnesses if verdict.gradual else ():
                witness.track.restart(verdict.start)
        for other in self._others(dusk).values():
            other.channels[index].forget(verdict.start - DAY_S / 2, self._steps.array.key)

    def _note_levels(self, start: float) -> None:
        """For the report: the day's voltage and current over the normal ones."""
        page, learner = self._steps.state.books.pages[-1], self._steps.learner
        levels = next(iter(learner.voltage.today.values()), [])
        page.voltage = or_none(exp(median(levels[1:]) - learner.twin.scale.level))
        seen = (
            median(band[-1] - level for band, level in zip(g.track.bands, g.levels, strict=True))
            for g in learner.output.gauges
            if g.track.times and g.track.times[-1] >= start
        )
        page.current = or_none(exp(next(seen, nan)))


STAGES: tuple[Callable[[Review, Dusk], None], ...] = (
    Review.measure,
    Review.compare,
    *(partial(Review.liken, number=number) for number in range(MOST)),
    Review.judge_sensors,
    Review.judge_voltage,
    Review.judge_output,
    Review.learn,
)
