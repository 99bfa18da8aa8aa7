"""Runs a search on the simulated plant, as the integration does on a real one."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..physics.circuit import NORMAL, Switches
from ..plant import Array, Breakers, Plant, Sensors, all_ties
from ..search.steps import (
    Block,
    Boxes,
    Keep,
    Measurement,
    Method,
    Normal,
    Outcome,
    Search,
    Setting,
    Ties,
    average,
    is_enough,
    sample,
)
from .plant import SimulatedPlant
from .scenario import DAY_S, HOUR_S, Scenario

MOVE_S = 2.0  # open the circuit, check that no current flows, move the relays
SETTLE_S = 3.0  # for the tracker to find the peak
FEWEST_SAMPLES, MOST_SAMPLES = 20, 180  # one a second
TRACE_SAMPLES, TRACE_S, POINTS_PER_ROW = 4, 1.0, 128
SAME_POWER = 0.01


def fitted(array: Array, method: Method) -> Array:
    """The array with a light sensor, a thermometer, and the sensors and switches of a method."""
    modules = array.series * array.parallel if method == "module-voltages" else 0
    return replace(
        array,
        voltage="voltage",
        current="current",
        power=None,
        string_current=tuple(f"string {n}" for n in range(array.parallel) if array.parallel > 1),
        module_power=(),
        module_voltage=tuple(f"module {n}" for n in range(modules)),
        sensors=Sensors(irradiance="irradiance", module_temperature="temperature"),
        breakers=(array.breakers or Breakers()) if method == "tree" else array.breakers,
    )


class Bench:
    """Switches and measures one array through the sensors it names, and keeps the time.

    `hold_v` fixes the array's voltage in place of the tracker. The search begins once every
    fault has begun, and outdoors at the brightest hour after that.
    """

    def __init__(self, plant: Plant, scenario: Scenario, hold_v: float | None = None) -> None:
        (self.array,) = plant.arrays
        self.measurements = 0
        self._plant = SimulatedPlant(plant, scenario)
        self._roof = self._plant.arrays[self.array.key]
        self._roof.hold_v = self._hold_v = hold_v
        self._start = self._time = self._best_start(scenario)

    @property
    def seconds(self) -> float:
        return self._time - self._start

    @property
    def restored(self) -> bool:
        """Whether the array is connected as usual and gives what one never switched would."""
        roof = self._roof
        untouched = SimulatedPlant(self._plant.plant, self._plant.scenario).arrays[self.array.key]
        untouched.hold_v = self._hold_v
        power_w, usual_w = roof.terminals(self._time).p, untouched.terminals(self._time).p
        same = math.isclose(power_w, usual_w, rel_tol=SAME_POWER, abs_tol=1e-3)
        return same and roof.connected and roof.switches == NORMAL

    def run(self, search: Search[Outcome]) -> Outcome:
        """Drive a search to its end, and restore the normal circuit."""
        try:
            step = next(search)
            while True:
                step = search.send(self.measure(step.setting))
        except StopIteration as end:
            outcome: Outcome = end.value
            return outcome
        finally:
            self._move(Normal())

    def measure(self, setting: Setting) -> Measurement:
        held = isinstance(setting, Ties) and setting.hold_v is not None
        self.measurements += held or self._switches(setting) != NORMAL
        idle_v = self._move(setting)
        if isinstance(setting, Block):
            return self._trace(len(setting.rows))
        samples: list[Measurement] = []
        while len(samples) < FEWEST_SAMPLES or not (
            len(samples) == MOST_SAMPLES or is_enough(self.array, samples)
        ):
            samples.append(self._sample())
            self._time += 1.0
        return average(samples, idle_v)

    def _switches(self, setting: Setting) -> Switches:
        array = self.array
        match setting:
            case Keep(modules):
                return Switches(keep_last=modules)
            case Block(rows, columns):
                ties = all_ties(array.series, array.parallel)
                whole = len(rows) * len(columns) == array.series * array.parallel
                if not whole or ties != array.ties:
                    return Switches(rows=rows, columns=columns, ties=ties)
            case Ties(closed) if closed != array.ties:
                return Switches(ties=closed)
            case Boxes(isolated):
                return Switches(bridged=isolated)
        return NORMAL

    def _move(self, setting: Setting) -> list[float]:
        """Switch without load. Returns the voltages at which the inverter waited."""
        roof, switches = self._roof, self._switches(setting)
        hold_v = setting.hold_v if isinstance(setting, Ties) else None
        roof.hold_v = self._hold_v if hold_v is None else hold_v
        traced = isinstance(setting, Block)
        if switches == roof.switches and roof.connected != traced:
            return []
        roof.disconnect()
        self._time += MOVE_S
        roof.switches = switches
        if traced:
            return []
        roof.connect(self._time)
        wait_s = self.array.inverter.restart_s
        waiting = [self._sample().voltage_v for _ in range(min(int(wait_s), MOST_SAMPLES))]
        self._time += wait_s + SETTLE_S
        return waiting

    def _sample(self) -> Measurement:
        values = self._plant.read(self._time).values
        measured = sample(self.array, values, values.get(self.array.sensors.irradiance or ""))
        assert measured, "the bench's array names its voltage and current"
        return measured

    def _trace(self, rows: int) -> Measurement:
        circuit, noisy = self._roof.circuit(self._time), self._plant.noisy
        volts = np.linspace(0.0, circuit.open_circuit_v, POINTS_PER_ROW * min(rows, 8))
        points = zip(volts.tolist(), circuit.currents_a(volts).tolist(), strict=True)
        weather = average([self._sample() for _ in range(TRACE_SAMPLES)])
        self._time += TRACE_S
        error = self._plant.scenario.noise / math.sqrt(TRACE_SAMPLES)
        return replace(weather, curve=[(noisy(v), noisy(i)) for v, i in points], error=error)

    def _best_start(self, scenario: Scenario) -> float:
        begun = max([scenario.start, *(episode.start for episode in scenario.episodes)])
        if not scenario.outdoor:
            return begun
        hours = [begun + hour * HOUR_S for hour in range(round(DAY_S / HOUR_S))]
        return max(hours, key=lambda time: self._roof.conditions(time).irradiance_w_m2)
