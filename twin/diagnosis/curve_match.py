"""Which single defect explains a measured curve best: each candidate is solved and compared.

A real module is never its datasheet, so each candidate may first stretch in voltage and current
and change its resistances and its knee. What stretching cannot explain is evidence.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Literal, NamedTuple

import numpy as np

from ..physics.circuit import Circuit
from ..physics.curve import Curve
from ..physics.defects import Defect, Ground, LineToLine, Shade
from ..plant import Array, Position
from .curve_shape import find_steps

MODEL_POINTS = 240
MODEL_ERROR = 0.0007  # of Voc and Isc: a closer fit than this proves nothing more
PARTS = 32  # of the curve, over each of which the noise is averaged out
MOST_EVIDENCE = 20.0  # points' worth, since a real curve's errors are not independent
# How far a healthy array strays: in voltage, series resistance, knee, current and shunt.
USUAL_STRETCH = np.array([0.015, 0.04, 0.04, 0.1, 0.03])
DEFECT_COST = 14.0  # a defect must halve the squared error, or explain 5.6 % of the voltage
DETAIL_COST = 5.0  # for any defect once there is a step; for a resistance in it; for shade
FAULT_OHMS = (0.1, 0.25, 0.5, 1.0, 2.0)  # of one module's Voc over Isc
SHADE_LIGHT = (0.3, 0.6, 0.85)  # tried where no step shows how deep the shade is
SHADE_STRIDES = (0.16, 0.08, 0.04, 0.02)  # in which its depth is then refined
DEEPEST_SHADE = 0.15  # a darker module is as good as bridged
COARSE_COUNTS = 12

Cause = Literal["healthy", "bridge", "shade"]


class Match(NamedTuple):
    """`modules` are bridged or shaded. `voltage` is measured over modelled; `error` is RMS."""

    cost: float
    cause: Cause
    modules: int
    voltage: float
    error: float


_Family = Callable[[Array, int, float], list[Defect]]


def best_match(curve: Curve, array: Array, irradiance_w_m2: float, cell_c: float) -> Match:
    healthy = Circuit(array, irradiance_w_m2, cell_c)
    module_ohm = healthy.open_circuit_v / array.series / (curve.isc_a / array.parallel)
    steps = find_steps(curve)
    defect_cost = DETAIL_COST if steps else DEFECT_COST

    @cache
    def match(family: _Family, level: float, modules: int) -> Match:
        circuit = Circuit(array, irradiance_w_m2, cell_c, family(array, modules, level))
        cost, voltage, error = _compare(curve, circuit)
        cost += defect_cost + (DETAIL_COST if level or family is _shaded else 0.0)
        return Match(cost, "shade" if family is _shaded else "bridge", modules, voltage, error)

    cost, voltage, error = _compare(curve, healthy)
    found = [Match(cost, "healthy", 0, voltage, error)]
    counts = range(1, array.series)
    perfect = _evidence(curve) * math.log((curve.noise / 3) ** 2 + MODEL_ERROR**2)
    if not counts or cost <= perfect + defect_cost:
        return found[0]
    start = 0
    joined = (_joined_low, _joined_high) if array.parallel > 1 else ()
    for family in (_grounded, *joined):
        found.append(_descend(partial(match, family, 0.0), counts, start))
        start = found[-1].modules
        for share in FAULT_OHMS:
            found.append(
                _descend(partial(match, family, share * module_ohm), counts, found[-1].modules)
            )
            if found[-1].error >= found[-2].error:
                break
    left = [1 - step.depth_a * array.parallel / curve.isc_a for step in steps[:2]]
    lights = [max(share, DEEPEST_SHADE) for share in left] or SHADE_LIGHT
    shade, light = min((_descend(partial(match, _shaded, x), counts, 0), x) for x in lights)
    for stride in SHADE_STRIDES if min(found).cause == "bridge" else ():
        around = (round(x, 3) for x in (light - stride, light + stride) if DEEPEST_SHADE <= x < 1)
        tried = [(_descend(partial(match, _shaded, x), counts, shade.modules), x) for x in around]
        shade, light = min([(shade, light), *tried])
    return min(*found, shade)


def _grounded(array: Array, modules: int, ohms: float) -> list[Defect]:
    return [Ground(Position(array.series - modules, 1), ohms)]


def _joined_low(array: Array, modules: int, ohms: float) -> list[Defect]:
    row = array.series - 1
    return [LineToLine(Position(row, 1), Position(row - modules, 2), ohms)]


def _joined_high(array: Array, modules: int, ohms: float) -> list[Defect]:
    return [LineToLine(Position(modules, 1), Position(0, 2), ohms)]


def _shaded(array: Array, modules: int, light: float) -> list[Defect]:
    return [Shade(row, 1, light) for row in range(1, modules + 1)]


def _descend(match: Callable[[int], Match], counts: range, start: int) -> Match:
    """Walk downhill from `start`, or without one from the best of a coarse scan."""
    stride = 1 if start else math.ceil(len(counts) / COARSE_COUNTS)
    best = match(start) if start else min(map(match, counts[::stride]))
    while stride:
        around = (best.modules - stride, best.modules, best.modules + stride)
        better = min(match(count) for count in around if count in counts)
        stride = stride if better < best else stride // 2
        best = better
    return best


def _evidence(curve: Curve) -> float:
    return min(MOST_EVIDENCE, len(curve.v) / 3)


def _compare(curve: Curve, circuit: Circuit) -> tuple[float, float, float]:
    """The cost of a candidate, the voltage ratio that suits it, and the error that is left."""
    model_v = circuit.open_circuit_v * np.sin(np.linspace(0, math.pi / 2, MODEL_POINTS))
    model_x, model_y = model_v / curve.voc_v, circuit.currents_a(model_v) / curve.isc_a
    model_x = np.concatenate([[-1.0], model_x, [model_x[-1] + 0.05]])  # room to slide
    model_y = np.concatenate([[model_y[0]], model_y, [-1.0]])
    along, across = model_x - model_y, model_x + model_y
    slopes = np.diff(across) / np.maximum(np.diff(along), 1e-12)

    x, y = curve.v[1:-1] / curve.voc_v, curve.i[1:-1] / curve.isc_a
    stretch = np.array([model_x[-2] - 1, 0.0, 0.0, 0.0, 0.0])
    knee = np.clip(y, 0.0, 1.0) ** 8
    restraint = np.diag((0.001 / USUAL_STRETCH) ** 2 * [0, 1, 1, 1, 1]) + 1e-9 * np.eye(5)
    for _ in range(6):  # Gauss-Newton on the distance from each point to the model
        moved_x, moved_y = x + stretch[:3] @ [x, y, knee], y + stretch[3:] @ [y, x]
        slope = slopes[np.searchsorted(along[1:-1], moved_x - moved_y)]
        length = np.sqrt(2 + 2 * slope**2)
        miss = (moved_x + moved_y - np.interp(moved_x - moved_y, along, across)) / length
        by_x, by_y = (1 - slope) / length, (1 + slope) / length
        effect = np.array([by_x * x, by_x * y, by_x * knee, by_y * y, by_y * x])
        weight = _evidence(curve) / len(x)
        stretch -= np.linalg.solve(
            weight * effect @ effect.T + restraint, weight * effect @ miss + restraint @ stretch
        )
    part = np.arange(len(miss)) * min(PARTS, len(miss)) // len(miss)
    squared = float(np.mean((np.bincount(part, miss) / np.bincount(part)) ** 2))
    cost = _evidence(curve) * math.log(squared + MODEL_ERROR**2)
    cost += float(np.sum((stretch / USUAL_STRETCH) ** 2))
    return cost, 1 / max(1 + float(stretch[0]), 1e-6), math.sqrt(squared)
