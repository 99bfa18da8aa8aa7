"""What a replay found, as JSON and for a person."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from datetime import datetime
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from ..account import HEADINGS, Account
from ..array_monitor import ArrayMonitor
from ..chart import printable
from ..faults import Fault
from ..messages import Wording, describe, describe_doubt
from ..messages.phrases import say
from ..monitor import Monitor
from ..plant import Plant
from ..readings import Doubt

WIDTH = 96
MAX_RECORDED_LINES = 8
WHOLE_KWH_FROM_WH = 100_000


class Span(NamedTuple):
    """A replay's readings, and what the monitor may have let go of by their end: the oldest
    `faults`, and `doubts` by array key."""

    readings: int
    first: float
    last: float
    faults: Sequence[Fault] = ()
    doubts: Sequence[tuple[str, Doubt]] = ()


def warnings_of(
    plant: Plant, monitor: Monitor, language: str, span: Span | None = None
) -> list[str]:
    """The monitor's doubts about the plant file."""
    standing = [(key, array.doubt) for key, array in monitor.arrays.items()]
    doubts = {(key, d.cause): d for key, d in (*(span.doubts if span else ()), *standing) if d}
    return [
        printable(describe_doubt(doubt, plant.array(key), language))
        for (key, _), doubt in doubts.items()
    ]


def as_json(plant: Plant, monitor: Monitor, span: Span, language: str) -> dict[str, Any]:
    words = Wording(plant, language)
    return {
        "faults": [fault_json(fault, words) for fault in _by_start(monitor, span)],
        "arrays": {each.array.name: _totals(each) for each in monitor.arrays.values()},
        "readings": {
            "count": span.readings,
            "first": _moment(span.first, plant).isoformat(),
            "last": _moment(span.last, plant).isoformat(),
        },
        "warnings": warnings_of(plant, monitor, language, span),
    }


def as_text(plant: Plant, monitor: Monitor, span: Span, language: str) -> str:
    words = Wording(plant, language)
    first, last = words.date(span.first), words.date(span.last)
    lines = [f"{plant.name}: {say(words, 'span', count=span.readings, first=first, last=last)}"]
    lines += [f"  {each.array.name}: {_energy(each, words)}" for each in monitor.arrays.values()]
    lines += _account_table(monitor, words)
    faults = _by_start(monitor, span)
    for fault in sorted((f for f in faults if f.notified), key=lambda fault: fault.confirmed):
        description = describe(fault, words)
        lines += ["", f"{_minute(fault.confirmed, plant)}  {description.title}"]
        lines += textwrap.wrap(description.text, WIDTH, initial_indent="  ", subsequent_indent="  ")
        if fault.is_question:
            lines.append(f"  {say(words, 'answer')}")
    if not any(fault.notified for fault in faults):
        lines += ["", say(words, "none_notified")]
    lines += _recorded([fault for fault in faults if not fault.notified], words)
    return "\n".join(map(printable, lines))


def _by_start(monitor: Monitor, span: Span) -> list[Fault]:
    return sorted(span.faults or monitor.log.history, key=lambda fault: (fault.start, fault.id))


def fault_json(fault: Fault, words: Wording) -> dict[str, Any]:
    plant = words.plant
    array = plant.array(fault.array)
    description = describe(fault, words)
    return {
        "array": array.name,
        "kind": fault.kind,
        "severity": fault.severity,
        "start": _moment(fault.start, plant).isoformat(),
        "confirmed": _moment(fault.confirmed, plant).isoformat(),
        "end": None if fault.end is None else _moment(fault.end, plant).isoformat(),
        "notified": fault.notified,
        "modules_lost": _rounded(fault.modules_lost, 2),
        "located": [{"row": module.row, "column": module.column} for module in fault.located],
        "energy_lost_wh": _rounded(fault.energy_lost_wh),
        "notes": [fault.alternative] if fault.alternative else [],
        "cause": fault.cause or None,
        "source": fault.subject if fault.subject in array.sources else None,
        "ohms": _rounded(fault.ohms, 2),
        "daily_loss_wh": _rounded(fault.daily_loss_wh),
        "loss_fraction": _rounded(fault.loss_fraction, 3),
        "factor": fault.factor,
        "stops": fault.stops,
        "grid_voltage_v": _rounded(fault.grid_voltage_v),
        "fuzzy_class": fault.fuzzy_class,
        "also": [other.name for other in plant.arrays if other.key in fault.also],
        "title": description.title,
        "message": description.text,
    }


def _totals(watched: ArrayMonitor) -> dict[str, Any]:
    energy, (tilt, azimuths) = watched.energy, watched.direction
    fitted = {"tilt": tilt, "azimuths": list(azimuths), "rated_w": _rounded(watched.rated_w)}
    return {
        "expected_wh": _rounded(energy.expected_wh),
        "measured_wh": _rounded(energy.measured_wh),
        "lost_wh": _rounded(energy.lost_wh),
        "shade_wh": _rounded(energy.shade_wh),
        "account_wh": _account_wh(watched.account),
        "learned": _rounded(watched.progress, 2),
        "blind_to": list(watched.blind_to),
        "fitted": fitted if watched.is_fitted else None,
    }


def _account_wh(account: Account) -> dict[str, float]:
    """Rounded first, so that the printed figures add up."""
    rounded = Account(**{name: round(float(wh), 1) for name, wh in asdict(account).items()})
    return {heading: round(wh, 1) + 0.0 for heading, wh in rounded.by_heading().items()}


def _energy(watched: ArrayMonitor, words: Wording) -> str:
    parts = [
        say(words, name, energy=words.energy(value))
        for name in ("measured_wh", "expected_wh", "lost_wh")
        if (value := getattr(watched.energy, name)) or name == "measured_wh"
    ]
    if watched.progress < 1:
        parts.append(say(words, "learning", percent=int(100 * watched.progress)))
    if watched.is_fitted:
        (tilt, azimuths), kw = watched.direction, words.number(watched.rated_w / 1000, 1)
        faces = "°/".join(words.number(azimuth) for azimuth in azimuths)
        parts.append(say(words, "fitted", kw=kw, tilt=words.number(tilt), azimuth=faces))
    return ", ".join(parts)


def _account_table(monitor: Monitor, words: Wording) -> Iterator[str]:
    """In kWh: a row for each array, and a column for each heading that any of them uses."""
    accounts = {each.array.name: each.account.by_heading() for each in monitor.arrays.values()}
    most_wh = max(account["potential"] for account in accounts.values())
    decimals = 0 if most_wh >= WHOLE_KWH_FROM_WH else 1
    rows = [["kWh"], *([name] for name in accounts)]
    for heading in HEADINGS:
        kwh = [round(account[heading] / 1000, decimals) + 0.0 for account in accounts.values()]
        if any(kwh):
            cells = [say(words, f"account.{heading}"), *(words.number(k, decimals) for k in kwh)]
            for row, cell in zip(rows, cells, strict=True):
                row.append(cell.rjust(max(map(len, cells))))
    if len(rows[0]) > 1:
        yield from ("", f"{say(words, 'account')}:")
        width = max(len(row[0]) for row in rows)
        yield from ("  " + "  ".join([name.ljust(width), *cells]) for name, *cells in rows)


def _recorded(faults: list[Fault], words: Wording) -> Iterator[str]:
    if faults:
        yield from ("", say(words, "recorded"))
    for fault in faults[-MAX_RECORDED_LINES:]:
        end = say(words, "open") if fault.end is None else _minute(fault.end, words.plant)
        yield f"  {_minute(fault.start, words.plant)} – {end:16}  {describe(fault, words).title}"
    if len(faults) > MAX_RECORDED_LINES:
        yield f"  {say(words, 'earlier', count=len(faults) - MAX_RECORDED_LINES)}"


def _moment(time: float, plant: Plant) -> datetime:
    return datetime.fromtimestamp(round(time), ZoneInfo(plant.time_zone))


def _minute(time: float, plant: Plant) -> str:
    return f"{_moment(time, plant):%Y-%m-%d %H:%M}"


def _rounded(value: float | None, decimals: int = 1) -> float | None:
    return None if value is None else round(float(value), decimals)
