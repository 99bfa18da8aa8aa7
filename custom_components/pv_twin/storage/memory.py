"""Everything about a home that survives a restart."""

from collections.abc import Mapping
from typing import Any

from ..notifications.notice import restore_notices
from ..twin.messages import Wording, describe
from ..twin.monitor import Monitor
from ..twin.plant import Plant
from ..twin.readings import Assessment
from .today import Today
from .totals import Totals


class Memory:
    """Building one blocks, and raises if what was stored has the wrong shape.

    `known` has the arrays that have had their head start, `pauses` the end of each maintenance
    pause, and `all_clear` the time and the energy total from which the next all-clear counts.
    """

    def __init__(self, plant: Plant, stored: Mapping[str, Any] | None = None) -> None:
        def part(name: str) -> Any:
            return {} if stored is None else stored[name]

        self.monitor = Monitor(plant, None if stored is None else dict(stored["monitor"]))
        for fault in self.monitor.log.history:
            describe(fault, Wording(plant))  # damage must show now, not when the owner is told
        keys = self.monitor.arrays.keys()
        self.known = {key for key in part("known") if key in keys}
        self.totals = Totals(self.monitor, part("totals"))
        self.today = Today(plant, part("today"))
        self.pauses = {key: float(end) for key, end in part("pauses").items() if key in keys}
        self.notices = restore_notices(part("notices"))
        self.all_clear = {name: float(value) for name, value in part("all_clear").items()}

    def record(self, time: float, assessments: Mapping[str, Assessment]) -> None:
        self.totals.update()
        self.today.add(time, assessments)

    def adopt(self, monitor: Monitor) -> None:
        """Go on with a copy of the monitor that was worked on in the executor."""
        for key, array in monitor.arrays.items():
            array.isolated = self.monitor.arrays[key].isolated
        self.monitor = monitor
        self.totals.follow(monitor)

    def dump(self) -> dict[str, Any]:
        return {
            "monitor": self.monitor.dump(),
            "known": sorted(self.known),
            "totals": self.totals.dump(),
            "today": self.today.dump(),
            "pauses": dict(self.pauses),
            "notices": {topic: notice.dump() for topic, notice in self.notices.items()},
            "all_clear": dict(self.all_clear),
        }
