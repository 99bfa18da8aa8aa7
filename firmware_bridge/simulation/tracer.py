"""A simulated I-V tracer's connection."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from paho.mqtt.client import MQTTMessage

from ..protocol import Announcement, ProtocolError, Trace, TraceRequest, topic
from .connection import Address, Connection


class Tracer(Connection):
    """`sweep` gets a request's id and the function that sends the curve."""

    def __init__(
        self,
        address: Address,
        tracer_id: str,
        name: str,
        sweep: Callable[[int, Callable[[Trace], None]], None],
    ) -> None:
        self._announcement = Announcement(tracer_id, name, "tracer", tracer=tracer_id)
        self._sweep = sweep
        topics = topic(tracer_id, "availability"), topic(tracer_id, "trace")
        super().__init__(address, *topics, self._announce, self._request)

    def _announce(self) -> None:
        announcement = self._announcement
        self.publish(topic(announcement.id, "announce"), announcement.encode(), retain=True)

    def _request(self, message: MQTTMessage) -> None:
        if not message.retain:
            with suppress(ProtocolError):
                self._sweep(TraceRequest.parse(message.payload).id, self._answer)

    def _answer(self, trace: Trace) -> None:
        self.publish(topic(self._announcement.id, "curve"), trace.encode())
