"""Starts an array's searches, on request or when one is due, and hands on what they find."""

import time
from dataclasses import asdict
from functools import partial
from typing import Any

from homeassistant.core import callback

from ..twin.errors import InputError
from ..twin.faults import Fault, FaultEvent
from ..twin.plant import Array
from ..twin.readings import Assessment, Expectation
from ..twin.search.conditions import model_for
from ..twin.search.methods import start
from ..twin.search.steps import Method, Outcome, Ties
from .circuit import Circuit
from .jobs import Jobs
from .light import START_MARGIN, check_light, has_light
from .record import Report
from .results import is_conclusive, locate, report_of
from .runner import Runner
from .schedule import KINDS, Schedule, is_disturbed
from .site import Site, fire
from .words import SwitchingError

EVENT_SEARCH_ENDED = "pv_twin_search_ended"
METHODS_OF = {"breakers": ("tree",), "matrix": ("dichotomy",), "ties": ("ties", "swarm")}
MIN_RECHECK_S = 3600.0
RESTARTS_PER_RECHECK = 300  # a recheck stops the inverter three times: 1 % of the time between


class Searches:
    def __init__(self, site: Site, jobs: Jobs) -> None:
        self._site = site
        self._jobs = jobs
        options, plant = site.coordinator.options, site.coordinator.plant
        self._schedule = Schedule(
            site.record, site.bridge.profile, options.search_time, bool(plant.bench_confirm_s)
        )
        self._is_starting = False
        self.runner: Runner | None = None
        self.due: float | None = None
        self.is_postponed = False

    async def async_start(self, method: str | None, asked: bool = True) -> None:
        """Returns once the search has begun, or raises with the reason why it cannot."""
        site = self._site
        methods = METHODS_OF[site.bridge.profile]
        by_swarm = "swarm" in methods and site.coordinator.options.tie_strategy == "swarm"
        method = method or ("swarm" if by_swarm else methods[0])
        if method not in methods:
            raise SwitchingError("wrong_method", method=method)
        if method == "dichotomy" and site.tracer is None:
            raise SwitchingError("needs_tracer")
        check_light(site.coordinator, site.array, START_MARGIN)
        expected = site.coordinator.monitor.arrays[site.array.key].expect(
            site.coordinator.sources.reading()
        )
        runner = await site.coordinator.hass.async_add_executor_job(
            self._runner, method, asked, expected
        )

        async def work(circuit: Circuit) -> None:
            self.runner = runner
            await runner.async_run(circuit)

        await self._jobs.async_start("searching", work, partial(self._end, runner, asked))

    @callback
    def on_reading(self, now: float, assessment: Assessment) -> None:
        site = self._site
        if not site.coordinator.options.switching_enabled:
            return
        faults = self._faults()
        times = (self._schedule.due(faults, now), site.record.ties_due)
        self.due = min((when for when in times if when is not None), default=None)
        self.is_postponed = False
        if self.due is None or now < self.due or self._jobs.activity or self._is_starting:
            return
        if not self._is_good_time(assessment, faults):
            self.is_postponed = True
            return
        self._schedule.started(faults, now)
        self._plan_recheck()
        site.records.async_save_soon()
        self._is_starting = True
        site.coordinator.config_entry.async_create_background_task(
            site.coordinator.hass, self._async_start_unasked(), "pv_twin search"
        )

    @callback
    def on_fault_event(self, event: FaultEvent) -> None:
        site = self._site
        if event.type == "reopened":
            self._schedule.relapsed(event.fault, time.time())
        elif event.type == "cleared" and self._schedule.searchable([event.fault]):
            site.withdraw("search")
            if site.record.ties_due is not None:
                site.record.ties_due = time.time()
        else:
            return
        site.records.async_save_soon()

    @callback
    def report_interruption(self) -> None:
        """The last run of Home Assistant ended in the middle of a job."""
        method = next(iter(METHODS_OF.get(self._site.bridge.profile, ())), "")
        self._announce(report_of(self._site, method, None, SwitchingError("restarted")), True)

    def _runner(self, method: str, asked: bool, expected: Expectation | None) -> Runner:
        site = self._site
        name: Method = "tree" if method == "tree" else "dichotomy"
        options: dict[str, Any] = {}
        if site.bridge.profile == "ties":
            name, options["patterns"] = "ties", "swarm" if method == "swarm" else "candidates"
            if not asked and site.bridge.closed_ties:
                options["kept"] = Ties(site.bridge.closed_ties)
        try:
            options["voltage_scale"] = _voltage_scale(site.array, expected)
            return Runner(site, method, start(site.array, name, **options))
        except InputError as error:
            raise SwitchingError("bad_array", cause=str(error)) from error

    async def _async_start_unasked(self) -> None:
        try:
            await self.async_start(None, asked=False)
        except SwitchingError as error:
            method = METHODS_OF[self._site.bridge.profile][0]
            self._announce(report_of(self._site, method, None, error), self._is_news(error.reason))
        finally:
            self._is_starting = False

    def _faults(self) -> list[Fault]:
        current = self._site.coordinator.monitor.log.current
        return self._schedule.searchable(f for f in current if f.array == self._site.array.key)

    def _is_good_time(self, assessment: Assessment, faults: list[Fault]) -> bool:
        site, state = self._site, self._site.bridge.state
        if state is None or state.phase != "normal" or site.coordinator.is_paused(site.array.key):
            return False
        if not has_light(site.coordinator, site.array, START_MARGIN):
            return False
        if site.bridge.profile == "ties":  # what ties gain shows only while the shade is there
            return assessment.state in KINDS["ties"] or (assessment.state == "ok" and not faults)
        return not is_disturbed(site.array, assessment, site.coordinator.monitor.log.current)

    def _plan_recheck(self) -> None:
        """Ties that the owner closed have no measured gain, and are left alone."""
        site = self._site
        wait_s = max(MIN_RECHECK_S, RESTARTS_PER_RECHECK * site.array.inverter.restart_s)
        site.record.ties_due = None if site.record.tie_gain is None else time.time() + wait_s

    def _end(self, runner: Runner, asked: bool, error: SwitchingError | None) -> None:
        site = self._site
        self.runner, outcome, faults = None, None if error else runner.outcome, self._faults()
        report = report_of(site, runner.method, outcome, error)
        if outcome and is_conclusive(outcome):
            self._conclude(outcome, faults)
        elif report.result == "stopped":
            self._schedule.concluded(faults, time.time())
        self._announce(report, self._should_tell(report, asked, faults))

    def _conclude(self, outcome: Outcome, faults: list[Fault]) -> None:
        site = self._site
        self._schedule.concluded(faults, time.time())
        site.record.tie_gain = outcome.gain if outcome.lasting else None
        self._plan_recheck()
        if outcome.located or outcome.groups or site.bridge.profile != "ties":
            locate(site.coordinator.monitor.log, faults, outcome)
        site.coordinator.async_flush()

    def _should_tell(self, report: Report, asked: bool, faults: list[Fault]) -> bool:
        """A fault's own notification names what was located, and a frozen bridge has its own."""
        if report.result == "stopped" or report.reason in ("current_flows", "shutdown"):
            return False
        if report.result == "aborted":
            return asked or self._is_news(report.reason)
        is_known = any(fault.notified and not fault.accepted for fault in faults)
        if report.result == "located" and is_known:
            return False
        return asked or self._site.bridge.profile != "ties"

    def _is_news(self, reason: str | None) -> bool:
        """An automatic search that fails as the last one did is not worth a second notice."""
        last = self._site.record.report
        return last is None or last.reason != reason or reason == "not_frozen"

    def _announce(self, report: Report, tell: bool) -> None:
        site = self._site
        site.record.report = report
        site.records.async_save_soon()
        if tell:
            title = "search_aborted" if report.result == "aborted" else "search_ended"
            site.tell("search", title, report.message, urgent=report.reason == "not_frozen")
        elif report.result == "located":
            site.withdraw("search")
        fire(site.coordinator, site.array, EVENT_SEARCH_ENDED, **report_data(report))
        site.coordinator.async_update_listeners()


def _voltage_scale(array: Array, expected: Expectation | None) -> float:
    """The array's calibrated voltage over its datasheet's."""
    if expected is None or expected.irradiance_w_m2 <= 0:
        return 1.0
    volts, _ = model_for(array).max_power_point(expected.irradiance_w_m2, expected.cell_c)
    return expected.voltage_v / (array.series * volts)


def report_data(report: Report) -> dict[str, Any]:
    return asdict(report) | {"located": [module._asdict() for module in report.located]}
