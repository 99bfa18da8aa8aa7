"""What holds for every set of sensors. `PV_TWIN_SEEDS=200` draws that many homes, and
`PV_TWIN_SEEDS=17:18` only the one with that seed."""

import os

import pytest

from tests.twin.monitor.homes import STEP, draw, watch

HARD = {
    108: "veiled days",
    2023: "another roof's thermometer",
    4145: "asked of trips",
    4225: "an odd first day",
    7182: "a neighbour that is curtailed from the start",
    7272: "a neighbour that clips",
    8091: "a light sensor that is known from one day",
    8132: "a band of light that is known from one shaded day",
    8272: "a first overcast beside a shaded neighbour",
    20281: "a failed sensor that one array takes for mended",
    30365: "trips that raise a question on the other array first",
    50426: "the first overcast days, after four in which both arrays clipped",
}
SEEDS = (
    range(*map(int, os.environ["PV_TWIN_SEEDS"].split(":")))
    if "PV_TWIN_SEEDS" in os.environ
    else (*range(4), *HARD)
)
STOPS = ("dead string", "inverter off", "trips")
BLAMES_A_PANEL = {"lost_modules", "series_resistance", "open_string", "low_current", "weak_module"}
WITHIN_DAYS = {"dead string": 1, "inverter off": 1, "trips": 7}
LASTING_DAYS = 18
LATER_DAYS = 5  # a sensor that contradicts the array is heard out for this long

pytestmark = pytest.mark.parametrize("home", [draw(seed) for seed in SEEDS], ids=lambda h: h.seed)


def alarms(run):
    return [fault for fault in run.notified if fault.kind != "sensor"]


def days_to_tell(home, run):
    days = [run.day_of(fault.confirmed) - home.onset for fault in alarms(run)]
    return min((each for each in days if each > 0), default=float("inf"))


def is_beyond_the_lights_error(home):
    """A fifth of the power can hide in the weather, where there is nothing else to go by."""
    return home.fault != "none" and (home.fault, home.sources) != ("two modules", "AC power")


def test_no_loss_is_silent(home):
    run = watch(home)
    if is_beyond_the_lights_error(home):
        assert days_to_tell(home, run) <= WITHIN_DAYS.get(home.fault, LASTING_DAYS), home
        assert run.array.energy.lost_wh > 0 or alarms(run)[0].is_question, home
    elif home.fault == "none":
        assert alarms(run) == [], home


def test_a_panel_is_blamed_only_for_its_own_fault(home):
    run = watch(home)
    blamed = [fault for fault in run.notified if fault.kind in BLAMES_A_PANEL]
    if home.fault in ("none", *STOPS):
        assert blamed == [], home
    for fault in blamed:
        assert (fault.array, run.day_of(fault.confirmed) > home.onset) == ("roof", True), home


def test_a_sensor_added_never_makes_it_worse_even_when_it_fails(home):
    full, bare = watch(home), watch(home, False) if home.extras else watch(home)
    later_days = {"dead string": 0.5, "inverter off": 0.5, "trips": 1.5}.get(home.fault, LATER_DAYS)
    assert len(alarms(full)) <= max(len(alarms(bare)), home.fault != "none"), home
    if is_beyond_the_lights_error(home):
        assert days_to_tell(home, full) <= days_to_tell(home, bare) + later_days, home


def test_one_cause_is_one_notification(home):
    run = watch(home)
    sensors = [fault.subject for fault in run.notified if fault.kind == "sensor"]
    assert len(alarms(run)) <= (home.fault != "none"), home
    assert sensors in ([], [home.failed] * (home.failure != "none")), home


def test_it_never_goes_blind_in_silence(home):
    run = watch(home)
    assert run.progress == sorted(run.progress), home
    assert run.progress[-1] == 1, home
    assert run.array.account.produced == pytest.approx(run.frame.p.sum() * STEP / 3600, rel=0.02)
    if home.failure == "absent":
        assert home.failed in [fault.subject for fault in run.notified], home
