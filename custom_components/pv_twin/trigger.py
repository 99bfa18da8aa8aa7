"""The triggers `pv_twin.fault_opened`, `pv_twin.fault_located` and `pv_twin.fault_cleared`."""

from collections.abc import Mapping
from typing import Any, cast

import probatio
from homeassistant.const import ATTR_DEVICE_ID, CONF_OPTIONS, CONF_TARGET
from homeassistant.core import CALLBACK_TYPE, Event, HomeAssistant, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.target import TargetSelection, async_extract_referenced_entity_ids
from homeassistant.helpers.trigger import (
    Trigger,
    TriggerActionRunner,
    TriggerConfig,
    TriggerNotTriggeredReporter,
)
from homeassistant.helpers.typing import ConfigType

from .const import EVENT_FAULT

MILESTONES = ["opened", "located", "cleared"]
_SCHEMA = probatio.Schema(
    {
        probatio.Optional(CONF_TARGET): cv.TARGET_FIELDS,
        probatio.Required(CONF_OPTIONS, default={}): {
            probatio.Required("include_recorded", default=False): cv.boolean
        },
    }
)


def milestone(fault: Mapping[str, Any], include_recorded: bool = False) -> str | None:
    """What a bus event amounts to. By default a fault opens when its owner is told of it."""
    if include_recorded:
        return fault["type"] if fault["type"] in MILESTONES else None
    if fault["type"] == "notified":
        return "opened"
    return fault["type"] if fault["notified"] and fault["type"] in MILESTONES[1:] else None


class FaultTrigger(Trigger):
    """Without a target, it listens to every array."""

    def __init__(self, hass: HomeAssistant, config: TriggerConfig) -> None:
        super().__init__(hass, config)
        self._milestone = config.key.rpartition("_")[2]
        self._target = TargetSelection(config.target or {})
        self._include_recorded = bool((config.options or {}).get("include_recorded"))

    @classmethod
    async def async_validate_config(cls, hass: HomeAssistant, config: ConfigType) -> ConfigType:
        return cast(ConfigType, _SCHEMA(config))

    async def async_attach_runner(
        self,
        run_action: TriggerActionRunner,
        did_not_trigger: TriggerNotTriggeredReporter | None = None,
    ) -> CALLBACK_TYPE:
        @callback
        def on_fault(event: Event) -> None:
            reached = milestone(event.data, self._include_recorded)
            if reached == self._milestone and self._is_targeted(event.data[ATTR_DEVICE_ID]):
                run_action({"fault": dict(event.data)}, f"fault {reached}", event.context)

        return self._hass.bus.async_listen(EVENT_FAULT, on_fault)

    def _is_targeted(self, device_id: str) -> bool:
        if not self._target.has_any_target:
            return True
        selected = async_extract_referenced_entity_ids(self._hass, self._target)
        chosen = selected.referenced | selected.indirectly_referenced
        entities = er.async_entries_for_device(er.async_get(self._hass), device_id)
        return any(entity.entity_id in chosen for entity in entities)


async def async_get_triggers(hass: HomeAssistant) -> dict[str, type[Trigger]]:
    return {f"fault_{name}": FaultTrigger for name in MILESTONES}
