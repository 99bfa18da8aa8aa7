import pytest

import custom_components.pv_twin  # noqa: F401  # before the plugin's own custom_components

from .home import Home


@pytest.fixture
def home(hass, freezer, enable_custom_integrations):
    """A home in Madrid at noon in June, with a clock that the test moves."""
    return Home(hass, freezer)


@pytest.fixture(autouse=True)
def _custom_integrations(request):
    """A recorder must exist before `hass` does."""
    if "recorder_mock" in request.fixturenames:
        request.getfixturevalue("recorder_mock")
    if "hass" in request.fixturenames:
        request.getfixturevalue("enable_custom_integrations")
