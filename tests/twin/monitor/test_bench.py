"""Test-bench mode: a state that lasts is a fault, at any hour."""

from dataclasses import replace

import pandas as pd

from tests.twin.monitor.roof import SHEET, Run, plant


def bench(*spells):
    """Seconds and the share of the voltage, at midnight in rated conditions."""
    shares = [share for seconds, share in spells for _ in range(seconds)]
    frame = pd.DataFrame({"v": [10 * SHEET["vmp"] * share for share in shares]})
    frame = frame.assign(time=1_750_028_400.0 + frame.index, i=SHEET["imp"], poa=1000, back=22)
    sensors = {"irradiance": "poa", "module_temperature": "back"}
    return Run(frame, replace(plant(sensors), bench_confirm_s=10))


def test_a_lasting_state_is_notified_and_cleared():
    [fault] = bench((5, 1), (15, 0.9), (15, 1)).notified
    assert (fault.kind, fault.modules_lost) == ("lost_modules", 1)
    assert (fault.confirmed - fault.start, fault.end - fault.start) == (10, 15)


def test_a_passing_state_is_not():
    assert bench((5, 1), (8, 0.9), (15, 1)).faults == []
