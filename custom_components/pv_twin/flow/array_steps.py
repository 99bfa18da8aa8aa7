"""The steps that describe one array: for the first set-up, a further array, and a change."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

import voluptuous as vol
from homeassistant.data_entry_flow import FlowHandler, FlowResult
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import selector

from ..config import sources_in
from . import checks, inverters, panels
from .array_form import MODULES_FIELDS, STRING_FIELDS, string_data
from .fields import Answers, Fields, Hint, prefilled, unfolded
from .hardware_form import hardware_problems

USUAL_TILT = 30

_INVERTER_FIELDS: Fields = {
    vol.Optional("inverter"): selector.DeviceSelector(
        {"entity": [{"domain": "sensor", "device_class": ["voltage", "current", "power"]}]}
    )
}


class Steps[ResultT: FlowResult[Any, Any]](FlowHandler[Any, ResultT, Any]):
    """A flow whose forms come back with their answers and a hint."""

    def _form(
        self,
        step_id: str,
        fields: Fields,
        values: Mapping[str, Any],
        problem: Hint | None = None,
        **placeholders: str,
    ) -> ResultT:
        errors = {}
        if problem:
            # The frontend shows no error on a field inside a section.
            errors[problem.field if problem.field in fields else "base"] = problem.key
            placeholders |= problem.placeholders
        return self.async_show_form(
            step_id=step_id,
            data_schema=prefilled(fields, values, problem.field if problem else None),
            errors=errors,
            description_placeholders=placeholders,
        )


class ArraySteps[ResultT: FlowResult[Any, Any]](Steps[ResultT], ABC):
    """From the inverter to a checked array, which goes to `_async_array_done`."""

    def __init__(self) -> None:
        self._before: Mapping[str, Any] = {}
        self._proposed: Answers = {}
        self._disabled: list[er.RegistryEntry] = []
        self._doubted: list[tuple[dict[str, Any], Answers]] = []

    @abstractmethod
    def _other_arrays(self) -> dict[str, Mapping[str, Any]]:
        """The home's other arrays, by name."""

    @abstractmethod
    async def _async_array_done(self, name: str, data: dict[str, Any]) -> ResultT: ...

    async def async_step_user(self, user_input: Answers | None = None) -> ResultT:
        used = self._used_sources()
        if user_input is None:
            per_module = panels.module_power_sensors(self.hass, used)
            inverter = inverters.likeliest_inverter(self.hass, used)
            if per_module and (not inverter or panels.needs_module_power(self.hass, inverter)):
                inverter = panels.hub_of(self.hass, per_module[0])
            return self._form("user", _INVERTER_FIELDS, {"inverter": inverter})
        self._proposed, self._disabled = self._usual_answers(), []
        if not (inverter := user_input.get("inverter")):
            return await self.async_step_method()
        if panels.needs_module_power(self.hass, inverter):
            return await self.async_step_modules()
        dc_input = inverters.free_input(self.hass, inverter, used) or {}
        self._proposed |= dc_input
        self._disabled = inverters.disabled_sensors(self.hass, dc_input)
        if not dc_input or panels.module_power_sensors(self.hass, used):
            return await self.async_step_method()
        return await self.async_step_string()

    async def async_step_method(self, user_input: None = None) -> ResultT:
        return self.async_show_menu(step_id="method", menu_options=["string", "modules"])

    async def async_step_enable(self, user_input: Answers | None = None) -> ResultT:
        """SMA and Fronius ship some of their DC sensors disabled."""
        if user_input is None:
            listed = "\n".join(f"- `{entity.entity_id}`" for entity in self._disabled)
            return self._form("enable", {}, {}, sensors=listed)
        entities, self._disabled = self._disabled, []
        for entity in entities:
            er.async_get(self.hass).async_update_entity(entity.entity_id, disabled_by=None)
        for entry_id in filter(None, {entity.config_entry_id for entity in entities}):
            await self.hass.config_entries.async_reload(entry_id)
        return await self.async_step_string()

    async def async_step_string(self, user_input: Answers | None = None) -> ResultT:
        if self._disabled:
            return await self.async_step_enable()
        if user_input is None:
            return self._form("string", STRING_FIELDS, self._proposed)
        answers = unfolded(user_input)
        name = answers.get("name", "").strip()
        if completed := self._completed(answers, "module_voltage"):
            return self._form("string", STRING_FIELDS, *completed)
        problem = self._first_problem(name, answers, checks.string_problems(answers))
        if problem is None:
            data = string_data(answers, self._before)
            problem = (
                next(hardware_problems(data, self._before), None)
                or await checks.async_twin_problem(self.hass, name, data)
                or self._new_doubt(answers)
            )
            if problem is None:
                return await self._async_array_done(name, data)
        return self._form("string", STRING_FIELDS, answers, problem)

    async def async_step_modules(self, user_input: Answers | None = None) -> ResultT:
        if user_input is None:
            found = panels.module_power_sensors(self.hass, self._used_sources())
            proposed = {"module_power": [entity.entity_id for entity in found]} | self._proposed
            return self._form("modules", MODULES_FIELDS, proposed)
        answers = unfolded(user_input)
        name = answers.get("name", "").strip()
        if completed := self._completed(answers, "module_power"):
            return self._form("modules", MODULES_FIELDS, *completed)
        if problem := self._first_problem(name, answers, checks.modules_problems(answers)):
            return self._form("modules", MODULES_FIELDS, answers, problem)
        sources = panels.keep_places(self._before.get("module_power", ()), answers["module_power"])
        return await self._async_array_done(name, {"module_power": sources})

    def _used_sources(self) -> set[str]:
        return {source for data in self._other_arrays().values() for source in sources_in(data)}

    def _usual_answers(self) -> Answers:
        towards_equator = "s" if self.hass.config.latitude >= 0 else "n"
        # A required number that has no suggestion would show as 0.
        return {"direction": towards_equator, "tilt": USUAL_TILT, "panels": "", "watts": ""}

    def _completed(self, answers: Answers, field: str) -> tuple[Answers, Hint] | None:
        return panels.completed(self.hass, answers, field, self._used_sources())

    def _first_problem(self, name: str, answers: Answers, problems: Iterable[Hint]) -> Hint | None:
        names = checks.name_problems(name, self._other_arrays())
        sources = checks.source_problems(self.hass, answers, self._used_sources())
        return next(chain(names, problems, sources), None)

    def _new_doubt(self, answers: Answers) -> Hint | None:
        for doubt in checks.string_doubts(self.hass, answers):
            if (vars(doubt), answers) not in self._doubted:
                self._doubted.append((vars(doubt), answers))
                return doubt
        return None
