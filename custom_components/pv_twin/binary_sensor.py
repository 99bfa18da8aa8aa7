"""Whether an array has a fault that needs its owner."""

from typing import Any

from homeassistant.components.binary_sensor import BinarySensorEntity
from homeassistant.components.binary_sensor.const import BinarySensorDeviceClass
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import PvTwinConfigEntry
from .entity import PvTwinEntity
from .states import problems

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: PvTwinConfigEntry, add: AddConfigEntryEntitiesCallback
) -> None:
    for array in entry.runtime_data.plant.arrays:
        add([ProblemSensor(entry.runtime_data, array, "problem")], config_subentry_id=array.key)


class ProblemSensor(PvTwinEntity, BinarySensorEntity):
    _attr_translation_key = "problem"
    _attr_device_class = BinarySensorDeviceClass.PROBLEM
    _unrecorded_attributes = frozenset(("summary",))

    @property
    def is_on(self) -> bool:
        return bool(problems(self.coordinator, self.array.key))

    @property
    def extra_state_attributes(self) -> dict[str, Any] | None:
        if not (faults := problems(self.coordinator, self.array.key)):
            return None
        worst = faults[0]
        return {
            "fault_id": worst.id,
            "kind": worst.kind,
            "severity": worst.severity,
            "summary": self.coordinator.describe(worst).title,
        }
