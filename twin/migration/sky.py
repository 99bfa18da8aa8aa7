"""Version 2 learned against a cloudless sky with no haze in summer and no glow around the sun."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from math import log, sqrt
from typing import Any

from ..array_state import ArrayState
from ..learning.learner import light_on
from ..learning.output import OutputMemory
from ..learning.pattern import MORNING
from ..light.sky import AIR_MASS_POWER, SKY_SHARE, SLOTS, SPACE_SUNS, Habit, Sky, sky_at, strength
from ..light.source import Faces
from ..numbers import DAY_S, median, or_else
from ..plant import Location, Plant
from ..stored import dump, restore

OLD_TRANSMITTANCE = 0.73
STRONG = 0.6  # of a day's best light: the half hours that set its level

Day = list[tuple[float, float]]
"""By half hour: the light on an array, and the logarithm of version 2's over that."""


def from_version_2(plant: Plant, stored: Mapping[str, Any]) -> dict[str, Any]:
    """Moves what was learned to the present sky. In winter the two differ by as much as a fault."""
    arrays = {key: dict(array) for key, array in dict(stored["arrays"]).items()}
    if location := plant.location:
        known = [array for array in plant.arrays if array.key in arrays]
        states = {a.key: restore(ArrayState, arrays[a.key].get("state")) for a in known}
        days = {
            a.key: cache(
                partial(_day, location, states[a.key].learned.direction.faces(a, location))
            )
            for a in known
        }
        for key, state in states.items():
            _move(state.learned.output, state.time, key, days)
            arrays[key]["state"] = dump(state)
    return {**stored, "arrays": arrays}


def _move(
    memory: OutputMemory, now: float, key: str, days: Mapping[str, Callable[[float], Day]]
) -> None:
    others = {"clear_sky": "", "best_hours": ""} | {f"array {other}": other for other in days}
    for name in others.keys() & memory.tracks.keys():
        track, other = memory.tracks[name], others[name]
        changes = partial(_changes, days[key], days.get(other))
        moves = [changes(time)[0] for time in track.times]
        for band in track.bands[MORNING:]:
            band[:] = [level + move for level, move in zip(band, moves, strict=True)]
        for mark in (*track.seasons.values(), *track.weeks):
            move, _ = changes(mark[0])
            mark[1 + MORNING :] = [level + move for level in mark[1 + MORNING :]]
        middle, by_slot = changes(now)
        memory.patterns[name].turn([change - middle for change in by_slot])
        if other in memory.likenesses:
            memory.likenesses[other].turn(by_slot)


def _changes(
    own: Callable[[float], Day], other: Callable[[float], Day] | None, time: float
) -> tuple[float, list[float]]:
    """What the present sky adds to that day's level, and to each of its half hours."""
    lights, changes = map(list, zip(*own(time // DAY_S), strict=True))
    for slot, (_, theirs) in enumerate(other(time // DAY_S) if other else ()):
        changes[slot] -= theirs
    least = STRONG * max(lights)
    strong = (change for light, change in zip(lights, changes, strict=True) if light > least)
    return or_else(median(strong), 0.0), changes


def _day(location: Location, faces: Faces, number: float) -> Day:
    day = [(0.0, 0.0)] * SLOTS
    for step in range(SLOTS):
        sky = sky_at(time := (number + step / SLOTS) * DAY_S, location, Habit())
        new, old = light_on(faces, sky), light_on(faces, _old(sky, time))
        day[sky.slot] = new, log(old / new)
    return day


def _old(sky: Sky, time: float) -> Sky:
    if not sky.up:
        return sky
    beam = strength(time) * SPACE_SUNS * OLD_TRANSMITTANCE ** (sky.up**-AIR_MASS_POWER)
    return replace(sky, beam=beam, diffuse=SKY_SHARE * sqrt(sky.up))
