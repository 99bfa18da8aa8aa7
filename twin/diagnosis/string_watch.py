"""Watches an array through its inverter's voltage, current or power."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from math import exp

from ..learning.calibration import MATURE_DAYS
from ..learning.day import UNKNOWN, Slots, quantile
from .forecast import Forecast
from ..learning.narx import Narx
from ..learning.physics_twin import Learned, PhysicsTwin
from ..learning.shade_map import ShadeMap
from ..physics.module import model_of
from ..physics.sky import Sun
from ..plant import Array, Datasheet, Module, Plant
from ..readings import Assessment, Doubt, Expectation, Reading, State
from .bench import BenchJudge
from .comparison import Comparer, Comparison
from .current_loss import base_threshold
from .doubt import doubt_of
from .evening import Dossier, Evening, Verdict
from .ledger import Ledger
from .shade import ShadeBook, ShadeJudge
from .source_faults import SourceJudge
from .sources import MAX_RATING_ERROR, Observation, Sources
from .spells import SpellJudge, Spells, idle_sunshine, sunshine
from .states import Tolerance, has_no_output, is_collapsed, producing_state
from .winter import Winter

DARK_W_M2 = 10.0
SURELY_IDLE = 0.3  # the sunshine above which a string without current looks faulty
DUSK_S = 3600.0
WRONG_CLOCK_DEG, WRONG_CLOCK_S = -12.0, 3 * 86400.0
BENCH_KINDS = ("no_output", "lost_modules", "open_string", "low_current", "shading")


@dataclass
class Memory:
    """All that the watch stores."""

    learned: Learned = field(default_factory=Learned)
    dossier: Dossier = field(default_factory=Dossier)
    shade_map: ShadeMap = field(default_factory=ShadeMap)
    shade: ShadeBook = field(default_factory=ShadeBook)
    narx: Narx = field(default_factory=Narx)
    slots: Slots = field(default_factory=Slots)
    spells: Spells = field(default_factory=Spells)
    winter: Winter = field(default_factory=Winter)
    lit_at: float = 0.0
    wintry: bool = False
    disturbed: bool = False
    output_at_night: float = 0.0


class StringWatch:
    def __init__(
        self, plant: Plant, array: Array, module: Module, ledger: Ledger, memory: Memory
    ) -> None:
        self._array, self._ledger, self.memory = array, ledger, memory
        self._estimated = isinstance(module, Datasheet) and module.estimated
        model = model_of(module)
        self.twin = PhysicsTwin(array, model, memory.learned)
        self._sources = Sources(array, model)
        self._comparer = Comparer(self.twin)
        narx = memory.narx if array.predictor == "narx" else None
        self._forecast = Forecast(self.twin, memory.shade_map, narx)
        self._evening = Evening(array, self.twin, ledger, memory.dossier)
        self._spells = SpellJudge(ledger, memory.spells)
        self._source_judge = SourceJudge(ledger, memory.spells.sources)
        self._shade = ShadeJudge(ledger, memory.shade)
        self._bench = None
        if plant.bench_confirm_s:
            substrings = self._evening.voltage.substrings
            self._bench = BenchJudge(ledger, plant.bench_confirm_s, array.series, substrings)
        self.verdict = Verdict()
        self.explained = False  # the modules' own voltages account for any shortfall
        self._settle()

    @property
    def progress(self) -> float:
        learned = self.memory.learned
        days = max(learned.current.days, *(c.days for c in learned.voltage.values()))
        return 1.0 if self._bench else min(days / MATURE_DAYS, 1.0)

    @property
    def doubt(self) -> Doubt | None:
        memory, thermometer = self.memory, self.twin.thermometers[0]
        lopsided = memory.dossier.lopsided
        return doubt_of(self._array, memory.learned, thermometer, lopsided, self._estimated)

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
        output = seen.power_w if seen.current_a is None else seen.current_a
        dark = light < DARK_W_M2 if light is not None else not sun or sun.elevation_deg < 0
        self.memory.winter.update(seen, not dark)
        if dark and (seen.current_a or 0) < self._rest_a and (seen.power_w or 0) < self._rest_w:
            if self.memory.slots.rows and seen.time - self.memory.lit_at > DUSK_S:
                self.close_day(seen.time)
            blind = light is None and not sun
            expected = None if light is None else 0.0
            return Assessment("unsure" if blind else "night", seen.power_w, expected)
        now = self._comparer.compare(seen, light)
        assessment, shaded = self._forecast.assess(now)
        if paused:
            if self._bench:
                self._bench.interrupt()
            return assessment
        if output is None:
            assessment.state = self._unmeasured(now)
        elif has_no_output(now, self.twin):
            assessment.state = self._idle(now, assessment, shaded)
        else:
            assessment.state = self._producing(now, reading.values, assessment, shaded)
        self._forecast.observe(seen, assessment.state)
        self._judge_sources(now, output is not None)
        if self._bench:
            kinds = () if self.explained or self._array.module_voltage else BENCH_KINDS
            self._bench.judge(assessment.state, now, kinds)
        return assessment

    def close_day(self, now: float) -> None:
        memory = self.memory
        if not memory.slots.rows:
            return
        day, memory.slots = memory.slots.day(), Slots()
        judged = not (self._bench or memory.disturbed or self._lacks_scale)
        self.verdict = self._evening.review(day, memory.wintry, now) if judged else Verdict()
        self._forecast.close_day(day, judged and self.verdict.healthy)
        if judged:
            self._shade.close_day(day, now)
        memory.disturbed = False
        self._settle()

    @property
    def _lacks_scale(self) -> bool:
        unscaled = self._estimated and self.memory.learned.stretch is None
        return unscaled and self._array.voltage is not None

    def _unmeasured(self, now: Comparison) -> State:
        """An inverter sleeps in weak light and under snow, and then its sensors are gone."""
        sunny = sunshine(now.seen, now.light_w_m2)
        awake = sunny >= SURELY_IDLE and not self.memory.winter.snow_possible
        return "sensor" if awake and self._anything_reports() else "unsure"

    def _idle(self, now: Comparison, assessment: Assessment, shaded: bool) -> State:
        seen, memory = now.seen, self.memory
        sunny = idle_sunshine(now, self.twin)
        if now.light_w_m2 is None and seen.time - memory.output_at_night < WRONG_CLOCK_S:
            sunny = 0.0
        if not sunny or self.explained:
            return "no_output" if sunny else "unsure"
        expected = assessment.expected_power_w
        lost_wh = None if expected is None else expected * seen.hours
        if memory.winter.snow_possible and not self._ledger.find("no_output"):
            self._spells.snow(seen.time, sunny * seen.hours, lost_wh)
            return "snow" if sunny >= SURELY_IDLE else "unsure"
        if shaded and expected is not None and expected < 0.1 * self._rated_w * sunny:
            return "shading"
        collapsed = is_collapsed(now, self.twin)
        cause = "" if seen.voltage_v is None else "zero_voltage" if collapsed else "open_circuit"
        if not self._bench:
            self._spells.bare(seen.time, 0.0, thawed=True)
            other = "snow" if now.thermometer == "none" else None
            self._spells.outage(
                now, sunny * seen.hours, lost_wh, cause=cause, loss_fraction=1.0, alternative=other
            )
        return "no_output" if sunny >= SURELY_IDLE else "unsure"

    def _producing(
        self, now: Comparison, values: Mapping[str, float], assessment: Assessment, shaded: bool
    ) -> State:
        seen, memory = now.seen, self.memory
        snow_possible = memory.winter.snow_possible and not self._bench
        tolerance = self._tolerances[now.thermometer]
        state = producing_state(now, self._array, self.twin, tolerance, shaded, snow_possible)
        if self._lacks_scale:
            state = "unsure"
        elif state == "ok" and not self._trust_light:
            state = "sensor"
        self._spells.output(now)
        if state == "snow":
            short_w = (assessment.expected_power_w or 0) - (seen.power_w or 0)
            lost_wh = None if now.light_w_m2 is None else short_w * seen.hours
            self._spells.snow(seen.time, sunshine(seen, now.light_w_m2) * seen.hours, lost_wh)
        elif now.suns > 0.1 and state != "unsure":
            self._spells.bare(seen.time, seen.hours, thawed=not snow_possible)
        if state == "shading" and shaded:
            self._shade.add(self._forecast.unshaded_w - (seen.power_w or 0), seen.hours)
        elif state not in ("limited", "snow") and self._ledger.log.current:
            self._charge(now)
        if now.suns > 0.2:
            self._check_strings(seen, values)
            if seen.sun and seen.sun.elevation_deg < WRONG_CLOCK_DEG:
                memory.output_at_night = seen.time
        self._collect(now, state, shaded)
        return state

    def _charge(self, now: Comparison) -> None:
        made_wh = (now.seen.power_w or 0) * now.seen.hours
        for fault in () if self.explained else self._ledger.current:
            share = fault.loss_fraction
            if fault.ohms and now.seen.current_a:
                self._ledger.charge(fault, fault.ohms * now.seen.current_a**2 * now.seen.hours)
            elif 0 < share < 1 and not (fault.kind == "open_string" and self._array.string_current):
                if fault.kind != "shading":
                    self._ledger.charge(fault, made_wh * share / (1 - share))

    def _check_strings(self, seen: Observation, values: Mapping[str, float]) -> None:
        names = self._array.string_current
        if len(names) > 1 and not self._array.module_voltage and not self._bench:
            amps = [values[name] for name in names if name in values]
            if len(amps) == len(names) and max(amps) > 0 and not self.memory.winter.snow_possible:
                shares = [value / max(amps) for value in amps]
                self._spells.strings(seen.time, seen.hours, shares, seen.power_w or 0)

    def _collect(self, now: Comparison, state: State, shaded: bool) -> None:
        seen, memory = now.seen, self.memory
        memory.lit_at = seen.time
        memory.disturbed |= self.explained
        if now.suns > 0.1 or not memory.slots.rows:
            memory.wintry = memory.winter.snow_possible
        known = (seen.voltage_v, seen.power_w, seen.light_w_m2, seen.air_c, seen.back_c)
        volts, watts, light, air_c, back_c = [UNKNOWN if v is None else v for v in known]
        values = (
            *(seen.time, volts, now.suns, now.heat_suns, watts, light, seen.clear_w_m2),
            *(seen.facing, air_c, back_c, state == "limited", now.changing, shaded),
        )
        if seen.hours and memory.slots.add(values, seen.hours) and self._young:
            self._get_started()

    def _get_started(self) -> None:
        memory = self.memory
        day = Slots(memory.slots.rows[:-1]).day() if len(memory.slots.rows) > 1 else None
        if day and self._lacks_scale:
            gaps = self.twin.voltage_samples(day, self.twin.thermometers[-1]).gap
            if len(gaps) >= 4:
                memory.learned.stretch, memory.slots = exp(quantile(gaps, 0.6)), Slots()
                self.twin.resize(0)
        elif day and not self._bench:
            self._evening.start_from(day)
        self._settle()

    def _judge_sources(self, now: Comparison, measured: bool) -> None:
        seen, sources = now.seen, self._sources
        if not self._anything_reports():
            return  # a gap
        sunny_h = sunshine(seen, now.light_w_m2) * seen.hours
        asleep = self.memory.winter.snow_possible and not measured
        self._source_judge.output(
            sources.electrical, seen.time, seen.hours, 0.0 if asleep else sunny_h
        )
        working_h = seen.hours if now.suns > 0.1 else 0.0
        self._source_judge.weather(sources.weather, seen.time, seen.hours, working_h)

    def _anything_reports(self) -> bool:
        sources = self._sources
        for source in (*sources.electrical, *sources.weather):
            if source.trouble != "unavailable":
                return True
        return False

    def _settle(self) -> None:
        """Work out what changes only when something is learned."""
        twin, evening, learned = self.twin, self._evening, self.memory.learned
        self._rest_a = 0.02 * twin.rated_a
        self._rated_w = twin.rated_a * twin.voltage_v(1, 25, "none")[0]
        self._rest_w = 0.02 * self._rated_w
        self._young = not any(c.days for c in (learned.current, *learned.voltage.values()))
        sensor_fault = evening.current.sensor_fault
        self._trust_light = not (sensor_fault and sensor_fault.cause in ("failed", "scale"))
        self._tolerances = {name: self._tolerance(name) for name in learned.voltage}
        voltage, stretch = learned.voltage[twin.thermometers[0]], learned.stretch or 1.0
        if voltage.days >= MATURE_DAYS:
            gain = exp(learned.current.datasheet_gap) if learned.current.days else MAX_RATING_ERROR
            self._sources.limit(
                exp(voltage.datasheet_gap) * stretch, max(gain, 1) / min(stretch, 1)
            )

    def _tolerance(self, thermometer: str) -> Tolerance:
        learned, evening = self.memory.learned, self._evening
        voltage, current = learned.voltage[thermometer], learned.current
        base = base_threshold(self._array)
        if self._bench:
            return Tolerance(min(0.06, 0.5 / self._array.series), base)
        result = Tolerance(0.055 if voltage.coefficients else 0.11, 2 * base)
        if voltage.days >= MATURE_DAYS / 2:
            result.voltage = max(3.5 * voltage.scatter, 0.025)
        if thermometer == "none":
            result.voltage = 0.12
        if current.coefficients:
            result.current = max(3.5 * current.scatter, 1.3 * base)
        if fault := evening.voltage.fault:
            result.voltage = min(result.voltage, 0.6 * fault.loss_fraction)
            result.voltage_kind = fault.kind
        if fault := evening.current.fault:
            result.current = min(result.current, 0.6 * fault.loss_fraction)
            result.current_kind = fault.kind
        return result
