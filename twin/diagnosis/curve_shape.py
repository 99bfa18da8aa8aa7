"""A measured I-V curve made usable: its ends, its steps and its peaks.

The work is done with voltage and current scaled to about 1, and at 45° to the axes. Seen that
way the curve has no flat or steep part, and noise in either quantity counts alike.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..physics.curve import Curve, Point
from ..physics.diode import Floats

MIN_POINTS, MAX_POINTS = 10, 100_000
MAX_VALUE = 1e6  # volts or amperes
KEPT_POINTS = 1000  # more are averaged
MAX_NOISE = 0.06
QUIET = 0.0006  # smoothing stops at this noise
WIDEST_WINDOW = 0.05  # of the points
ZERO_CURRENT = 0.004  # of Isc; a tracer may go on past Voc with no current
END_SPAN = 0.15  # of the curve, from which each end is extended
MAX_EXTENSION = 0.1  # of the voltage
MIN_NOTCH = 0.008  # mismatch between healthy cells makes smaller ones
NOTCH_SIGMAS = 6.0
PLATEAU_SPAN = 0.02  # of Voc


class Step(NamedTuple):
    """A corner where a fall of `depth_a` flattens onto a plateau at `current_a`."""

    voltage_v: float
    current_a: float
    depth_a: float


def clean_curve(voltages_v: ArrayLike, currents_a: ArrayLike) -> Curve:
    """Sort and smooth the points, and drop strays. The first and last point are extrapolated."""
    v, i = checked_points(voltages_v, currents_a)
    if np.median(i[np.abs(v) <= np.quantile(np.abs(v), 0.2)]) < 0:
        i = -i  # measured as a load's current
    giving = (v > 0) & (i > 0)
    if giving.sum() < MIN_POINTS // 2:
        raise InputError(
            "the curve gives no power: it needs points of positive voltage and current"
        )
    volt, amp = np.quantile(v[giving], 0.95), np.quantile(i[giving], 0.9)
    x, y, noise = _smoothed(*_in_order(v / volt, i / amp))
    if noise > MAX_NOISE or len(x) < MIN_POINTS // 2 or x[-1] - x[0] < END_SPAN:
        raise InputError("the points form no I-V curve; is it one sweep, taken in daylight?")
    if np.argmax(x * y) == len(x) - 1:
        raise InputError("the curve stops before its power peaks; sweep on toward open circuit")
    v = np.concatenate([[0.0], x, [_open_end(x, y)]]) * volt
    i = np.concatenate([[_short_end(x, y)], y, [0.0]]) * amp
    curve = Curve(v, i, noise=noise)
    return replace(curve, peaks=_peaks(curve))


def checked_points(voltages_v: ArrayLike, currents_a: ArrayLike) -> tuple[Floats, Floats]:
    try:
        v, i = np.asarray(voltages_v, dtype=float), np.asarray(currents_a, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError("a curve's voltages and currents must be numbers") from None
    if v.ndim != 1 or v.shape != i.shape:
        raise InputError(f"the curve has {v.size} voltages but {i.size} currents")
    if not MIN_POINTS <= len(v) <= MAX_POINTS:
        raise InputError(f"a curve needs {MIN_POINTS} to {MAX_POINTS:,} points, not {len(v):,}")
    wild = np.flatnonzero(~((np.abs(v) < MAX_VALUE) & (np.abs(i) < MAX_VALUE)))
    if len(wild):
        at = wild[0]
        raise InputError(f"point {at + 1} of the curve is no measurement: {v[at]:g} V, {i[at]:g} A")
    return v.round(9), i.round(12)


def find_steps(curve: Curve) -> list[Step]:
    """The corners of a curve, by rising voltage. A healthy curve bulges everywhere and has none."""
    steps, above_a = [], curve.isc_a
    for corner in _corners(curve):
        after = curve.v[corner:-1] <= curve.v[corner] + PLATEAU_SPAN * curve.voc_v
        plateau_a = float(np.median(curve.i[corner:-1][after]))
        steps.append(Step(float(curve.v[corner]), plateau_a, above_a - plateau_a))
        above_a = plateau_a
    return steps


def _in_order(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The points along the curve, without repeats and lone strays."""
    from scipy.ndimage import median_filter

    inside = (x > -0.02) & (y > -0.1) & (x < 2) & (y < 20)
    x, y = np.unique([x[inside], y[inside]], axis=1)
    order = np.argsort(x - y)
    x, y = x[order], y[order]
    along, across = x - y, x + y
    if len(x) < MIN_POINTS // 2:
        raise InputError("the curve has too few different points")
    stray = np.abs(across - median_filter(across, 5, mode="mirror"))
    spacing = np.diff(along, prepend=2 * along[0] - along[1], append=2 * along[-1] - along[-2])
    reach = spacing[1:] + spacing[:-1]  # the curve's slope is at most 1 here
    kept = stray <= 0.02 + 8 * _scatter(x, y) + reach
    return x[kept], y[kept]


def _scatter(x: Floats, y: Floats) -> float:
    """The noise across the curve, from how far each point lies off its neighbours' chord."""
    along, across = x - y, (x + y) / np.sqrt(2)
    if len(x) < MIN_POINTS // 2:
        return 0.0
    share = np.diff(along)[:-1] / np.maximum(along[2:] - along[:-2], 1e-12)
    off = across[1:-1] - across[:-2] - share * (across[2:] - across[:-2])
    return float(np.median(np.abs(off) / np.sqrt(2 - 2 * share * (1 - share)))) / 0.6745


def _smoothed(x: Floats, y: Floats) -> tuple[Floats, Floats, float]:
    """The points that give power, with rising voltage, and the noise that is left in them."""
    from scipy.signal import savgol_filter

    live = y > ZERO_CURRENT
    noise = _scatter(x[live], y[live])
    if noise > MAX_NOISE:
        return x, y, noise
    if len(x) > KEPT_POINTS:
        along, hook = x - y, min(5 * noise, END_SPAN)  # sorted noise bends the ends outward
        clear = (along > along[0] + hook) & (along < along[-1] - hook)
        x, y = (x[clear], y[clear]) if clear.sum() > KEPT_POINTS else (x, y)
        group = np.arange(len(x)) * KEPT_POINTS // len(x)
        noise *= np.sqrt(KEPT_POINTS / len(x))
        x, y = (np.bincount(group, values) / np.bincount(group) for values in (x, y))
    window = int(min(2.25 * (noise / QUIET) ** 2, WIDEST_WINDOW * len(x))) | 1
    if window >= 5:
        x, y = savgol_filter([x, y], window, 2)
        noise *= np.sqrt(2.25 / window)
    ended = np.flatnonzero((y <= max(ZERO_CURRENT, noise)) & (x > 0))
    last = ended[0] + (y[ended[0]] > 0) if len(ended) else len(x)
    x, y = x[:last], y[:last]
    x = (np.maximum.accumulate(x) + np.minimum.accumulate(x[::-1])[::-1]) / 2
    x, y = x[x > 0], y[x > 0]
    return x + 1e-9 * np.arange(len(x)), y, float(noise)


def _short_end(x: Floats, y: Floats) -> float:
    """The current at 0 V, along the first plateau."""
    near = (x <= x[0] + END_SPAN) & (y >= np.median(y[:3]) * 0.98) | (x == x[0])
    slope = min(max(_slope(x[near], y[near]), -0.1), 0.0)
    return float(np.mean(y[near] - slope * x[near]))


def _open_end(x: Floats, y: Floats) -> float:
    """The voltage at 0 A, along the last fall."""
    near = y <= y[-1] + END_SPAN / 2
    near[-2:] = True
    near &= x >= min(x[-2], x[-1] - END_SPAN / 4)
    beyond = -_slope(y[near], x[near]) * y[-1]
    return float(x[-1] + min(max(beyond, 1e-9), MAX_EXTENSION * x[-1]))


def _slope(x: Floats, y: Floats) -> float:
    spread = x - x.mean()
    return float(spread @ y / max(spread @ spread, 1e-12))


def _corners(curve: Curve) -> list[int]:
    """The deepest point of each notch under the curve's outline, and of the notches within."""
    if curve.voc_v <= 0 or curve.isc_a <= 0:
        return []
    x, y = curve.v / curve.voc_v, curve.i / curve.isc_a
    least = max(MIN_NOTCH, NOTCH_SIGMAS * curve.noise)
    corners, spans = [], [(1, len(x) - 2)]
    while spans:
        for left, right in pairwise(_outline(x, y, *spans.pop())):
            if right - left < 2:
                continue
            dx, dy = x[right] - x[left], y[right] - y[left]
            under = dy * (x[left:right] - x[left]) - dx * (y[left:right] - y[left])
            corner = left + int(np.argmax(under))
            if under.max() > least * np.hypot(dx, dy):
                corners.append(corner)
                spans += [(left, corner), (corner, right)]
    corners.sort()
    falls = -np.diff(y[corners], prepend=1.0)  # a rounded corner can be found twice
    return [corner for corner, fall in zip(corners, falls, strict=True) if fall > 2 * least]


def _outline(x: Floats, y: Floats, first: int, last: int) -> list[int]:
    """The upper convex hull of these points (Andrew's monotone chain)."""
    xs, ys = x.tolist(), y.tolist()
    hull: list[int] = []
    for c in range(first, last + 1):
        while len(hull) > 1:
            a, b = hull[-2:]
            if (xs[b] - xs[a]) * (ys[c] - ys[a]) < (ys[b] - ys[a]) * (xs[c] - xs[a]):
                break
            hull.pop()
        hull.append(c)
    return hull


def _peaks(curve: Curve) -> tuple[Point, ...]:
    """Between two corners the power has one maximum at most, so noise cannot add any."""
    power = curve.v * curve.i
    doubt_w = curve.noise * curve.voc_v * curve.isc_a
    peaks = []
    for left, right in pairwise([0, *_corners(curve), len(power) - 1]):
        v, p = curve.v[left : right + 1], power[left : right + 1]
        valleys = np.maximum(np.minimum.accumulate(p), np.minimum.accumulate(p[::-1])[::-1])
        top = int(np.argmax(p - valleys))
        prominence_w = p[top] - valleys[top]
        if prominence_w > doubt_w:
            near = np.flatnonzero((p > valleys) & (p >= p[top] - min(10 * doubt_w, prominence_w)))
            around = slice(min(near[0], top - 1), max(near[-1], top + 1) + 1)
            peaks.append(_summit(v[around], p[around]))
    top = int(np.argmax(power))
    return tuple(peaks) or (Point(float(curve.v[top]), float(curve.i[top])),)


def _summit(v: Floats, power_w: Floats) -> Point:
    """The maximum of a polynomial through the points around it."""
    x = (v - v[0]) / (v[-1] - v[0])
    degree = 2 if len(v) < 7 else 3
    fine = np.linspace(0, 1, 201)
    fitted = np.polyval(np.linalg.lstsq(np.vander(x, degree + 1), power_w, rcond=None)[0], fine)
    voltage_v = float(v[0] + fine[np.argmax(fitted)] * (v[-1] - v[0]))
    best = int(np.argmax(power_w))
    if fitted.max() > 1.01 * power_w[best] or voltage_v <= 0:  # bent by a gap in the points
        return Point(float(v[best]), float(power_w[best] / v[best]))
    return Point(voltage_v, float(fitted.max()) / voltage_v)
