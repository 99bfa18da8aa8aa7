"""Runs Home Assistant, Mosquitto and simulated roofs on this machine, until Ctrl-C."""

from __future__ import annotations

import argparse
import errno
import signal
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

from firmware_bridge.simulator import Simulator
from twin.cli.install import install

from .broker import Broker
from .connection import RefusedError
from .dashboard import add_dashboard
from .home_assistant import HomeAssistant
from .process import free_port
from .roofs import add_arrays

USUAL_PORT = 8123
CONFIRM_S = 8
RESTART_STATUS = 100  # how Home Assistant ends when its owner asks for a restart
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
PLANT = Path(__file__).with_name("plant.yaml")


def main() -> int:
    port = _port()
    for number in STOP_SIGNALS:
        signal.signal(number, _stop)
    try:
        with ExitStack() as running:
            _run(running, port)
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
    except (OSError, RefusedError) as error:
        print(f"scripts/demo: {error}", file=sys.stderr)
        return 1
    return 0


def _port() -> int:
    parser = argparse.ArgumentParser("scripts/demo", description=__doc__)
    parser.add_argument(
        "--port",
        type=int,
        metavar="N",
        help=f"Home Assistant's port (default: {USUAL_PORT}, or a free one if that is taken)",
    )
    wanted = parser.parse_args().port
    if wanted is not None and not 0 <= wanted <= 65535:
        parser.error("--port must be from 1 to 65535, or 0 for any")
    try:
        return free_port(USUAL_PORT if wanted is None else wanted)
    except OSError as error:
        if wanted is None:
            return free_port()
        cause = "is already in use" if error.errno == errno.EADDRINUSE else "is not allowed"
        parser.exit(2, f"scripts/demo: port {wanted} {cause}; choose another with --port\n")


def _stop(*_: object) -> None:
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)  # a second Ctrl-C must not break off the tidying up
    raise KeyboardInterrupt


def _run(running: ExitStack, port: int) -> None:
    folder = Path(running.enter_context(TemporaryDirectory(prefix="pv-twin-demo-")))
    plant = yaml.safe_load(PLANT.read_text())
    print("Starting Mosquitto and Home Assistant...", file=sys.stderr)
    broker = running.enter_context(Broker(folder / "mosquitto"))
    home = HomeAssistant(folder / "home-assistant", port)
    running.push(home)
    install(home.folder)
    home.start()
    print("Setting up PV Twin for the simulated roofs...", file=sys.stderr)
    home.add_mqtt(broker)
    simulator = running.enter_context(Simulator(plant, broker.port))
    add_arrays(
        home, plant, switching_enabled=True, isolation_enabled=True, bench_confirm_s=CONFIRM_S
    )
    print(f"Ready: {add_dashboard(home, CONFIRM_S)}", flush=True)
    print("Open that address in a browser. Ctrl-C stops the demo.", file=sys.stderr)
    while True:
        time.sleep(0.5)
        if home.exit_status == RESTART_STATUS:
            home.start()
        if not home.running:
            raise ChildProcessError(home.situation())
        if not (broker.running and simulator.running):
            raise ChildProcessError("Mosquitto or the simulator has ended.")


if __name__ == "__main__":
    sys.exit(main())
