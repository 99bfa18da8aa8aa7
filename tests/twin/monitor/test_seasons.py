"""The season moves a lone array's level. That is no loss, and must hide none."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from tests.twin.monitor.roof import Quick, plant, roof
from twin.light.sky import Habit, sky_at
from twin.light.source import Faces
from twin.plant import Location


@pytest.mark.parametrize(
    "place",
    [(52.5, 13.4), (41.9, 12.5), (41.9, -87.6), (-34.9, 138.6)],
    ids=["Berlin", "Rome", "Chicago", "Adelaide"],
)
def test_the_cloudless_sky_on_a_steep_roof_has_the_seasons_of_pvlibs_climatology(place):
    latitude, longitude = place
    noons = pd.date_range("2025-01-15 12:00", periods=12, freq="30D", tz="UTC")
    noons -= pd.Timedelta(hours=longitude / 15)
    site, face = pvlib.location.Location(*place, altitude=100), (45, 180 * (latitude > 0))
    sun, sky = site.get_solarposition(noons), site.get_clearsky(noons)
    space = pvlib.irradiance.get_extra_radiation(noons)
    expected = pvlib.irradiance.get_total_irradiance(
        *face, sun.zenith, sun.azimuth, sky.dni, sky.ghi, sky.dhi, space, model="perez"
    ).poa_global.to_numpy()
    skies = (sky_at(noon.timestamp(), Location(*place), Habit()) for noon in noons)
    ratios = np.array([Faces(face[0], face[1:]).clear(each) for each in skies]) / expected
    assert ratios.max() / ratios.min() < 1.1


def facing_away():
    """Entered as facing south, so it seems to lose half by winter and to regain it in spring."""
    frame = roof(215, "2025-09-10", 3600, tilt=15, azimuth=20, latitude=35)
    broken_cloud = np.random.default_rng(0).uniform(0.4, 1, len(frame))
    return frame.assign(i=frame.i * np.where(frame.day % 3 < 2, broken_cloud, 1))


def test_a_roof_that_was_entered_facing_the_wrong_way_has_no_fault_from_autumn_to_spring():
    assert Quick(facing_away(), plant({}, 35, tilt=15)).told == []


def test_a_loss_shows_though_the_spring_gives_back_as_much():
    frame = facing_away()
    frame.loc[frame.day > 165, "i"] *= 0.8
    run = Quick(frame, plant({}, 35, tilt=15))
    [fault] = run.notified
    assert (fault.kind, fault.loss_fraction) == ("low_current", pytest.approx(0.2, abs=0.05))
    assert fault.end is None
    assert 165 < run.day_of(fault.confirmed) < 165 + 21


@pytest.mark.parametrize("onset", [150, 158])
def test_the_springs_gain_mends_no_fault(onset):
    frame = facing_away()
    frame.loc[frame.day > onset, "i"] *= 0.8
    run = Quick(frame, plant({}, 35, tilt=15))
    assert [fault.end for fault in run.notified] == [None]
    assert "cleared" not in [event.type for event in run.events if event.fault.notified]
