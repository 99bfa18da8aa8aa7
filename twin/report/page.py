"""The report's content: for each array its faults, the evidence, and what is installed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import datetime
from zoneinfo import ZoneInfo

from ..chart import to_svg
from ..faults import DAY_S, Fault
from ..health import Health
from ..messages import Wording, describe, is_hazard, language_of, panel_name
from ..messages.phrases import say
from ..plant import Array, Datasheet, Plant
from ..readings import DayRecord
from ..weather import ATTRIBUTION, IRRADIANCE, TEMPERATURE
from .charts import energy_chart, share_chart
from .evidence import Evidence, before_and_during
from .history import claim_section, history_section, is_told
from .markup import document, element, section, table

CHART_HEIGHT = 270
LISTED_DAYS = 14
DAYS_BEFORE = 5  # of those listed, before the fault began
UNKNOWN = "–"


def report_page(
    plant: Plant,
    array: Array,
    faults: Sequence[Fault],
    days: Sequence[DayRecord],
    now: float,
    language: str = "en",
    health: Health | None = None,
) -> str:
    """The page for one array."""
    return plant_page(plant, [Evidence(array, faults, days)], now, language, health)


def plant_page(
    plant: Plant,
    arrays: Sequence[Evidence],
    now: float,
    language: str = "en",
    health: Health | None = None,
) -> str:
    words, known = Wording(plant, language), health.arrays if health else {}
    parts: list[str] = []
    for evidence in arrays:
        parts += _array(evidence, words, now)
        if health and evidence.array.key in known:
            parts += history_section(evidence.array, health, words)
        parts += _as_entered(evidence.array, words)
    if any(evidence.array.key in known for evidence in arrays):
        parts += claim_section(words)
    return _document(parts, words, now)


def history_page(plant: Plant, health: Health, language: str = "en") -> str:
    """The page of a look back alone. A fault that is still open leads."""
    words = Wording(plant, language)
    parts: list[str] = []
    for array in plant.arrays:
        parts.append(element("h2", array.name))
        for fault in health.faults:
            if fault.array == array.key and fault.end is None and is_told(fault, health):
                parts.append(section(_fault(fault, Evidence(array, [fault], []), words), "fault"))
        parts += [*history_section(array, health, words), *_as_entered(array, words)]
    return _document([*parts, *claim_section(words)], words, health.until)


def _document(body: list[str], words: Wording, now: float) -> str:
    plant = words.plant
    title = f"{plant.name}: {say(words, 'title')}"
    parts = [
        element("h1", title),
        element("p", say(words, "made", time=_time(now, words), zone=plant.time_zone), "quiet"),
        *body,
        element("p", say(words, "method"), "quiet"),
    ]
    if IRRADIANCE in plant.sources or TEMPERATURE in plant.sources:
        parts.append(element("p", ATTRIBUTION, "quiet"))
    return document(title, language_of(words.language), parts)


def _array(evidence: Evidence, words: Wording, now: float) -> Iterator[str]:
    """Open faults lead. What was only recorded and is over gets one line each."""
    faults = sorted(evidence.faults, key=lambda fault: (fault.end is not None, -fault.start))
    leading = [fault for fault in faults if fault.notified or fault.end is None or len(faults) == 1]
    yield element("h2", evidence.array.name)
    if not faults:
        yield element("p", say(words, "no_faults"))
    for fault in leading:
        yield section(_fault(fault, evidence, words), "fault")
    yield from _evidence(evidence, leading[0] if leading else None, words, now)
    if others := [fault for fault in faults if fault not in leading]:
        yield element("h3", say(words, "other_faults"))
        rows = (
            (describe(fault, words).title, _time(fault.start, words), _time(fault.end, words))
            for fault in others
        )
        yield table(rows, "events", [say(words, head) for head in ("event", "start", "end")])


def _as_entered(array: Array, words: Wording) -> Iterator[str]:
    yield element("h3", say(words, "array"))
    facts = _installed(array, words)
    yield table(((say(words, name), text) for name, text in facts), "facts")


def _fault(fault: Fault, evidence: Evidence, words: Wording) -> Iterator[str]:
    description = describe(fault, words)
    yield element("h3", description.title)
    yield element("p", " ".join([description.what, description.cost, *description.notes]))
    facts = _facts(fault, evidence.array, words)
    yield table(((say(words, name), text) for name, text in facts), "facts")
    if fault.located and not evidence.array.module_power:
        yield element("p", say(words, "counting"), "quiet")
    before, during = before_and_during(fault, evidence.days)
    rows = [
        (say(words, name), _percent(earlier, words), _percent(later, words))
        for name, earlier, later in (
            ("energy_share", before.energy, during.energy),
            ("voltage_share", before.voltage, during.voltage),
            ("current_share", before.current, during.current),
        )
        if later is not None
    ]
    if rows and fault.kind != "sensor":
        rows.append((say(words, "days"), str(before.days), str(during.days)))
        yield table(
            rows, "figures", [say(words, head) for head in ("evidence", "before", "during")]
        )
    hazard = "backflow" if fault.cause == "backflow" else "ground"
    check = f"check.{hazard if is_hazard(fault) else fault.kind}"
    has_check = words.knows(check, "report")
    if not has_check or is_hazard(fault):
        yield element("p", description.advice)
    if has_check and (fault.end is None or is_hazard(fault)):
        yield element("p", f"{say(words, 'check')}: {say(words, check)}")


def _facts(fault: Fault, array: Array, words: Wording) -> Iterator[tuple[str, str]]:
    yield "severity", say(words, f"severity.{fault.severity}")
    yield "start", _time(fault.start, words)
    yield "confirmed", _time(fault.confirmed, words)
    yield "end", _time(fault.end, words)
    places = []
    for module in fault.located:
        name = panel_name(array, module.position, words.language)
        if array.module_power:
            places.append(f"{name} ({array.module_power[array.number(module.position) - 1]})")
        else:
            places.append(say(words, "place", panel=name, row=module.row, column=module.column))
    if places:
        yield "located", ", ".join(places)
    if fault.modules_lost and fault.kind == "lost_modules":
        yield "modules_lost", words.number(fault.modules_lost, 2)
    if fault.modules_lost and fault.located and array.module_power:
        yield "module_share", _percent(1 - fault.modules_lost / len(fault.located), words)
    if fault.ohms:
        yield "ohms", f"{words.number(fault.ohms, 1)} Ω"
    if fault.daily_loss_wh and fault.end is None:
        yield "daily_loss", words.energy(fault.daily_loss_wh)
    if fault.energy_lost_wh:
        yield "energy_lost", words.energy(fault.energy_lost_wh)


def _evidence(evidence: Evidence, fault: Fault | None, words: Wording, now: float) -> Iterator[str]:
    yield element("h3", say(words, "evidence"))
    charts = [evidence.power] if evidence.power else []
    if len(evidence.days) > 1:
        charts += [share_chart(evidence, words, now), energy_chart(evidence, words, now)]
    yield from (to_svg(chart, height=CHART_HEIGHT) for chart in charts if chart.lines)
    if not evidence.days:
        yield element("p", say(words, "no_days"))
        return
    since = fault.start - (DAYS_BEFORE + 1) * DAY_S if fault else now
    later = [day for day in evidence.days if day.start > since]
    days = later[:LISTED_DAYS] if len(later) >= LISTED_DAYS else evidence.days[-LISTED_DAYS:]
    columns = {
        "day": [words.date(day.start + DAY_S / 2) for day in days],
        "measured": [_kwh(day.measured_wh, words) for day in days],
        "expected": [_kwh(day.expected_wh, words) for day in days],
        "voltage_share": [_percent(day.voltage, words) for day in days],
        "current_share": [_percent(day.current, words) for day in days],
    }
    known = {name: cells for name, cells in columns.items() if set(cells) != {UNKNOWN}}
    yield element("h3", say(words, "daily"))
    yield table(zip(*known.values(), strict=True), "figures", [say(words, name) for name in known])


def _installed(array: Array, words: Wording) -> Iterator[tuple[str, str]]:
    if array.module_power:
        yield "modules", str(len(array.module_power))
    elif array.counted:
        yield "layout", f"{array.series} × {array.parallel}"
    if isinstance(sheet := array.module, Datasheet):
        cells = say(words, "cells", cells=sheet.cells, diodes=sheet.bypass_diodes)
        watts = words.number(sheet.vmp * sheet.imp)
        yield "module", f"{watts} W; {_ratings(sheet, 1, words)}; {cells}"
        if array.counted and not array.module_power:
            yield "string", _ratings(sheet, array.series, words)
    if array.tilt is not None:
        yield "tilt", f"{words.number(array.tilt)}°"
    if array.azimuths:
        yield "azimuth", ", ".join(f"{words.number(azimuth)}°" for azimuth in array.azimuths)
    yield "sources", words.listed(list(array.sources))


def _ratings(sheet: Datasheet, series: int, words: Wording) -> str:
    voc, vmp = (words.number(series * volts, 1) for volts in (sheet.voc, sheet.vmp))
    isc, imp = (words.number(amperes, 2) for amperes in (sheet.isc, sheet.imp))
    return f"Voc {voc} V; Vmp {vmp} V; Isc {isc} A; Imp {imp} A"


def _time(time: float | None, words: Wording) -> str:
    if time is None:
        return say(words, "open")
    clock = datetime.fromtimestamp(time, ZoneInfo(words.plant.time_zone))
    return f"{words.date(time)}, {clock:%H:%M}"


def _percent(share: float | None, words: Wording) -> str:
    return UNKNOWN if share is None else f"{words.number(100 * share, 1)}\u00a0%"


def _kwh(watt_hours: float | None, words: Wording) -> str:
    return UNKNOWN if watt_hours is None else f"{words.number(watt_hours / 1000, 2)}\u00a0kWh"
