"""Findings in, faults and notifications out. It sees the whole plant, and what was told before."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf

from .diagnosis.finding import CURVE, TRACEABLE, Finding
from .diagnosis.repeats import LIMIT, TRIPS
from .faults import FLICKER_S, HAZARDS, RELAPSE_S, Fault, FaultLog
from .numbers import DAY_S

# A whole-day outage that is back within this has not been mended. It is told anew once it has
# lasted as long again.
SAME_OUTAGE_S, WHOLE_DAY_S = 2 * DAY_S, 0.8 * DAY_S
SENSOR_RELAPSE_S = 120 * DAY_S  # a failing sensor comes and goes for months
SNOW_RELAPSE_S, WINTER_S = 3 * DAY_S, 120 * DAY_S  # likely snow is told once a winter
TRIPS_RELAPSE_S = 30 * DAY_S  # a high grid voltage trips an inverter only in sunny weeks
# An unanswered question is not asked again for this long: longer, if the stops were a habit.
ASKED_S, HABIT_ASKED_S, HABIT_S = 60 * DAY_S, 400 * DAY_S, 5 * DAY_S
NEVER = -inf
MUCH_WORSE = 0.15  # of the energy: a fault that grows by this, and doubles, is told anew
TOLD_FACTS = ("cause", "modules_lost", "ohms", "factor")  # a change in these is news


@dataclass
class Answers:
    """`intended` is the owner's word on stops that look deliberate, or None before it."""

    intended: bool | None = None


class Policy:
    def __init__(self, log: FaultLog, answers: Answers) -> None:
        self.log, self.answers = log, answers

    def apply(self, array: str, finding: Finding, now: float) -> Fault | None:
        log = self.log
        fault = log.find(array, finding.instead_of or finding.kind, finding.subject)
        if finding.end is not None:
            if fault:
                log.clear(fault, finding.end)
            return fault
        if finding.facts.get("cause") == "maybe_intended" and self.answers.intended:
            return None
        if fault and _has_returned_for_good(fault, finding, now):
            log.clear(fault, finding.start)
            fault = None
        fault = self._same(array, finding, fault, now)
        if fault:
            self._revise(fault, finding, now)
        else:
            fault = log.open(
                array,
                finding.kind,
                finding.start,
                now,
                finding.subject,
                relapse_s=self._relapse_s(array, finding, now),
                **finding.facts,
            )
        if finding.cost_wh:
            fault.energy_lost_wh = (fault.energy_lost_wh or 0.0) + finding.cost_wh
        if not fault.notified and self._is_worth_telling(fault, finding, now):
            log.notify(fault, now)
        return fault

    def parts_of(self, series: Fault) -> list[Fault]:
        """The outages that were only recorded, and whose cost belongs to these trips."""
        return [
            stop
            for stop in (self.log.history if series.subject == TRIPS else ())
            if (stop.array, stop.kind, stop.subject) == (series.array, "no_output", "")
            if stop.end and stop.end > series.start and stop.energy_lost_wh and not stop.notified
        ]

    def answer(self, intended: bool, now: float) -> None:
        """Intended stops are limits from now on. Others are faults, and cost energy."""
        self.answers.intended = intended
        for fault in [fault for fault in self.log.current if fault.is_question]:
            if intended:
                self.log.clear(fault, now)
            elif fault.kind == "no_output":
                self.log.revise(fault, cause="trips", subject=TRIPS)
            else:
                self.log.revise(fault, cause="")

    def _same(self, array: str, finding: Finding, fault: Fault | None, now: float) -> Fault | None:
        """The fault that a finding continues, whatever it has been called so far."""
        if finding.kind == "no_output":
            return self._same_stop(array, finding, now) or fault
        if fault is None:
            return self._traced(array, finding)
        if fault.notified and not fault.accepted and not fault.located:
            loss = finding.facts.get("loss_fraction", 0.0)
            if loss > max(fault.loss_fraction + MUCH_WORSE, 2 * fault.loss_fraction):
                self.log.clear(fault, finding.start)
                return None
        return fault

    def _same_stop(self, array: str, finding: Finding, now: float) -> Fault | None:
        """An outage may turn into a question and back, and either into a series of trips."""
        log = self.log
        asked, outage = log.find(array, "no_output", LIMIT), log.find(array, "no_output")
        if not finding.subject:
            return asked if asked and asked.start >= finding.start else None
        if finding.subject == LIMIT and outage and outage.start == finding.start:
            if not asked:
                return outage
            log.clear(outage, now)
        if log.find(array, "no_output", finding.subject):
            return None
        if asked:
            if finding.start - asked.start < RELAPSE_S:
                return asked
            log.clear(asked, finding.start)
        for told in reversed(log.history):
            if told.array == array and told.kind == "no_output" and told.notified:
                first = told.start > max(finding.start - FLICKER_S, now - HABIT_S)
                short = told.end is not None and told.end - told.start < DAY_S
                return log.reopen(told) if first and short and finding.subject == TRIPS else None
        return None

    def _traced(self, array: str, finding: Finding) -> Fault | None:
        """What a traced curve has shown first, the owner need not hear of again."""
        hazard = finding.facts.get("cause") in HAZARDS
        if finding.kind not in TRACEABLE or finding.subject == CURVE or hazard:
            return None
        traced = [f for f in self.log.current if (f.array, f.subject) == (array, CURVE)]
        return min(traced, key=lambda fault: fault.kind != finding.kind, default=None)

    def _revise(self, fault: Fault, finding: Finding, now: float) -> None:
        if finding.facts.get("cause") == "unavailable":
            return  # a source that has failed in another way may sleep at night too
        grew = finding.instead_of and finding.facts["loss_fraction"] > fault.loss_fraction
        news = {name: value for name, value in finding.facts.items() if name in TOLD_FACTS}
        if fault.factor and finding.facts.get("factor"):
            del news["factor"]  # an estimate, which moves a little each day
        self.log.revise(fault, kind=finding.kind, subject=finding.subject, **news)
        for name, value in finding.facts.items():
            setattr(fault, name, value)
        if grew:
            self.log.worsen(fault, now)

    def _relapse_s(self, array: str, finding: Finding, now: float) -> float:
        """How recently the same fault must have ended for this to be its return."""
        earlier = self.log.relapse_of(array, finding.kind, finding.subject, 0.0)
        if earlier is None or earlier.end is None:
            return 0.0
        if finding.kind == "sensor" and not finding.may_be_outage:
            return SENSOR_RELAPSE_S
        if finding.kind == "snow":
            return SNOW_RELAPSE_S
        if finding.subject == LIMIT:
            return _asked_s(earlier)
        if finding.subject == TRIPS:
            return TRIPS_RELAPSE_S
        if finding.kind in ("no_output", "sensor"):
            if not earlier.notified:
                return FLICKER_S
            was_whole = earlier.end - earlier.start > WHOLE_DAY_S
            return SAME_OUTAGE_S if was_whole and now - finding.start < SAME_OUTAGE_S else NEVER
        worse = finding.facts.get("loss_fraction", 0.0) > earlier.loss_fraction + MUCH_WORSE
        return NEVER if worse else RELAPSE_S

    def _is_worth_telling(self, fault: Fault, finding: Finding, now: float) -> bool:
        if finding.may_be_outage and self._is_known_to_be_off(fault.array):
            return False
        if finding.weight != "tell":
            return finding.weight == "insist"
        told = [other for other in self.log.history if other.notified]
        if fault.is_question:
            return not any(
                other.is_question
                and other.start < fault.start - DAY_S
                and now - (other.end or now) < _asked_s(other)
                for other in told
            )
        if fault.kind == "sensor" and fault.alternative and now - finding.start < SAME_OUTAGE_S:
            return not any(  # currents that are all far too low read nothing on different days
                (other.kind, other.alternative) == (fault.kind, fault.alternative)
                and DAY_S / 2 < finding.start - other.start < RELAPSE_S
                for other in told
            )
        if fault.kind == "snow":
            return not any(
                f.kind == "snow" and DAY_S < fault.start - f.start < WINTER_S for f in told
            )
        outage = fault.kind == "no_output" and not fault.subject  # short ones add up to `trips`
        if outage or finding.may_be_outage:
            return not any(
                other.kind == fault.kind
                and (outage or other.cause == fault.cause)
                and not other.is_question
                and fault.array in (other.array, *other.also)
                and other.start < fault.start - DAY_S / 2
                and now - (other.end or now) < _remembered_s(other)
                for other in told
            )
        return True

    def _is_known_to_be_off(self, array: str) -> bool:
        return any(
            told.notified and array in (told.array, *told.also)
            for told in self.log.current
            if told.cause in HAZARDS or (told.kind == "no_output" and not told.subject)
        )


def _has_returned_for_good(fault: Fault, finding: Finding, now: float) -> bool:
    outage = fault.kind == "no_output" and not fault.subject
    returned = fault.notified and not fault.accepted and finding.start > fault.start + WHOLE_DAY_S
    lasts = finding.weight == "insist" and now - finding.start > SAME_OUTAGE_S
    return (outage or finding.may_be_outage) and returned and lasts


def _remembered_s(stop: Fault) -> float:
    """A short outage may be the first of a series, and is given the time to show it."""
    long = not stop.subject and (stop.end is None or stop.end - stop.start > DAY_S)
    return RELAPSE_S if long else TRIPS_RELAPSE_S


def _asked_s(question: Fault) -> float:
    habit = question.end is None or question.end - question.start > HABIT_S
    return HABIT_ASKED_S if habit else ASKED_S
