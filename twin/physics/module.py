"""One module in any light and at any temperature."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..plant import Datasheet, DiodeParameters, Module
from .diode import BOLTZMANN_V_PER_K, ZERO_C_K, Diode, DiodeBatch, Floats, thermal_voltage_v
from .fit import RATED_C, fit, last_true

RATED_W_M2 = 1000.0
RATED_K = RATED_C + ZERO_C_K
COLDEST_C, HOTTEST_C = -90.0, 150.0  # beyond these a sensor is wrong; the model holds its value
BAND_GAP_V = 1.121 * (1 + 0.0002677 * RATED_K)  # silicon's, extended to 0 K (De Soto 2006)
USUAL_CURRENT_PER_C = 0.0005
METAL_OHMS_PER_C = 0.004  # copper ribbons and silver fingers
MAX_OHMS_PER_C = 0.02
BATCH = 4096  # samples that stay in the processor's cache


@dataclass(frozen=True, slots=True)
class ModuleModel:
    """De Soto's model (2006), with the band gap chosen so that Voc follows the datasheet.

    Temperatures are the cells'. Negative light counts as none.
    """

    rated: Diode
    bypass_diodes: int
    current_per_c: float
    band_gap_k: float
    ohms_per_c: float = 0.0
    fixed_shunt: bool = False

    def at(self, irradiance_w_m2: float, cell_c: float) -> Diode:
        suns = irradiance_w_m2 / RATED_W_M2 if irradiance_w_m2 > 0 else 0.0
        if not COLDEST_C <= cell_c <= HOTTEST_C:
            cell_c = COLDEST_C if cell_c < COLDEST_C else HOTTEST_C
        return tuple.__new__(Diode, self._parameters(suns, cell_c, math.exp))

    def max_power_point(self, irradiance_w_m2: float, cell_c: float) -> tuple[float, float]:
        """Voltage and current."""
        return self.at(irradiance_w_m2, cell_c).max_power_point()

    def open_circuit_v(self, irradiance_w_m2: float, cell_c: float) -> float:
        return self.at(irradiance_w_m2, cell_c).open_circuit_v()

    def current_a(self, voltage_v: float, irradiance_w_m2: float, cell_c: float) -> float:
        return self.at(irradiance_w_m2, cell_c).current_a(voltage_v)

    def irradiance_for(self, imp_a: float, cell_c: float) -> float:
        """The light in which the maximum-power current is `imp_a`."""
        if imp_a <= 0:
            return 0.0
        irradiance = RATED_W_M2 * imp_a / (0.93 * self.rated.photocurrent_a)
        for _ in range(20):  # the current is almost proportional to the light
            ratio = imp_a / max(self.max_power_point(irradiance, cell_c)[1], imp_a / 10)
            irradiance *= ratio
            if abs(ratio - 1) < 1e-3:
                break
        return irradiance

    def max_power_points(
        self, irradiance_w_m2: ArrayLike, cell_c: ArrayLike
    ) -> tuple[Floats, Floats]:
        """`max_power_point` for arrays."""
        light, heat = np.broadcast_arrays(irradiance_w_m2, cell_c)
        suns = np.maximum(light.ravel() / RATED_W_M2, 0.0)
        heat = np.clip(heat.ravel(), COLDEST_C, HOTTEST_C)
        voltage, current = np.empty(suns.size), np.empty(suns.size)
        for start in range(0, suns.size, BATCH):
            part = slice(start, start + BATCH)
            batch = DiodeBatch(*self._parameters(suns[part], heat[part], np.exp))
            voltage[part], current[part] = batch.max_power_points()
        return voltage.reshape(light.shape), current.reshape(light.shape)

    def _parameters(self, suns: Any, cell_c: Any, exp: Callable[[Any], Any]) -> tuple[Any, ...]:
        """The five parameters, for numbers and for arrays alike."""
        light_a, dark_a, ohms, shunt_s, slope_v = self.rated
        rise = cell_c - RATED_C
        warmth = 1 + rise / RATED_K
        return (
            suns * light_a * (1 + self.current_per_c * rise),
            dark_a * warmth * warmth * warmth * exp(self.band_gap_k / RATED_K * (1 - 1 / warmth)),
            ohms * exp(self.ohms_per_c * rise),
            shunt_s if self.fixed_shunt else shunt_s * suns,
            slope_v * warmth,
        )


@lru_cache(maxsize=256)
def model_of(module: Module) -> ModuleModel:
    """Fit a module, or raise `InputError` with the reason."""
    if isinstance(module, DiodeParameters):
        return _from_parameters(module)
    rated = fit(module)
    current_per_c = module.isc_percent_per_c / 100
    band_gap_k = _band_gap_k(rated, module.voc, module.voc_percent_per_c / 100, current_per_c)
    model = ModuleModel(rated, module.bypass_diodes, current_per_c, band_gap_k, METAL_OHMS_PER_C)
    if module.pmp_percent_per_c is None:
        return model
    return _with_power_coefficient(model, module.pmp_percent_per_c / 100)


def typical_datasheet(watts: float, cells: int | None = None) -> Datasheet:
    """A usual module of that power, for owners without a datasheet. Its voltage is a guess.

    Sizes follow the market: 36 cells for small modules, 60 up to 2019, then 108 half cells on
    roofs and 144 on large ones. Newer, stronger modules have more voltage per cell.
    """
    if cells is None:
        cells = 36 if watts < 190 else 60 if watts < 385 else 108 if watts < 520 else 144
    series = cells / 2 if cells > 100 else cells
    ages = [3.8, 5.0, 6.2, 7.5, 8.3]  # watts per cell in series
    cell_v, peak_v, peak_i, per_c = (
        float(np.interp(watts / series, ages, values))
        for values in (
            [0.615, 0.655, 0.685, 0.690, 0.725],
            [0.805, 0.820, 0.830, 0.835, 0.838],
            [0.930, 0.940, 0.943, 0.945, 0.947],
            [-0.33, -0.30, -0.28, -0.27, -0.25],
        )
    )
    voc = round(cell_v * series, 2)
    vmp = round(peak_v * voc, 2)
    imp = round(watts / vmp, 3)
    return Datasheet(voc, round(imp / peak_i, 3), vmp, imp, cells, round(per_c, 2))


def _from_parameters(module: DiodeParameters) -> ModuleModel:
    rated = Diode(
        module.photocurrent_a,
        module.saturation_current_a,
        module.series_ohm,
        1 / module.shunt_ohm,
        module.ideality * module.cells * thermal_voltage_v(RATED_C),
    )
    # The ideality divides the band gap (Villalva 2009); without it Voc would fall far too fast.
    band_gap_k = BAND_GAP_V / (BOLTZMANN_V_PER_K * module.ideality)
    return ModuleModel(
        rated, module.bypass_diodes, USUAL_CURRENT_PER_C, band_gap_k, fixed_shunt=True
    )


def _band_gap_k(rated: Diode, voc: float, voc_per_c: float, current_per_c: float) -> float:
    """Differentiate the open-circuit condition by temperature, and solve for the band gap."""
    light_a, dark_a, _, shunt_s, slope_v = rated
    diode_a = dark_a * math.exp(voc / slope_v)
    dark_per_c = (
        light_a * current_per_c
        - shunt_s * voc * voc_per_c
        - diode_a * voc / slope_v * (voc_per_c - 1 / RATED_K)
    ) / (diode_a - dark_a)
    return (dark_per_c - 3 / RATED_K) * RATED_K**2


def _with_power_coefficient(model: ModuleModel, power_per_c: float) -> ModuleModel:
    """Let the series resistance follow the temperature so that the power does as rated."""
    rise = 25.0
    wanted_w = math.prod(model.rated.max_power_point()) * (1 + power_per_c * rise)

    def too_strong(ohms_per_c: float) -> bool:
        trial = replace(model, ohms_per_c=ohms_per_c)
        return math.prod(trial.max_power_point(RATED_W_M2, RATED_C + rise)) > wanted_w

    return replace(model, ohms_per_c=last_true(too_strong, -MAX_OHMS_PER_C, MAX_OHMS_PER_C, 16))
