"""One Mosquitto and one Home Assistant serve the whole run, since each boot takes seconds."""

import re
import shutil

import pytest

from demo.broker import Broker
from demo.client import Client
from demo.home_assistant import HomeAssistant
from demo.process import Process
from twin.cli.install import install

from .programs import CHECKOUT

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
OFFLINE = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"


@pytest.fixture(scope="session")
def shared_broker(tmp_path_factory):
    with Broker(tmp_path_factory.mktemp("broker")) as broker:
        yield broker


@pytest.fixture(scope="session")
def shared_home(tmp_path_factory, shared_broker):
    home = HomeAssistant(tmp_path_factory.mktemp("home"))
    install(home.folder)
    with home:
        home.add_mqtt(shared_broker)
        yield home


@pytest.fixture
def broker(shared_broker):
    """The running broker. A test may leave it dead."""
    shared_broker.start()
    return shared_broker


@pytest.fixture
def home(shared_home, broker):
    """Home Assistant with MQTT, and PV Twin installed but not set up. A test may leave it dead."""
    shared_home.reset()
    return shared_home


class Demo(Client):
    """`scripts/demo`, as a user starts it. `dashboard` is the address that it printed."""

    def __init__(self, folder):
        self.folder = folder
        command = ["env", f"TMPDIR={folder}", CHECKOUT / "scripts" / "demo", "--port", "0"]
        self.process = Process(command, folder / "output.log", cwd=folder)
        ready = self.process.wait_until(
            lambda: re.search(r"^Ready: ((http://.+?)/.*)\n", self.process.log_tail(), re.M),
            "the demo to be ready",
        )
        self.dashboard = ready[1]
        super().__init__(ready[2])
        self.connect()


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    running = Demo(tmp_path_factory.mktemp("demo"))
    yield running
    running.connection.close()
    running.process.stop()


@pytest.fixture(scope="module")
def browser():
    """Chromium, unable to reach anything but loopback. Playwright's own serves if none is found."""
    from playwright.sync_api import sync_playwright

    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=[OFFLINE])
