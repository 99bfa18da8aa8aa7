from datetime import time

import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from custom_components.pv_twin.config import options_of, plant_of


@pytest.fixture
async def dialog(owner, hass):
    async_mock_service(hass, "notify", "mobile_app_pixel")
    hass.states.async_set("notify.telegram", "unknown")
    await owner.set_up()
    return await owner.open_options()


async def test_options_are_stored_and_shown_again(owner, hass, dialog):
    answers = {
        "notify_targets": ["notify.mobile_app_pixel", "notify.telegram"],
        "quiet_start": "22:00:00",
        "quiet_end": "07:30:00",
        "monthly_all_clear": True,
        "search_time": "13:00:00",
        "tie_strategy": "swarm",
        "predictor": "narx",
    }
    await dialog.submit(**answers)
    options = options_of(owner.entry)
    assert options.quiet_hours == (time(22), time(7, 30))
    assert (options.search_time, options.tie_strategy) == (time(13), "swarm")
    assert plant_of(hass, owner.entry).arrays[0].predictor == "narx"

    hass.services.async_remove("notify", "mobile_app_pixel")
    again = await owner.open_options()
    assert answers.items() <= again.shown.items()
    await again.submit(quiet_start=None, quiet_end=None)
    assert options_of(owner.entry).quiet_hours is None
    assert options_of(owner.entry).notify_targets == tuple(answers["notify_targets"])


@pytest.mark.parametrize("end", [None, "22:00:00"])
async def test_quiet_hours_need_an_end(dialog, end):
    assert (await dialog.submit(quiet_start="22:00:00", quiet_end=end)).error == "quiet_hours"


@pytest.mark.parametrize("option", ["switching_enabled", "isolation_enabled"])
async def test_switching_stays_off_until_its_warning_is_confirmed(owner, dialog, option):
    await dialog.submit(**{option: True})
    assert "fire" in dialog.text
    assert (await dialog.submit()).error == "not_understood"
    assert not getattr(options_of(owner.entry), option)
    await dialog.submit(understood=True)
    assert getattr(options_of(owner.entry), option)

    assert (await (await owner.open_options()).submit()).step is None
    await (await owner.open_options()).submit(**{option: False})
    assert not getattr(options_of(owner.entry), option)


async def test_a_test_bench_has_a_warning_of_its_own(owner, hass, dialog):
    await dialog.submit(switching_enabled=True, isolation_enabled=True, bench_confirm_s=20)
    await dialog.submit(understood=True)
    assert "alarm" in dialog.text
    await dialog.submit(understood=True)
    assert plant_of(hass, owner.entry).bench_confirm_s == 20
