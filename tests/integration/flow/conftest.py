from unittest.mock import patch

import pytest

from .owner import Owner


@pytest.fixture
async def owner(hass):
    """Someone at the screen. The entry is never started, since only the flows are under test."""
    hass.config.latitude = 52.0
    hass.states.async_set("weather.home", "sunny", {"temperature": 18, "temperature_unit": "°C"})
    with (
        patch("custom_components.pv_twin.async_setup_entry", return_value=True),
        patch("custom_components.pv_twin.async_unload_entry", return_value=True),
    ):
        yield Owner(hass)
        await hass.async_block_till_done()
