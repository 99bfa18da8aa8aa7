from homeassistant.helpers.json import json_dumps

from custom_components.pv_twin.diagnostics import async_get_config_entry_diagnostics

from .home import BENCH, EAST


async def test_diagnostics_hold_the_fault_and_nothing_private(home):
    await home.set_up({"Miller Street": EAST | {"module_names": [*"ABCDEFG", "Anna"]}}, **BENCH)
    await home.break_panel()
    report = await async_get_config_entry_diagnostics(home.hass, home.entry)
    assert report["arrays"]["miller street"]["status"] == "lost_modules"
    assert {source["unit"] for source in report["sources"].values()} == {"V", "A", "W/m²", "°C"}
    text = json_dumps(report)
    for private in ("Miller", "Anna", "sensor.", "mobile_app", "latitude", "Madrid"):
        assert private not in text
