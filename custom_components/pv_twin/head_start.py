"""Lets new arrays learn from what the recorder already holds."""

from dataclasses import dataclass, field
from datetime import timedelta

from homeassistant.core import HomeAssistant
from homeassistant.helpers.recorder import get_instance
from homeassistant.util import dt as dt_util

from .const import LOGGER
from .sources.history import recorded_readings
from .storage.today import MAX_SLOTS
from .twin.faults import Fault, FaultEvent
from .twin.monitor import Monitor
from .twin.plant import Plant
from .twin.readings import Assessment, Reading

DAYS = 60  # enough to learn and to judge; further back, the roof may have been another one
MIN_SPAN_S = 6 * 3600  # less history than this is not worth a notification
DAY = timedelta(days=1)


@dataclass
class History:
    """A monitor that has seen the past. `since` has each array's first usable reading."""

    monitor: Monitor
    keys: list[str]
    since: dict[str, float] = field(default_factory=dict)
    last_day: list[tuple[float, dict[str, Assessment]]] = field(default_factory=list)

    @property
    def faults(self) -> list[Fault]:
        """What the owner would have been told of."""
        log = self.monitor.log
        return [fault for fault in log.history if fault.array in self.keys and fault.notified]

    @property
    def events(self) -> list[FaultEvent]:
        """Only what is still there is news."""
        events = []
        for fault in self.monitor.log.current:
            if fault.array in self.keys:
                events.append(FaultEvent("opened", fault))
                if fault.notified:
                    events.append(FaultEvent("notified", fault))
                if fault.located:
                    events.append(FaultEvent("located", fault))
        return events

    def feed(self, readings: list[Reading]) -> None:
        for reading in readings:
            assessments = self.monitor.update(reading)
            self.last_day.append((reading.time, {key: assessments[key] for key in self.keys}))
            for key in self.keys:
                if assessments[key].power_w:
                    self.since.setdefault(key, reading.time)
        del self.last_day[:-MAX_SLOTS]
        self.monitor.log.take_events()
        for job in self.monitor.pending_training():
            job()


async def async_learn_from_history(
    hass: HomeAssistant, plant: Plant, live: Monitor, keys: list[str]
) -> History | None:
    """Works on a copy of the monitor, a day at a time, so it can be cancelled at no cost."""
    sources = {name: kind for key in keys for name, kind in plant.array(key).sources.items()}
    now = dt_util.utcnow()
    start = (now - DAYS * DAY).replace(minute=0, second=0, microsecond=0)
    recorder = get_instance(hass)
    try:
        if not await recorder.async_db_ready:
            return None
        history = History(await hass.async_add_executor_job(Monitor, plant, live.dump()), keys)
        while start < now:
            readings = await recorder.async_add_executor_job(
                recorded_readings, hass, sources, start, min(start + DAY, now)
            )
            await hass.async_add_executor_job(history.feed, readings)
            start += DAY
    except Exception:  # whatever is wrong with the database, monitoring must start
        LOGGER.exception("The recorder's history could not be read; learning starts today")
        return None
    long_enough = any(now.timestamp() - since >= MIN_SPAN_S for since in history.since.values())
    return history if long_enough else None
