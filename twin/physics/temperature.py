"""Cell temperature from what a home measures."""

from __future__ import annotations

STILL_AIR_W_M2_K = 25.0  # Faiman's mean of seven modules, as are the wind's
WIND_W_S_M3_K = 6.84
BACK_TO_CELL_K_PER_W_M2 = 0.003  # King 2004, glass and polymer on an open rack


def cell_temperature_c(air_c: float, irradiance_w_m2: float, wind_m_s: float = 1.0) -> float:
    """Steady-state cell temperature (Faiman 2008)."""
    return air_c + irradiance_w_m2 / (STILL_AIR_W_M2_K + WIND_W_S_M3_K * wind_m_s)


def cell_from_back_c(back_c: float, irradiance_w_m2: float) -> float:
    """Cell temperature from a sensor on the module's back (King 2004)."""
    return back_c + irradiance_w_m2 * BACK_TO_CELL_K_PER_W_M2
