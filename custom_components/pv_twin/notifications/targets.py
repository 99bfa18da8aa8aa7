"""Delivery to one target: a companion app, any other notify action, or a notify entity."""

import asyncio
from typing import Any

from homeassistant.const import ATTR_ENTITY_ID, STATE_UNAVAILABLE
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError

from ..const import DOMAIN
from ..markup import defuse_html
from .notice import Message

TIMEOUT_S = 30
_LOUD = {"channel": "PV Twin", "importance": "default"}
_URGENT = {
    "channel": "PV Twin hazards",
    "importance": "high",
    "priority": "high",
    "ttl": 0,
    "push": {"interruption-level": "time-sensitive"},
}
_SILENT = {
    "channel": "PV Twin updates",
    "importance": "low",
    "alert_once": True,
    "push": {"interruption-level": "passive", "sound": "none"},
}


def is_app(target: str) -> bool:
    """Only the companion apps have buttons, and can replace or clear a notification."""
    return target.startswith("notify.mobile_app_")


async def async_send(
    hass: HomeAssistant, target: str, tag: str, message: Message, silent: bool = False
) -> None:
    """Raises `HomeAssistantError`, whatever went wrong in the target's integration."""
    payload: dict[str, Any] = {
        "title": defuse_html(message.title),
        "message": defuse_html(message.text),
    }
    if is_app(target):
        manner = _SILENT if silent else _URGENT if message.urgent else _LOUD
        buttons = [{"action": name, "title": label} for name, label in message.buttons.items()]
        payload["data"] = {"tag": tag, "group": DOMAIN, "actions": buttons, **manner}
    await _async_call(hass, target, payload)


async def async_clear(hass: HomeAssistant, target: str, tag: str) -> None:
    await _async_call(hass, target, {"message": "clear_notification", "data": {"tag": tag}})


async def _async_call(hass: HomeAssistant, target: str, payload: dict[str, Any]) -> None:
    action = target.removeprefix("notify.")
    if not hass.services.has_service("notify", action):
        state = hass.states.get(target)
        if state is None or state.state == STATE_UNAVAILABLE:
            raise HomeAssistantError(
                translation_domain=DOMAIN,
                translation_key="target_missing",
                translation_placeholders={"target": target},
            )
        action, payload = "send_message", payload | {ATTR_ENTITY_ID: target}
    try:
        async with asyncio.timeout(TIMEOUT_S):
            await hass.services.async_call("notify", action, payload, blocking=True)
    except Exception as error:  # notify platforms let their libraries' errors through
        raise HomeAssistantError(
            translation_domain=DOMAIN,
            translation_key="target_failed",
            translation_placeholders={"target": target, "cause": str(error) or repr(error)},
        ) from error
