"""The bases of the entities that show or move switches."""

from __future__ import annotations

from homeassistant.core import Context, HomeAssistant
from homeassistant.exceptions import Unauthorized, UnknownUser

from ..entity import PvTwinEntity
from .station import Station


async def async_require_admin(hass: HomeAssistant, context: Context | None) -> None:
    """An automation has no user and may switch, since only administrators can write one."""
    if context is None or context.user_id is None:
        return
    user = await hass.auth.async_get_user(context.user_id)
    if user is None:
        raise UnknownUser(context=context)
    if not user.is_admin:
        raise Unauthorized(context=context)


class StationEntity(PvTwinEntity):
    def __init__(self, station: Station, key: str, suffix: str | None = None) -> None:
        super().__init__(station.site.coordinator, station.array, suffix or key)
        self._attr_translation_key = key
        self.station = station


class BridgeEntity(StationEntity):
    """Unavailable while the bridge is."""

    @property
    def available(self) -> bool:
        return self.station.bridge.state is not None
