from homeassistant.helpers import entity_registry as er

from ..home import RATED_W


def register(home, name):
    er.async_get(home.hass).async_get_or_create("sensor", "sma", name, suggested_object_id=name)


async def test_a_renamed_source_is_followed(home):
    register(home, "volts")
    home.shine()
    await home.set_up()
    er.async_get(home.hass).async_update_entity("sensor.volts", new_entity_id="sensor.roof")
    home.hass.states.async_remove("sensor.volts")
    home.set("sensor.roof", 8 * 37.2, "V")
    await home.wait(1)
    await home.wait(1)
    assert home.entry.subentries["east"].data["voltage"] == "sensor.roof"
    assert home.state("sensor.east_power") == f"{RATED_W:.0f}"
    assert not home.issues


async def test_a_removed_source_raises_a_repair_until_it_is_back(home):
    register(home, "volts")
    await home.set_up()
    er.async_get(home.hass).async_remove("sensor.volts")
    await home.restart()
    (issue,) = home.issues
    assert (issue.translation_key, issue.is_fixable) == ("source_removed", True)
    assert issue.data["source"] == "sensor.volts"
    register(home, "volts")
    await home.hass.async_block_till_done()
    assert not home.issues


async def test_a_source_that_never_appears_is_given_a_day(home):
    home.shine()
    home.hass.states.async_remove("sensor.amps")
    await home.set_up()
    await home.wait(300)
    await home.wait(20 * 3600)
    assert not home.issues
    await home.wait(5 * 3600)
    assert [issue.data["source"] for issue in home.issues] == ["sensor.amps"]


async def test_a_unit_that_does_not_fit_raises_a_repair_until_it_does(home):
    home.shine()
    home.set("sensor.amps", 5, "kWh")
    await home.set_up()
    await home.wait(300)
    (issue,) = home.issues
    assert issue.translation_placeholders == {"entity_id": "sensor.amps", "unit": "kWh"}
    home.shine()
    await home.wait(300)
    assert not home.issues
