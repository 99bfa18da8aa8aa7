"""Feeds readings to the monitor, and hands on what it finds."""

from __future__ import annotations

import asyncio
import math
from collections import deque
from collections.abc import Callable
from typing import Any, Self

import numpy.ma  # noqa: F401  # or numpy's first median would import it on the event loop
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator
from homeassistant.util import dt as dt_util

from .config import options_of
from .const import DOMAIN, EVENT_FAULT, LOGGER
from .fault_data import fault_data
from .head_start import async_learn_from_history
from .issues import Issues
from .notifications.notifier import Notifier
from .notifications.price import EnergyPrice
from .sources.live import Sources
from .states import module_states, status
from .storage.file import MemoryFile
from .storage.memory import Memory
from .switching import Switchboard
from .twin.faults import Fault, FaultEvent
from .twin.messages import Description, Wording, describe
from .twin.monitor import Monitor
from .twin.plant import Plant, Position
from .twin.readings import Assessment, Reading

PUBLISH_S = 30.0  # sources may change every second; the recorder need not
BACKLOG = 300  # readings kept while the history is read

type PvTwinConfigEntry = ConfigEntry[PvTwinCoordinator]


class PvTwinCoordinator(DataUpdateCoordinator[dict[str, Assessment]]):
    """One home. `data` is what the last reading looked like, by array key."""

    config_entry: PvTwinConfigEntry

    def __init__(
        self,
        hass: HomeAssistant,
        entry: PvTwinConfigEntry,
        plant: Plant,
        issues: Issues,
        file: MemoryFile,
        memory: Memory,
    ) -> None:
        super().__init__(hass, LOGGER, config_entry=entry, name=DOMAIN)
        self.data = {}
        self.plant = plant
        self.options = options_of(entry)
        self.issues = issues
        self.memory = memory
        self.today = memory.today
        self.pauses = memory.pauses
        self.sources = Sources(hass, plant.sources)
        self.price = EnergyPrice(hass)
        self.unique_ids: set[str] = set()
        self.reading_history = False
        self._file = file
        self._holds: set[str] = set()
        self._module_states: dict[str, dict[Position, str | None]] = {}
        self._backlog: deque[Reading] = deque(maxlen=BACKLOG)
        self._published = -math.inf
        self._stops: list[Callable[[], object]] = []
        self._training: asyncio.Task[None] | None = None
        self.notifier = Notifier(self)
        self.switchboard = Switchboard(self)

    @classmethod
    async def async_create(
        cls, hass: HomeAssistant, entry: PvTwinConfigEntry, plant: Plant
    ) -> Self:
        """Raises `InputError` for a plant that cannot be monitored."""
        issues = Issues(hass, entry)
        file = MemoryFile(hass, entry, issues)
        coordinator = cls(hass, entry, plant, issues, file, await file.async_restore(plant))
        await coordinator.price.async_load()
        return coordinator

    @property
    def monitor(self) -> Monitor:
        return self.memory.monitor

    @callback
    def async_start(self) -> None:
        new = [array for array in self.plant.arrays if array.key not in self.memory.known]
        self.reading_history = (
            bool(new) and "recorder" in self.hass.config.components
        ) and not self.plant.bench_confirm_s
        self._stops = [
            self._file.async_keep(self.memory, self.async_update_listeners),
            self.notifier.async_start(),
            self.sources.async_start(self._on_reading),
        ]
        if self.reading_history:
            task = self.config_entry.async_create_background_task(
                self.hass, self._async_head_start([array.key for array in new]), "head start"
            )
            self._stops.append(task.cancel)
        else:
            self.memory.known.update(self.monitor.arrays)
        self.async_update_listeners()

    async def async_stop(self) -> None:
        while self._stops:
            self._stops.pop()()
        await self.notifier.async_settle()
        await self._file.async_write()

    @callback
    def async_update_listeners(self) -> None:
        self._module_states.clear()
        super().async_update_listeners()

    @callback
    def async_save(self) -> None:
        self.config_entry.async_create_task(self.hass, self._file.async_write(), "save")

    @callback
    def async_flush(self) -> None:
        """Hand on the fault log's news, save, and update the entities."""
        self._dispatch(self.monitor.log.take_events())
        self.notifier.async_sync()
        self.async_save()
        self.async_update_listeners()

    @callback
    def async_hold(self, key: str, held: bool) -> None:
        """While switches are being moved, an array's readings say nothing of its health."""
        (self._holds.add if held else self._holds.discard)(key)
        self._apply_pauses()
        self.async_update_listeners()

    @callback
    def async_pause(self, key: str, until: float | None) -> None:
        """Start a maintenance pause, or end it with None."""
        if until is None:
            self.pauses.pop(key, None)
        else:
            self.pauses[key] = until
        self._apply_pauses()
        self.async_flush()

    async def async_reset_learning(self, key: str) -> None:
        """On a copy of the monitor, in the executor, since starting afresh solves circuits."""

        def reset(stored: dict[str, Any]) -> Monitor:
            monitor = Monitor(self.plant, stored)
            monitor.arrays[key].reset_learning()
            return monitor

        self.reading_history = True
        try:
            self.memory.adopt(await self.hass.async_add_executor_job(reset, self.monitor.dump()))
            self.issues.async_report_doubts(self.plant, self.monitor)
        finally:
            await self._async_catch_up()

    def device_id(self, key: str) -> str | None:
        device = dr.async_get(self.hass).async_get_device_by_identifier(
            (DOMAIN, key), self.config_entry.entry_id
        )
        return device.id if device else None

    def is_paused(self, key: str) -> bool:
        return key in self.pauses

    def status(self, key: str) -> str:
        return status(self, key)

    def module_states(self, key: str) -> dict[Position, str | None]:
        """As of the last update of the entities, which all ask for it."""
        if key not in self._module_states:
            self._module_states[key] = module_states(self, key)
        return self._module_states[key]

    def wording(self) -> Wording:
        states = (self.hass.states.get(fault.subject) for fault in self.monitor.log.current)
        return Wording(
            self.plant,
            self.hass.config.language,
            dt_util.utcnow().timestamp(),
            self.price.current(),
            {state.entity_id: state.name for state in states if state},
            {key: array.isolated for key, array in self.monitor.arrays.items()},
        )

    def describe(self, fault: Fault, words: Wording | None = None) -> Description:
        return describe(fault, words or self.wording(), self.switchboard.can_search(fault.array))

    def fault_data(self, fault: Fault) -> dict[str, Any]:
        return fault_data(self, fault)

    async def _async_update_data(self) -> dict[str, Assessment]:
        """Serves `homeassistant.update_entity`; nothing is polled."""
        self._on_reading(self.sources.reading())
        return self.data

    @callback
    def _on_reading(self, reading: Reading) -> None:
        if self.reading_history:
            self._backlog.append(reading)
        else:
            self._assess(reading)

    def _assess(self, reading: Reading) -> None:
        for key in [key for key, until in self.pauses.items() if until <= reading.time]:
            self.async_pause(key, None)
        self._apply_pauses()
        before, self.data = self.data, self.monitor.update(reading)
        self.memory.record(reading.time, self.data)
        for key, assessment in self.data.items():
            self.switchboard.on_reading(key, reading, assessment)
        if events := self.monitor.log.take_events():
            self._dispatch(events)
            self.async_flush()
        if self._is_due(reading.time, before):
            self._published = reading.time
            self.async_update_listeners()
            self.issues.async_report_doubts(self.plant, self.monitor)
            self._train()

    def _is_due(self, now: float, before: dict[str, Assessment]) -> bool:
        if self.plant.bench_confirm_s or not 0 <= now - self._published < PUBLISH_S:
            return True
        return _knowns(before) != _knowns(self.data)

    def _dispatch(self, events: list[FaultEvent]) -> None:
        for event in events:
            self.hass.bus.async_fire(
                EVENT_FAULT, {"type": event.type} | self.fault_data(event.fault)
            )
            self.switchboard.on_fault_event(event)

    def _apply_pauses(self) -> None:
        for key, array in self.monitor.arrays.items():
            array.paused = key in self._holds or key in self.pauses

    def _train(self) -> None:
        if self._training and not self._training.done():
            return
        if jobs := self.monitor.pending_training():
            self._training = self.config_entry.async_create_background_task(
                self.hass, self._async_run(jobs), "training"
            )

    async def _async_run(self, jobs: list[Callable[[], None]]) -> None:
        for job in jobs:
            await self.hass.async_add_executor_job(job)

    async def _async_head_start(self, keys: list[str]) -> None:
        """Live readings wait meanwhile, since the monitor takes its readings in time order."""
        if found := await async_learn_from_history(self.hass, self.plant, self.monitor, keys):
            self.memory.adopt(found.monitor)
            for time, assessments in found.last_day:
                self.today.add(time, assessments)
            self.notifier.async_report_history(found)
            self._dispatch(found.events)
        self.memory.known.update(keys)
        await self._async_catch_up()

    async def _async_catch_up(self) -> None:
        while self._backlog:
            self._assess(self._backlog.popleft())
            await asyncio.sleep(0)
        self.reading_history = False
        self.async_flush()


def _knowns(data: dict[str, Assessment]) -> list[tuple[bool, bool]]:
    """Which values there are: one that comes or goes is shown at once."""
    return [(each.power_w is None, each.expected_power_w is None) for each in data.values()]
