"""The notifications that sum up: what the history held, and the monthly all-clear."""

from __future__ import annotations

from typing import TYPE_CHECKING

from homeassistant.util import dt as dt_util

from ..head_start import History
from ..markup import escape_markdown
from ..twin.faults import DAY_S, Fault
from ..twin.messages import Wording, describe
from .notice import Message

if TYPE_CHECKING:
    from ..coordinator import PvTwinCoordinator

MAX_REPORTED = 8
MIN_MONTH_S = 14 * DAY_S  # no all-clear for the few days since set-up
ALL_CLEAR_HOUR = 12


def history_report(history: History, words: Wording) -> tuple[str, str]:
    """A title and Markdown."""
    lines = []
    for key, since in history.since.items():
        percent = int(100 * history.monitor.arrays[key].progress)
        lines.append(
            words.say(
                "history.learned" if percent == 100 else "history.learning",
                array=words.plant.array(key).name,
                since=words.since(since),
                percent=percent,
            )
        )
    faults = sorted(history.faults, key=lambda fault: (fault.end is not None, -fault.start))
    lines += [_line(fault, words) for fault in faults[:MAX_REPORTED]]
    if len(faults) > MAX_REPORTED:
        lines.append(words.say("history.more", count=len(faults) - MAX_REPORTED))
    if not faults:
        lines.append(words.say("history.clean"))
    return words.say("history.title"), "\n\n".join(map(escape_markdown, lines))


def all_clear(coordinator: PvTwinCoordinator) -> Message | None:
    """Due once in each month, at the first noon when no fault is open and nothing is paused."""
    last, now = coordinator.memory.all_clear, dt_util.now()
    if not coordinator.options.monthly_all_clear:
        last.clear()
        return None
    totals = coordinator.memory.totals.saved.values()
    mark = {"time": now.timestamp(), "measured_wh": sum(each["measured_wh"] for each in totals)}
    since, before_wh = (last.setdefault(name, value) for name, value in mark.items())
    then = dt_util.as_local(dt_util.utc_from_timestamp(since))
    if (now.year, now.month) == (then.year, then.month) or now.timestamp() - since < MIN_MONTH_S:
        return None
    troubled = any(f.notified and not f.accepted for f in coordinator.monitor.log.current)
    if now.hour < ALL_CLEAR_HOUR or troubled or coordinator.pauses:
        return None
    last.update(mark)
    if mark["measured_wh"] <= before_wh:  # with no readings, nothing says that all is well
        return None
    words = coordinator.wording()
    energy = words.energy(mark["measured_wh"] - before_wh)
    text = words.say("all_clear.text", energy=energy, since=words.since(since))
    return Message(words.say("all_clear.title"), text)


def _line(fault: Fault, words: Wording) -> str:
    title = describe(fault, words).title
    if fault.end is None:
        return words.say("history.open", title=title, since=words.since(fault.start))
    return f"{title}. {words.lasted(fault.start, fault.end)}"
