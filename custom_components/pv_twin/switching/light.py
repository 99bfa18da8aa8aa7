"""Whether there is light enough to learn anything by switching."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..twin.physics.sky import sun_position
from ..twin.plant import Array
from ..twin.search.conditions import MIN_IRRADIANCE_W_M2
from .words import SwitchingError

if TYPE_CHECKING:
    from ..coordinator import PvTwinCoordinator

MIN_ELEVATION_DEG = 8.0
START_MARGIN = 1.5  # so that a search does not begin in light that barely lasts


def sensed_light_w_m2(coordinator: PvTwinCoordinator, array: Array) -> float | None:
    """In the array's plane, by its light sensor. None without one."""
    source = array.sensors.light
    if source is None or (value := coordinator.sources.value(source)) is None:
        return None
    if source == array.sensors.irradiance:
        return value
    expected = coordinator.monitor.arrays[array.key].expect(coordinator.sources.reading())
    return expected.irradiance_w_m2 if expected else 0.0


def has_light(coordinator: PvTwinCoordinator, array: Array, margin: float = 1.0) -> bool:
    if (light := sensed_light_w_m2(coordinator, array)) is not None:
        return light >= margin * MIN_IRRADIANCE_W_M2
    plant = coordinator.plant
    if plant.bench_confirm_s or plant.location is None:
        return True
    sun = sun_position(coordinator.sources.reading().time, plant.location)
    return sun.elevation_deg >= margin * MIN_ELEVATION_DEG


def check_light(coordinator: PvTwinCoordinator, array: Array, margin: float = 1.0) -> None:
    if not has_light(coordinator, array, margin):
        raise SwitchingError("low_light")
