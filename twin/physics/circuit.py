"""An array as a circuit: modules, diodes, ties, defects and switches."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..errors import InputError
from ..plant import Array, Position
from . import branch
from .branch import GAP, WIRE, Branch, in_parallel, in_series
from .curve import Curve, Point
from .defects import (
    Defect,
    Ground,
    LineToLine,
    ModuleDefect,
    OpenModule,
    OpenWire,
    SeriesResistance,
    Shade,
    Short,
)
from .diode import Floats
from .mesh import MINUS, PLUS
from .module import model_of
from .network import Edge, Network

CURVE_STEPS = 1000
STEPS_PER_ROW = 40  # at least, so that a long string shows each module's step
SEARCH_STEPS = 200  # enough to find the highest peak
MIN_PROMINENCE = 1e-4  # of the maximum power
KNOT_BUDGET, FEWEST_KNOTS, MOST_KNOTS = 9000, 200, 2000  # shared by the modules that differ
DEAD_A = 1e-5  # less is only what leaks across a gap


@dataclass(frozen=True)
class Switches:
    """What the switching hardware has done. The default is the normal circuit.

    `keep_last` is a breaker unit. `rows` and `columns` are the block that a matrix traces alone.
    `bridged` modules are out of their strings, with the defects on their positive leads.
    `ties` replaces the array's own closed ties.
    """

    keep_last: int | None = None
    rows: range | None = None
    columns: range | None = None
    bridged: frozenset[Position] = frozenset()
    ties: frozenset[Position] | None = None


NORMAL = Switches()


@dataclass(frozen=True)
class OperatingPoint:
    """What every sensor would show.

    `string_a` is taken at the positive end of each column; at its foot flows the last row's
    `module_a`. Modules are sensed on the box side of their leads, so a cut lead shows the voltage
    of the gap. A module that is switched out of the circuit shows its own open-circuit voltage.
    """

    voltage_v: float
    current_a: float
    string_a: tuple[float, ...]
    module_v: Mapping[Position, float]
    module_a: Mapping[Position, float]


class Circuit:
    """An array in one light, at one temperature, with its defects and switches."""

    def __init__(
        self,
        array: Array,
        irradiance_w_m2: float,
        cell_c: float,
        defects: Iterable[Defect] = (),
        switches: Switches = NORMAL,
    ) -> None:
        if array.module is None:
            raise InputError(f"{array.name}: give the module's datasheet")
        self.array, self.irradiance_w_m2, self.cell_c = array, irradiance_w_m2, cell_c
        self.defects, self.switches = tuple(defects), switches
        self._model = model_of(array.module)
        self._rows = switches.rows or range(1, array.series + 1)
        if switches.keep_last:
            self._rows = self._rows[-switches.keep_last :]
        self._columns = switches.columns or range(1, array.parallel + 1)
        self._own: dict[Position, list[ModuleDefect]] = defaultdict(list)
        for defect in self.defects:
            if isinstance(defect, ModuleDefect):
                self._own[defect.position].append(defect)
        self._knots = min(max(KNOT_BUDGET // (len(self._own) + 1), FEWEST_KNOTS), MOST_KNOTS)
        self._branches: dict[object, Branch] = {}
        self._modules: dict[Position, Edge] = {}
        self._heads: dict[int, Edge] = {}
        self._network = Network(self._edges())

    @cached_property
    def open_circuit_v(self) -> float:
        """As a voltmeter reads it, whose own load pulls a cut string to zero."""
        return max(self._network.open_circuit_v(), 0.0) if self.current_a(0.0) > DEAD_A else 0.0

    def current_a(self, voltage_v: float) -> float:
        return float(self._network.currents_a(np.array([voltage_v]))[0])

    def currents_a(self, voltages_v: Floats) -> Floats:
        return self._network.currents_a(voltages_v)

    def curve(self) -> Curve:
        from scipy.signal import find_peaks  # takes half a second to import

        steps = max(CURVE_STEPS, STEPS_PER_ROW * len(self._rows))
        v = np.linspace(0.0, self.open_circuit_v, steps + 1)
        i = np.maximum(self.currents_a(v), 0.0)
        i[-1] = 0.0
        power = v * i
        tops, _ = find_peaks(power, prominence=MIN_PROMINENCE * power.max())
        return Curve(v, i, self._refined(v, tops.tolist()))

    def maximum(self, min_voltage_v: float = 0.0) -> Point:
        """The highest power at or above a voltage; open circuit if the array cannot reach it."""
        if self.open_circuit_v <= min_voltage_v:
            return Point(self.open_circuit_v, 0.0)
        steps = max(SEARCH_STEPS, STEPS_PER_ROW * len(self._rows) // 4)
        v = np.linspace(min_voltage_v, self.open_circuit_v, steps + 1)
        power = v * self.currents_a(v)
        is_top = np.diff(power, prepend=-np.inf) >= 0
        is_top &= np.diff(power, append=-np.inf) <= 0
        rivals = np.flatnonzero(is_top & (power >= power.max() - 0.01 * abs(power.max())))
        return max(self._refined(v, rivals.tolist()), key=lambda point: point.p)

    def on_load(self, ohms: float) -> Point:
        """Where a resistor across the terminals settles."""
        v = np.linspace(0.0, self.open_circuit_v, CURVE_STEPS + 1)
        voltage_v = float(np.interp(0.0, v - ohms * self.currents_a(v), v))
        return Point(voltage_v, voltage_v / ohms)

    def operate(self, voltage_v: float) -> OperatingPoint:
        points = self._network.points(voltage_v)
        module_v, module_a = {}, {}
        for position in self.array.positions:
            edge = self._modules.get(position)
            if edge is None or position in self.switches.bridged:
                point = Point(self._module(position).voltage_v(0.0), 0.0)
            else:
                point = points[edge]
            module_v[position], module_a[position] = point
        string_a = tuple(
            points[self._heads[column]].i if column in self._heads else 0.0
            for column in range(1, self.array.parallel + 1)
        )
        return OperatingPoint(voltage_v, self.current_a(voltage_v), string_a, module_v, module_a)

    def alone(self, position: Position) -> Circuit:
        """One module on its own microinverter or test circuit, whose negative side is grounded."""
        array = replace(self.array, series=1, parallel=1, ties=frozenset(), blocking_diodes=False)
        lead = (position.row - 1, position.column)
        defects: list[Defect] = []
        for defect in self.defects:
            if isinstance(defect, Ground) and defect.node == lead:
                defects.append(Ground(Position(0, 1), defect.ohms))
            elif not isinstance(defect, Ground | LineToLine) and defect.position == position:
                defects.append(replace(defect, row=1, column=1))
        return Circuit(array, self.irradiance_w_m2, self.cell_c, defects)

    def _refined(self, v: Floats, indices: Sequence[int]) -> tuple[Point, ...]:
        """The highest power between the neighbours of each of these voltages."""
        if not indices:
            return ()
        at = np.array(indices)
        fine_v = np.linspace(v[np.maximum(at - 1, 0)], v[np.minimum(at + 1, len(v) - 1)], 81).T
        fine_i = self.currents_a(fine_v.ravel()).reshape(fine_v.shape)
        best = np.arange(len(at)), np.argmax(fine_v * fine_i, axis=1)
        return tuple(map(Point, fine_v[best].tolist(), fine_i[best].tolist()))

    def _nodes(self) -> dict[tuple[int, int], int]:
        """A number for each node in the circuit; tied nodes share one."""
        ties = self.array.ties if self.switches.ties is None else self.switches.ties
        top, bottom = self._rows[0] - 1, self._rows[-1]
        nodes = {(bottom, column): MINUS for column in self._columns}
        for row in range(top, bottom):
            for column in self._columns:
                if row == top and not self.array.blocking_diodes:
                    nodes[row, column] = PLUS
                elif row > top and (row, column - 1) in ties and column - 1 in self._columns:
                    nodes[row, column] = nodes[row, column - 1]
                else:
                    nodes[row, column] = len(nodes)
        return nodes

    def _edges(self) -> list[Edge]:
        nodes, bridged = self._nodes(), self.switches.bridged
        for column in self._columns:
            for row in self._rows:
                position = Position(row, column)
                module = WIRE if position in bridged else self._module(position)
                self._modules[position] = Edge(nodes[row - 1, column], nodes[row, column], module)
            self._heads[column] = self._modules[Position(self._rows[0], column)]
        edges = list(self._modules.values())
        if self.array.blocking_diodes:
            for column, head in self._heads.items():
                self._heads[column] = Edge(PLUS, head.plus, self._diodes(1))
            edges += self._heads.values()
        for row, column in bridged:
            nodes.pop((row - 1, column), None)
        for defect in self.defects:
            if isinstance(defect, Ground):
                ends = defect.node, Position(self.array.series, self._columns[0])
            elif isinstance(defect, LineToLine):
                ends = defect.from_node, defect.to_node
            else:
                continue
            if all(end in nodes for end in ends) and nodes[ends[0]] != nodes[ends[1]]:
                edges.append(Edge(nodes[ends[0]], nodes[ends[1]], branch.resistor(defect.ohms)))
        return edges

    def _module(self, position: Position) -> Branch:
        defects = self._own.get(position, ())
        count = max(self._model.bypass_diodes, 1)
        light: list[float | None] = [1.0] * count  # by substring; None where its cells are cut off
        ohms, shorted, cut = 0.0, 0, False
        for defect in defects:
            reach = min(getattr(defect, "substrings", None) or count, count)
            match defect:
                case Shade():
                    light[:reach] = [share and share * defect.light for share in light[:reach]]
                case OpenModule():
                    light[:reach] = [None] * reach
                case Short():
                    shorted = max(shorted, reach)
                case SeriesResistance():
                    ohms += defect.ohms
                case OpenWire():
                    cut = True
        key = (*light, ohms, shorted, cut)
        if key not in self._branches:
            left = Counter(light[shorted % count :])
            whole = GAP if cut else in_series([self._part(*part, ohms) for part in left.items()])
            self._branches[key] = in_parallel([whole, WIRE]) if shorted == count else whole
        return self._branches[key]

    def _part(self, light: float | None, substrings: int, added_ohm: float) -> Branch:
        """Substrings in equal light, with their bypass diodes."""
        count = self._model.bypass_diodes
        parts = [self._diodes(substrings)] if count else []
        if light is not None:
            diode = self._model.at(self.irradiance_w_m2 * light, self.cell_c)
            diode = diode._replace(series_ohm=diode.series_ohm + added_ohm)
            parts.append(branch.cells(diode, substrings / max(count, 1), self._knots))
        return in_parallel(parts or [GAP])

    def _diodes(self, count: int) -> Branch:
        if count not in self._branches:
            self._branches[count] = branch.diodes(self.array.diodes, count, self._knots)
        return self._branches[count]
