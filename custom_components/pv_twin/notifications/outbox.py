"""Shows each notice once, keeps it up to date, holds it in quiet hours and takes it back."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from homeassistant.components import persistent_notification as persistent
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.singleton import singleton
from homeassistant.util import dt as dt_util

from ..config import Options
from ..const import DOMAIN, LOGGER
from ..markup import escape_markdown
from ..twin.faults import DAY_S, RELAPSE_S
from .notice import Message, Notice
from .targets import async_clear, async_send, is_app

FAULT_TOPIC = "fault_"
FORGET_S = RELAPSE_S + 30 * DAY_S  # a relapse can take days to confirm, and must not ring again
SETTLE_S = 10
MAX_FAILURES = 24 * 60  # a day of tries, one a minute


@singleton(f"{DOMAIN}_showing")
def _showing(hass: HomeAssistant) -> set[str]:
    """Our persistent notifications that nobody has dismissed. They outlive a reload."""
    tags: set[str] = set()

    @callback
    def changed(update: persistent.UpdateType, found: dict[str, persistent.Notification]) -> None:
        if update is persistent.UpdateType.REMOVED:
            tags.difference_update(found)

    persistent.async_register_callback(hass, changed)
    return tags


def _tag(entry: ConfigEntry, topic: str) -> str:
    return f"{DOMAIN}_{topic}_{entry.entry_id}"


async def async_withdraw_faults(
    hass: HomeAssistant, entry: ConfigEntry, notices: dict[str, Notice]
) -> None:
    """On removal. A warning about the switches stays: it matters most once PV Twin is gone."""
    for topic, notice in notices.items():
        if topic.startswith(FAULT_TOPIC):
            persistent.async_dismiss(hass, _tag(entry, topic))
            for target in notice.told:
                with suppress(HomeAssistantError):
                    await async_clear(hass, target, _tag(entry, topic))


class Outbox:
    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        options: Options,
        notices: dict[str, Notice],
        save: Callable[[], None],
    ) -> None:
        self.notices = notices
        self._hass, self._entry, self._options, self._save = hass, entry, options, save
        self._turn = asyncio.Lock()

    def tag(self, topic: str) -> str:
        return _tag(self._entry, topic)

    @callback
    def async_announce(self, topic: str, message: Message) -> None:
        """Tell the owner aloud."""
        told = self.notices[topic].told if topic in self.notices else []
        self.notices[topic] = Notice(message, ring=list(self._options.notify_targets), told=told)
        self.async_show(topic, message.title, escape_markdown(message.text))
        self._changed()

    @callback
    def async_revise(self, topic: str, message: Message) -> None:
        """Change a notice in silence, or bring back one that was withdrawn."""
        notice = self.notices[topic]
        before, notice.message = notice.message, message
        if notice.wake_at is not None:
            return
        is_news = message.gist != before.gist or notice.hidden_at is not None
        if is_news or (message != before and self.tag(topic) in _showing(self._hass)):
            self.async_show(topic, message.title, escape_markdown(message.text))
        if is_news:
            notice.hidden_at, notice.failures = None, 0
            apps = filter(is_app, self._options.notify_targets)
            notice.refresh = [app for app in apps if app not in notice.ring]
            self._changed()

    @callback
    def async_hide(self, topic: str, wake_at: float | None = None) -> None:
        """Withdraw a notice, or snooze it."""
        notice = self.notices.get(topic)
        if notice and (notice.hidden_at is None or notice.wake_at != wake_at):
            notice.hidden_at, notice.wake_at = dt_util.utcnow().timestamp(), wake_at
            persistent.async_dismiss(self._hass, self.tag(topic))
            self._changed()

    @callback
    def async_show(self, topic: str, title: str, markdown: str) -> None:
        """In Home Assistant only. Titles are not rendered as Markdown."""
        persistent.async_create(self._hass, markdown, title, self.tag(topic))
        _showing(self._hass).add(self.tag(topic))

    @callback
    def async_tick(self) -> None:
        now = dt_util.utcnow().timestamp()
        for topic, notice in list(self.notices.items()):
            if notice.wake_at is not None:
                if notice.wake_at <= now:
                    self.async_announce(topic, notice.message)
            elif notice.hidden_at is not None and now - notice.hidden_at > FORGET_S:
                del self.notices[topic]
        if not self._turn.locked() and any(map(self._waiting, self.notices.values())):
            self._entry.async_create_task(self._hass, self._async_deliver(), "notify")

    async def async_settle(self) -> None:
        """Let what is being sent arrive before the last save, or a reload would send it again."""
        with suppress(TimeoutError):
            async with asyncio.timeout(SETTLE_S), self._turn:
                pass

    def _changed(self) -> None:
        self._save()
        self._entry.async_create_task(self._hass, self._async_deliver(), "notify")

    def _waiting(self, notice: Notice) -> list[str]:
        """The targets that something can be sent to now."""
        if notice.hidden_at is not None:
            return list(notice.told)
        if self._is_quiet() and not notice.message.urgent:
            return []
        return [*notice.ring, *notice.refresh]

    def _is_quiet(self) -> bool:
        if self._options.quiet_hours is None:
            return False
        (start, end), now = self._options.quiet_hours, dt_util.now().time()
        return start <= now < end if start <= end else not end <= now < start

    async def _async_deliver(self) -> None:
        async with self._turn:
            done = [
                await self._async_try(topic, notice, target)
                for topic, notice in list(self.notices.items())
                for target in self._waiting(notice)
            ]
        if any(done):
            self._save()

    async def _async_try(self, topic: str, notice: Notice, target: str) -> bool:
        """False if the target is to be tried again."""
        message, hidden = notice.message, notice.hidden_at is not None
        try:
            if hidden:
                await async_clear(self._hass, target, self.tag(topic))
            elif target in self._options.notify_targets:
                silent = target not in notice.ring
                await async_send(self._hass, target, self.tag(topic), message, silent)
        except HomeAssistantError as error:
            notice.failures += 1
            if notice.failures == 1:
                LOGGER.warning("Could not notify %s, and will try again: %s", target, error)
            if notice.failures < MAX_FAILURES:
                return False
        for targets in (notice.told,) if hidden else (notice.ring, notice.refresh, notice.told):
            if target in targets:
                targets.remove(target)
        if not hidden and is_app(target):
            notice.told.append(target)
            if notice.message.gist != message.gist:  # it changed while it was being sent
                notice.refresh.append(target)
        return True
