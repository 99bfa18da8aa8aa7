"""A curve against the twin's, as a chart."""

from __future__ import annotations

from ..chart import Chart, Line, Mark
from ..physics.curve import Curve

MAX_MARKS = 4


def curve_chart(
    title: str,
    curve: Curve,
    reference: Curve,
    labels: tuple[str, str] = ("Measured", "Expected"),
    axis_labels: tuple[str, str] = ("Voltage (V)", "Power (W)"),
) -> Chart:
    """Power against voltage, with the highest peaks marked."""
    lines = [
        Line(label, shown.v.tolist(), (shown.v * shown.i).tolist(), dashed=shown is reference)
        for label, shown in zip(labels, (curve, reference), strict=True)
    ]
    peaks = sorted(curve.peaks, key=lambda peak: -peak.p)[:MAX_MARKS]
    marks = [Mark(f"{peak.p:.{0 if peak.p >= 100 else 1}f} W", peak.v, peak.p) for peak in peaks]
    return Chart(title, *axis_labels, lines, marks=marks)
