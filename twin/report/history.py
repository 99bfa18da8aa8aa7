"""An array's years: what fits its readings, its ageing, its past faults and each year's account."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import groupby
from statistics import median
from zoneinfo import ZoneInfo

from ..account import HEADINGS
from ..chart import Chart, Line, to_svg
from ..faults import Fault
from ..health import ArrayHealth, Health
from ..messages import Wording, describe
from ..messages.phrases import say
from ..numbers import DAY_S, YEAR_S
from ..plant import Array
from .charts import bands
from .markup import element, table

CHART_HEIGHT = 300
MAX_GAP_S = 60 * DAY_S  # between weeks of the level: a winter may have no clear day
MARKED_S = 7 * DAY_S
LISTED_CLOCKS = 4
UNKNOWN = "–"
BLANKS = ("owner", "installed", "modules", "warranted")


def history_section(array: Array, health: Health, words: Wording) -> Iterator[str]:
    found = health.arrays[array.key]
    faults = [fault for fault in health.faults if fault.array == array.key]
    yield element("h3", say(words, "history"))
    yield table(history_facts(found, words), "facts")
    if len(found.level.times) > 1:
        yield to_svg(_level_chart(array, found, faults, words, health.until), height=CHART_HEIGHT)
    if found.months:
        yield element("h3", say(words, "history.faults"))
        yield from _faults(faults, health, words)
        yield element("h3", say(words, "history.years"))
        heads, *rows = yearly_rows(found, words)
        yield table(rows, "figures wide", heads)


def claim_section(words: Wording) -> Iterator[str]:
    """What a maker asks for, and no sensor knows."""
    yield element("h3", say(words, "history.claim"))
    yield table(((say(words, f"history.claim.{name}"), "") for name in BLANKS), "facts blanks")
    yield element("p", say(words, "history.method"), "quiet")


def history_facts(found: ArrayHealth, words: Wording) -> Iterator[tuple[str, str]]:
    for name, text in (*_basis(found, words), *_findings(found, words)):
        if text:
            yield say(words, f"history.{name}"), text


def yearly_rows(found: ArrayHealth, words: Wording) -> list[list[str]]:
    """The first row has the heads. A heading with nothing under it is left out."""
    total = found.account.by_heading()
    headings = [name for name in HEADINGS if name in HEADINGS[:2] or abs(total[name]) >= 500]
    heads = ["history.year", "days", "history.year_level", *(f"account.{h}" for h in headings)]
    rows = [[say(words, head) for head in heads]]
    zone = ZoneInfo(words.plant.time_zone)
    years = [datetime.fromtimestamp(time, zone).year for time in found.level.times]
    for year, group in groupby(found.months, lambda month: month.year):
        months = list(group)
        shares = [s for y, s in zip(years, found.level.shares, strict=True) if y == year and s]
        level = f"{words.number(100 * median(shares), 1)}\u00a0%" if shares else UNKNOWN
        sums = (sum(getattr(month.account, name) for month in months) for name in headings)
        days = sum(month.days for month in months)
        rows.append([str(year), str(days), level, *(str(round(wh / 1000)) for wh in sums)])
    return rows


def is_told(fault: Fault, health: Health) -> bool:
    """Whether it was notified, itself or with the fault of another array."""
    return fault.notified or any(
        fault.array in other.also
        and other.kind == fault.kind
        and 0 <= fault.start - other.start <= MARKED_S
        for other in health.faults
    )


def _basis(found: ArrayHealth, words: Wording) -> Iterator[tuple[str, str]]:
    coverage = found.coverage
    if coverage.first is None or coverage.last is None:
        yield "period", say(words, "history.none")
        return
    ends = {"first": words.date(coverage.first), "last": words.date(coverage.last - 1)}
    yield (
        "period",
        say(words, "history.span", days=coverage.days, clear=coverage.clear_days, **ends),
    )
    yield "light", say(words, f"history.light.{found.light}")
    if roof := found.roof:
        azimuth = words.listed([f"{round(one) % 360}°" for one in roof.azimuths])
        kw = words.number(roof.rated_w / 1000, 2)
        yield "roof", say(words, "history.fitted", kw=kw, tilt=round(roof.tilt), azimuth=azimuth)
        yield (
            "contradicts",
            words.listed([say(words, f"history.entry.{e}") for e in roof.contradicts]),
        )
        yield "limit", f"{words.number(roof.limit_w)} W" if roof.limit_w else ""


def _findings(found: ArrayHealth, words: Wording) -> Iterator[tuple[str, str]]:
    coverage = found.coverage
    if (ageing := found.ageing) and coverage.first is not None and coverage.last is not None:
        years = (coverage.last - coverage.first) / YEAR_S
        rates = {"rate": ageing.percent_per_year, "low": ageing.low, "high": ageing.high}
        yearly = {name: _signed(rate, 2, words) for name, rate in rates.items()}
        yield "ageing", say(words, "history.rate", **yearly)
        in_all = {name: _signed(rate * years, 1, words) for name, rate in rates.items()}
        yield "aged", say(words, "history.total", years=words.number(years, 1), **in_all)
    if dirt := found.dirt:
        loss, error = (words.number(100 * share, 1) for share in (dirt.loss, dirt.error))
        phrase = "history.dirt.some" if dirt.loss > dirt.error else "history.dirt.none"
        yield "dirt", say(words, phrase, loss=loss, error=error)
    yield "allowed", "; ".join(_changes(found, words))
    later = (
        say(
            words,
            "history.later",
            topic=say(words, f"history.topic.{topic}"),
            date=words.date(time),
        )
        for topic, time in coverage.pending.items()
    )
    yield "pending", "; ".join(later)


def _changes(found: ArrayHealth, words: Wording) -> Iterator[str]:
    clocks = sum(change.kind == "clock" for change in found.changes)
    for change in found.changes:
        date = words.date(change.time + DAY_S / 2)
        if change.kind == "enlarged":
            yield say(words, "history.enlarged", date=date, percent=round(100 * (change.size - 1)))
        elif clocks <= LISTED_CLOCKS:
            phrase = "history.clock" if change.size else "history.clock.right"
            yield say(words, phrase, date=date, hours=_signed(change.size, 0, words))
    if clocks > LISTED_CLOCKS:
        yield say(words, "history.clock.often", count=clocks)


def _faults(faults: Sequence[Fault], health: Health, words: Wording) -> Iterator[str]:
    listed = [fault for fault in faults if fault.end is None or is_told(fault, health)]
    rows = [
        (
            describe(fault, words).title,
            words.date(fault.start),
            say(words, "open") if fault.end is None else words.date(fault.end),
            f"{round(100 * fault.loss_fraction)}\u00a0%" if fault.loss_fraction else UNKNOWN,
            words.energy(fault.energy_lost_wh) if fault.energy_lost_wh else UNKNOWN,
        )
        for fault in listed
    ]
    heads = [say(words, head) for head in ("event", "start", "end", "history.loss", "energy_lost")]
    yield table(rows, "events", heads) if rows else element("p", say(words, "no_faults"))
    if minor := len(faults) - len(listed):
        yield element("p", say(words, "history.minor", count=minor), "quiet")


def _level_chart(
    array: Array, found: ArrayHealth, faults: Sequence[Fault], words: Wording, until: float
) -> Chart:
    """An outage is a band, and no point: a line down to zero would flatten the rest."""
    times: list[float] = []
    percents: list[float | None] = []
    for time, share in zip(found.level.times, found.level.shares, strict=True):
        if times and time - times[-1] > MAX_GAP_S:
            times.append(time)
            percents.append(None)
        times.append(time)
        percents.append(100 * share if share else None)
    lines = [Line(say(words, "history.level"), times, percents)]
    if found.ageing:
        aged = found.ageing.percent_per_year * (times[-1] - times[0]) / YEAR_S
        ends = [times[0], times[-1]]
        lines.append(Line(say(words, "history.ageing"), ends, [100, 100 + aged], dashed=True))
    marked = bands([fault for fault in faults if fault.kind != "snow"], words, until, MARKED_S)
    title = say(words, "history.chart", array=array.name)
    return Chart(title, "", "%", lines, marked, time_zone=words.plant.time_zone)


def _signed(value: float, decimals: int, words: Wording) -> str:
    sign = "−" if round(value, decimals) < 0 else "+" if round(value, decimals) else ""
    return sign + words.number(abs(value), decimals)
