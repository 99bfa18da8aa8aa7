"""The sensors of an array, and one for each of its modules."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from homeassistant.components.sensor import (
    RestoreSensor,
    SensorDeviceClass,
    SensorEntity,
    SensorEntityDescription,
    SensorStateClass,
)
from homeassistant.const import PERCENTAGE, EntityCategory, UnitOfEnergy, UnitOfPower
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import PvTwinConfigEntry, PvTwinCoordinator
from .entity import PvTwinEntity
from .fault_data import local_time
from .states import MODULE_STATES, STATUSES
from .storage.totals import Total
from .twin.array_monitor import ArrayMonitor
from .twin.diagnosis.fuzzy import classify
from .twin.plant import Array, Position
from .twin.readings import Assessment

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class MeasurementDescription(SensorEntityDescription):
    value: Callable[[Assessment, ArrayMonitor], float | None]
    exists: Callable[[ArrayMonitor], bool] = lambda _: True
    needs_sources: bool = True
    state_class: SensorStateClass | None = SensorStateClass.MEASUREMENT


@dataclass(frozen=True, kw_only=True)
class EnergyDescription(SensorEntityDescription):
    total: Total
    exists: Callable[[ArrayMonitor], bool]
    device_class: SensorDeviceClass = SensorDeviceClass.ENERGY
    state_class: SensorStateClass = SensorStateClass.TOTAL_INCREASING
    native_unit_of_measurement: str = UnitOfEnergy.KILO_WATT_HOUR
    suggested_display_precision: int = 1


def _performance(now: Assessment, _: ArrayMonitor) -> float | None:
    """Only while the reading can be judged: at dusk the ratio of two small numbers is noise."""
    if now.state in ("night", "unsure", "sensor") or not now.expected_power_w:
        return None
    return None if now.power_w is None else 100 * now.power_w / now.expected_power_w


def _knows_shade(monitor: ArrayMonitor) -> bool:
    return monitor.knows_expected and not monitor.array.module_power


MEASUREMENTS = (
    MeasurementDescription(
        key="power",
        device_class=SensorDeviceClass.POWER,
        native_unit_of_measurement=UnitOfPower.WATT,
        value=lambda now, _: now.power_w,
    ),
    MeasurementDescription(
        key="expected_power",
        device_class=SensorDeviceClass.POWER,
        native_unit_of_measurement=UnitOfPower.WATT,
        value=lambda now, _: now.expected_power_w,
        exists=lambda array: array.knows_expected,
        needs_sources=False,
    ),
    MeasurementDescription(
        key="performance",
        native_unit_of_measurement=PERCENTAGE,
        value=_performance,
        exists=lambda array: array.knows_expected,
    ),
    MeasurementDescription(
        key="learning",
        native_unit_of_measurement=PERCENTAGE,
        entity_category=EntityCategory.DIAGNOSTIC,
        state_class=None,
        value=lambda _, array: int(100 * array.progress),
        needs_sources=False,
    ),
)
ENERGIES = (
    EnergyDescription(
        key="expected_energy", total="expected_wh", exists=lambda a: a.knows_expected
    ),
    EnergyDescription(key="lost_energy", total="lost_wh", exists=lambda a: a.knows_lost),
    EnergyDescription(key="shade_energy", total="shade_wh", exists=_knows_shade),
)


async def async_setup_entry(
    hass: HomeAssistant, entry: PvTwinConfigEntry, add: AddConfigEntryEntitiesCallback
) -> None:
    for array in entry.runtime_data.plant.arrays:
        add(_sensors(entry.runtime_data, array), config_subentry_id=array.key)


def _sensors(coordinator: PvTwinCoordinator, array: Array) -> Iterator[SensorEntity]:
    monitor = coordinator.monitor.arrays[array.key]
    yield StatusSensor(coordinator, array)
    yield from (MeasurementSensor(coordinator, array, d) for d in MEASUREMENTS if d.exists(monitor))
    yield from (EnergySensor(coordinator, array, d) for d in ENERGIES if d.exists(monitor))
    yield from coordinator.switchboard.sensors(array.key)
    yield from (ModuleSensor(coordinator, array, position) for position in array.positions)


class StatusSensor(PvTwinEntity, SensorEntity):
    _attr_translation_key = "status"
    _attr_device_class = SensorDeviceClass.ENUM
    _attr_options = STATUSES
    _unrecorded_attributes = frozenset(
        ("reading", "voltage_ratio", "power_ratio", "fuzzy_class", "paused_until")
    )

    def __init__(self, coordinator: PvTwinCoordinator, array: Array) -> None:
        super().__init__(coordinator, array, "status")

    @property
    def native_value(self) -> str:
        return self.coordinator.status(self.array.key)

    @property
    def extra_state_attributes(self) -> dict[str, Any]:
        now = self.coordinator.data.get(self.array.key) or Assessment("unsure")
        attributes: dict[str, Any] = {"reading": now.state}
        if until := self.coordinator.pauses.get(self.array.key):
            attributes["paused_until"] = local_time(until)
        ratios = {"voltage_ratio": now.voltage_ratio, "power_ratio": now.power_ratio}
        attributes |= {name: round(ratio, 2) for name, ratio in ratios.items() if ratio}
        lit = self.array.sensors.light and self.array.module and now.cell_c is not None
        if lit and now.voltage_ratio and now.power_ratio and now.irradiance_w_m2:
            found = classify(
                self.array, now.voltage_ratio, now.power_ratio, now.irradiance_w_m2, now.cell_c or 0
            )
            attributes["fuzzy_class"] = found.number if found else None
        return attributes


class MeasurementSensor(PvTwinEntity, SensorEntity):
    entity_description: MeasurementDescription

    def __init__(
        self, coordinator: PvTwinCoordinator, array: Array, description: MeasurementDescription
    ) -> None:
        super().__init__(coordinator, array, description.key)
        self.entity_description = description
        self._attr_translation_key = description.key

    @property
    def available(self) -> bool:
        now = self.coordinator.data.get(self.array.key)
        has_sources = now is not None and now.power_w is not None
        return has_sources or not self.entity_description.needs_sources

    @property
    def native_value(self) -> int | None:
        now = self.coordinator.data.get(self.array.key) or Assessment("unsure")
        value = self.entity_description.value(now, self.coordinator.monitor.arrays[self.array.key])
        return None if value is None else round(value)


class EnergySensor(PvTwinEntity, RestoreSensor):
    entity_description: EnergyDescription

    def __init__(
        self, coordinator: PvTwinCoordinator, array: Array, description: EnergyDescription
    ) -> None:
        super().__init__(coordinator, array, description.key)
        self.entity_description = description
        self._attr_translation_key = description.key

    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        last = await self.async_get_last_sensor_data()
        if last and isinstance(last.native_value, int | float):
            total = self.entity_description.total
            self.coordinator.memory.totals.raise_to(self.array.key, total, 1000 * last.native_value)

    @property
    def native_value(self) -> float:
        totals = self.coordinator.memory.totals.saved[self.array.key]
        return round(totals[self.entity_description.total] / 1000, 3)


class ModuleSensor(PvTwinEntity, SensorEntity):
    _attr_translation_key = "module"
    _attr_device_class = SensorDeviceClass.ENUM
    _attr_options = MODULE_STATES
    _unrecorded_attributes = frozenset(("row", "column"))

    def __init__(self, coordinator: PvTwinCoordinator, array: Array, position: Position) -> None:
        super().__init__(coordinator, array, f"module_{position.row}_{position.column}")
        self._position = position
        number = array.number(position)
        self._attr_translation_placeholders = {"number": str(number)}
        if array.module_names:
            self._attr_name = array.module_names[number - 1]

    @property
    def native_value(self) -> str | None:
        return self.coordinator.module_states(self.array.key)[self._position]

    @property
    def extra_state_attributes(self) -> dict[str, Any]:
        return self._position._asdict() | {"isolated": self._is_isolated}

    @property
    def _is_isolated(self) -> bool:
        return self._position in self.coordinator.monitor.arrays[self.array.key].isolated

    def _appearance(self) -> object:
        return self.native_value, self._is_isolated
