"""How sure it is, from 0 to 1, that a healthy array would be producing."""

from __future__ import annotations

from ...learning.physics_twin import PhysicsTwin
from .comparison import Comparison
from .sources import Observation
from .states import LOW_SUN_DEG, is_collapsed

SURE = 0.3  # from here on, a string without current looks faulty
INVERTER_STARTS_W_M2, SURE_LIGHT_W_M2 = 100.0, 300.0
VOLTAGE_APPEARS_W_M2 = 40.0
UNSEEN_SKY = 0.4  # without a light sensor, an hour of high sun may have been a dark one
DARK_SKY = 0.18  # likewise, when the open-circuit voltage is that of a dark day
DARK_W_M2 = 70.0


def sunshine(seen: Observation, light_w_m2: float | None) -> float:
    if light_w_m2 is not None:
        return min(light_w_m2 / SURE_LIGHT_W_M2, 1.0) if light_w_m2 > INVERTER_STARTS_W_M2 else 0.0
    if seen.sun is None or seen.sun.elevation_deg < LOW_SUN_DEG:
        return 0.0
    return min(seen.sun.elevation_deg / 50, seen.clear_w_m2 / 800, UNSEEN_SKY)


def idle_sunshine(now: Comparison, twin: PhysicsTwin) -> float:
    """`sunshine` for a string without current, whose voltage says something of the light."""
    seen, sure = now.seen, sunshine(now.seen, now.light_w_m2)
    if is_collapsed(now, twin):
        return max(sure, UNSEEN_SKY) if (now.light_w_m2 or 0) > VOLTAGE_APPEARS_W_M2 else sure
    if sure and now.light_w_m2 is None and seen.voltage_v and now.thermometer != "none":
        gain = twin.voltage_gain(0.5, now.cell_c, now.thermometer)
        dark_v = twin.model.open_circuit_v(DARK_W_M2, now.cell_c + 5) * twin.series * gain
        return min(sure, DARK_SKY) if seen.voltage_v < dark_v else sure
    return sure
