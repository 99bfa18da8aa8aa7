"""Watches an array through its inverter's voltage, current or power."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from ...learning.calibration import MATURE_DAYS
from ...learning.day import UNKNOWN, Slots
from ...learning.narx import Narx
from ...learning.physics_twin import MIN_SUNS, Learned, PhysicsTwin
from ...learning.shade_map import ShadeMap
from ...physics.module import model_of
from ...physics.sky import Sun
from ...plant import Array, Datasheet, Module, Plant
from ...readings import Assessment, Doubt, Expectation, Reading, State
from ..ledger import Ledger
from .bench import BenchJudge
from .comparison import Comparer, Comparison
from .doubt import doubt_of
from .evening import Dossier, Evening, Verdict
from .forecast import Forecast
from .shade import ShadeBook, ShadeJudge
from .source_faults import SourceJudge
from .sources import Sources
from .spells import SpellJudge, Spells
from .states import has_no_output, producing_state
from .tolerance import bench_tolerance, learned_tolerance
from .warm_up import find_stretch, take_level
from .winter import Winter

DARK_W_M2 = 10.0
AT_REST = 0.02  # of the rating
DUSK_S = 3600.0  # this long after the last output, a dark sky means that the day is over


@dataclass
class Memory:
    """All that the watch stores. `wintry` and `disturbed` describe the day in `slots`."""

    learned: Learned = field(default_factory=Learned)
    dossier: Dossier = field(default_factory=Dossier)
    shade_map: ShadeMap = field(default_factory=ShadeMap)
    shade: ShadeBook = field(default_factory=ShadeBook)
    narx: Narx = field(default_factory=Narx)
    spells: Spells = field(default_factory=Spells)
    winter: Winter = field(default_factory=Winter)
    slots: Slots = field(default_factory=Slots)
    wintry: bool = False
    disturbed: bool = False
    lit_at: float = 0.0


class StringWatch:
    """Set `explained` while the modules' own voltages account for any shortfall."""

    def __init__(
        self, plant: Plant, array: Array, module: Module, ledger: Ledger, memory: Memory
    ) -> None:
        self._array, self._ledger, self.memory = array, ledger, memory
        self._estimated = isinstance(module, Datasheet) and module.estimated
        self.twin = twin = PhysicsTwin(array, model_of(module), memory.learned)
        self._sources = Sources(array, twin.model)
        self._comparer = Comparer(twin)
        narx = memory.narx if array.predictor == "narx" else None
        self._forecast = Forecast(twin, memory.shade_map, narx)
        self._evening = Evening(array, twin, ledger, memory.dossier)
        self._spells = SpellJudge(array, twin, ledger, memory.spells, memory.winter)
        self._source_judge = SourceJudge(self._sources, ledger, memory.spells.sources)
        self._shade = ShadeJudge(ledger, memory.shade)
        confirm_s = plant.bench_confirm_s
        self._bench = BenchJudge(array, ledger, confirm_s) if confirm_s else None
        self.verdict = Verdict()
        self.explained = False
        self._settle()

    @property
    def progress(self) -> float:
        return 1.0 if self._bench else min(self.memory.learned.days / MATURE_DAYS, 1.0)

    @property
    def doubt(self) -> Doubt | None:
        return doubt_of(self._array, self.twin, self.memory.dossier.lopsided, self._estimated)

    def pending_training(self) -> list[Callable[[], None]]:
        if not self.memory.narx.is_due:
            return []
        self.memory.narx.new_days = 0
        return [partial(self.memory.narx.train, self.twin.model)]

    def expect(self, reading: Reading, sun: Sun | None) -> Expectation | None:
        seen = self._sources.observe(reading.time, reading.values, 0.0, sun)
        light = seen.light_w_m2 if self._trust_light else None
        return self._forecast.expectation(seen, light, *self._comparer.thermometer(seen))

    def update(self, reading: Reading, hours: float, sun: Sun | None, paused: bool) -> Assessment:
        seen = self._sources.observe(reading.time, reading.values, hours, sun)
        light = seen.light_w_m2 if self._trust_light else None
        dark = light < DARK_W_M2 if light is not None else not sun or sun.elevation_deg < 0
        if not self._bench:
            self.memory.winter.update(seen, not dark)
        if dark and (seen.current_a or 0) < self._rest_a and (seen.power_w or 0) < self._rest_w:
            if self.memory.slots.rows and seen.time - self.memory.lit_at > DUSK_S:
                self._close_at_dusk(seen.time, sun)
            state: State = "unsure" if light is None and not sun else "night"
            return Assessment(state, seen.power_w, None if light is None else 0.0)
        now = self._comparer.compare(seen, light)
        assessment, shaded = self._forecast.assess(now)
        if not paused:
            assessment.state = self._judge(now, reading, assessment, shaded)
            self._forecast.observe(now, assessment.state)
        if self._bench:
            self._bench.judge(assessment.state, now)
        return assessment

    def close_day(self, now: float) -> None:
        memory = self.memory
        if not memory.slots.rows:
            return
        day, memory.slots = memory.slots.day().rechecked(), Slots()
        judged = not (self._bench or memory.disturbed or self._unscaled)
        self.verdict = self._evening.review(day, memory.wintry, now) if judged else Verdict()
        # On the first day, the gap to the datasheet would pass for shade.
        teaches = judged and self.verdict.healthy and not self._warming_up
        self._forecast.close_day(day, teaches, self.verdict.current or 1)
        if judged:
            self._shade.close_day(day, now)
        memory.disturbed = False
        self._settle()

    def _close_at_dusk(self, time: float, sun: Sun | None) -> None:
        if not sun or sun.elevation_deg < 0:  # a thunderstorm is no dusk
            self.close_day(time)

    def _judge(
        self, now: Comparison, reading: Reading, assessment: Assessment, shaded: bool
    ) -> State:
        seen, snow_possible = now.seen, self.memory.winter.snow_possible
        unmeasured = self._source_judge.judge(now, snow_possible)
        if seen.current_a is None and seen.power_w is None:
            return unmeasured
        judged = not (self._bench or self.explained)
        if has_no_output(now, self.twin):
            return self._spells.idle(now, assessment.expected_power_w, shaded, judged)
        tolerance = self._tolerances[now.thermometer]
        state = producing_state(now, self._array, self.twin, tolerance, shaded, snow_possible)
        if self._unscaled:
            state = "unsure"
        elif state == "ok" and not (self._trust_light and self._sources.output_is_whole):
            state = "sensor"
        self._spells.producing(now, state, assessment.expected_power_w)
        if judged and self._array.string_current:
            self._spells.compare_strings(now, reading.values)
        if state == "shading" and shaded:
            self._shade.add(self._forecast.unshaded_w - (seen.power_w or 0), seen.hours)
        elif self._ledger.log.current and state not in ("limited", "snow") and not self.explained:
            lacking = 1 - (now.voltage or 1), 1 - (now.current or 0)
            self._ledger.charge_by_size(
                seen.power_w or 0, seen.current_a or 0, seen.hours, *lacking
            )
        self._collect(now, state, shaded)
        return state

    def _collect(self, now: Comparison, state: State, shaded: bool) -> None:
        seen, memory = now.seen, self.memory
        memory.lit_at = seen.time
        memory.disturbed |= self.explained
        if now.suns > MIN_SUNS or not memory.slots.rows:
            memory.wintry = memory.winter.snow_possible
        values = (
            seen.time,
            UNKNOWN if seen.voltage_v is None else seen.voltage_v,
            now.suns,
            now.heat_suns,
            UNKNOWN if seen.power_w is None else seen.power_w,
            UNKNOWN if seen.light_w_m2 is None else seen.light_w_m2,
            seen.clear_w_m2,
            seen.facing,
            UNKNOWN if seen.air_c is None else seen.air_c,
            UNKNOWN if seen.back_c is None else seen.back_c,
            state == "limited",
            now.changing,
            shaded,
        )
        if seen.hours and memory.slots.add(values, seen.hours) and self._warming_up:
            self._warm_up(Slots(memory.slots.rows[:-1]))

    def _warm_up(self, complete: Slots) -> None:
        if not complete.rows:
            return
        if self._unscaled and find_stretch(self.twin, complete.day()):
            self.memory.slots = Slots()
        elif not (self._unscaled or self._bench):
            take_level(self.twin, complete.day())
        self._settle()

    def _settle(self) -> None:
        """Work out what changes only when something is learned."""
        array, twin, evening, learned = self._array, self.twin, self._evening, self.memory.learned
        self._rest_a, self._rest_w = AT_REST * twin.rated_a, AT_REST * twin.rated_w
        self._warming_up = not learned.days
        self._unscaled = self._estimated and learned.stretch is None and bool(array.voltage)
        sensor_fault = evening.current.sensor.fault
        self._trust_light = not (sensor_fault and sensor_fault.cause in ("failed", "scale"))
        self._tolerances = {
            name: bench_tolerance(array)
            if self._bench
            else learned_tolerance(array, name, voltage, learned.current).heed(
                evening.voltage.fault, evening.current.fault
            )
            for name, voltage in learned.voltage.items()
        }
        if learned.days >= MATURE_DAYS:
            self._sources.limit(*twin.gains)
