"""A file in `.storage`. Writes are atomic, and a file that cannot be used is kept."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError, UnsupportedStorageVersionError
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util
from homeassistant.util.file import WriteError

from ..const import LOGGER
from ..issues import Issues
from ..markup import escape_markdown

UNUSABLE = (
    ArithmeticError,
    AttributeError,
    HomeAssistantError,
    LookupError,
    NotImplementedError,  # a version that there is no migration from
    OSError,
    TypeError,
    ValueError,
)


class SafeStore(Store[dict[str, Any]]):
    """Home Assistant's `Store` itself sets aside a file that is not JSON, and raises a repair."""

    def __init__(self, hass: HomeAssistant, version: int, key: str, issues: Issues) -> None:
        super().__init__(hass, version, key, atomic_writes=True)
        self._issues = issues

    async def async_read[T](self, parse: Callable[[dict[str, Any]], T]) -> T | None:
        """None for a fresh start. `parse` runs in the executor, and raises on damage."""
        try:
            stored = await self.async_load()
            if stored is not None:
                return await self.hass.async_add_executor_job(parse, stored)
            await self._async_set_aside("store_damaged", "it holds nothing")
        except UnsupportedStorageVersionError as error:
            await self._async_set_aside("store_newer", str(error))
        except UNUSABLE as error:
            await self._async_set_aside("store_damaged", repr(error))
        return None

    def _on_written(self, data: dict[str, Any]) -> None:
        """Called once `data` is on disk."""

    async def _async_write_data(self, data: dict[str, Any]) -> None:
        """`Store` only logs a failed write; this is the one place that sees how it went."""
        try:
            await super()._async_write_data(data)
        except (WriteError, OSError) as error:
            if self.key not in self._issues.subjects("store_unwritable"):
                LOGGER.error("Cannot save %s: %s", self.path, error)
            placeholders = {"path": self.path, "cause": escape_markdown(str(error))}
            self._issues.async_raise("store_unwritable", self.key, placeholders)
            return
        self._issues.async_resolve("store_unwritable", {self.key})
        self._on_written(data["data"])

    async def _async_set_aside(self, kind: str, cause: str) -> None:
        path, kept = Path(self.path), Path(f"{self.path}.kept-{dt_util.utcnow():%Y%m%d-%H%M%S}")
        try:
            if not await self.hass.async_add_executor_job(path.exists):
                return  # a first start, also on a disk that is read-only
            await self.hass.async_add_executor_job(path.rename, kept)
        except OSError:  # never write over what could not be moved
            self.make_read_only()
            kept = path
        LOGGER.error("Cannot use %s (%s); it is kept as %s", path, cause, kept.name)
        self._issues.async_raise(kind, kept.name, {"path": str(kept)})
