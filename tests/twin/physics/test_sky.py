import numpy as np
import pandas as pd
import pytest
from pvlib import clearsky, irradiance, solarposition

from twin.physics import sky
from twin.plant import Location

SUNS = [
    sky.Sun(elevation, azimuth) for elevation in (5.0, 25.0, 70.0) for azimuth in (60, 180, 290)
]


@pytest.mark.parametrize("place", [(40.4, -3.7), (-33.9, 151.2), (69.6, 18.9), (0.0, -179.0)])
def test_the_sun_is_within_two_hundredths_of_a_degree_of_pvlibs(place):
    times = pd.date_range("2005-01-01", "2045-01-01", periods=500, tz="UTC")
    expected = solarposition.spa_python(times, *place)
    ours = np.array([sky.sun_position(time.timestamp(), Location(*place)) for time in times])
    apart = irradiance.aoi(90 - ours[:, 0], ours[:, 1], expected.zenith, expected.azimuth)
    assert apart.max() < 0.02


@pytest.mark.parametrize("sun", SUNS)
def test_incidence_and_clear_sky_agree_with_pvlib(sun):
    zenith = 90 - sun.elevation_deg
    assert sky.incidence_cosine(sun, 35, 120) == pytest.approx(
        irradiance.aoi_projection(35, 120, zenith, sun.azimuth_deg)
    )
    assert sky.clear_sky_w_m2(sun) == pytest.approx(clearsky.haurwitz(pd.Series([zenith])).ghi[0])


@pytest.mark.parametrize("sun", SUNS)
@pytest.mark.parametrize("clearness", [0.1, 0.5, 0.85])
def test_transposition_agrees_with_pvlibs_erbs_and_hay_davies(sun, clearness):
    zenith, day = 90 - sun.elevation_deg, 94  # the Earth is at its mean distance
    flat = clearness * 1366.1 * np.cos(np.radians(zenith))
    split = irradiance.erbs(flat, zenith, day)
    expected = irradiance.get_total_irradiance(
        *(35, 120, zenith, sun.azimuth_deg, split["dni"], flat, split["dhi"]),
        dni_extra=1366.1,
        albedo=0.2,
        model="haydavies",
    )
    assert sky.in_plane_w_m2(flat, sun, 35, 120) == pytest.approx(expected["poa_global"], rel=3e-3)


def test_a_bright_reading_with_the_sun_on_the_horizon_is_not_blown_up():
    assert sky.in_plane_w_m2(100, sky.Sun(0.5, 90), 60, 90) < 100
    assert sky.clear_sky_w_m2(sky.Sun(-1, 90)) == sky.in_plane_w_m2(-3, SUNS[0], 30, 180) == 0
