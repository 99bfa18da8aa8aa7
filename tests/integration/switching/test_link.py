from homeassistant.components.mqtt import MQTT_CONNECTION_STATE
from homeassistant.helpers.dispatcher import async_dispatcher_send
from pytest_homeassistant_custom_component.common import async_fire_mqtt_message

from custom_components.pv_twin.protocol import Announcement, topic

from ..home import EAST
from .roof import BREAKERS


async def test_a_bridge_that_was_removed_is_offered_again(top, home, hass):
    async def offers():
        """A broker sends what is retained to each new subscription; the mock must be told to."""
        device = Announcement("roof", "Roof", "breakers", 8, 1, dwell_s=1, lease_s=30)
        async_fire_mqtt_message(hass, topic("roof", "announce"), device.encode(), retain=True)
        await hass.async_block_till_done(wait_background_tasks=True)
        return [flow["step_id"] for flow in hass.config_entries.flow.async_progress()]

    await top.set_up(BREAKERS)
    for flow in hass.config_entries.flow.async_progress():  # from before the home was set up
        hass.config_entries.flow.async_abort(flow["flow_id"])
    assert await offers() == []
    hass.config_entries.async_update_subentry(home.entry, home.entry.subentries["east"], data=EAST)
    await hass.async_block_till_done()
    assert await offers() == ["assign"]


async def test_losing_the_broker_is_seen_at_once(top, hass):
    await top.set_up()
    async_dispatcher_send(hass, MQTT_CONNECTION_STATE, False)
    assert top.search["state"] == "offline"
