"""The simulator's connections to the broker."""

from __future__ import annotations

import socket
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from ..protocol import OFFLINE, ONLINE

LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class Address:
    port: int
    host: str = LOOPBACK
    username: str = ""
    password: str = ""


class Connection:
    """Reconnects by itself. The callbacks run on paho's thread.

    `greet` runs after each connection, before the availability topic says online.
    """

    def __init__(
        self,
        address: Address,
        availability: str,
        subscription: str,
        greet: Callable[[], None],
        receive: Callable[[MQTTMessage], None],
    ) -> None:
        self._address = address
        self._availability = availability
        self._subscription = subscription
        self._greet = greet
        self._client = client = Client(CallbackAPIVersion.VERSION2)
        client.will_set(availability, OFFLINE, retain=True)
        client.reconnect_delay_set(1, 2)
        if address.username:
            client.username_pw_set(address.username, address.password)
        client.on_connect = self._connected
        client.on_message = lambda _client, _data, message: receive(message)

    @property
    def online(self) -> bool:
        return self._client.is_connected()

    def open(self) -> None:
        self._client.connect_async(self._address.host, self._address.port)
        self._client.loop_start()

    def close(self) -> None:
        self.publish(self._availability, OFFLINE, retain=True)
        self._client.disconnect()
        self._client.loop_stop()

    def publish(self, topic: str, payload: str, retain: bool = False) -> None:
        if self.online:
            self._client.publish(topic, payload, retain=retain)

    def _connected(self, client: Client, _data: Any, _flags: Any, code: ReasonCode, _: Any) -> None:
        if code.is_failure:
            return
        if isinstance(link := client.socket(), socket.socket):
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.subscribe(self._subscription)
        self._greet()
        self.publish(self._availability, ONLINE, retain=True)
