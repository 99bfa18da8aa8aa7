"""What switching remembers across restarts. Where the relays stand, the bridge remembers."""

from dataclasses import dataclass, field
from typing import Any, Literal

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.storage import Store

from ..const import DOMAIN, LOGGER
from ..twin.faults import Located
from ..twin.search.isolation import Move
from ..twin.stored import dump, restore

VERSION = 1
SAVE_DELAY_S = 1.0

Result = Literal["located", "nothing_found", "stopped", "aborted"]


@dataclass
class Report:
    """How a search ended. `reason` is a key for automations, and `message` is for the owner."""

    method: str
    result: Result
    message: str
    reason: str | None = None
    located: list[Located] = field(default_factory=list)


@dataclass
class Plan:
    """The automatic searches for one fault. `due` is None when no more are wanted."""

    due: float | None
    modules_lost: float = 0.0
    tries_left: int = 0
    searches: int = 0


@dataclass
class Record:
    """`switching` is saved before the first move, so it is still set after a crash."""

    switching: bool = False
    frozen: bool = False
    report: Report | None = None
    plans: dict[str, Plan] = field(default_factory=dict)
    searched_at: float = 0.0
    tie_gain: float | None = None
    ties_due: float | None = None
    unannounced: list[Move] = field(default_factory=list)
    has_curve: bool = False


class Records:
    """A record for each array, and the stored form of each array's `Isolation`."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        name = f"{DOMAIN}.{entry.entry_id}.switching"
        self._store: Store[dict[str, Any]] = Store(hass, VERSION, name, atomic_writes=True)
        self.arrays: dict[str, Record] = {}
        self.isolations: dict[str, Any] = {}

    async def async_load(self, keys: list[str]) -> None:
        """Nothing here is history, so a damaged record is replaced by an empty one."""
        try:
            stored = await self._store.async_load() or {"arrays": {}, "isolations": {}}
            self.arrays = {key: restore(Record, stored["arrays"].get(key)) for key in keys}
            self.isolations = {k: v for k, v in stored["isolations"].items() if k in keys}
        except (HomeAssistantError, AttributeError, LookupError, TypeError, ValueError) as error:
            LOGGER.warning("Starting without the stored state of switching: %r", error)
            self.arrays = {key: Record() for key in keys}

    async def async_save(self) -> None:
        await self._store.async_save(self._dump())

    @callback
    def async_save_soon(self) -> None:
        self._store.async_delay_save(self._dump, SAVE_DELAY_S)

    async def async_remove(self) -> None:
        await self._store.async_remove()

    def _dump(self) -> dict[str, Any]:
        return {"arrays": dump(self.arrays), "isolations": dict(self.isolations)}
