import shutil

import pytest

from demo.broker import Broker

from .host import Host


@pytest.fixture(autouse=True)
def quick_polls(monkeypatch):
    monkeypatch.setattr("demo.waiting.POLL_S", 0.01)


@pytest.fixture
def broker(tmp_path):
    if not shutil.which("mosquitto"):
        pytest.skip("needs mosquitto, which scripts/test puts on the PATH")
    with Broker(tmp_path / "broker") as running:
        yield running


@pytest.fixture
def host(broker):
    with Host(broker) as connected:
        yield connected
