"""A network of branches between two terminals.

Series and parallel connections are summed until none is left. Strings and cross-tied arrays end
as one branch; bridges, which some ties and faults form, go to `Mesh`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from .branch import Branch, in_parallel, in_series
from .curve import Point
from .diode import Floats
from .mesh import MINUS, PLUS, Mesh

Join = Callable[[Sequence[Branch]], Branch]


@dataclass(eq=False, slots=True)
class Edge:
    """A branch between two nodes. A sum keeps its parts, each with -1 if it lies reversed."""

    plus: int
    minus: int
    branch: Branch
    join: Join | None = None
    parts: Sequence[tuple[Edge, int]] = ()

    def other_end(self, node: int) -> int:
        return self.minus if node == self.plus else self.plus


class Network:
    """Nodes are numbers that rise from `PLUS` to `MINUS`. Each edge lies on a path between them."""

    def __init__(self, edges: Iterable[Edge]) -> None:
        self._sums: dict[tuple[Join, tuple[Branch, ...]], Branch] = {}
        self._edges = list(edges)
        count = 0
        while count != len(self._edges):
            count = len(self._edges)
            self._edges = self._join_series(self._join_parallel(self._edges))
        self._mesh = None
        if count > 1:
            self._mesh = Mesh([(e.plus, e.minus, e.branch) for e in self._edges])
        else:
            self._edges = [self._joined(in_series, PLUS, MINUS, self._facing(PLUS, self._edges))]

    def currents_a(self, voltages_v: Floats) -> Floats:
        if self._mesh:
            return self._mesh.currents_a(voltages_v)
        return np.interp(voltages_v, self._edges[0].branch.v, self._edges[0].branch.i)

    def open_circuit_v(self) -> float:
        return self._mesh.open_circuit_v() if self._mesh else self._edges[0].branch.voltage_v(0.0)

    def points(self, voltage_v: float) -> dict[Edge, Point]:
        """The voltage and current of every edge."""
        if self._mesh:
            pending = list(zip(self._edges, self._mesh.points(voltage_v), strict=True))
        else:
            whole = self._edges[0]
            pending = [(whole, Point(voltage_v, whole.branch.current_a(voltage_v)))]
        found = {}
        while pending:
            edge, point = pending.pop()
            found[edge] = point
            alike: dict[tuple[Branch, int], Point] = {}
            for part, sign in edge.parts:
                key, v, i = (part.branch, sign), sign * point.v, sign * point.i
                if key not in alike and edge.join is in_series:
                    alike[key] = Point(part.branch.voltage_v(i), i)
                elif key not in alike:
                    alike[key] = Point(v, part.branch.current_a(v))
                pending.append((part, alike[key]))
        return found

    def _join_parallel(self, edges: list[Edge]) -> list[Edge]:
        groups = defaultdict(list)
        for edge in edges:
            groups[min(edge.plus, edge.minus), max(edge.plus, edge.minus)].append(edge)
        return [
            self._joined(in_parallel, g[0].plus, g[0].minus, self._facing(g[0].plus, g))
            for g in groups.values()
        ]

    def _join_series(self, edges: list[Edge]) -> list[Edge]:
        at = defaultdict(list)
        for edge in edges:
            at[edge.plus].append(edge)
            at[edge.minus].append(edge)
        joints = {node for node in at if len(at[node]) == 2} - {PLUS, MINUS}
        joined, used = [], set()
        for start in sorted(at.keys() - joints):  # from the top, so that few parts lie reversed
            for edge in at[start]:
                chain, node = [], start
                while edge not in used:
                    used.add(edge)
                    chain.append((edge, 1 if edge.plus == node else -1))
                    node = edge.other_end(node)
                    if node in joints:
                        edge = at[node][at[node][0] is edge]
                if chain:
                    joined.append(self._joined(in_series, start, node, chain))
        return joined

    def _joined(self, join: Join, plus: int, minus: int, parts: list[tuple[Edge, int]]) -> Edge:
        if len(parts) == 1 and parts[0][1] == 1:
            return parts[0][0]
        branches = tuple(e.branch if sign == 1 else e.branch.reversed() for e, sign in parts)
        if (join, branches) not in self._sums:  # equal strings share one table
            self._sums[join, branches] = join(branches)
        return Edge(plus, minus, self._sums[join, branches], join, parts)

    @staticmethod
    def _facing(plus: int, edges: list[Edge]) -> list[tuple[Edge, int]]:
        return [(edge, 1 if edge.plus == plus else -1) for edge in edges]
