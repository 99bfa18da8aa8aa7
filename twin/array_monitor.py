"""One array as the outside sees it: its readings in, and its state, energy and doubts out."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Literal

from .account import Account, Energy
from .array_display import Display
from .array_review import Review
from .array_state import ArrayState, installed
from .array_steps import Steps
from .diagnosis.bench import Bench
from .diagnosis.daytime import Spells
from .diagnosis.doubt import doubt_of
from .diagnosis.looks import Look
from .diagnosis.module_power import ModulePowerWatch
from .diagnosis.module_voltage import ModuleVoltageWatch
from .diagnosis.module_watch import ModuleWatch, Scene
from .errors import InputError
from .faults import HAZARDS, Fault
from .intake.kilowatts import KILO
from .intake.modules import Feed
from .intake.sample import Quarter, Values
from .learning.learner import MATURE_DAYS, Learned
from .light.sky import Sky
from .light.source import Moment, Plane
from .numbers import DAY_S, HOUR_S, MONTH_S
from .physics.module import RATED_W_M2
from .plant import Array, Plant, Position
from .policy import Policy
from .readings import Assessment, DayRecord, Doubt, Expectation, Reading
from .stored import dump, restore

SURE_STEP_S = 960.0  # a step this short is never a gap
LONGEST_STEP_S, USUAL_STEPS = 3900.0, 2.5  # hourly statistics are the coarsest readings
WRONG_CLOCK_S = 100 * DAY_S  # further back than any head start goes: the clock had been wrong
BENCH_DAY_H = 5.0  # a bench has no days, so its light counts as this many hours of one
NIGHT_DEG, SUNNY_DEG, HIGH_SUNS = -6.0, 15.0, 0.25
UNCONNECTED_H = 6.0  # of daylight
BLIND_S = 21 * DAY_S  # this long without a day's level, a new loss would go unseen


class ArrayMonitor:
    """Set `paused` during maintenance or a search: nothing is then judged or learned."""

    knows_expected = knows_lost = True  # for programs written when some homes had neither

    def __init__(
        self,
        plant: Plant,
        array: Array,
        policy: Policy,
        stored: Mapping[str, Any],
        sky_at: Callable[[float], Sky],
    ) -> None:
        _check(plant, array)
        self.array, self.paused = array, False
        self._plant, self._policy, self._sky_at = plant, policy, sky_at
        self._state = state = restore(ArrayState, stored.get("state"))
        self._isolated: frozenset[Position] = frozenset()
        self._sky = sky_at(state.time)
        modules = dict(stored.get("modules", {}))
        if state.installed != installed(plant, array):
            state.installed, modules = installed(plant, array), {}
            self._forget(lambda fault: True)
        self._clear(lambda fault: _is_orphan(fault, array))
        self._start(modules)

    def _start(self, stored: Mapping[str, Any]) -> None:
        plant, array, log = self._plant, self.array, self._policy.log
        confirm_s = plant.bench_confirm_s
        feed = Feed(array, bool(confirm_s)) if array.module_power else None
        self.watches: dict[str, ModuleWatch] = {}
        if feed:
            self.watches["power"] = ModulePowerWatch(plant, array, log, feed, stored.get("power"))
        if array.module_voltage:
            self.watches["voltage"] = ModuleVoltageWatch(plant, array, log, stored.get("voltage"))
        self.steps = steps = Steps(plant, array, self._state, self._policy, feed)
        self.review = Review(steps)
        steps.learner.twin.isolate(len(self._isolated))
        self._bench = Bench(self.review.evening.substrings, confirm_s) if confirm_s else None
        self._display = Display(steps, self._bench)
        self._guessing = steps.learner.is_guessing

    @property
    def energy(self) -> Energy:
        return self._state.books.energy

    @property
    def account(self) -> Account:
        """Up to the last whole quarter hour."""
        return self._state.books.account

    @property
    def progress(self) -> float:
        of_modules = (watch.progress for watch in self.watches.values())
        own = next((each for each in of_modules if each is not None), self.steps.learner.progress)
        return 1.0 if self._bench else own

    @property
    def direction(self) -> tuple[float, tuple[float, ...]]:
        """The tilt and azimuths in use: as entered, else as fitted, else as assumed."""
        faces = self.steps.learner.faces
        return faces.tilt, faces.azimuths

    @property
    def is_fitted(self) -> bool:
        """Whether cloudless days have shown what the owner left out of the direction and size."""
        return self._state.learned.direction.tilt is not None

    @property
    def rated_w(self) -> float:
        return self.steps.learner.twin.rating.watts

    @property
    def blind_to(self) -> tuple[Literal["voltage", "current"], ...]:
        """In what a new loss could not be seen now, for want of light or of free-running hours."""
        names: tuple[Literal["voltage", "current"], ...] = ("voltage", "current")
        since = self._state.time - BLIND_S
        return tuple(
            name
            for name, channel in zip(names, self.steps.channels, strict=True)
            if channel.witnesses and self._state.learned.days >= MATURE_DAYS
            if not any(witness.track.times[-1:] > [since] for witness in channel.witnesses)
        )

    @property
    def doubt(self) -> Doubt | None:
        state, learner = self._state, self.steps.learner
        if self._bench:
            return None
        if (change := state.change) and state.time - change.time < MONTH_S:
            return Doubt("changed", change.ratio, change.series)
        if not state.spells.outage.produced_at and state.spells.daylight_h > UNCONNECTED_H:
            return Doubt("not_connected", 0.0)
        if state.intake.kilowatts.seen:
            return Doubt("kilowatts", 1 / KILO)
        return doubt_of(learner.twin, learner.voltage.days, learner.output)

    @property
    def days(self) -> list[DayRecord]:
        return [
            DayRecord(page.start, page.produced_wh, page.expected_wh, page.voltage, page.current)
            for page in self._state.books.pages
            if page.potential_wh
        ]

    @property
    def isolated(self) -> frozenset[Position]:
        """The modules that switch boxes have taken out of their strings."""
        return self._isolated

    @isolated.setter
    def isolated(self, positions: frozenset[Position]) -> None:
        self._isolated = positions
        self.steps.learner.twin.isolate(len(positions))

    def expect(self, reading: Reading) -> Expectation | None:
        """By the array's own light sensor, or else its current. Nothing is learned from it."""
        learner, sky = self.steps.learner, self._sky_at(reading.time)
        sample, twin = self.steps.intake.peek(reading), learner.twin
        point = twin.point(sample, sky.air_c)
        plane = Plane(sample, learner.faces, learner.faces.clear(sky), 0.0, twin.scale.size)
        suns = learner.estimator.sensed(plane, Moment(sky, 0.0, {}))
        suns = point.suns if suns is None and sample.amps > 0 else suns
        if not suns or self.array.module_power:
            return None
        volts, amps, cell_c = twin.healthy(suns, point)
        return Expectation(
            RATED_W_M2 * suns, cell_c, volts, amps, twin.open_circuit_v(suns, cell_c)
        )

    def pending_training(self) -> list[Callable[[], None]]:
        return self.steps.learner.pending_training()

    def reset_learning(self) -> None:
        """Forget what is normal, and with it the faults that were measured against it."""
        self._forget(lambda fault: fault.cause not in HAZARDS)
        self._start({name: w.dump() for name, w in self.watches.items() if w.progress is None})

    def accept(self, fault: Fault) -> None:
        """The owner knows. The fault stays on record, and is silent unless it grows."""
        self._policy.log.revise(fault, accepted=True)
        for watch in self.watches.values():
            watch.accept(fault)

    def dump(self) -> dict[str, Any]:
        modules = {name: watch.dump() for name, watch in self.watches.items()}
        return {"state": dump(self._state), "modules": modules}

    # What follows is called by `Monitor` alone, in this order.

    def sleeps_through(self, reading: Reading) -> bool:
        """Deep in the night, one reading an hour will do while the inverter is at rest."""
        state = self._state
        quarter, step_s = state.quarter, reading.time - state.time
        if not (quarter.hours and reading.time < quarter.end and 0.0 < step_s <= SURE_STEP_S):
            return False
        if asleep := self.steps.intake.is_at_rest(reading):
            state.time = reading.time
            quarter.slept_h += step_s / HOUR_S
        return asleep

    def hours_of(self, time: float) -> float | None:
        """The hours that a reading stands for: none after a gap, and None if it is too old."""
        state = self._state
        step_s = time - state.time
        if step_s < 0.0:
            if step_s > -WRONG_CLOCK_S:
                return None
            self.reset_learning()
        usual = step_s <= SURE_STEP_S or step_s <= min(USUAL_STEPS * state.step_s, LONGEST_STEP_S)
        state.time, state.step_s = time, step_s or state.step_s
        return step_s / HOUR_S if usual and step_s > 0.0 else 0.0

    def next_quarter(self, start: float, end: float, midnight: float, sky: Sky) -> None:
        state, intake = self._state, self.steps.intake
        state.quarter, self._sky = Quarter(start, end), sky
        if not state.books.pages or state.books.pages[-1].start != midnight:
            state.books.turn_to(midnight)
        intake.night = sky.elevation_deg < NIGHT_DEG
        high = sky.elevation_deg > SUNNY_DEG and self.steps.learner.faces.clear(sky) > HIGH_SUNS
        intake.sun_is_high = high and not self.steps.season(state.time, sky).freezing

    def read(self, reading: Reading, hours: float) -> Values:
        steps = self.steps
        values = steps.intake.read(reading, hours)
        if self._guessing and steps.learner.take_measure(values):
            steps.intake.rate(steps.learner.twin.rating)
            self._guessing = steps.learner.is_guessing
        if self.paused:
            values["paused"] = 1.0
        elif self.watches:
            wintry = steps.season(reading.time, self._sky).wintry
            sunny = self._sky.elevation_deg > SUNNY_DEG
            for watch in self.watches.values():
                watch.inspect(Scene(reading.time, hours, wintry, sunny, self._isolated), values)
        return values

    def assess(self, reading: Reading, look: Look) -> Assessment:
        result, excuses = self._display.assess(look)
        for watch in () if self.paused else self.watches.values():
            watch.annotate(reading, result, look.sample.values)
        if self._bench:
            self._display.judge_on_bench(look, excuses, result.state)
            self.price(BENCH_DAY_H * (result.expected_power_w or 0.0))
        return result

    def keep(self, time: float, hours: float, values: Values, expected_w: float | None) -> None:
        """The totals follow each reading, and are put right at the end of its quarter hour."""
        quarter, intake = self._state.quarter, self.steps.intake
        self._state.books.energy.measured_wh += intake.gained_wh
        if hours and not self._bench:
            quarter.add(time, hours, values)
            quarter.measured_wh += intake.gained_wh
            if intake.stopped:
                quarter.stops += 1
            if expected_w and "idle" in values:
                self._state.books.foresee(expected_w * hours)

    def price(self, day_wh: float | None) -> None:
        """Keep each fault's cost per day in step with its size and the season."""
        for fault in self.steps.faults if day_wh else ():
            if fault.loss_fraction and not (fault.located and self.array.module_power):
                fault.daily_loss_wh = fault.loss_fraction * (day_wh or 0.0)

    def _forget(self, chosen: Callable[[Fault], bool]) -> None:
        state = self._state
        self._clear(chosen)
        produced_at = state.spells.outage.produced_at
        state.learned, state.spells, state.change = Learned(), Spells(), None
        state.spells.outage.produced_at = produced_at
        state.intake.kilowatts.seen = False

    def _clear(self, chosen: Callable[[Fault], bool]) -> None:
        log = self._policy.log
        for fault in [each for each in log.current if each.array == self.array.key]:
            if chosen(fault):
                log.clear(fault, self._state.time)


def _is_orphan(fault: Fault, array: Array) -> bool:
    """A fault of a sensor that the array no longer reads."""
    named = fault.kind == "sensor" and not fault.located and fault.subject != ""
    return named and fault.subject not in array.sources


def _check(plant: Plant, array: Array) -> None:
    if array.module_power:
        return
    if not (array.current or array.power or array.ac_power or array.energy or array.string_current):
        raise InputError(
            f"array {array.name!r}: name its current or power source, its AC power or its meter"
        )
    if not (plant.location or array.sensors.irradiance or plant.bench_confirm_s):
        raise InputError(
            f"array {array.name!r}: without an in-plane light sensor, give the plant's location"
        )
