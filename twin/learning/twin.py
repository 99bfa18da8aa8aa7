"""The module's physics, or the network that stands in for it, scaled to the array."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from math import exp, log, nan
from typing import Any

from ..intake.rating import Rating
from ..intake.sample import Sample
from ..physics.fit import RATED_C
from ..physics.module import RATED_W_M2, model_of, typical_datasheet
from ..physics.temperature import cell_from_back_c, cell_temperature_c
from ..plant import Array, Datasheet
from .narx import Narx

USUAL_MODULE = replace(typical_datasheet(400), estimated=True)
FAINTEST_SUNS = 0.015  # under this, a voltage says nothing
NARX_FROM_SUNS = 0.1  # below this, the network's small offset would be a large error
HALF_SUN, WARM_C, WARM_SPAN_K = 0.5, 35.0, 25.0  # where the voltage's features are zero
FAINT_KNEE, FAINT_ZERO = 0.03, 1.5


@dataclass
class Scale:
    """`size` is the array's real current over the datasheet's, where that is far off or unknown.

    `level` is the logarithm of a healthy voltage over the predictor's, and `shape` has the
    coefficients of how that varies with `voltage_features`. `strings` is the share of the
    parallel strings that is known to be connected.
    """

    size: float = 1.0
    level: float = 0.0
    levelled: bool = False
    shape: list[float] = field(default_factory=lambda: [0.0, 0.0, 0.0])
    narx: Narx = field(default_factory=Narx)
    strings: float = 1.0


@dataclass(slots=True)
class Point:
    """Where an array is working, by its own current. What is not known is NaN.

    `suns` is the light that the current shows. `healthy_v` is the voltage that goes with it, and
    `gap` the logarithm of the measured one over the predictor's, before any calibration.
    """

    suns: float
    cell_c: float
    thermometer: str
    reading_c: float
    healthy_v: float
    gap: float
    watts: float


def voltage_features(suns: Any, cell_c: Any) -> tuple[Any, Any, Any]:
    """For numbers and arrays alike: heat and resistance, weak light, and the coefficient."""
    return (
        suns - HALF_SUN,
        (suns + FAINT_KNEE) ** -0.5 - FAINT_ZERO,
        (cell_c - WARM_C) / WARM_SPAN_K,
    )


def cell_c_by(thermometer: str, reading_c: Any, suns: Any) -> Any:
    if thermometer == "back":
        return cell_from_back_c(reading_c, RATED_W_M2 * suns)
    return cell_temperature_c(reading_c, RATED_W_M2 * suns)


class Twin:
    """Voltage is predicted from the array's own current. So a bad source of light cannot look
    like a lost module, and none is needed to find one."""

    def __init__(self, array: Array, scale: Scale) -> None:
        module = array.module or USUAL_MODULE
        self.array, self.scale, self.model = array, scale, model_of(module)
        guessed = isinstance(module, Datasheet) and module.estimated
        self.knows_voltage = array.counted and not guessed
        self._module_v, self._module_a = self.model.max_power_point(RATED_W_M2, RATED_C)
        self._rated_voc = self.model.open_circuit_v(RATED_W_M2, RATED_C)
        self._rated_isc = self.model.current_a(0, RATED_W_M2, RATED_C)
        warm_v = self.model.max_power_point(RATED_W_M2, RATED_C + WARM_SPAN_K)[0]
        self.voltage_per_k = log(warm_v / self._module_v) / WARM_SPAN_K
        self.series = float(array.series)
        self._rating, self._rated_at = Rating(nan, nan, False), (nan, nan, False)
        self._narx = scale.narx if array.predictor == "narx" else None

    @property
    def rating(self) -> Rating:
        """A guessed datasheet says nothing of the voltage, so nothing is impossible by it."""
        scale, array = self.scale, self.array
        if self._rated_at != (state := (scale.level, scale.size, scale.levelled)):
            volts = self._module_v * array.series * exp(scale.level)
            sure = array.is_sized and (self.knows_voltage or scale.levelled or not array.voltage)
            self._rating = Rating(volts, self._module_a * array.parallel * scale.size, sure)
            self._rated_at = state
        return self._rating

    def isolate(self, modules: int) -> None:
        """Leave out the modules that switch boxes have taken out."""
        self.series = self.array.series - modules / self.array.parallel

    def point(self, sample: Sample, usual_c: float) -> Point:
        values, scale = sample.values, self.scale
        if "module_temperature" in values:
            thermometer, reading_c = "back", values["module_temperature"]
        elif "air_temperature" in values:
            thermometer, reading_c = "air", values["air_temperature"]
        else:
            thermometer, reading_c = "none", usual_c
        rated_a, amps, watts = self._module_a * self.array.parallel * scale.size, sample.amps, nan
        if amps == amps:
            rough = amps / rated_a
        else:
            watts = sample.watts / values.get("heard", 1.0) + sample.missing_w
            rough = watts / (rated_a * self._module_v * self.series * exp(scale.level))
        if not rough > FAINTEST_SUNS:
            power_w = sample.watts if sample.watts == sample.watts else 0.0 * rough
            return Point(rough, reading_c, thermometer, reading_c, nan, nan, power_w)
        lit = rough / scale.strings
        cell_c = cell_c_by(thermometer, reading_c, lit)
        volts, expected_a = self.predict(lit, cell_c)
        healthy_v = volts * self.gain(lit, cell_c)
        suns = lit * (amps if amps == amps else watts / healthy_v) / expected_a
        gap = log(sample.volts / volts) if sample.volts > 0 else nan
        power_w = sample.watts if sample.watts == sample.watts else amps * healthy_v
        return Point(suns, cell_c, thermometer, reading_c, healthy_v, gap, power_w)

    def healthy(self, suns: float, point: Point) -> tuple[float, float, float]:
        """The voltage, the current and the cells' temperature in that light."""
        cell_c = cell_c_by(point.thermometer, point.reading_c, suns)
        volts, amps = self.predict(suns, cell_c)
        return volts * self.gain(suns, cell_c), amps, cell_c

    def predict(self, suns: float, cell_c: float) -> tuple[float, float]:
        """The maximum power point by the chosen predictor."""
        if self._narx and self._narx.weights and suns > NARX_FROM_SUNS:
            volts, amps = self._narx.predict(suns, cell_c)
            volts, amps = volts * self._rated_voc, amps * self._rated_isc
        else:
            volts, amps = self.model.max_power_point(RATED_W_M2 * suns, cell_c)
        return volts * self.series, amps * self.array.parallel * self.scale.size

    def advance(self, point: Point) -> None:
        """A quarter hour has passed, which the NARX remembers."""
        if self._narx and self._narx.weights and point.suns > NARX_FROM_SUNS:
            self._narx.advance(point.suns, point.cell_c)

    def gain(self, suns: float, cell_c: float) -> float:
        """The learned factor on the predictor's voltage."""
        a, b, c = self.scale.shape
        x, y, z = voltage_features(suns, cell_c)
        return exp(self.scale.level + a * x + b * y + c * z)

    def open_circuit_v(self, suns: float, cell_c: float) -> float:
        volts = self.model.open_circuit_v(RATED_W_M2 * suns, cell_c)
        return volts * self.series * self.gain(HALF_SUN, cell_c)

    def as_narx_outputs(self, volts: float, amps: float) -> tuple[float, float]:
        per_string = self.array.parallel * self.scale.size
        return volts / self.series / self._rated_voc, amps / per_string / self._rated_isc
