"""Nodal analysis of the bridges that series and parallel sums cannot reduce.

Every branch is monotone, so the node voltages minimise a convex function whose gradient is the
current left over at each node. Newton's method with a line search therefore always arrives.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence

import numpy as np

from .branch import LEAK_S, WIRE_OHM, Branch
from .curve import Point
from .diode import Floats

PLUS, MINUS = 0, sys.maxsize
SETTLED_W = 1e-13  # per ampere: what a last step may still dissipate
MAX_STEPS = 5000
MAX_HALVINGS = 30
STRIDE = 8  # a sweep starts from the solutions at every eighth voltage
BATCH_VALUES = 1_000_000  # bounds the memory of a sweep
KEY_SPAN = 256.0  # more than the range of asinh(v) of any branch


class Mesh:
    """Solves many terminal voltages at once, as the blocks of one banded matrix."""

    def __init__(self, edges: Sequence[tuple[int, int, Branch]]) -> None:
        from scipy.sparse import csgraph, csr_array  # few arrays need it, and it is slow to import

        nodes = sorted({node for plus, minus, _ in edges for node in (plus, minus)})
        ends = np.searchsorted(nodes, [(plus, minus) for plus, minus, _ in edges])
        self._size = size = len(nodes)
        inner = ends[(ends < size - 1).all(axis=1)]
        graph = csr_array((np.ones(len(inner)), inner.T), shape=(size, size))
        rank = np.argsort(csgraph.reverse_cuthill_mckee(graph))  # keeps the band narrow
        self._top, self._ground = int(rank[0]), int(rank[-1])
        self._plus, self._minus = rank[ends].T
        self._width = int(np.abs(np.diff(rank[inner])).max()) + 1
        self._outward: Floats = (self._plus == self._top) * 1.0 - (self._minus == self._top)
        self._pieces = _Pieces([branch for _, _, branch in edges])
        self._known_v, self._known = np.empty(0), np.empty((0, size))

    def currents_a(self, voltages_v: Floats) -> Floats:
        return self._sweep(voltages_v)[1] @ self._outward

    def open_circuit_v(self) -> float:
        held = [self._ground]
        return float(self._settle(self._guess(np.zeros(1), held), held)[0][0, self._top])

    def points(self, voltage_v: float) -> list[Point]:
        nodes_v, currents_a = self._sweep(np.array([voltage_v]))
        return list(map(Point, self._drops(nodes_v)[0].tolist(), currents_a[0].tolist()))

    def _sweep(self, voltages_v: Floats) -> tuple[Floats, Floats]:
        """Node voltages and edge currents, one row for each terminal voltage."""
        held = [self._ground, self._top]
        if len(voltages_v) > len(self._known_v) + 4 * STRIDE:
            self._sweep(np.linspace(voltages_v.min(), voltages_v.max(), len(voltages_v) // STRIDE))
        if len(self._known_v):
            start = np.array([np.interp(voltages_v, self._known_v, x) for x in self._known.T]).T
            start[:, self._top] = voltages_v
        else:
            start = self._guess(voltages_v, held)
        batches = np.array_split(start, 1 + start.size * self._width // BATCH_VALUES)
        nodes_v, currents_a = map(
            np.vstack, zip(*(self._settle(x, held) for x in batches), strict=True)
        )
        if len(voltages_v) > len(self._known_v):
            order = np.argsort(voltages_v)
            self._known_v, self._known = voltages_v[order], nodes_v[order]
        return nodes_v, currents_a

    def _guess(self, voltages_v: Floats, held: list[int]) -> Floats:
        """The solution if each branch were a straight line from short to open circuit."""
        nodes_v = np.zeros((len(voltages_v), self._size))
        nodes_v[:, self._top] = voltages_v
        slope_s = np.tile(self._pieces.chord_s, (len(voltages_v), 1))
        currents_a = self._pieces.isc_a - slope_s * self._drops(nodes_v)
        return nodes_v + self._correction(slope_s, currents_a, held, np.inf)

    def _settle(self, nodes_v: Floats, held: list[int]) -> tuple[Floats, Floats]:
        currents_a = np.empty((len(nodes_v), len(self._plus)))
        active = np.arange(len(nodes_v))
        for _ in range(MAX_STEPS):
            v = self._drops(nodes_v[active])
            i, slope_s = self._pieces.at(v)
            change = self._correction(slope_s, i, held, self._pieces.reach_v)
            dv = self._drops(change)
            currents_a[active] = i - slope_s * dv
            pull_w = np.einsum("pe,pe->p", i, dv)
            moving = pull_w > SETTLED_W * (1 + np.abs(i).max(axis=1))
            if moving.any():
                change[moving] *= self._step_size(v[moving], dv[moving], pull_w[moving])[:, None]
            nodes_v[active] += change
            active = active[moving]
            if not len(active):
                return nodes_v, currents_a
        raise ArithmeticError("the circuit's equations did not converge")

    def _step_size(self, v: Floats, dv: Floats, pull_w: Floats) -> Floats:
        """How far to go: to about where the currents stop pulling along the step."""
        size = np.ones(len(v))
        low, high = np.zeros_like(size), size.copy()
        open_ = np.arange(len(size))
        for halving in range(MAX_HALVINGS):
            t, along = size[open_], dv[open_]
            i, _ = self._pieces.at(v[open_] + t[:, None] * along)
            left = np.einsum("pe,pe->p", i, along) / pull_w[open_]
            far = left < np.where(t == 1, -0.1, 0.0)  # only a full step may overshoot a little
            near = (left > 0.5) & (halving > 0)
            high[open_[far]], low[open_[near]] = t[far], t[near]
            open_ = open_[far | near]
            if not len(open_):
                break
            size[open_] = (low[open_] + high[open_]) / 2
        return size

    def _drops(self, nodes_v: Floats) -> Floats:
        return nodes_v[:, self._plus] - nodes_v[:, self._minus]

    def _correction(
        self, slope_s: Floats, currents_a: Floats, held: list[int], reach_v: float
    ) -> Floats:
        """The change of node voltages that balances the currents of a linear circuit.

        Each node is damped by its own imbalance, so that none moves further than `reach_v`.
        """
        from scipy.linalg import solveh_banded

        count, size, width = len(slope_s), self._size, self._width
        first, total = size * np.arange(count)[:, None], count * size
        plus, minus = (first + self._plus).ravel(), (first + self._minus).ravel()
        surplus = np.bincount(plus, currents_a.ravel(), total)
        surplus -= np.bincount(minus, currents_a.ravel(), total)
        surplus.reshape(count, size)[:, held] = 0.0
        diagonal = np.bincount(plus, slope_s.ravel(), total)
        diagonal += np.bincount(minus, slope_s.ravel(), total) + np.abs(surplus) / reach_v
        band = np.zeros((count, size, width))
        band[:, :, 0] = diagonal.reshape(count, size) * (1 + 1e-14)  # stays positive if rounded
        is_free = np.ones(size, dtype=bool)
        is_free[held] = False
        free = is_free[self._plus] & is_free[self._minus]
        low = np.minimum(self._plus, self._minus)[free]
        band[:, low, np.abs(self._plus - self._minus)[free]] = -slope_s[:, free]
        matrix = band.reshape(total, width).T
        change = solveh_banded(matrix, surplus, lower=True, check_finite=False)
        return np.reshape(change, (count, size))


class _Pieces:
    """The straight pieces of all branches in one table, so that one search finds them all."""

    def __init__(self, branches: Sequence[Branch]) -> None:
        keys, lines, facts = [], [], {}
        self.reach_v = 1.0
        for number, branch in enumerate(dict.fromkeys(branches)):
            key = np.arcsinh(branch.v)
            apart = np.append(True, np.diff(np.maximum.accumulate(key)) > 1e-9)
            key, v, i = key[apart], branch.v[apart], branch.i[apart]
            slope_s = np.maximum(-np.diff(i) / np.diff(v), LEAK_S / 1e3)
            nearer = np.arange(len(slope_s)) + (np.abs(key[1:]) < np.abs(key[:-1]))
            lines.append(np.stack([v[nearer], i[nearer], slope_s]))
            keys.append(np.append(-KEY_SPAN / 2, key[1:-1]) + number * KEY_SPAN)
            isc_a, voc_v = branch.current_a(0.0), branch.voltage_v(0.0)
            self.reach_v = max(self.reach_v, abs(voc_v))
            chord_s = max(isc_a / voc_v, LEAK_S) if abs(voc_v) > WIRE_OHM else 1.0
            facts[branch] = number * KEY_SPAN, isc_a, chord_s
        self._keys, self._lines = np.concatenate(keys), np.concatenate(lines, axis=1)
        self._offsets, self.isc_a, self.chord_s = np.array([facts[b] for b in branches]).T

    def at(self, v: Floats) -> tuple[Floats, Floats]:
        """Current and conductance; `v` has one column for each branch."""
        found = np.searchsorted(self._keys, (np.arcsinh(v) + self._offsets).T, side="right")
        knot_v, knot_a, slope_s = self._lines.take(found.T - 1, axis=1)
        return knot_a - slope_s * (v - knot_v), slope_s
