"""What the years say, as JSON and for a person."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from dataclasses import asdict
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from ..account import Account
from ..chart import printable
from ..health import ArrayHealth, Health
from ..messages import Wording, describe
from ..messages.phrases import say
from ..report.history import history_facts, yearly_rows
from .replay_summary import WIDTH, fault_json


def as_json(health: Health, words: Wording) -> dict[str, Any]:
    plant = words.plant
    zone = ZoneInfo(plant.time_zone)
    return {
        "faults": [fault_json(fault, words) for fault in health.faults],
        "arrays": {array.name: _array(health.arrays[array.key], zone) for array in plant.arrays},
    }


def as_text(health: Health, words: Wording) -> str:
    lines = [words.plant.name]
    for array in words.plant.arrays:
        found = health.arrays[array.key]
        lines += ["", array.name]
        for name, text in history_facts(found, words):
            lines += _wrapped(f"{name}: {text}")
        if found.months:
            lines += ["", f"  {say(words, 'history.years')}", *_aligned(yearly_rows(found, words))]
    told = [fault for fault in health.faults if fault.notified]
    lines += ["", say(words, "history.faults" if told else "none_notified")]
    for fault in told:
        description = describe(fault, words)
        lines += _wrapped(" ".join([description.what, description.cost, *description.notes]))
    if minor := len(health.faults) - sum(1 + len(fault.also) for fault in told):
        lines += [say(words, "history.minor", count=minor)]
    return "\n".join(map(printable, lines))


def _array(found: ArrayHealth, zone: ZoneInfo) -> dict[str, Any]:
    def moment(time: float | None) -> str | None:
        return None if time is None else datetime.fromtimestamp(round(time), zone).isoformat()

    ageing, roof, coverage, dirt = found.ageing, found.roof, found.coverage, found.dirt
    level = zip(found.level.times, found.level.shares, strict=True)
    return {
        "account_wh": _account(found.account),
        "ageing_percent_per_year": ageing and ageing.percent_per_year,
        "ageing_interval": ageing and [ageing.low, ageing.high],
        "tilt": roof and roof.tilt,
        "azimuth": roof and (roof.azimuths if len(roof.azimuths) > 1 else roof.azimuths[0]),
        "rated_w": roof and roof.rated_w,
        "limit_w": roof and roof.limit_w,
        "contradicts": roof.contradicts if roof else [],
        "light": found.light,
        "first": moment(coverage.first),
        "last": moment(coverage.last),
        "days": coverage.days,
        "clear_days": coverage.clear_days,
        "pending": {topic: moment(time) for topic, time in coverage.pending.items()},
        "dirt": dirt and asdict(dirt) | {"since": moment(dirt.since)},
        "changes": [asdict(change) | {"time": moment(change.time)} for change in found.changes],
        "months": [
            {"month": f"{m.year}-{m.month:02}", "days": m.days, "account_wh": _account(m.account)}
            for m in found.months
        ],
        "level": [{"time": moment(time), "share": share} for time, share in level],
        "shade": [asdict(patch) for patch in found.shade if patch.loss],
    }


def _account(account: Account) -> dict[str, float]:
    return {heading: round(wh, 1) + 0.0 for heading, wh in account.by_heading().items()}


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, WIDTH, initial_indent="  ", subsequent_indent="    ")


def _aligned(rows: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "".join(cell.rjust(width + 2) for cell, width in zip(row, widths, strict=True))
