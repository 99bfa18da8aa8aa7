"""Waiting for something that a callback will change."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress


class Changes:
    """Wakes whoever waits whenever a bridge, a tracer or a sensor has said something."""

    def __init__(self) -> None:
        self._event = asyncio.Event()

    def announce(self) -> None:
        self._event.set()
        self._event.clear()

    async def async_wait(self, condition: Callable[[], object], seconds: float) -> bool:
        """Whether the condition came true in time."""
        deadline = time.monotonic() + seconds
        while not condition():
            if (left_s := deadline - time.monotonic()) <= 0:
                return False
            with suppress(TimeoutError):
                async with asyncio.timeout(left_s):
                    await self._event.wait()
        return True
