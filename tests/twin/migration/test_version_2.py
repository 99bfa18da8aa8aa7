"""Version 2 learned against another cloudless sky. It must hold against the present one."""

from copy import deepcopy

import numpy as np
import pytest

from tests.twin.monitor.roof import Quick, Run
from twin.monitor import Monitor

from .winter_homes import PLANTS, UPGRADE, stored, weather

pytestmark = pytest.mark.parametrize("name", PLANTS)


def upgraded(name, frame):
    run = Run(frame[:1], PLANTS[name])
    run.monitor, run.assessments = Monitor(run.plant, stored(name)), []
    return run.feed(frame[frame.day >= UPGRADE])


def test_all_but_the_output_against_the_sky_is_unchanged(name):
    old = stored(name)
    given = deepcopy(old)
    new = Monitor(PLANTS[name], given).dump()
    assert (given, new["faults"]) == (old, old["faults"])
    for key, array in old["arrays"].items():
        before, after = array["state"], new["arrays"][key]["state"]
        assert after["books"] == before["books"]
        assert after["learned"]["voltage"]["tracks"] == before["learned"]["voltage"]["tracks"]


def test_the_levels_are_those_of_a_monitor_that_knew_the_present_sky_all_along(name):
    frame = weather()
    fresh = Quick(frame[frame.day < UPGRADE], PLANTS[name]).monitor
    tracks = (
        monitor.arrays["roof"].steps.learner.output.memory.tracks["clear_sky"]
        for monitor in (fresh, Monitor(PLANTS[name], stored(name)))
    )
    expected, moved = (np.quantile(track.bands[-1][-10:], 0.7) for track in tracks)
    assert moved == pytest.approx(expected, abs=0.02)


def test_the_upgrade_is_no_loss(name):
    frame = weather()
    run, after = upgraded(name, frame), frame[frame.day >= UPGRADE]
    assert run.told == []
    sunny = ((after.day < UPGRADE + 4) & (after.beam > 0.5)).to_numpy()
    ratios = (after.v * after.i).to_numpy()[sunny] / run.expected_w[sunny]
    assert np.median(ratios) == pytest.approx(1, abs=0.05)


def test_a_loss_from_the_moment_of_the_upgrade_is_told(name):
    frame = weather()
    frame.loc[frame.day > UPGRADE, "i"] *= 0.7
    [fault] = upgraded(name, frame).notified
    assert (fault.array, fault.loss_fraction) == ("roof", pytest.approx(0.3, abs=0.06))
