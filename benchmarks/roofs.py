"""The monitor on real roofs, for docs/accuracy.md: `python -m benchmarks.roofs PART [SITE...]`."""

from __future__ import annotations

import argparse
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from statistics import median

import numpy as np

from benchmarks import overlays, truth
from benchmarks.labelled import labelled_rows
from benchmarks.sites import SITES, Site, feed
from benchmarks.unseen import unseen_sites
from twin.faults import Fault
from twin.learning.learner import MATURE_DAYS
from twin.monitor import Monitor
from twin.numbers import DAY_S
from twin.plant import Plant

LEAST_DAY = 0.2  # of the median day's energy


def main() -> None:
    parts = {
        "notifications": notifications,
        "alone": alone,
        "pairs": pairs,
        "overlays": laid_over,
        "energy": energy,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=[*parts, "labelled"])
    parser.add_argument("sites", nargs="*", metavar="SITE", help="default: all")
    parser.add_argument("--trials", type=int, default=24, help="dates for faults at each site")
    parser.add_argument("--unseen", action="store_true", help="the sites that are held out")
    options = parser.parse_args()
    if options.part == "labelled":
        for label, right in labelled_rows().items():
            print(f"{label:14}{sum(right):4} of {len(right)}")
        return
    for site in unseen_sites() if options.unseen else SITES:
        if site.name in options.sites or not options.sites:
            parts[options.part](site, options.trials)


def variants(site: Site) -> Iterator[tuple[str, Plant]]:
    yield "no light sensor", site.plant
    if site.light:
        yield "with light", site.lit_plant


def notifications(site: Site, _: int) -> None:
    """What was told, what of it is false, and how much of the real loss it covers."""
    for label, plant in variants(site):
        monitor = feed(Monitor(plant), site.table)
        history = monitor.log.history
        told = [fault for fault in history if fault.notified]
        false = [fault for fault in told if not truth.is_true(site, plant, fault)]
        lost_wh, told_wh = truth.lost_and_told_wh(site, plant, history)
        print(
            f"{site.name}, {label}: {truth.healthy_years(site, plant):.1f} array-years, "
            f"{len(told)} notifications, {len(false)} false; {lost_wh / 1000:.0f} kWh lost, "
            f"{told_wh / 1000:.0f} told",
            flush=True,
        )
        for fault in told:
            long = (fault.end or np.inf) - fault.start > DAY_S
            if fault in false or long:
                print(f"  {'FALSE' if fault in false else 'true':6}{_line(site, fault)}")


def alone(site: Site, _: int) -> None:
    """The false notifications of each array without the neighbours that vouch for it."""
    arrays = site.plant.arrays
    _false_among(site, [(array.key,) for array in arrays if len(arrays) > 1])


def pairs(site: Site, _: int) -> None:
    """Likewise for the first array with each other one, where no third can settle a doubt."""
    first, *others = site.plant.arrays
    _false_among(site, [(first.key, other.key) for other in others if len(others) > 1])


def _false_among(site: Site, groups: list[tuple[str, ...]]) -> None:
    whole, table = overlays.of_ten(site.plant, site.table)
    for keys in groups:
        plant = replace(whole, arrays=tuple(map(whole.array, keys)))
        years = truth.healthy_years(site, plant)
        print(f"{site.name}, {' and '.join(keys)}: {years:.1f} array-years", flush=True)
        for fault in feed(Monitor(plant), table).log.history:
            if fault.notified and not truth.is_true(site, plant, fault):
                print(f"  FALSE {_line(site, fault)}")


def laid_over(site: Site, count: int) -> None:
    """How simulated faults are told, and how well their cost is known."""
    times = site.table.times
    every_days = max((times[-1] - times[0]) / DAY_S // count, 5) + overlays.ODD_HOURS
    found: dict[str, list[overlays.Trial]] = defaultdict(list)
    for trial in overlays.trials(site, every_days):
        found[trial.overlay.name].append(trial)
    for name, trials in found.items():
        outcomes = Counter(trial.outcome for trial in trials)
        named = [trial for trial in trials if trial.is_named]
        days = [(trial.told[0].confirmed - trial.start) / DAY_S for trial in named]
        errors = [abs((t.told[0].energy_lost_wh or 0) / t.lost_wh - 1) for t in named]
        print(
            f"{site.name}, {name}: {len(trials)} trials, {dict(outcomes)}, median "
            f"{median(days or [np.nan]):.1f} days, cost off by {median(errors or [np.nan]):.0%}",
            flush=True,
        )


def energy(site: Site, _: int) -> None:
    """The error of each day's expected energy in the second year, from earlier days alone."""
    if not site.light or site.table.times[-1] - site.table.times[0] < 730 * DAY_S:
        return
    start = site.table.times[0] + 365 * DAY_S
    table = site.table.between(start, start + 365 * DAY_S)
    for array in site.lit_plant.arrays:
        errors = []
        for predictor in ("physics", "narx"):
            plant = replace(site.lit_plant, arrays=(replace(array, predictor=predictor),))
            monitor, days = Monitor(plant), []
            for day in range(365):
                feed(monitor, table.between(start + day * DAY_S, start + (day + 1) * DAY_S))
                totals = monitor.arrays[array.key].energy
                days.append((totals.expected_wh, totals.measured_wh))
            expected, measured = np.diff(days, axis=0)[MATURE_DAYS:].T
            fair = measured > LEAST_DAY * np.median(measured)
            errors.append(f"{predictor} {np.abs(expected[fair] / measured[fair] - 1).mean():.2%}")
        print(f"{site.name}, {array.key}: {', '.join(errors)}", flush=True)


def _line(site: Site, fault: Fault) -> str:
    times = (fault.start, fault.confirmed, fault.end)
    dates = ", ".join(site.date(time) if time else "open" for time in times)
    cost = f"{(fault.energy_lost_wh or 0) / 1000:.0f} kWh"
    return f"{fault.array} {fault.kind} {fault.cause} {fault.subject}: {dates}; {cost}"


if __name__ == "__main__":
    main()
