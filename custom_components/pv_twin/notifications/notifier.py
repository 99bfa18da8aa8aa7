"""Decides what the owner is told, and answers the buttons on their phone."""

from __future__ import annotations

import asyncio
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from homeassistant.core import CALLBACK_TYPE, Context, Event, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.event import async_track_time_interval
from homeassistant.util import dt as dt_util

from ..head_start import History
from ..twin.faults import Fault
from ..twin.messages import Wording, is_hazard, is_searchable
from .notice import Message
from .outbox import FAULT_TOPIC, Outbox
from .reports import all_clear, history_report
from .targets import async_send

if TYPE_CHECKING:
    from ..coordinator import PvTwinCoordinator

EVENT_BUTTON = "mobile_app_notification_action"
SNOOZE = timedelta(days=1)
TICK = timedelta(minutes=1)


class Notifier:
    """Notices follow the fault log's state, not its events, so a restart repeats or loses none."""

    def __init__(self, coordinator: PvTwinCoordinator) -> None:
        self._coordinator = coordinator
        self._hass = coordinator.hass
        self._outbox = Outbox(
            coordinator.hass,
            coordinator.config_entry,
            coordinator.options,
            coordinator.memory.notices,
            coordinator.async_save,
        )

    @callback
    def async_start(self) -> CALLBACK_TYPE:
        @callback
        def stop() -> None:
            stop_ticking()
            stop_listening()

        stop_ticking = async_track_time_interval(
            self._hass, self._tick, TICK, cancel_on_shutdown=True
        )
        stop_listening = self._hass.bus.async_listen(EVENT_BUTTON, self._async_pressed)
        return stop

    async def async_settle(self) -> None:
        await self._outbox.async_settle()

    @callback
    def async_sync(self) -> None:
        """Bring the notices in line with the faults."""
        faults = {_topic(fault): fault for fault in self._open_faults()}
        for topic in self._outbox.notices:
            if topic.startswith(FAULT_TOPIC) and topic not in faults:
                self._outbox.async_hide(topic)
        words = self._coordinator.wording()
        for topic, fault in faults.items():
            message, notice = self._message(fault, words), self._outbox.notices.get(topic)
            if notice is None or _is_new_alarm(message, notice.message):
                self._outbox.async_announce(topic, message)
            else:
                self._outbox.async_revise(topic, message)

    @callback
    def async_tell(self, topic: str, title: str, message: str, urgent: bool = False) -> None:
        """Tell the owner something that is not a fault, in place of the topic's last notice."""
        self._outbox.async_announce(topic, Message(title, message, urgent))

    @callback
    def async_withdraw(self, topic: str) -> None:
        self._outbox.async_hide(topic)

    @callback
    def async_snooze(self, fault: Fault, duration: timedelta = SNOOZE) -> None:
        self._outbox.async_hide(_topic(fault), (dt_util.utcnow() + duration).timestamp())
        self._coordinator.async_update_listeners()

    def snoozed_until(self, fault: Fault) -> float | None:
        notice = self._outbox.notices.get(_topic(fault))
        return notice.wake_at if notice else None

    @callback
    def async_report_history(self, history: History) -> None:
        self._outbox.async_show("history", *history_report(history, self._coordinator.wording()))

    async def async_test(self) -> None:
        """Goes out at once, in quiet hours too, and raises if a target cannot be reached."""
        words = self._coordinator.wording()
        message = Message(words.say("test.title"), words.say("test.text"))
        self._outbox.async_show("test", message.title, message.text)
        sending = (
            async_send(self._hass, target, self._outbox.tag("test"), message)
            for target in self._coordinator.options.notify_targets
        )
        for error in await asyncio.gather(*sending, return_exceptions=True):
            if error:
                raise error

    @callback
    def _tick(self, _now: datetime) -> None:
        self.async_sync()
        if message := all_clear(self._coordinator):
            self._outbox.async_announce("all_clear", message)
        self._outbox.async_tick()

    def _open_faults(self) -> list[Fault]:
        current = self._coordinator.monitor.log.current
        return [fault for fault in current if fault.notified and not fault.accepted]

    def _message(self, fault: Fault, words: Wording) -> Message:
        description = self._coordinator.describe(fault, words)
        buttons = []
        if not is_hazard(fault):
            if is_searchable(fault) and self._coordinator.switchboard.can_search(fault.array):
                buttons.append("search")
            buttons.append("snooze")
        return Message(
            description.title,
            description.text,
            urgent=is_hazard(fault),
            buttons={self._action(name, fault): words.say(f"button.{name}") for name in buttons},
            gist=" ".join((description.title, *description.notes, *map(str, fault.located))),
            confirmed=fault.confirmed,
        )

    def _action(self, button: str, fault: Fault) -> str:
        return self._outbox.tag(f"{button}_{fault.id}").upper()  # iOS answers in capitals

    async def _async_pressed(self, event: Event) -> None:
        action = event.data.get("action")
        for fault in self._open_faults():
            if action == self._action("snooze", fault):
                self.async_snooze(fault)
            elif action == self._action("search", fault):
                await self._async_search(fault, event.context)

    async def _async_search(self, fault: Fault, context: Context) -> None:
        words = self._coordinator.wording()
        user = await self._hass.auth.async_get_user(context.user_id) if context.user_id else None
        if user is None or not user.is_admin:
            self.async_tell("search_refused", words.say("search_refused"), words.say("admin_only"))
            return
        try:
            await self._coordinator.switchboard.async_search(fault.array, context=context)
        except HomeAssistantError as error:
            self.async_tell("search_refused", words.say("search_refused"), str(error))
        else:
            self.async_withdraw("search_refused")


def _is_new_alarm(message: Message, before: Message) -> bool:
    return message.confirmed != before.confirmed or message.urgent > before.urgent


def _topic(fault: Fault) -> str:
    return f"{FAULT_TOPIC}{fault.id}"
