"""What switching remembers across restarts. Where the relays stand, the bridge remembers."""

from dataclasses import dataclass, field
from typing import Any, Literal

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ..const import DOMAIN
from ..issues import Issues
from ..storage.safe_store import SafeStore
from ..twin.faults import Located
from ..twin.plant import Plant
from ..twin.search.isolation import Isolation, Move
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
    """A record for each array, and an `Isolation`, which only switch boxes use."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        name = f"{DOMAIN}.{entry.entry_id}.switching"
        self._store = SafeStore(hass, VERSION, name, Issues(hass, entry))
        self.arrays: dict[str, Record] = {}
        self.isolations: dict[str, Isolation] = {}

    async def async_load(self, plant: Plant) -> None:
        def parse(stored: dict[str, Any]) -> tuple[dict[str, Record], dict[str, Isolation]]:
            arrays, isolations = stored["arrays"], stored["isolations"]
            return (
                {array.key: restore(Record, arrays.get(array.key)) for array in plant.arrays},
                {
                    array.key: Isolation(array, isolations.get(array.key), plant.bench_confirm_s)
                    for array in plant.arrays
                },
            )

        found = await self._store.async_read(parse)
        self.arrays, self.isolations = found or parse({"arrays": {}, "isolations": {}})

    async def async_save(self) -> None:
        await self._store.async_save(self._dump())

    @callback
    def async_save_soon(self) -> None:
        self._store.async_delay_save(self._dump, SAVE_DELAY_S)

    async def async_remove(self) -> None:
        await self._store.async_remove()

    def _dump(self) -> dict[str, Any]:
        isolations = {key: isolation.dump() for key, isolation in self.isolations.items()}
        return {"arrays": dump(self.arrays), "isolations": isolations}
