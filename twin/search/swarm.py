"""The particle swarm of Chao and Lai (2021), on one axis from 0 to 1."""

from __future__ import annotations

from collections.abc import Callable
from random import Random

from .steps import Search

PARTICLES, ROUNDS = 4, 8
INERTIA, OWN_PULL, SHARED_PULL = 0.8, 1.0, 2.0


def swarm(score: Callable[[float], Search[float]], random: Random) -> Search[float]:
    """The place with the highest score. Each particle starts at rest in its own quarter."""
    places = [(particle + random.random()) / PARTICLES for particle in range(PARTICLES)]
    speeds = [0.0] * PARTICLES
    bests = [(float("-inf"), place) for place in places]
    for _ in range(ROUNDS):
        for particle, place in enumerate(places):
            bests[particle] = max(bests[particle], ((yield from score(place)), place))
        leader = max(bests)[1]
        for particle, place in enumerate(places):
            speeds[particle] = (
                INERTIA * speeds[particle]
                + OWN_PULL * random.random() * (bests[particle][1] - place)
                + SHARED_PULL * random.random() * (leader - place)
            )
            places[particle] = min(max(place + speeds[particle], 0.0), 1.0)
    return max(bests)[1]
