"""Curves from an I-V tracer."""

import random
from collections.abc import Callable

from homeassistant.core import HomeAssistant

from ..protocol import MAX_ID, Payload, Trace, TraceRequest
from .changes import Changes
from .link import Link

TRACE_S = 20.0


class Tracer:
    """A curve that nobody asked for goes to `on_curve`."""

    def __init__(
        self,
        hass: HomeAssistant,
        device_id: str,
        changes: Changes,
        on_curve: Callable[[Trace], None],
    ) -> None:
        self.link = Link(hass, device_id, {"curve": self._traced})
        self._changes = changes
        self._on_curve = on_curve
        self._answer: Trace | None = None

    async def async_request(self) -> int:
        """Ask for a sweep. The id is random, so that no curve from before a restart answers."""
        request = TraceRequest(random.randint(1, MAX_ID))
        await self.link.async_listening("curve")
        await self.link.async_publish("trace", request.encode())
        return request.id

    def answer(self, request: int) -> Trace | None:
        return self._answer if self._answer and self._answer.id == request else None

    def _traced(self, payload: Payload) -> None:
        trace = Trace.parse(payload)
        if trace.id is None:
            self._on_curve(trace)
        else:
            self._answer = trace
            self._changes.announce()
