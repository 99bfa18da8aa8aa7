"""Locating by module voltages: read them, and let the switch boxes settle what is left."""

from __future__ import annotations

from collections.abc import Mapping

from ..diagnosis.module_voltage_rules import Voltages, findings, tag_modules
from ..faults import Located
from ..plant import Array, Position
from ..readings import ModuleState
from .conditions import GaveUpError, cell_c_of, look, model_for
from .isolation import worth_isolating
from .steps import Boxes, Measurement, Normal, Outcome, Search, Step

WHOLE = 0.85  # of a healthy module's open-circuit voltage: no substring is missing


def voltage_search(array: Array) -> Search[Outcome]:
    """Isolate cuts and ground faults, since each hides the rest of its string, and look again."""
    first = measured = yield from look(Step(Normal(), 0.0, frozenset(array.positions)))
    isolated: dict[Position, ModuleState] = {}
    while True:
        states = _states(array, measured, frozenset(isolated))
        found = findings(states)
        if not (more := worth_isolating(array, isolated, found)):
            break
        isolated |= more
        measured = yield from look(Step(Boxes(frozenset(isolated)), 0.5))
    kinds = {position: str(state) for position, state in (found | isolated).items()}
    kinds |= yield from _at_rest(array, found, frozenset(isolated))
    unverified = [p for p, state in states.items() if state in ("unknown", "ground")]
    unverified = sorted(position for position in unverified if position not in kinds)
    gain_w = measured.power_w - first.power_w
    return Outcome(
        located=tuple(sorted(Located(*position, kind) for position, kind in kinds.items())),
        unverified=tuple(unverified),
        reason="inconclusive" if unverified and not kinds else None,
        lasting=Boxes(frozenset(isolated)) if isolated else None,
        gain_w=gain_w,
        gain=gain_w / first.power_w if first.power_w > 1 else 0.0,
    )


def _states(
    array: Array, measured: Measurement, isolated: frozenset[Position]
) -> dict[Position, ModuleState]:
    if len(measured.module_voltages_v) != len(array.positions):
        raise GaveUpError("no_readings")
    model = model_for(array)
    currents = measured.string_currents_a or (measured.current_a / array.parallel,) * array.parallel
    light = measured.irradiance_w_m2 or model.irradiance_for(max(currents), 25.0) or 500.0
    seen = Voltages(measured.module_voltages_v, measured.voltage_v, currents)
    return tag_modules(array, model, model.at(light, cell_c_of(measured, light)), seen, isolated)


def _at_rest(
    array: Array,
    found: Mapping[Position, ModuleState],
    isolated: frozenset[Position],
) -> Search[dict[Position, str]]:
    """Name the bypassed and degraded modules. Out of its string, a shaded one has all its volts."""
    kinds = {
        position: "open_module" if state == "bypassed" else "series_resistance"
        for position, state in found.items()
        if state in ("bypassed", "degraded")
    }
    out = isolated.union(kinds)
    columns = [position.column for position in out]
    if not kinds or 2 * max(map(columns.count, columns)) > array.series:
        return kinds
    rested = yield from look(Step(Boxes(out), 0.8, frozenset(kinds)))
    model = model_for(array)
    light = rested.irradiance_w_m2 or 500.0
    voc = model.open_circuit_v(light, cell_c_of(rested, light))
    for position in kinds:
        if (rest_v := rested.module_voltages_v[array.number(position) - 1]) is None:
            continue
        if found[position] == "bypassed":
            kinds[position] = "shade" if rest_v > voc / 2 else "open_module"
        elif rest_v < WHOLE * voc:
            kinds[position] = "short"
    return kinds
