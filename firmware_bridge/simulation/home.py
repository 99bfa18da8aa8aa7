"""A home's roofs, bridges, tracers and sensors, running against a broker."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue
from tempfile import TemporaryDirectory
from typing import Self

from paho.mqtt.client import MQTTMessage

from twin.errors import InputError
from twin.physics.temperature import cell_temperature_c
from twin.simulation.plant import SimulatedPlant
from twin.simulation.scenario import Scenario

from ..protocol import Trace
from . import entities
from .connection import LOOPBACK, Address, Connection
from .equipment import BridgeOptions, fit_bridge, split_plant
from .roof import Roof
from .tracer import Tracer

AIR_C = 15.0
IRRADIANCE_W_M2 = 800.0
NOISE = 0.001
RATE_HZ = 2.0


class Simulator:
    """Runs on threads of its own between `start` and `stop`, in steady light at any hour.

    `plant` is a plant file's content. `roofs` is by array key. A source in `frozen_sources` is no
    longer reported, and one in `stuck_sources` repeats its last value.
    """

    def __init__(
        self,
        plant: object,
        port: int,
        *,
        host: str = LOOPBACK,
        credentials: tuple[str, str] = ("", ""),
        bridges: BridgeOptions | None = None,
        rate_hz: float = RATE_HZ,
        noise: float = NOISE,
    ) -> None:
        parsed, equipment = split_plant(plant)
        address = Address(port, host, *credentials)
        self.frozen_sources: set[str] = set()
        self.stuck_sources: set[str] = set()
        self.values: dict[str, float] = {}
        self._period_s = 1 / rate_hz
        self._plant = SimulatedPlant(parsed, Scenario(noise=noise))
        self.set_light(IRRADIANCE_W_M2)
        self._flash = TemporaryDirectory(prefix="pv-twin-flash-")
        self.roofs: dict[str, Roof] = {}
        for array, own in zip(parsed.arrays, equipment, strict=True):
            options = bridges or BridgeOptions()
            bridge = fit_bridge(array, own, options, address, Path(self._flash.name))
            self.roofs[array.key] = Roof(
                self._plant.arrays[array.key], bridge, own.get("tracer"), own.get("test_current")
            )
        self._sensors: dict[str, entities.Entity] = {}
        self._controls = [entities.light_control(parsed.name, lambda: self.light, self.set_light)]
        self._tracers = []
        for roof in self.roofs.values():
            self._sensors.update(entities.sensors(roof))
            self._controls += entities.RoofControls(roof, self.frozen_sources).entities()
            if roof.tracer:
                name, sweep = f"{roof.array.name[:50]} tracer", partial(self._ask_trace, roof)
                self._tracers.append(Tracer(address, roof.tracer, name, sweep))
        self._shown: dict[str, str] = {}
        self._availability = f"{entities.PREFIX}/{entities.slug(parsed.arrays[0].name)}/status"
        self._link = Connection(
            address, self._availability, f"{entities.PREFIX}/+/set", self._greet, self._receive
        )
        self._jobs: SimpleQueue[Callable[[], object] | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._run, name="simulator", daemon=True)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    @property
    def online(self) -> bool:
        return self._link.online

    @property
    def light(self) -> float:
        return self._light_w_m2

    def set_light(self, irradiance_w_m2: float) -> None:
        """0 is night. The cells' temperature follows at once."""
        if not 0 <= irradiance_w_m2 <= entities.MAX_IRRADIANCE_W_M2:
            raise InputError(f"light: expected 0 to {entities.MAX_IRRADIANCE_W_M2} W/m²")
        self._light_w_m2 = irradiance_w_m2

    def start(self) -> None:
        for link in (self._link, *self._tracers):
            link.open()
        self._power(True)
        self._thread.start()

    def stop(self) -> None:
        self._jobs.put(None)
        self._thread.join()
        self._power(False)
        for link in (self._link, *self._tracers):
            link.close()
        self._flash.cleanup()

    def _power(self, on: bool) -> None:
        for roof in self.roofs.values():
            if roof.has_bridge:
                roof.bridge.power(on)

    def _run(self) -> None:
        due_s = time.monotonic()
        while True:
            if time.monotonic() >= due_s:
                self._report_sensors()
                due_s = max(due_s + self._period_s, time.monotonic() + self._period_s / 2)
            self._report_controls()
            try:
                job = self._jobs.get(timeout=max(due_s - time.monotonic(), 0))
            except Empty:
                continue
            if job is None:
                return
            job()

    def _follow(self) -> float:
        """Bring the plant up to the present, and return its time."""
        unix_s, light = time.time(), self.light
        cell_c = cell_temperature_c(AIR_C, light)
        scenario = replace(self._plant.scenario, irradiance_w_m2=light, cell_c=cell_c, air_c=AIR_C)
        if scenario != self._plant.scenario:
            self._plant.scenario = scenario
        for roof in self.roofs.values():
            roof.follow(unix_s)
        return unix_s

    def _report_sensors(self) -> None:
        unix_s = self._follow()
        values = dict(self._plant.read(unix_s).values)
        for roof in self.roofs.values():
            values |= {name: self._plant.noisy(true) for name, true in roof.box_readings(unix_s)}
        held = set(self.frozen_sources)
        for roof in self.roofs.values():
            if roof.has_switched:
                held.update(roof.array.sources)
        for source, sensor in self._sensors.items():
            if source not in self.stuck_sources or source not in self.values:
                self.values[source] = values[source]
            if source not in held:
                self._link.publish(sensor.topic, f"{self.values[source]:.3f}")

    def _report_controls(self) -> None:
        for control in self._controls:
            if control.state and (state := control.state()) != self._shown.get(control.topic):
                self._shown[control.topic] = state
                self._link.publish(control.topic, state, retain=True)

    def _greet(self) -> None:
        for entity in (*self._sensors.values(), *self._controls):
            self._link.publish(*entity.discovery(self._availability), retain=True)
        self._jobs.put(self._shown.clear)

    def _receive(self, message: MQTTMessage) -> None:
        for control in self._controls:
            if control.obey and message.topic == f"{control.topic}/set" and not message.retain:
                with suppress(ValueError):
                    control.obey(message.payload.decode())
                self._jobs.put(self._report_controls)

    def _ask_trace(self, roof: Roof, request: int, answer: Callable[[Trace], None]) -> None:
        self._jobs.put(lambda: answer(roof.trace(request, self._follow(), self._plant.noisy)))
