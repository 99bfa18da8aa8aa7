import pytest

from .roof import Rooftop


@pytest.fixture
def expected_lingering_timers():
    """The MQTT integration's keep-alive timer outlives its mock client."""
    return True


@pytest.fixture
async def top(home, mqtt_mock, tmp_path):
    """A roof on which, whatever the test does, no relay may move under load."""
    home.hass.loop.set_debug(False)  # it records a stack for each of many thousand callbacks
    rooftop = Rooftop(home, tmp_path)
    yield rooftop
    if home.entry and home.hass.config_entries.async_get_entry(home.entry.entry_id):
        await rooftop.during(home.hass.config_entries.async_unload(home.entry.entry_id))
    assert rooftop.board.hazards == []
