"""What one reading looks like. A state is never a fault by itself."""

from __future__ import annotations

from ...learning.physics_twin import MIN_LIGHT_W_M2, MIN_SUNS, PhysicsTwin
from ...plant import Array
from ...readings import State
from .comparison import Comparison
from .tolerance import Tolerance

NO_CURRENT_SUNS = 0.01  # current sensors rest at up to this
COLLAPSED = 0.15  # of the open-circuit voltage
RAISED = 1.02  # a tracker that backs off lets the voltage rise by at least this
CURVE_SLACK = 1.035
AT_CAP = 0.97
SNOWED_VOLTAGE, SNOWED_CURRENT = 0.8, 0.7
TOO_MUCH_CURRENT = 1.5
LOW_SUN_DEG = 10.0


def has_no_output(now: Comparison, twin: PhysicsTwin) -> bool:
    if now.suns <= NO_CURRENT_SUNS:
        return True
    return now.suns < 4 * NO_CURRENT_SUNS and is_collapsed(now, twin)


def is_collapsed(now: Comparison, twin: PhysicsTwin) -> bool:
    volts = now.seen.voltage_v
    return (
        volts is not None and volts < COLLAPSED * twin.model.open_circuit_v(500, 25) * twin.series
    )


def open_strings(current: float, parallel: int, tolerance: float) -> int:
    """How many of the parallel strings are open, if that explains this share of the current."""
    count = round((1 - current) * parallel)
    return count if 0 < count < parallel and abs(1 - count / parallel - current) < tolerance else 0


def producing_state(
    now: Comparison,
    array: Array,
    twin: PhysicsTwin,
    tolerance: Tolerance,
    shaded: bool,
    snow_possible: bool,
) -> State:
    """The state of an array that gives some current."""
    voltage = 1.0 if now.voltage is None else now.voltage
    lit = now.current is not None and (now.light_w_m2 or 0) > MIN_LIGHT_W_M2
    current = now.current if lit and now.current is not None else 1.0
    if now.current is not None and now.suns > 0.2 and now.current > TOO_MUCH_CURRENT:
        return "unsure" if now.current < now.brightest * TOO_MUCH_CURRENT else "sensor"
    if _is_limited(now, array, twin, tolerance):
        return "limited"
    low_voltage, low_current = voltage < 1 - tolerance.voltage, current < 1 - tolerance.current
    if not (low_voltage or low_current):
        return "ok"
    late = low_current and current > now.dimmest * (1 - tolerance.current)
    if late or (now.changing and (low_current or voltage > 1 - 2 * tolerance.voltage)):
        return "unsure"
    if now.suns < MIN_SUNS and not lit:
        return "unsure"
    if not shaded and snow_possible and (voltage < SNOWED_VOLTAGE or current < SNOWED_CURRENT):
        return "snow"
    sun = now.seen.sun
    if shaded or (sun and sun.elevation_deg < LOW_SUN_DEG):
        return "shading"
    return _shortfall(voltage, current, array, tolerance)


def _shortfall(voltage: float, current: float, array: Array, tolerance: Tolerance) -> State:
    if current >= 1 - tolerance.current:
        return tolerance.voltage_kind
    if tolerance.current_kind:
        return tolerance.current_kind
    if abs(voltage - 1) > max(tolerance.voltage, 0.1 * (1 - current)):
        return "shading"
    return "open_string" if open_strings(current, array.parallel, 0.05) else "low_current"


def _is_limited(now: Comparison, array: Array, twin: PhysicsTwin, tolerance: Tolerance) -> bool:
    """At the inverter's cap, or held back to a point on the healthy curve."""
    seen, cap = now.seen, array.inverter.max_power
    if cap and AT_CAP * cap < (seen.power_w or 0) < cap / AT_CAP**3:
        return True
    if now.held and (now.current or 1) < 1 - tolerance.current / 3:
        return True
    if seen.voltage_v is None or now.voltage is None or now.voltage < RAISED:
        return False
    if now.current is None or now.light_w_m2 is None or now.expected_v is None:
        return now.suns > MIN_SUNS / 3 and now.voltage > 1 + max(tolerance.voltage, 0.04)
    if (
        now.current > now.dimmest * (1 - tolerance.current / 3)
        or seen.voltage_v < RAISED * now.expected_v
    ):
        return False
    diode = twin.model.at(now.light_w_m2, now.cell_c)
    vmp, imp = diode.max_power_point()
    return diode.current_a(vmp * seen.voltage_v / now.expected_v * CURVE_SLACK) < imp * now.current
