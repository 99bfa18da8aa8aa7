"""The monitor on real roofs, for docs/accuracy.md: `python -m benchmarks.roofs`."""

from __future__ import annotations

import argparse
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from statistics import mean, median
from zoneinfo import ZoneInfo

from benchmarks.roofs_data import OVERLAYS, Roof, feed, madrid, roofs
from benchmarks.roofs_labelled import labelled_rows
from benchmarks.roofs_overlay import Trial, trials
from twin.faults import DAY_S, Fault
from twin.learning.calibration import MATURE_DAYS
from twin.monitor import Monitor

YEARS = ("2014_daylight_15min", "sys1_winter_shade")
OUTAGE_W_M2, OUTAGE_A = 200.0, 0.06  # what the files themselves show of an outage
MIN_DAY_WH_PER_MODULE = 100.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=float, default=11.3, help="days between laid-over faults")
    every_days = parser.parse_args().every
    years = [roof for name in YEARS for roof in madrid(name)]
    silence(years + roofs("sandia_baseline/plant.yaml", "sandia_baseline/2015_11_11_1min.csv"))
    events()
    print("Labelled rows with the right state")
    for label, right in labelled_rows().items():
        print(f"  {label:14}{sum(right):4} of {len(right)}")
    energy(years)
    overlays(years, every_days)


def variants(roof: Roof) -> Iterator[tuple[str, Roof]]:
    yield "light sensor", roof
    if roof.array.tilt is not None:
        yield "air only", roof.without_light()


def history(roof: Roof) -> list[Fault]:
    monitor = Monitor(roof.plant)
    feed(monitor, roof.readings)
    return monitor.log.history


def idle_in_sun(roof: Roof) -> list[float]:
    """The times at which the file has light but no current."""
    light, current = roof.array.sensors.irradiance or "", roof.array.current or ""
    return [
        time
        for time, values in roof.readings
        if values.get(light, 0) > OUTAGE_W_M2 and values.get(current, 1) < OUTAGE_A
    ]


def silence(healthy: list[Roof]) -> None:
    print("Notifications on roofs with no known fault (false, real outages)")
    for roof in healthy:
        idle = idle_in_sun(roof)
        for label, variant in variants(roof):
            told = [fault for fault in history(variant) if fault.notified]
            real = sum(
                f.kind == "no_output" and sum(f.start <= t <= f.confirmed for t in idle) >= 4
                for f in told
            )
            print(f"  {roof.name:28}{label:14}{len(told) - real:3}{real:3}")


def events() -> None:
    print("Real events (kind, start, hours until confirmed, notified)")
    wanted = [
        ("no_output", madrid("sys3_outage")),
        ("sensor", madrid("sys2_broken_sensor")),
        ("snow", madrid("2021_01_snowstorm_5min")),
        ("snow", roofs("snow_utility/plant.yaml", "snow_utility/snow_15min.csv")),
    ]
    for kind, group in wanted:
        for roof in group:
            zone = ZoneInfo(roof.plant.time_zone)
            for label, variant in variants(roof):
                found = [
                    f"{f.kind} {datetime.fromtimestamp(f.start, zone):%Y-%m-%d %H:%M} "
                    f"{(f.confirmed - f.start) / 3600:.1f} {f.notified}"
                    for f in history(variant)
                    if f.notified or f.kind == kind == "snow"
                ]
                print(f"  {roof.name:30}{label:14}{'; '.join(found) or 'nothing'}")


def daily_errors(roof: Roof) -> list[float]:
    """Expected over measured energy, on days after the first two weeks that had no outage.
    Each day is predicted from the days before it alone."""
    days: dict[int, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for (time, _), found in zip(
        roof.readings, feed(Monitor(roof.plant), roof.readings), strict=True
    ):
        if found.power_w is not None and found.expected_power_w is not None:
            sums = days[int(time // DAY_S)]
            sums[0] += found.expected_power_w
            sums[1] += found.power_w
    outages = {int(time // DAY_S) for time in idle_in_sun(roof)[::2]}
    step_h = median(b.time - a.time for a, b in zip(roof.readings, roof.readings[1:], strict=False))
    least = MIN_DAY_WH_PER_MODULE * roof.array.series * 3600 / step_h
    return [
        abs(expected / measured - 1)
        for day, (expected, measured) in list(days.items())[MATURE_DAYS:]
        if day not in outages and measured > least
    ]


def energy(years: list[Roof]) -> None:
    print("Mean error of the expected daily energy (days, physics, NARX)")
    for roof in years:
        physics = daily_errors(roof)
        narx = daily_errors(roof.changed(replace(roof.array, predictor="narx")))
        print(f"  {roof.name:28}{len(physics):4}{mean(physics):8.2%}{mean(narx):8.2%}")


def overlays(years: list[Roof], every_days: float) -> None:
    print("Laid-over faults (trials, right and in time, late, misnamed, missed, median days)")
    results: dict[tuple[str, str, str], list[Trial]] = defaultdict(list)
    for roof in years:
        for label, variant in variants(roof):
            for trial in trials(variant, every_days):
                results[roof.name.split()[0], label, trial.fault].append(trial)
    for (name, label, fault), found in results.items():
        good = sum(trial.right and trial.on_time for trial in found)
        late = sum(trial.right and not trial.on_time for trial in found)
        delays = [trial.days for trial in found if trial.days is not None]
        missed = len(found) - len(delays)
        print(
            f"  {name:21}{label:14}{fault:12}<= {OVERLAYS[fault].target_days:2} d{len(found):4}"
            f"{good:4}{late:3}{len(delays) - good - late:3}{missed:3}{median(delays):6.1f}"
        )


if __name__ == "__main__":
    main()
