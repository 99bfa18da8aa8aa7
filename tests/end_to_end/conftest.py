"""One Mosquitto and one Home Assistant serve the whole run, since each boot takes seconds."""

import pytest

from demo.broker import Broker
from demo.home_assistant import HomeAssistant
from twin.cli.install import install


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
    shared_home.start()
    for entry in shared_home.entries():
        shared_home.remove_entry(entry["entry_id"])
    shared_home.call("persistent_notification.dismiss_all")
    shared_home.forget_log()
    return shared_home
