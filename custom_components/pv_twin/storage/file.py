"""The file in `.storage`. Writes are atomic, and a file that cannot be used is kept."""

import asyncio
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.core import CALLBACK_TYPE, Event, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError, UnsupportedStorageVersionError
from homeassistant.helpers.event import async_track_time_interval
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util
from homeassistant.util.file import WriteError

from ..const import DOMAIN, LOGGER
from ..issues import Issues
from ..markup import escape_markdown
from ..notifications.notice import Notice, restore_notices
from ..twin.plant import Plant
from .memory import DAMAGE, Memory

VERSION = 1
SAVE_EVERY = timedelta(minutes=5)  # what a kill can lose, and how often energy entities move
_UNUSABLE = (*DAMAGE, HomeAssistantError, NotImplementedError)


class MemoryFile(Store[dict[str, Any]]):
    """Home Assistant's `Store` itself sets aside a file that is not JSON, and raises a repair."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, issues: Issues) -> None:
        super().__init__(hass, VERSION, f"{DOMAIN}.{entry.entry_id}", atomic_writes=True)
        self._issues = issues
        self._memory: Memory | None = None
        self._on_saved: Callable[[], None] = lambda: None
        self._turn = asyncio.Lock()
        self._changed = False

    async def async_restore(self, plant: Plant) -> Memory:
        """What was stored, or a fresh start. Only the plant's own `InputError` is raised."""
        fresh = await self.hass.async_add_executor_job(Memory, plant)
        try:
            stored = await self.async_load()
            if stored is not None:
                return await self.hass.async_add_executor_job(Memory, plant, stored)
            await self._async_set_aside("store_damaged", "it holds nothing")
        except UnsupportedStorageVersionError as error:
            await self._async_set_aside("store_newer", str(error))
        except _UNUSABLE as error:
            await self._async_set_aside("store_damaged", repr(error))
        return fresh

    async def async_notices(self) -> dict[str, Notice]:
        """What the owner has been told, for an entry that is no longer loaded."""
        try:
            return restore_notices((await self.async_load() or {})["notices"])
        except _UNUSABLE:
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

    async def _async_write_data(self, data: dict[str, Any]) -> None:
        """`Store` only logs a failed write; this is the one place that sees how it went."""
        try:
            await super()._async_write_data(data)
        except (WriteError, OSError) as error:
            if not self._issues.subjects("store_unwritable"):
                LOGGER.error("Cannot save %s: %s", self.path, error)
            placeholders = {"path": self.path, "cause": escape_markdown(str(error))}
            self._issues.async_raise("store_unwritable", "", placeholders)
            return
        self._issues.async_resolve("store_unwritable", {""})
        if self._memory:
            self._memory.totals.confirm(data["data"]["totals"])
            self._on_saved()

    async def _async_set_aside(self, kind: str, cause: str) -> None:
        stamp = f"{dt_util.utcnow():%Y%m%d-%H%M%S}"
        path, kept = Path(self.path), Path(f"{self.path}.kept-{stamp}")
        try:
            await self.hass.async_add_executor_job(path.rename, kept)
        except FileNotFoundError:  # a first start
            return
        except OSError:  # never write over what could not be moved
            self.make_read_only()
            kept = path
        LOGGER.error("Cannot use %s (%s); it is kept as %s", path, cause, kept.name)
        self._issues.async_raise(kind, stamp, {"path": str(kept)})
