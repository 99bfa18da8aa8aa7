"""The owner's options. What is risky takes effect only after a warning."""

from __future__ import annotations

from collections.abc import Iterable

import voluptuous as vol
from homeassistant.config_entries import ConfigFlowResult, OptionsFlow
from homeassistant.core import HomeAssistant
from homeassistant.helpers import selector

from ..config import DEFAULT_OPTIONS
from .array_steps import Steps
from .fields import Answers, Fields, Hint, choice, folded, named_choice, number, unfolded

_NOT_TARGETS = ("notify", "persistent_notification", "send_message")
_PHONE = "mobile_app_"
_WARNINGS = {
    "switching_enabled": "hazard",
    "isolation_enabled": "hazard",
    "bench_confirm_s": "bench",
}
_FIELDS: Fields = {
    vol.Optional("quiet_start"): selector.TimeSelector(),
    vol.Optional("quiet_end"): selector.TimeSelector(),
    vol.Optional("monthly_all_clear"): selector.BooleanSelector(),
    **folded(
        "switching",
        {
            vol.Optional("switching_enabled"): selector.BooleanSelector(),
            vol.Optional("isolation_enabled"): selector.BooleanSelector(),
            vol.Optional("search_time"): selector.TimeSelector(),
            vol.Optional("tie_strategy"): choice("tie_strategy", ("candidates", "swarm")),
        },
    ),
    **folded(
        "advanced",
        {
            vol.Optional("predictor"): choice("predictor", ("physics", "narx")),
            vol.Optional("bench_confirm_s"): number("s", min=1, max=86400),
        },
    ),
}
_CONSENT: Fields = {vol.Optional("understood"): selector.BooleanSelector()}


def notify_field(hass: HomeAssistant, chosen: Iterable[str] = ()) -> Fields:
    """A choice of notify actions and entities. A target that is away just now stays chosen."""
    labels = {target: target for target in chosen}
    labels |= {state.entity_id: state.name for state in hass.states.async_all("notify")}
    labels |= {
        f"notify.{action}": action.removeprefix(_PHONE).replace("_", " ").capitalize()
        for action in hass.services.async_services_for_domain("notify")
        if action not in _NOT_TARGETS
    }
    return {vol.Optional("notify_targets"): named_choice(labels, multiple=True)} if labels else {}


class PvTwinOptionsFlow(Steps[ConfigFlowResult], OptionsFlow):
    _options: Answers
    _warnings: list[str]

    async def async_step_init(self, user_input: Answers | None = None) -> ConfigFlowResult:
        stored = self.config_entry.options
        fields = notify_field(self.hass, stored.get("notify_targets", ())) | _FIELDS
        if user_input is None:
            return self._form("init", fields, DEFAULT_OPTIONS | dict(stored))
        self._options = unfolded(user_input)
        start, end = self._options.get("quiet_start"), self._options.get("quiet_end")
        if (start or end) and (not start or not end or start == end):
            return self._form("init", fields, self._options, Hint("base", "quiet_hours"))
        turned_on = (o for o in _WARNINGS if self._options.get(o) and not stored.get(o))
        self._warnings = list(dict.fromkeys(_WARNINGS[option] for option in turned_on))
        return self._next()

    async def async_step_hazard(self, user_input: Answers | None = None) -> ConfigFlowResult:
        if not (user_input and user_input.get("understood")):
            return self._next(None if user_input is None else Hint("base", "not_understood"))
        del self._warnings[0]
        return self._next()

    async_step_bench = async_step_hazard

    def _next(self, problem: Hint | None = None) -> ConfigFlowResult:
        if self._warnings:
            return self._form(self._warnings[0], _CONSENT, {}, problem)
        return self.async_create_entry(data=self._options)
