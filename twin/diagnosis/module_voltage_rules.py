"""What each module's voltage says about it (Murillo-Soto and Meza 2021).

The paper's thresholds are volts, for one module held at one voltage in full sun. Here they are
shares of the module's open-circuit voltage in the present weather, or of its neighbours' voltage.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from statistics import median_high

from ..physics.diode import Diode
from ..physics.fit import last_true
from ..physics.module import ModuleModel
from ..plant import Array, Position
from ..readings import ModuleState

LOW = 0.06  # of Voc: the paper's 2 V
BYPASS = 0.012  # of Voc: half the drop of a diode
DEGRADED = 0.05  # below the string's median
NO_CURRENT = 0.006  # of the rated current
IDLE = 0.9  # of Voc, which the twin knows to some per cent
STEEP = 0.88  # of Vmp: below this, healthy modules differ by volts
UNEVEN = 0.75  # of the string's highest
WIDEST_GAP = 0.62  # of its neighbours: a cut in a string of two shows this much
REPAIRED = 0.75  # of the voltage that a healthy module gives on the test load
LOADED = 0.92  # of Voc: the test load draws current
FAULTY: tuple[ModuleState, ...] = ("ground", "short", "open_wire", "bypassed", "degraded")


@dataclass(frozen=True)
class Voltages:
    """One reading of an array. What is unavailable is None; `modules` follows its positions."""

    modules: Sequence[float | None]
    array_v: float | None
    strings_a: Sequence[float | None]


def tag_modules(
    array: Array, model: ModuleModel, now: Diode, seen: Voltages, isolated: Collection[Position]
) -> dict[Position, ModuleState]:
    """The state of every module; `now` is a healthy one. An isolated one is repaired or unknown."""
    rules = _Rules(array, model, now, seen)
    volts = dict(zip(array.positions, seen.modules, strict=True))
    states: dict[Position, ModuleState] = dict.fromkeys(volts, "unknown")
    for column, current_a in enumerate(seen.strings_a, 1):
        rows = (Position(row, column) for row in range(1, array.series + 1))
        members = [position for position in rows if position not in isolated]
        string = [volts[position] for position in members]
        states.update(zip(members, rules.string(string, current_a), strict=True))
    for position in isolated:
        if (voltage_v := volts.get(position)) is not None and rules.drives_test_load(voltage_v):
            states[position] = "repaired"
    return states


def findings(states: Mapping[Position, ModuleState]) -> dict[Position, ModuleState]:
    """The faulty modules. A ground fault is at the topmost of those that it takes out."""
    found: dict[Position, ModuleState] = {}
    grounded: set[int] = set()
    for position, state in states.items():
        if state in FAULTY and not (state == "ground" and position.column in grounded):
            found[position] = state
        if state == "ground":
            grounded.add(position.column)
    return found


class _Rules:
    def __init__(self, array: Array, model: ModuleModel, now: Diode, seen: Voltages) -> None:
        self.array, self.model, self.now, self.seen = array, model, now, seen
        self.voc, self.vmp = now.open_circuit_v(), now.max_power_point()[0]
        self.low_v, self.bypass_v = LOW * self.voc, -BYPASS * self.voc
        self.least_a = NO_CURRENT * model.rated.photocurrent_a
        self.cut_v = -self.low_v - 1.2 * model.bypass_diodes  # beyond what bypass diodes allow

    def string(self, volts: list[float | None], current_a: float | None) -> list[ModuleState]:
        known = [v for v in volts if v is not None]
        working = [v for v in known if v > self.low_v]
        whole = len(known) == len(volts)
        if not working:
            # All at zero is a ground fault only if the rest of the array shows that it is day.
            grounded = whole and (self.seen.array_v or 0) > (len(volts) + 2) * self.low_v
            grounded = grounded and self.array.blocking_diodes and self._others_work()
            return ["ground" if grounded else "unknown"] * len(volts)
        usual_v = median_high(working)
        dead = usual_v > 0.97 * self.voc if current_a is None else abs(current_a) < self.least_a
        missing_v = self.seen.array_v - sum(known) if whole and self.seen.array_v else None
        states = [self._module(v, usual_v, dead, missing_v) for v in volts]
        if not dead and usual_v < STEEP * self.vmp and usual_v < UNEVEN * max(working):
            # Most of the string is down, so its median is no standard: a fault between strings?
            states = [
                "unknown" if state == "ok" and (v or 0.0) < STEEP * self.vmp else state
                for v, state in zip(volts, states, strict=True)
            ]
        if whole and (count := self._grounded(known, usual_v)):
            states[-count:] = ["ground"] * count
        zeros = sum(state in ("short", "ground") for state in states)
        if zeros and missing_v is not None and abs(missing_v / usual_v - zeros) < 0.1 * zeros:
            # The array's voltage has room for these modules: it is their sensors that read zero.
            return ["unknown" if state in ("short", "ground") else state for state in states]
        return states

    def drives_test_load(self, voltage_v: float) -> bool:
        """The load is the rated Vmp / Imp, so the module's voltage also shows its current."""
        rated_v, rated_a = self.model.rated.max_power_point()
        healthy_v = last_true(
            lambda v: self.now.current_a(v) > v * rated_a / rated_v, 0, self.voc, 12
        )
        return REPAIRED * healthy_v < voltage_v < LOADED * self.voc

    def _module(
        self, voltage_v: float | None, usual_v: float, dead: bool, missing_v: float | None
    ) -> ModuleState:
        if voltage_v is None:
            return "unknown"
        if voltage_v < self.cut_v and (dead or self.model.bypass_diodes):
            return "open_wire" if dead or usual_v > IDLE * self.voc else "unknown"
        if dead:
            return self._without_current(voltage_v, usual_v, missing_v)
        if voltage_v >= (1 - DEGRADED) * usual_v:
            return "ok"
        if usual_v < STEEP * self.vmp and not self.bypass_v < voltage_v < -self.bypass_v:
            return "unknown"  # pulled down by a fault elsewhere; the least mismatch shows here
        if voltage_v <= self.bypass_v:
            return "bypassed"
        return "short" if voltage_v <= self.low_v else "degraded"

    def _without_current(
        self, voltage_v: float, usual_v: float, missing_v: float | None
    ) -> ModuleState:
        """The other strings hold this one's ends apart, and a cut takes up the difference."""
        if usual_v < IDLE * self.voc:
            return "unknown"
        if voltage_v > IDLE * usual_v:
            return "idle"
        if abs(voltage_v) < -self.bypass_v:
            return "short"
        closes_loop = missing_v is not None and abs(missing_v) < 0.2 * usual_v + 1.0
        is_gap = voltage_v < -self.low_v or (voltage_v < WIDEST_GAP * usual_v and closes_loop)
        if is_gap and (voltage_v < -self.low_v or self._others_work()):
            return "open_wire"
        return "bypassed" if voltage_v < 0 else "degraded"

    def _grounded(self, volts: list[float], usual_v: float) -> int:
        """How many modules at the negative end are short-circuited as one."""
        count, total_v = 0, 0.0
        limit_v = self.low_v * min(usual_v / self.vmp, 1.0)
        for size, voltage_v in enumerate(reversed(volts), 1):
            if not self.cut_v < voltage_v < usual_v / 4:
                break
            total_v += voltage_v
            # A lone module also passes through low voltages as shade falls on it.
            if self.bypass_v < total_v <= (size * limit_v if size > 1 else -self.bypass_v):
                count = size
        return count

    def _others_work(self) -> bool:
        return any(current_a and current_a > self.least_a for current_a in self.seen.strings_a)
