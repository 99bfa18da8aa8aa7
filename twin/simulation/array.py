"""One simulated array behind its inverter."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..physics.circuit import NORMAL, Circuit, OperatingPoint, Switches
from ..physics.curve import Point
from ..physics.defects import Defect, ModuleDefect
from ..physics.module import model_of, typical_datasheet
from ..plant import Array
from .scenario import Scenario
from .weather import Conditions, Weather

STAND_IN_WATTS = 400  # for an array with power per module and no datasheet
SETTLE_LIGHT = 1e-3  # conditions this close to the last ones reuse the solved circuit
SETTLE_C = 0.05
CAP_STEPS = 400


class SimulatedArray:
    """Set `defects`, `switches` and `hold_v` at any time; they act from the next call on.

    `defects` add to the scenario's. `hold_v` fixes the voltage in place of the inverter's tracker.
    """

    def __init__(self, array: Array, scenario: Scenario, weather: Weather) -> None:
        module = array.module or typical_datasheet(STAND_IN_WATTS)
        self.array = replace(array, module=module)
        self.scenario, self.weather = scenario, weather
        self.defects: list[Defect] = []
        self.switches: Switches = NORMAL
        self.hold_v: float | None = None
        self.connected = True
        self._model = model_of(module)
        self._ready_at = -math.inf
        self._circuit: Circuit | None = None
        self._tracked: Point | None = None
        self._operated: OperatingPoint | None = None

    def disconnect(self) -> None:
        """Open the circuit between the array and its inverter."""
        self.connected = False

    def connect(self, unix_s: float) -> None:
        """Close it again. The inverter then waits out its restart delay."""
        if not self.connected:
            self.connected, self._ready_at = True, unix_s + self.array.inverter.restart_s

    def conditions(self, unix_s: float) -> Conditions:
        return self.weather.conditions(self.array, unix_s)

    def circuit(self, unix_s: float) -> Circuit:
        """The circuit as it stands, for a tracer or a test load."""
        light, cell_c, _ = self.conditions(unix_s)
        defects, last = self._defects(unix_s), self._circuit
        if (
            last is None
            or (last.defects, last.switches) != (defects, self.switches)
            or abs(light - last.irradiance_w_m2) > SETTLE_LIGHT * light
            or abs(cell_c - last.cell_c) > SETTLE_C
        ):
            last = self._circuit = Circuit(self.array, light, cell_c, defects, self.switches)
            self._tracked = self._operated = None
        return last

    def terminals(self, unix_s: float) -> Point:
        """Voltage and current at the inverter's input."""
        if not self.connected:
            return Point(0.0, 0.0)
        if point := self._without_solver(unix_s):
            return point
        circuit, inverter = self.circuit(unix_s), self.array.inverter
        if circuit.open_circuit_v <= inverter.min_voltage:
            self._ready_at = unix_s + inverter.restart_s
            return Point(circuit.open_circuit_v, 0.0)
        if unix_s < self._ready_at or (self.hold_v or 0.0) >= circuit.open_circuit_v:
            return Point(circuit.open_circuit_v, 0.0)
        if self.hold_v is not None:
            return Point(self.hold_v, circuit.current_a(self.hold_v))
        self._tracked = self._tracked or self._track(circuit)
        return self._tracked

    def operating_point(self, unix_s: float) -> OperatingPoint:
        """The inside of the array, which idles at open circuit while it is disconnected."""
        circuit = self.circuit(unix_s)
        voltage_v = self.terminals(unix_s).v if self.connected else circuit.open_circuit_v
        if self._operated is None or self._operated.voltage_v != voltage_v:
            self._operated = circuit.operate(voltage_v)
        return self._operated

    def string_currents_a(self, unix_s: float) -> tuple[float, ...]:
        """Sensed at the positive end, or at the foot while a tie is closed."""
        inside, array = self.operating_point(unix_s), self.array
        if not (array.ties if self.switches.ties is None else self.switches.ties):
            return inside.string_a
        return tuple(i for (row, _), i in inside.module_a.items() if row == array.series)

    def module_powers_w(self, unix_s: float) -> list[float]:
        """Each module behind a tracker of its own, in the order of `Array.positions`."""
        light, cell_c, _ = self.conditions(unix_s)
        healthy_w = math.prod(self._model.max_power_point(light, cell_c))
        powers = dict.fromkeys(self.array.positions, healthy_w)
        for defect in self._defects(unix_s) if light > 0 else ():
            if isinstance(defect, ModuleDefect):
                powers[defect.position] = self.circuit(unix_s).alone(defect.position).maximum().p
        cap_w = (self.array.inverter.max_power or math.inf) / len(powers)
        return [min(power, cap_w) for power in powers.values()]

    def _defects(self, unix_s: float) -> tuple[Defect, ...]:
        return (*self.scenario.defects(self.array.key, unix_s), *self.defects)

    def _without_solver(self, unix_s: float) -> Point | None:
        """Night, or equal modules at their peak: most of a year, and fifty times quicker."""
        array, inverter = self.array, self.array.inverter
        light, cell_c, _ = self.conditions(unix_s)
        if light <= 0:
            self._ready_at = unix_s + inverter.restart_s
            return Point(0.0, 0.0)
        plain = self.switches == NORMAL and self.hold_v is None and not array.blocking_diodes
        if not plain or self._defects(unix_s) or unix_s < self._ready_at:
            return None
        v, i = self._model.max_power_point(light, cell_c)
        point = Point(v * array.series, i * array.parallel)
        within = point.v > inverter.min_voltage and point.p <= (inverter.max_power or math.inf)
        return point if within else None

    def _track(self, circuit: Circuit) -> Point:
        """The global maximum; past its cap, an inverter raises the voltage to shed power."""
        inverter = self.array.inverter
        best = circuit.maximum(inverter.min_voltage)
        if inverter.max_power is None or best.p <= inverter.max_power:
            return best
        v = np.linspace(circuit.open_circuit_v, best.v, CAP_STEPS)
        power_w = np.maximum.accumulate(v * circuit.currents_a(v))
        voltage_v = float(np.interp(inverter.max_power, power_w, v))
        return Point(voltage_v, inverter.max_power / voltage_v)
