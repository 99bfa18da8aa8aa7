"""The usual home: two strings that face different ways, and no sensor but the inverter's."""

import pytest

from .home import EAST, PHONE
from .roof import START, Roof

FIRST = EAST | {"azimuth": 90}
SECOND = EAST | {"azimuth": 270, "voltage": "sensor.volts_2", "current": "sensor.amps_2"}
HEALTHY_DAYS, DAYS = 10, 15


async def test_a_tenth_of_one_strings_current_rings_once_with_its_cost(home):
    await home.set_up({"East": FIRST, "West": SECOND}, sensors={}, notify_targets=[PHONE])
    roof = Roof(home, DAYS, (), "60min", {}, [{"name": "west", **SECOND}], **FIRST)
    roof.skip_nights()
    lost_kwh = 0.0
    for time, values in roof.readings:
        if time > START.timestamp() + HEALTHY_DAYS * 86400:
            lost_kwh += 0.1 * values["sensor.volts_2"] * values["sensor.amps_2"] / 1000
            values["sensor.amps_2"] *= 0.9

    await roof.play(beats=False)
    await home.wait(300)

    [ring] = home.rings
    assert ring["title"].startswith("West")
    assert home.state("sensor.west_status") == "low_current"
    assert float(home.state("sensor.west_lost_energy")) == pytest.approx(lost_kwh, rel=0.3)
    assert float(home.state("sensor.east_lost_energy")) == 0
