"""Simulated roofs with bridges, entered into a running Home Assistant."""

from contextlib import contextmanager

from demo.roofs import add_arrays
from firmware_bridge.simulator import BridgeOptions, Simulator

LEASE_S = 8
CONFIRM_S = 4
MODULE = {"voc": 45.6, "isc": 9.45, "vmp": 37.2, "imp": 8.88, "cells": 72}
SENSORS = {
    "irradiance": "sensor.rooftop_light",
    "module_temperature": "sensor.rooftop_back",
    "air_temperature": "sensor.rooftop_air",
}


def array(name, profile=None, **more):
    """Eight panels in a string, unless `more` says otherwise."""
    key = name.lower()
    sources = {"voltage": f"sensor.{key}_volts", "current": f"sensor.{key}_amps"}
    plain = {"name": name, "series": 8, "tilt": 30, **sources}
    if profile:
        plain |= {"bridge": {"id": key, "profile": profile}, "inverter": {"restart_s": 1}}
    return plain | more


class Rooftops:
    def __init__(self, home, simulator, entry_id):
        self.home, self.simulator, self.entry_id = home, simulator, entry_id
        self.roofs = simulator.roofs

    def value(self, entity_id):
        state = self.home.state(entity_id)
        return 0.0 if state in (None, "unknown", "unavailable") else float(state)

    def faults(self, name):
        """All that the array has had, cleared or not."""
        faults = self.home.ask("pv_twin.get_faults", include_cleared=True)["faults"]
        return [fault for fault in faults if fault["array_name"] == name]

    def notices(self, name):
        return [notice for notice in self.home.notifications() if notice["title"].startswith(name)]

    def wait_for_event(self, events, name, count=1):
        def own():
            return [event for event in events if event["array_name"] == name][count - 1 :]

        return self.home.wait_until(own, f"event {count} of {name}", timeout_s=180)[0]


@contextmanager
def rooftops(home, broker, arrays):
    plant = {"name": "Rooftops", "module": MODULE, "sensors": SENSORS, "arrays": arrays}
    broker.start()
    home.reset()
    bridges = BridgeOptions(lease_s=LEASE_S)
    with Simulator(plant, broker.port, bridges=bridges, rate_hz=3) as simulator:
        allowed = {"switching_enabled": True, "isolation_enabled": True}
        entry_id = add_arrays(home, plant, bench_confirm_s=CONFIRM_S, **allowed)
        for each in arrays:
            home.wait_for_state(f"sensor.{each['name'].lower()}_status", "ok")
        yield Rooftops(home, simulator, entry_id)
        home.reset()


def places(located):
    return [(module["row"], module["column"], module["kind"]) for module in located]
