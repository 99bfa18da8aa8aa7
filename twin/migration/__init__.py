"""Carries the monitor's state of earlier versions over to the present form."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..array_state import ArrayState, installed
from ..diagnosis.evening import Known
from ..diagnosis.lasting import lost_by
from ..faults import Fault, FaultLog
from ..learning.learner import Learner
from ..plant import Array, Plant
from ..stored import dump, restore
from . import books, output, spells, voltage
from .past import Past
from .sky import from_version_2
from .version_1 import Diary, Memory, Outage

__all__ = ["migrated"]

OLD_SUBJECTS = ("gradual", "array")  # of a slow loss, and of snow on all modules


def migrated(plant: Plant, stored: Mapping[str, Any]) -> dict[str, Any]:
    """Raises `ValueError`, `KeyError` or `TypeError` if `stored` is damaged."""
    if stored["version"] not in (1, 2):
        raise ValueError(f"stored state has the unknown version {stored['version']!r}")
    try:
        return (_from_version_1 if stored["version"] == 1 else from_version_2)(plant, stored)
    except (IndexError, ArithmeticError) as error:
        raise ValueError("the stored calibration is incomplete") from error


def _from_version_1(plant: Plant, stored: Mapping[str, Any]) -> dict[str, Any]:
    log, old, arrays = FaultLog(stored["faults"]), dict(stored["arrays"]), {}
    pasts: dict[str, Past] = {}
    for array in plant.arrays:
        if array.key in old:
            arrays[array.key], past = _array(plant, array, dict(old[array.key]), log)
            pasts |= {array.key: past} if past else {}
    voltage.compare(pasts)
    return {"faults": log.dump(), "arrays": dump(arrays)}


def _array(
    plant: Plant, array: Array, stored: Mapping[str, Any], log: FaultLog
) -> tuple[dict[str, Any], Past | None]:
    diary = restore(Diary, stored.get("diary"), skip_unknown=True)
    watch = dict(stored.get("watch") or {})
    faults = _renamed([fault for fault in log.history if fault.array == array.key], log, diary)
    state = ArrayState(time=diary.time, step_s=diary.step_s, books=books.carry(diary, faults))
    if not diary.is_of(plant, array):  # the monitor then starts afresh, and keeps the totals
        return {"state": state}, None
    state.installed = installed(plant, array)
    if array.module_power:
        outage = restore(Outage, watch.pop("outage", None), skip_unknown=True)
        spells.carry_of_modules(state, array, outage, faults)
        return {"state": state, "modules": {"power": watch}}, None
    memory = restore(Memory, watch, skip_unknown=True)
    past = Past(plant, array, diary, memory, faults, Learner(plant, array, state.learned))
    spells.carry_of_string(state, past)
    _learn(past)
    return {"state": state, "modules": {"voltage": stored.get("voltages")}}, past


def _learn(past: Past) -> None:
    learner, old = past.learner, past.memory.learned
    learner.learned.days = max(each.days for each in (old.current, *old.voltage.values()))
    voltage.carry(past)
    output.carry(past)
    known = Known.among([fault for fault in past.faults if fault.end is None])
    learner.learned.absorbed = [
        lost_by(known.voltage, learner.voltage.channel),
        lost_by(known.output, learner.output.channel),
    ]


def _renamed(faults: list[Fault], log: FaultLog, diary: Diary) -> list[Fault]:
    """An array now has one fault of its voltage and one of its current, however they came about.

    So a slow loss under a sudden one ends here, and is found again as part of that one.
    """
    sudden = Known.among([fault for fault in faults if fault.end is None])
    for fault in faults:
        if fault.subject in OLD_SUBJECTS and not fault.located:
            fault.subject = ""
            if any(one and other for one, other in zip(Known.among([fault]), sudden, strict=True)):
                log.clear(fault, diary.time)
    return faults
