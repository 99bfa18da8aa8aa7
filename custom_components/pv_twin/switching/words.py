"""Why switching refuses or gives up, and the owner's words for it."""

from collections.abc import Iterable

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers.translation import async_get_cached_translations

from ..const import DOMAIN
from ..twin.messages import panel_name
from ..twin.plant import Array, Position


class SwitchingError(ServiceValidationError):
    """A refusal, or the early end of a job. `reason` is a key of the exceptions' translations."""

    def __init__(self, reason: str, **details: str) -> None:
        super().__init__(
            translation_domain=DOMAIN, translation_key=reason, translation_placeholders=details
        )
        self.reason = reason
        self.details = details

    def words(self, hass: HomeAssistant) -> str:
        return _translate(hass, "exceptions", f"{self.reason}.message").format(**self.details)


def phrase(hass: HomeAssistant, key: str, **details: str) -> str:
    return _translate(hass, "common", key).format(**details)


def panel_names(hass: HomeAssistant, array: Array, positions: Iterable[Position]) -> str:
    return ", ".join(panel_name(array, position, hass.config.language) for position in positions)


def _translate(hass: HomeAssistant, category: str, key: str) -> str:
    path = f"component.{DOMAIN}.{category}.{key}"
    for language in (hass.config.language, "en"):
        if text := async_get_cached_translations(hass, language, category, DOMAIN).get(path):
            return text
    return key
