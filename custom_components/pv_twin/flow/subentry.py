"""Adds an array to a home that is set up, or changes one."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import voluptuous as vol
from homeassistant.config_entries import SOURCE_RECONFIGURE, ConfigSubentryFlow, SubentryFlowResult
from homeassistant.helpers import selector

from ..config import arrays_of
from ..twin.plant_schema import MAX_ARRAYS
from . import checks, hardware_form
from .array_form import string_answers
from .array_steps import ArraySteps
from .fields import Answers, unfolded
from .home_form import WEATHER_FIELDS, abilities, weather_answers, weather_data


class ArraySubentryFlow(ArraySteps[SubentryFlowResult], ConfigSubentryFlow):
    _array: tuple[str, dict[str, Any]]

    async def async_step_user(self, user_input: Answers | None = None) -> SubentryFlowResult:
        if len(self._other_arrays()) >= MAX_ARRAYS:
            limit = {"limit": str(MAX_ARRAYS)}
            return self.async_abort(reason="too_many_arrays", description_placeholders=limit)
        return await super().async_step_user(user_input)

    async def async_step_reconfigure(self, user_input: None = None) -> SubentryFlowResult:
        subentry = self._get_reconfigure_subentry()
        self._before = subentry.data
        if "module_power" in subentry.data:
            self._proposed = {"name": subentry.title, "module_power": subentry.data["module_power"]}
            return await self.async_step_modules()
        self._proposed = string_answers(subentry.data) | {"name": subentry.title}
        if hardware_form.device_ids(subentry.data):
            return self.async_show_menu(step_id="reconfigure", menu_options=["string", "hardware"])
        return await self.async_step_string()

    async def async_step_hardware(self, user_input: Answers | None = None) -> SubentryFlowResult:
        data = self._before
        fields = hardware_form.hardware_fields(data)
        fields = fields | {vol.Optional("remove"): selector.BooleanSelector()}
        if user_input is None:
            return self._form("hardware", fields, hardware_form.hardware_answers(data))
        answers = unfolded(user_input)
        if answers.get("remove"):
            data = hardware_form.without_devices(data)
        elif hint := hardware_form.hardware_hint(self.hass, data, answers, self._used_sources()):
            return self._form("hardware", fields, *hint)
        else:
            data = hardware_form.hardware_data(data, answers)
        return self._save(self._get_reconfigure_subentry().title, data)

    async def async_step_home(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """A home that began with power per module has not been asked for its weather."""
        entry = self._get_entry()
        if user_input is None:
            return self._form("home", WEATHER_FIELDS, weather_answers(self.hass, entry.data))
        if problem := next(checks.source_problems(self.hass, user_input, ()), None):
            return self._form("home", WEATHER_FIELDS, user_input, problem)
        data = weather_data(self.hass, user_input, entry.data)
        self.hass.config_entries.async_update_entry(entry, data=data)
        return self._save(*self._array)

    def _other_arrays(self) -> dict[str, Mapping[str, Any]]:
        own = self.context.get("subentry_id")
        return {s.title: s.data for s in arrays_of(self._get_entry()) if s.subentry_id != own}

    async def _async_array_done(self, name: str, data: dict[str, Any]) -> SubentryFlowResult:
        if "module_power" in data or self._get_entry().data.get("sensors"):
            return self._save(name, data)
        self._array = name, data
        return await self.async_step_home()

    def _save(self, name: str, data: dict[str, Any]) -> SubentryFlowResult:
        entry = self._get_entry()
        if self.source == SOURCE_RECONFIGURE:
            subentry = self._get_reconfigure_subentry()
            return self.async_update_and_abort(entry, subentry, title=name, data=data)
        return self.async_create_entry(
            title=name, data=data, description=abilities(data, entry.data)
        )
