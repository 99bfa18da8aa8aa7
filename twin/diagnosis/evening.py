"""The evening's review of one array: what has changed for good, and what to call it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from math import exp, inf
from typing import NamedTuple

from ..faults import Fault
from ..learning import warmth
from ..learning.learner import Learner
from ..learning.twin import HALF_SUN, WARM_C
from ..learning.witness import Channel
from ..numbers import DAY_S, MONTH_S, or_else
from ..physics.module import RATED_W_M2
from ..physics.substrings import Substrings
from ..plant import Array
from ..readings import Doubt
from . import shade
from .belief import Season
from .causes import OF_OUTPUT, OF_VOLTAGE
from .causes.case import Case
from .doubt import voltage_is_off
from .finding import Finding, over
from .fuzzy import classify
from .gains import could_be_a_repair, may_have_regained
from .lasting import Verdict, judge, rise
from .season import is_climbing
from .shifts import EVEN, Shift
from .testimony import contradicts

VOLTAGE = "voltage"  # the subject of an underperformance that shows in the voltage
REWIRED = 0.12  # no weather raises the voltage by this much for days
NEARLY, LEAST_STRING = 0.8, 0.2  # of a string's share; and of the output, below which heat is moot
DIRT, BY_DIRT = 0.08, 0.07  # that much dirt, lying unevenly, moves the voltage by up to this
CLASSED = ("lost_modules", "low_current", "open_string")
_OF_VOLTAGE = (("lost_modules", ""), ("series_resistance", ""), ("underperformance", VOLTAGE))
_OF_OUTPUT = ("low_current", "open_string", "underperformance")


class Known(NamedTuple):
    """The array's open faults that take a share of its voltage, and of its current."""

    voltage: Fault | None = None
    output: Fault | None = None

    @classmethod
    def among(cls, faults: list[Fault]) -> Known:
        voltage = output = None
        for fault in faults:
            if (fault.kind, fault.subject) in _OF_VOLTAGE:
                voltage = fault
            elif fault.kind in _OF_OUTPUT and not fault.subject:
                output = fault
        return cls(voltage, output)


class Evening:
    def __init__(self, array: Array, learner: Learner) -> None:
        self._array, self._learner = array, learner
        self.substrings = Substrings(array) if array.counted and array.voltage else None

    def voltage(self, known: Known, season: Season) -> Verdict | None:
        def is_refuted(shift: Shift) -> bool:
            """A loss of current moves the voltage too, and hides how hot the cells are."""
            if known.voltage:
                return False
            if known.output:
                lost = lasting = known.output.loss_fraction
            else:
                output = self._learner.output
                lost, lasting = -output.latest_level(), -output.level_since(shift.start - DAY_S / 2)
            if lost > LEAST_STRING or lasting > LEAST_STRING:
                return shift.size < BY_DIRT or not shift.is_unshaded
            return lost > DIRT and shift.size < BY_DIRT

        channel = self._learner.voltage.channel
        case_of = partial(self._case, True)
        if verdict := judge(channel, OF_VOLTAGE, known.voltage, season, case_of, is_refuted):
            finding = verdict.finding
            if not known.voltage and self._learner.voltage.was_released(verdict.start):
                return Verdict(over("lost_modules", verdict.start), verdict.start, verdict.sizes)
            if verdict.added:
                finding.subject = VOLTAGE if finding.kind == "underperformance" else ""
                if known.voltage:  # it keeps the name under which the owner knows it
                    finding.subject = known.voltage.subject
                    if (finding.kind == "underperformance") != bool(finding.subject):
                        finding.kind = known.voltage.kind
                self._add_class(finding, finding.facts["loss_fraction"], 0.0)
        return verdict

    def output(self, known: Known, season: Season, others: Mapping[str, Channel]) -> Verdict | None:
        def is_refuted(shift: Shift) -> bool:
            if not (key := shift.witness.neighbour or shift.common):
                return False
            claim = shift._replace(common="") if shift.witness.neighbour else shift
            lost = self._learner.output.memory.likenesses[key].beside_loss
            by_repair = shift.witness.neighbour and could_be_a_repair(shift, lost)
            if not shift.supported and (by_repair or may_have_regained(others[key], shift)):
                return True
            return contradicts(others[key], claim, self._array.key)

        channel, case_of = self._learner.output.channel, partial(self._case, False)
        verdict = judge(channel, OF_OUTPUT, known.output, season, case_of, is_refuted)
        if verdict and verdict.added:
            by_heat = warmth.fall_since(self._learner.learned.warmth, verdict.start - DAY_S / 2)
            if by_heat > EVEN * verdict.added and not known.output:
                return Verdict(over("low_current", verdict.start), verdict.start, verdict.sizes)
            self._add_class(verdict.finding, 0.0, verdict.finding.facts["loss_fraction"])
        return verdict

    def may_have_lost_a_string(self) -> bool:
        """Until that is settled, the current is no measure of the cells' heat."""
        parallel, output = self._array.parallel, self._learner.output
        return parallel > 1 and output.latest_level() < -max(NEARLY / parallel, LEAST_STRING)

    def rewired(self) -> tuple[Verdict, Doubt | None] | None:
        """Modules were added. That needs no question if it brings the array to its datasheet."""
        twin, voltage = self._learner.twin, self._learner.voltage
        if not (verdict := rise(voltage.channel, REWIRED)):
            return None
        level = twin.scale.level + verdict.added
        fits = twin.knows_voltage and not voltage_is_off(twin, level, voltage.days)
        if fits and voltage_is_off(twin, twin.scale.level, voltage.days):
            return verdict, None
        series = round(self._array.series * exp(level)) if twin.knows_voltage else None
        return verdict, Doubt("changed", exp(verdict.added), series)

    def _case(self, of_voltage: bool, shift: Shift, total: float) -> Case:
        learner = self._learner
        before = learner.voltage.depth(shift.start - MONTH_S, shift.start - DAY_S / 2)
        after = learner.voltage.depth(shift.shown_on[0] - DAY_S / 2, inf)
        # Under a climbing sun, shade draws back. It does not spread into the dim hours.
        receding = is_climbing(learner.voltage.channel, shift.start)
        like_shade = of_voltage and shade.could_give(shift.size, before, after)
        like_shade &= not (receding and or_else(*shift.bands[:2]) > EVEN * shift.size)
        depths = (learner.voltage.depth(t - DAY_S / 2, t + DAY_S / 2) for t in shift.shown_on)
        overcast = any(depth != depth for day in depths for depth in day)
        return Case(
            self._array, learner.twin.rating, self.substrings, shift, total, like_shade, overcast
        )

    def _add_class(self, finding: Finding, voltage_loss: float, current_loss: float) -> None:
        """The paper's class, from the ratios that the fault gives in ordinary light."""
        voltage_ratio = 1 / (1 - voltage_loss)
        power_ratio = voltage_ratio / (1 - current_loss)
        found = classify(self._array, voltage_ratio, power_ratio, HALF_SUN * RATED_W_M2, WARM_C)
        has_class = (
            found and finding.kind in CLASSED and self._array.voltage and self._array.counted
        )
        finding.facts["fuzzy_class"] = (found.number or None) if found and has_class else None
