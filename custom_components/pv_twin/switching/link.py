"""Home Assistant's MQTT, which may be absent, late or reloaded.

It is imported only once it is loaded, so a home without a bridge never pays for it.
"""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    SOURCE_MQTT,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import discovery_flow
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.service_info.mqtt import MqttServiceInfo

from ..const import DOMAIN, LOGGER
from ..protocol import DISCOVERY_TOPIC, Channel, Payload, ProtocolError, topic

if TYPE_CHECKING:
    from homeassistant.components.mqtt import ReceiveMessage

MQTT = "mqtt"
SUBSCRIBE_S = 5.0
# On any other channel, a retained message is old news.
RETAINED_CHANNELS: tuple[Channel, ...] = ("announce", "availability")

Handler = Callable[[Payload], None]


async def async_offer_devices(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """MQTT offers an announcement only once, but the owner may since have removed its device.

    A new subscription brings the retained announcements. The flow drops those that are in use.
    """
    if not hass.config_entries.async_loaded_entries(MQTT):
        return
    from homeassistant.components import mqtt

    @callback
    def offer(found: "ReceiveMessage") -> None:
        if found.retain:
            info = MqttServiceInfo(
                found.topic, found.payload, found.qos, True, DISCOVERY_TOPIC, found.timestamp
            )
            discovery_flow.async_create_flow(hass, DOMAIN, {"source": SOURCE_MQTT}, info)

    entry.async_on_unload(await mqtt.async_subscribe(hass, DISCOVERY_TOPIC, offer))


class Link:
    """One device's topics. A handler may raise `ProtocolError`."""

    def __init__(
        self,
        hass: HomeAssistant,
        device_id: str,
        handlers: dict[Channel, Handler],
        on_lost: Callable[[], None] = lambda: None,
    ) -> None:
        self._hass = hass
        self._device_id = device_id
        self._handlers = handlers
        self._on_lost = on_lost
        self._subscriptions: list[CALLBACK_TYPE] = []
        self._unwatch: CALLBACK_TYPE | None = None
        self._complained = False

    async def async_start(self) -> None:
        self._unwatch = async_dispatcher_connect(
            self._hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._entry_changed
        )
        await self._async_subscribe()

    @callback
    def async_stop(self) -> None:
        if self._unwatch:
            self._unwatch()
            self._unwatch = None
        self._unsubscribe()

    async def async_listening(self, channel: Channel) -> None:
        """MQTT sends its subscriptions in batches, and an answer that comes sooner is lost."""
        if not self._subscriptions:
            return
        from homeassistant.components import mqtt

        done = asyncio.Event()
        stop = mqtt.async_on_subscribe_done(
            self._hass, topic(self._device_id, channel), 0, done.set
        )
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(SUBSCRIBE_S):
                    await done.wait()
        finally:
            stop()

    async def async_publish(self, channel: Channel, payload: str) -> None:
        """At most once, and never queued for later. Only an answer shows that it arrived."""
        if not self._subscriptions:
            return
        from homeassistant.components import mqtt

        try:
            await mqtt.async_publish(self._hass, topic(self._device_id, channel), payload)
        except HomeAssistantError as error:
            LOGGER.debug("Could not send to %s: %s", self._device_id, error)

    @callback
    def _entry_changed(self, _change: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain != MQTT:
            return
        if entry.state is ConfigEntryState.LOADED:
            self._hass.async_create_task(self._async_subscribe())
        elif self._subscriptions and not self._hass.config_entries.async_loaded_entries(MQTT):
            self._unsubscribe()
            self._on_lost()

    async def _async_subscribe(self) -> None:
        if self._subscriptions or not self._unwatch:
            return
        if not self._hass.config_entries.async_loaded_entries(MQTT):
            return
        from homeassistant.components import mqtt

        self._subscriptions.append(
            mqtt.async_subscribe_connection_status(self._hass, self._connection_changed)
        )
        for channel in self._handlers:
            name, receive = topic(self._device_id, channel), partial(self._receive, channel)
            self._subscriptions.append(
                await mqtt.async_subscribe(self._hass, name, receive, encoding=None)
            )

    def _unsubscribe(self) -> None:
        while self._subscriptions:
            self._subscriptions.pop()()

    @callback
    def _connection_changed(self, connected: bool) -> None:
        if not connected:
            self._on_lost()

    @callback
    def _receive(self, channel: Channel, message: "ReceiveMessage") -> None:
        if not message.payload or (message.retain and channel not in RETAINED_CHANNELS):
            return
        try:
            self._handlers[channel](message.payload)
        except ProtocolError as error:
            log = LOGGER.debug if self._complained else LOGGER.warning
            log("Ignoring a message on %s: %s", message.topic, error)
            self._complained = True
