"""What every part of switching needs of one array that has a bridge."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..twin.plant import Array
from .bridge import BridgeClient
from .changes import Changes
from .meter import Meter
from .record import Record, Records
from .tracer import Tracer
from .words import phrase

if TYPE_CHECKING:
    from ..coordinator import PvTwinCoordinator


@dataclass(frozen=True)
class Site:
    coordinator: PvTwinCoordinator
    array: Array
    bridge: BridgeClient
    meter: Meter
    tracer: Tracer | None
    changes: Changes
    records: Records

    @property
    def record(self) -> Record:
        return self.records.arrays[self.array.key]

    def say(self, key: str, **details: str) -> str:
        return phrase(self.coordinator.hass, key, array=self.array.name, **details)

    def tell(self, topic: str, title_key: str, message: str, urgent: bool = False) -> None:
        """Notify the owner, in place of the last notice on this topic."""
        topic = f"{topic}_{self.array.key}"
        self.coordinator.notifier.async_tell(topic, self.say(title_key), message, urgent)

    def withdraw(self, topic: str) -> None:
        self.coordinator.notifier.async_withdraw(f"{topic}_{self.array.key}")


def fire(coordinator: PvTwinCoordinator, array: Array, event: str, **data: object) -> None:
    """An event about an array, for automations."""
    device_id = coordinator.device_id(array.key)
    about = {"array": array.key, "array_name": array.name, "device_id": device_id}
    coordinator.hass.bus.async_fire(event, about | data)
