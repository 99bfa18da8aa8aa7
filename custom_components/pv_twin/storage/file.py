"""The file that holds a home's `Memory`, and when it is saved."""

import asyncio
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.core import CALLBACK_TYPE, Event, HomeAssistant, callback
from homeassistant.helpers.event import async_track_time_interval

from ..const import DOMAIN
from ..issues import Issues
from ..notifications.notice import Notice, restore_notices
from ..twin.plant import Plant
from .memory import Memory
from .safe_store import UNUSABLE, SafeStore

VERSION = 1
SAVE_EVERY = timedelta(minutes=5)  # what a kill can lose, and how often energy entities move


class MemoryFile(SafeStore):
    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, issues: Issues) -> None:
        super().__init__(hass, VERSION, f"{DOMAIN}.{entry.entry_id}", issues)
        self._memory: Memory | None = None
        self._on_saved: Callable[[], None] = lambda: None
        self._turn = asyncio.Lock()
        self._changed = False

    async def async_restore(self, plant: Plant) -> Memory:
        """What was stored, or a fresh start. Only the plant's own `InputError` is raised."""
        fresh = await self.hass.async_add_executor_job(Memory, plant)
        return await self.async_read(partial(Memory, plant)) or fresh

    async def async_notices(self) -> dict[str, Notice]:
        """What the owner has been told, for an entry that is no longer loaded."""
        try:
            return restore_notices((await self.async_load() or {})["notices"])
        except UNUSABLE:
            return {}

    @callback
    def async_keep(self, memory: Memory, on_saved: Callable[[], None]) -> CALLBACK_TYPE:
        """Save now and then, and when Home Assistant stops."""

        @callback
        def save(_: datetime) -> None:
            self.hass.async_create_task(self.async_write())

        @callback
        def save_last(_: Event) -> None:
            self.async_delay_save(memory.dump)

        @callback
        def stop() -> None:
            stop_timer()
            stop_listening()

        self._memory, self._on_saved = memory, on_saved
        stop_timer = async_track_time_interval(self.hass, save, SAVE_EVERY, cancel_on_shutdown=True)
        stop_listening = self.hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, save_last)
        return stop

    async def async_write(self) -> None:
        """Callers that queue up behind a write share the next one."""
        self._changed = True
        async with self._turn:
            await asyncio.sleep(0)  # not in the same turn of the event loop as a reading
            if self._changed and self._memory:
                self._changed = False
                await self.async_save(self._memory.dump())

    def _on_written(self, data: dict[str, Any]) -> None:
        if self._memory:
            self._memory.totals.confirm(data["totals"])
            self._on_saved()
