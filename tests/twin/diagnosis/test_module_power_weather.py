"""A sample of `benchmarks/module_power.py`: simulated modules under measured weather."""

import pytest

from benchmarks import module_power as bench
from tests.shared_data import shared


@pytest.fixture(scope="module")
def year():
    weather = bench.load_weather(shared("upm_madrid/sys1_winter_shade.csv"))
    return bench.Weather(*(values[::6] for values in weather))


@pytest.mark.parametrize(
    ("name", "first_day"),
    [("one face", 0), ("east, south, west", 180), ("lone modules", 183)],
)
def test_a_healthy_quarter_notifies_nothing(year, name, first_day):
    weather, roof = year.days(first_day, bench.QUARTER_DAYS), bench.ROOFS[name]
    watts = bench.reported(weather.times, bench.module_powers(weather, roof, 1), roof, 1)
    assert bench.notified(weather.times, watts) == []


@pytest.mark.parametrize("fault", bench.FAULTS)
@pytest.mark.parametrize(
    ("name", "first_day"), [("one face", 285), ("east, south, west", 30), ("clipping at 70 %", 100)]
)
def test_a_fault_is_named_once_and_in_time(year, name, first_day, fault):
    left, days = bench.FAULTS[fault]
    weather = year.days(first_day, bench.LEARN_DAYS + 10)
    assert bench.days_to_name(weather, bench.ROOFS[name], left, seed=first_day) <= days
