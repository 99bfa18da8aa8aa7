"""What the halving search reads from the I-V curve of a block."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..physics.diode import Diode, Floats
from ..physics.module import RATED_W_M2
from ..plant import Array
from .conditions import GaveUpError, cell_c_of, model_for
from .steps import Block, Measurement

MIN_POINTS = 8
FLAT = 0.15  # of the open-circuit voltage: below this the current is the short-circuit current
STEEP = 0.25  # of the short-circuit current: below this the curve is nearly straight
WINDOW = 0.03  # of the points, averaged against noise
DEAD = 0.05  # of a module's voltage or current
FAINTEST_LOSS = 0.15  # of one module's current: a block is cleared only if this would show


@dataclass(frozen=True)
class Trace:
    """A block's curve against the twin's.

    `current` is per column and `voltage` per row, each as a share of a healthy module's.
    `dent` is the deepest gap to a healthy curve with the same two ends, where both ends are 1;
    a weak row makes one. `faintest_dent` is what the least loss of interest would make, and
    `dent_noise` what noise could. `tilted` is a dent that grows evenly with the current.
    """

    current: float
    voltage: float
    noise: float = 0.0
    dent: float = 0.0
    dent_noise: float = 0.0
    faintest_dent: float = math.inf
    tilted: bool = False
    sensed: bool = True


def read_trace(array: Array, block: Block, measured: Measurement) -> Trace:
    points = np.array(measured.curve, dtype=float).reshape(-1, 2)
    points = points[np.isfinite(points).all(axis=1)]
    if not len(points):
        raise GaveUpError("no_readings")
    v, i = points[np.argsort(points[:, 0], kind="stable")].T
    rows, columns = len(block.rows), len(block.columns)
    model, sensed = model_for(array), measured.irradiance_w_m2
    light = sensed or max(RATED_W_M2 * i.max() / columns / model.rated.photocurrent_a, 1.0)
    module = model.at(light, cell_c_of(measured, light))
    healthy_a = columns * (module if sensed else model.rated).current_a(0.0)
    healthy_v = rows * module.open_circuit_v()
    if v[-1] < DEAD * healthy_v / rows or i.max() < DEAD * healthy_a / columns:
        return Trace(float(i.max() / healthy_a), float(v[-1] / healthy_v), sensed=bool(sensed))
    if len(v) < MIN_POINTS:
        raise GaveUpError("no_readings")

    flat = i[: max(int(np.searchsorted(v, FLAT * v[-1])), 3)]
    noise = float(np.std(np.diff(flat)) / math.sqrt(2) / flat.mean())
    voc = _open_circuit_v(v, i)
    shape_v, shape_i = _shape(module)
    isc = float(flat.mean() / np.interp(v[: len(flat)] / voc, shape_v, shape_i).mean())
    # The gap is taken at right angles to the curve, so that noise counts the same everywhere.
    slope = np.interp(v / voc, shape_v, np.gradient(shape_i, shape_v))
    gap = (np.interp(v / voc, shape_v, shape_i) - i / isc) / np.hypot(1, slope)
    window = max(round(WINDOW * len(v)), 1)
    weak_row = 1 - FAINTEST_LOSS / columns
    corner_v = np.interp(weak_row, shape_i[::-1], shape_v[::-1]) * (rows - 1) / rows
    half, full = (
        np.interp(share, shape_i[::-1], shape_v[::-1]) - v[np.argmin(abs(i / isc - share))] / voc
        for share in (0.35, 0.7)
    )
    return Trace(
        current=isc / healthy_a,
        voltage=voc / healthy_v,
        noise=math.hypot(noise / math.sqrt(len(flat)), min(measured.error, noise) if sensed else 0),
        dent=float(np.convolve(gap, np.full(window, 1 / window), "valid").max()),
        dent_noise=4 * noise / math.sqrt(window),
        faintest_dent=float(np.interp(corner_v, shape_v, shape_i) - weak_row),
        tilted=bool(0.3 * full < half < 0.7 * full),
        sensed=bool(sensed),
    )


def _open_circuit_v(v: Floats, i: Floats) -> float:
    """Extend the steep end of the curve to zero current."""
    end = np.argsort(i)[: max(int(np.sum(i < STEEP * i.max())), 3)]
    if np.ptp(i[end]) <= 0:
        return float(v[-1])
    return float(np.clip(np.polyfit(i[end], v[end], 1)[1], 0.97 * v[-1], 1.15 * v[-1]))


def _shape(module: Diode) -> tuple[Floats, Floats]:
    """A healthy curve with both ends at 1, and a little beyond open circuit."""
    shares = np.linspace(0.0, 1.04, 105)
    currents = np.array([module.current_a(v) for v in shares * module.open_circuit_v()])
    return shares, currents / currents[0]
