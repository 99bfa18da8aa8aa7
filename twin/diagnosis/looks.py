"""One sample beside its expectation: a reading for display, or a quarter hour for the account."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from math import exp, log, nan
from operator import sub
from typing import NamedTuple

from ..intake.sample import Sample
from ..learning.estimate import NO_LIGHT, Estimator, Light
from ..learning.pattern import KNOWN_DAYS, MIXED_FROM, cell_of
from ..learning.twin import FAINTEST_SUNS, Point, Twin
from ..learning.voltage import HONEST_ENTRY, VoltageMemory
from ..light.sky import Sky
from ..light.source import Faces, Moment, Plane

DAYTIME_DEG, DAYTIME_SUNS = 7.0, 0.1  # from here the darkest cloud leaves some output
ANY_ROOF_DEG = 15.0  # likewise for a roof that faces away, and has only the sky's light
HIGH_SUN_DEG = 22.0  # under a lower sun, fog or thick cloud can keep an inverter asleep
SENSED_DAY_SUNS = 0.1
LIT_SUNS = 0.08  # every inverter runs in this
PRODUCING_SUNS, BRIGHT_SUNS = 0.02, 0.25
DIMMED = 0.6  # of the voltage, in weak light: snow on part of a string, or a tracker giving up
BARE = 0.35  # of a cloudless sky: snow lets less through
TRACKING = 0.07  # a voltage this near the working one is not at open circuit
HUNTING = 0.25  # in faint light, a tracker strays this far under it

# A tracker that backs off lets the voltage rise, by thermometer; less is the weather.
RAISED = {"back": 0.035, "air": 0.045, "none": 0.07}
RAISED_AT_FIRST, RAISED_IF_SHORT, RAISED_IF_CAPPED = 0.09, 0.035, 0.02
DECLARED = 0.6  # of that, where the owner allows a limit
FAR_RAISED = 0.1  # shade raises it too, but by less
FULL, SHORT = 0.9, 0.92  # of a cloudless sky's current, and of a sharp estimate's
CLIPPING_SUNS = 0.5
OPEN_MARGIN = 1.05
# With no current, this much over the working voltage in weak light proves light on the cells.
OPEN_CIRCUIT, WEAK_SUNS = 1.1, 0.2
FLAT, MOVED, AT_CAP = 0.004, 0.012, 0.97  # a power that holds while the sun moves is capped
HABIT, HABIT_DAYS = 0.2, 15  # a half hour in which limits are this common is no evidence
VOLTAGE_SHADE = -0.04
SAME_LIGHT = 0.02  # within this, one solution of the module serves both


class Company(NamedTuple):
    """How many arrays have a sound voltage or a current, produce, run free of any limit, have
    their voltage raised by one, stand in bright light, are bare of snow, and have lost much of
    their voltage or all of it."""

    live: int = 0
    producing: int = 0
    free: int = 0
    raised: int = 0
    bright: int = 0
    bare: int = 0
    dimmed: int = 0
    collapsed: int = 0

    @classmethod
    def of(cls, looks: Sequence[Look]) -> Company:
        if len(looks) == 1:
            return looks[0].own
        return cls._make(map(sum, zip(*[look.own for look in looks], strict=True)))

    def without(self, own: Company) -> Company:
        return ALONE if self == own else Company._make(map(sub, self, own))


_company = cache(Company)  # an array has few ways to stand, and making one anew is slow
ALONE = Company()


@dataclass(slots=True)
class Look:
    """`excess` is the logarithm of the voltage over a healthy one at that current.

    `held` means that something is holding the output back, and `may_be_held` that the voltage
    is no evidence for that reason. An idle array is `tracked` if its voltage is still the working
    one. `potential_w` is a healthy array's power without shade, and
    `expected_w` with it. `others` are the plant's other arrays.
    """

    sample: Sample
    sky: Sky
    point: Point
    plane: Plane
    excess: float
    collapsed: bool
    open_circuit: bool
    raised: bool
    capped: bool
    own: Company
    others: Company = ALONE
    light: Light = NO_LIGHT
    readings: dict[str, float] = field(default_factory=dict)
    clearness: float = nan
    cell: int = 0
    daytime: bool = False
    held: bool = False
    may_be_held: bool = False
    tracked: bool = False
    potential_w: float = nan
    expected_w: float = nan
    expected_v: float = nan
    cell_c: float = nan

    @property
    def is_idle(self) -> bool:
        return self.sample.idle >= 1

    @property
    def is_cut_off(self) -> bool:
        """An inverter that is switched off takes all of its voltages along; a cut string, one."""
        return self.collapsed and bool(self.others.live or not self.others.collapsed)

    @property
    def is_lit(self) -> bool:
        """Whether an idle array surely has the light to run."""
        light = self.light
        measured = light.sharp and light.suns * light.shade > LIT_SUNS
        return bool(measured or self.open_circuit or (self.collapsed and self.others.live))

    @property
    def may_be_lit(self) -> bool:
        """Whether it most likely has. The dimmest day gives a string some voltage."""
        return self.sky.elevation_deg > HIGH_SUN_DEG or self.collapsed

    @property
    def current(self) -> float:
        """The current over what a sharp estimate of the light and its shade would give."""
        light = self.light
        return self.point.suns / (light.suns * light.shade) if light.sharp and light.suns else nan

    @property
    def in_shade(self) -> bool:
        return self.expected_w < self.potential_w


class Looker:
    """`lost` and `lost_voltage` are the logarithms of what known faults take from the current and
    from the voltage. It is `young` in the first days. Set `erratic` while the array keeps
    stopping, since its means are then no measure of the light."""

    def __init__(
        self, twin: Twin, estimator: Estimator, voltage: VoltageMemory, faces: Faces
    ) -> None:
        self._twin, self._estimator, self._voltage, self.faces = twin, estimator, voltage, faces
        self.lost, self.lost_voltage, self.erratic = 0.0, 0.0, False
        self.young = True
        self._last = nan, nan, False  # the last quarter hour's power, clear sky and cap

    def begin(self, sample: Sample, sky: Sky) -> Look:
        """What the array shows by itself."""
        twin, volts = self._twin, sample.volts
        point, size = twin.point(sample, sky.air_c), twin.scale.size
        plane = Plane(sample, self.faces, self.faces.clear(sky), nan, size)
        collapsed = volts < twin.rating.collapsed_v
        excess = log(volts / point.healthy_v) if volts > 0 and point.healthy_v > 0 else nan
        faint = point.suns <= FAINTEST_SUNS or sample.idle >= 1
        doubt = self._doubt() if self.young else 0.0
        open_circuit = faint and volts > 0
        open_circuit = open_circuit and volts > OPEN_CIRCUIT * self._working_v(point) * exp(doubt)
        raised = not sample.idle and (
            open_circuit or self._is_raised(excess - doubt, point, plane, sky)
        )
        capped = self._is_capped(point.watts, plane.clear)
        unseen = sample.limit and volts != volts and self._estimator.weather.limit_bites
        free = not (sample.idle or sample.paused or raised or capped or unseen or self.erratic)
        if free and point.suns > 0:
            plane.shown = point.suns * size * exp(self.lost)
        producing = point.suns > PRODUCING_SUNS and sample.idle < 1
        bright = point.suns > BRIGHT_SUNS
        healthy_v = point.healthy_v * exp(-self.lost_voltage) if producing else twin.rating.volts
        dimmed = not (collapsed or bright) and volts < DIMMED * healthy_v
        live = not dimmed and (producing or (volts == volts and not collapsed))
        bare = bright or (live and producing and point.suns > BARE * plane.clear)
        own = _company(
            live,
            producing,
            producing and free,
            raised and not sample.paused,
            bright,
            bare,
            dimmed,
            collapsed,
        )
        return Look(sample, sky, point, plane, excess, collapsed, open_circuit, raised, capped, own)

    def finish(self, look: Look, moment: Moment, company: Company) -> None:
        """Add the light, and what the other arrays show."""
        sky, point, plane = look.sky, look.point, look.plane
        look.others, look.clearness = company.without(look.own), moment.clearness
        look.cell = cell_of(sky.slot, moment.clearness, point.suns)
        light, look.readings = self._estimator.estimate(plane, moment, point.suns, look.cell)
        look.light = light
        by_sun = sky.elevation_deg > DAYTIME_DEG and plane.clear > DAYTIME_SUNS
        by_sun |= sky.elevation_deg > ANY_ROOF_DEG
        look.daytime = by_sun or (light.sharp and light.suns > SENSED_DAY_SUNS)
        look.held = look.daytime and self._is_held(look)
        habit = self._voltage.raised.get(str(sky.slot), 0.0) > HABIT
        look.may_be_held = bool(look.held or look.raised or look.others.raised or habit)
        self._expect(look)
        if look.sample.idle and look.sample.volts > 0 and not look.open_circuit:
            look.tracked = self._is_tracked(look)

    def remember(self, look: Look, may_forget: bool) -> None:
        """After a quarter hour. Under a known loss of voltage, a limit would pass for normal."""
        self._last = look.point.watts, look.plane.clear, look.capped
        if look.daytime and look.excess == look.excess and (look.held or may_forget):
            habits, slot = self._voltage.raised, str(look.sky.slot)
            before = habits.get(slot, 0.0)
            rate = min(2 * look.sample.hours, 1.0) / HABIT_DAYS
            habits[slot] = before + rate * ((look.held and look.excess > FAR_RAISED) - before)

    def _is_tracked(self, look: Look) -> bool:
        light, volts = look.light, look.sample.volts
        bright = light.suns > WEAK_SUNS
        gap = log(volts / self._working_v(look.point, light.suns if bright else WEAK_SUNS))
        return -(TRACKING if bright and light.sharp else HUNTING) < gap < TRACKING

    def _doubt(self) -> float:
        """A first level far under the datasheet may come from shade or gloom. If the true one then
        passed for a limit, it would never be learned."""
        level = self._twin.scale.level
        return -level if self._twin.knows_voltage and level < -HONEST_ENTRY else 0.0

    def _working_v(self, point: Point, suns: float = WEAK_SUNS) -> float:
        return self._twin.healthy(suns, point)[0] * exp(-self.lost_voltage)

    def _is_raised(self, excess: float, point: Point, plane: Plane, sky: Sky) -> bool:
        twin, sample = self._twin, plane.sample
        least = RAISED[point.thermometer] if twin.scale.levelled else RAISED_AT_FIRST
        if not excess > least * (DECLARED if sample.limit else 1.0):
            return False
        if not (twin.scale.levelled or twin.knows_voltage):
            return False
        # A limit takes current away, and cannot take the voltage past open circuit.
        full = point.suns > FULL * self._estimator.cloudless(plane, sky.slot)
        possible = sample.volts < OPEN_MARGIN * twin.open_circuit_v(1.0, point.reading_c)
        return possible and (not full or (point.suns > CLIPPING_SUNS and excess < FAR_RAISED))

    def _is_capped(self, watts: float, clear: float) -> bool:
        last_w, last_clear, was_capped = self._last
        if (most_w := self._twin.array.inverter.max_power) and watts > AT_CAP * most_w:
            return True
        moved = was_capped or abs(clear - last_clear) > MOVED * clear
        return moved and abs(watts - last_w) < FLAT * watts

    def _is_held(self, look: Look) -> bool:
        sample = look.sample
        if sample.idle:
            return bool(sample.limit) and not (look.collapsed and look.others.live)
        if look.current > SHORT:
            return False
        if look.raised:
            mild = look.excess < FAR_RAISED and look.point.suns < CLIPPING_SUNS
            return bool(sample.limit or not (mild and look.others.free))
        if sample.volts == sample.volts:
            # Shade on one of several strings raises the voltage too, but by less than a limit.
            least = RAISED_IF_CAPPED if look.capped else RAISED_IF_SHORT
            backed_off = look.current <= SHORT and look.excess > least
            return backed_off and (look.capped or look.point.suns > CLIPPING_SUNS)
        bites = self._estimator.weather.limit_bites or look.current <= SHORT
        return look.capped or bool(sample.limit and bites)

    def _expect(self, look: Look) -> None:
        point, light = look.point, look.light
        look.expected_v, look.cell_c = point.healthy_v, point.cell_c
        if not light.suns > 0:
            look.potential_w = look.expected_w = light.suns
            return
        sample, suns = look.sample, point.suns
        if abs(light.suns - suns) < SAME_LIGHT * suns and sample.amps > 0 and point.healthy_v > 0:
            watts = point.healthy_v * sample.amps * light.suns / suns
        else:
            look.expected_v, amps, look.cell_c = self._twin.healthy(light.suns, point)
            watts = look.expected_v * amps
        shade = self._voltage.shade
        usual = shade.mean[look.cell] if shade.days[look.cell] > KNOWN_DAYS else 0.0
        shaded = usual < VOLTAGE_SHADE and look.cell >= MIXED_FROM
        look.potential_w = watts if shaded else watts * exp(usual)
        look.expected_w = look.potential_w * light.shade * (exp(usual) if shaded else 1.0)
