"""Simulated roofs with the real firmware logic, for Home Assistant to find over MQTT."""

from __future__ import annotations

import argparse
import os
import signal
import sys
import threading
from pathlib import Path

from twin.cli.documents import naming, read_yaml
from twin.errors import InputError

from .simulation.connection import LOOPBACK
from .simulation.equipment import BridgeOptions
from .simulation.home import NOISE, RATE_HZ, Simulator

__all__ = ["BridgeOptions", "Simulator", "main"]

PASSWORD_VARIABLE = "PV_TWIN_MQTT_PASSWORD"
MAX_RATE_HZ = 50


def _arguments(argv: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m firmware_bridge.simulator", description=__doc__)
    add, usual = parser.add_argument, BridgeOptions()
    add("plant", type=Path, help="a plant file, whose arrays may name a bridge and a tracer")
    add("--host", default=LOOPBACK, help="the broker's IPv4 address (%(default)s)")
    add("--port", type=int, default=1883, help="the broker's port (%(default)s)")
    add("--username", default="", help=f"the password is read from ${PASSWORD_VARIABLE}")
    add("--rate", type=float, default=RATE_HZ, help="readings a second (%(default)s)")
    add("--noise", type=float, default=NOISE, help="relative standard deviation (%(default)s)")
    add("--dwell", type=float, default=usual.dwell_s, help="seconds (%(default)s)")
    add("--lease", type=float, default=usual.lease_s, help="seconds (%(default)s)")
    add("--current-detect", action="store_true", help="give each bridge that input")
    add("--micropython", action="store_true", help="run the compiled firmware under MicroPython")
    arguments = parser.parse_args(argv)
    for name, low, high in (
        ("port", 1, 65535),
        ("rate", 0.01, MAX_RATE_HZ),
        ("noise", 0, 0.5),
        ("dwell", 0.01, 5),
        ("lease", 1, 120),
    ):
        if not low <= getattr(arguments, name) <= high:
            parser.error(f"--{name} must be from {low} to {high}")
    return arguments


def main(argv: list[str] | None = None) -> int:
    given = _arguments(argv)
    try:
        with naming(given.plant):
            simulator = Simulator(
                read_yaml(given.plant),
                given.port,
                host=given.host,
                credentials=(given.username, os.environ.get(PASSWORD_VARIABLE, "")),
                bridges=BridgeOptions(
                    given.micropython, given.current_detect, given.dwell, given.lease
                ),
                rate_hz=given.rate,
                noise=given.noise,
            )
    except (InputError, FileNotFoundError) as error:
        print(error, file=sys.stderr)
        return 2
    return _serve(simulator, f"{given.host}:{given.port}")


def _serve(simulator: Simulator, broker: str) -> int:
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    was_online = None
    with simulator:
        while simulator.running and not stop.wait(0.5):
            if simulator.online != was_online:
                was_online = simulator.online
                print("Connected to" if was_online else "Waiting for", broker, flush=True)
    return 0 if stop.is_set() else 1


if __name__ == "__main__":
    sys.exit(main())
