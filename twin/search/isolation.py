"""When a switch box takes its module out, tests it and returns it. No I/O and no clock.

A move needs evidence that has lasted, and a module stays out for a while. One that fails again
soon after its return stays out four times as long, and after the third time until released.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ..diagnosis.module_voltage_rules import findings
from ..physics.circuit import Circuit, Switches
from ..physics.defects import Defect, Ground, OpenWire
from ..plant import Array, Position
from ..readings import Assessment, ModuleState
from ..stored import dump, restore
from .steps import Boxes

CONFIRM_S = 600.0  # of unbroken evidence, for a fault and for a repair
# The other times are multiples of that one, so that a bench can shorten them all.
STAY, TURN, RELAPSE = 3, 18, 144  # half an hour out, three hours on test, a day back in
BENCH_RELAPSE = 2  # on a bench, people break the same module again on purpose
BACKOFF, MAX_RELAPSES = 4, 3
MAX_GAP_S = 900.0  # between readings; a longer one breaks the evidence
USUAL_W_M2, USUAL_C = 800.0, 40.0

Cause = Literal["open_wire", "ground"]


class Move(NamedTuple):
    position: Position
    action: Literal["isolated", "testing", "returned"]
    cause: Cause


@dataclass
class _Box:
    """A module that is out, or was. `since` is the time of its last move."""

    position: Position
    cause: Cause
    since: float
    out: bool = True
    relapses: int = 0
    tested: float = 0.0


@dataclass
class _Stored:
    version: Literal[1] = 1
    boxes: list[_Box] = field(default_factory=list)
    testing: Position | None = None


class Isolation:
    def __init__(
        self, array: Array, stored: Mapping[str, Any] | None = None, confirm_s: float | None = None
    ) -> None:
        self.recovered_w: float | None = None
        self._array, self._state = array, restore(_Stored, stored)
        self._confirm_s = confirm_s or CONFIRM_S
        self._relapse_s = self._confirm_s * (BENCH_RELAPSE if confirm_s else RELAPSE)
        self._state.boxes = [box for box in self._state.boxes if box.position in array.positions]
        if self._state.testing not in self._out:
            self._state.testing = None
        self._evidence: dict[tuple[Position, ModuleState], float] = {}
        self._last = 0.0
        self._recovered: tuple[Boxes, float] = (Boxes(), 0.0)

    @property
    def boxes(self) -> Boxes:
        """The setting wanted."""
        return Boxes(frozenset(self._out), self._state.testing)

    def update(self, time: float, assessment: Assessment, applied: Boxes) -> list[Move]:
        """Take a reading. Nothing is decided while the device differs from `boxes`."""
        gap_s, self._last = time - self._last, time
        if applied != self.boxes or not 0 <= gap_s <= MAX_GAP_S:
            self._evidence.clear()
        if applied != self.boxes:
            self.recovered_w = None
            return []
        self.recovered_w = self._recovered_w(assessment.power_w)
        states = assessment.modules or {}
        seen = {p: state for p, state in findings(states).items() if p not in applied.isolated}
        if applied.testing and states.get(applied.testing) == "repaired":
            seen[applied.testing] = "repaired"
        self._evidence = {item: self._evidence.get(item, time) for item in seen.items()}
        lasting = {p: s for (p, s), t in self._evidence.items() if time - t >= self._confirm_s}
        moves = self._isolate(time, lasting) + self._return(time, lasting)
        moves += self._take_turns(time, daylight=any(s in ("ok", "idle") for s in states.values()))
        if moves:
            self._evidence.clear()
        return moves

    def adopt(self, time: float, applied: Boxes) -> None:
        """Keep out what the device has out for a reason that was lost with the stored state.

        It may be a ground fault, so such a module returns only once its test shows it repaired.
        """
        strangers = applied.isolated - {box.position for box in self._state.boxes}
        self._state.boxes += [_Box(position, "open_wire", time) for position in sorted(strangers)]
        if self._state.testing is None and applied.testing in strangers:
            self._state.testing = applied.testing

    def release(self, time: float) -> list[Move]:
        """Return every module to its string, and forget their relapses."""
        moves = [Move(box.position, "returned", box.cause) for box in self._out.values()]
        self._state, self._last, self.recovered_w = _Stored(), time, 0.0
        self._evidence.clear()
        return moves

    def dump(self) -> dict[str, Any]:
        stored: dict[str, Any] = dump(self._state)
        return stored

    @property
    def _out(self) -> dict[Position, _Box]:
        return {box.position: box for box in self._state.boxes if box.out}

    def _isolate(self, time: float, lasting: Mapping[Position, ModuleState]) -> list[Move]:
        causes: dict[Position, ModuleState] = {p: box.cause for p, box in self._out.items()}
        chosen = worth_isolating(self._array, causes, lasting)
        for position in lasting.keys() - chosen.keys() - causes.keys():
            del self._evidence[position, lasting[position]]  # weigh it again only after a while
        moves = []
        for position, state in chosen.items():
            cause: Cause = "ground" if state == "ground" else "open_wire"
            box = _Box(position, cause, time)
            for before in [old for old in self._state.boxes if old.position == position]:
                box.relapses = before.relapses + 1 if time - before.since < self._relapse_s else 0
                self._state.boxes.remove(before)
            self._state.boxes.append(box)
            moves.append(Move(position, "isolated", cause))
        return moves

    def _return(self, time: float, lasting: Mapping[Position, ModuleState]) -> list[Move]:
        position = self._state.testing
        if position is None or lasting.get(position) != "repaired":
            return []
        box = self._out[position]
        stay_s = STAY * self._confirm_s * BACKOFF**box.relapses
        if box.relapses >= MAX_RELAPSES or time - box.since < stay_s:
            return []
        box.out, box.since, self._state.testing = False, time, None
        return [Move(position, "returned", box.cause)]

    def _take_turns(self, time: float, daylight: bool) -> list[Move]:
        """There is one test circuit. It goes to the module that has waited longest."""
        out, testing = self._out, self._state.testing
        waiting = [b for b in out.values() if b.position != testing and b.relapses < MAX_RELAPSES]
        if not waiting:
            return []
        if testing and not (daylight and time - out[testing].tested >= TURN * self._confirm_s):
            return []
        box = min(waiting, key=lambda box: box.tested)
        box.tested, self._state.testing = time, box.position
        return [] if box.since == time else [Move(box.position, "testing", box.cause)]

    def _recovered_w(self, power_w: float | None) -> float | None:
        if not self._out:
            return 0.0
        if self._recovered[0].isolated != self.boxes.isolated:
            causes: dict[Position, ModuleState] = {p: box.cause for p, box in self._out.items()}
            after_w = _power_w(self._array, causes, frozenset(causes))
            before_w = _power_w(self._array, causes, frozenset())
            self._recovered = (self.boxes, 1 - before_w / after_w if after_w > 0 else 0.0)
        return None if power_w is None else max(power_w, 0.0) * self._recovered[1]


def worth_isolating(
    array: Array, isolated: Mapping[Position, ModuleState], found: Mapping[Position, ModuleState]
) -> dict[Position, ModuleState]:
    """Ground faults, and the cuts of each string whose bridging gains power.

    Half of a string stays in circuit: a much shorter one would take the others' current.
    """
    chosen: dict[Position, ModuleState] = {}
    for column in sorted({position.column for position in found}):
        more = {
            p: s for p, s in found.items() if p.column == column and s in ("ground", "open_wire")
        }
        before = {**isolated, **chosen}
        faults = before | more
        if not more or 2 * sum(position.column == column for position in faults) > array.series:
            continue
        if "ground" in more.values() or _power_w(array, faults, frozenset(faults)) > _power_w(
            array, faults, frozenset(before)
        ):
            chosen |= more
    return chosen


def _power_w(
    array: Array, faults: Mapping[Position, ModuleState], bridged: frozenset[Position]
) -> float:
    defects: list[Defect] = [
        Ground(Position(row - 1, column)) if state == "ground" else OpenWire(row, column)
        for (row, column), state in faults.items()
    ]
    return Circuit(array, USUAL_W_M2, USUAL_C, defects, Switches(bridged=bridged)).maximum().p
