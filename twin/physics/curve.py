"""An I-V curve, computed or measured."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from .diode import Floats


class Point(NamedTuple):
    v: float
    i: float

    @property
    def p(self) -> float:
        return self.v * self.i

    def as_json(self) -> dict[str, float]:
        return {"v": self.v, "i": self.i, "p": self.p}


@dataclass(frozen=True, eq=False)
class Curve:
    """Current by rising voltage, from short circuit to open circuit, and the peaks of power.

    `noise` is the scatter left in a measured curve, as a share of its Voc and Isc.
    """

    v: Floats
    i: Floats
    peaks: tuple[Point, ...] = ()
    noise: float = 0.0

    @property
    def voc_v(self) -> float:
        return float(self.v[-1])

    @property
    def isc_a(self) -> float:
        return float(self.i[0])

    @property
    def maximum(self) -> Point:
        return max(self.peaks, key=lambda peak: peak.p, default=Point(0.0, 0.0))

    def summary(self) -> dict[str, Any]:
        """The key points as JSON."""
        return {
            "voc_v": self.voc_v,
            "isc_a": self.isc_a,
            "maximum": self.maximum.as_json(),
            "peaks": [peak.as_json() for peak in self.peaks],
        }
