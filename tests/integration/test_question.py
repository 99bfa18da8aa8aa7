"""An inverter that stops every afternoon, with and without a source that says why."""

import pytest
from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.setup import async_setup_component

from .flow.owner import STRINGS, Dialog
from .home import NOON, PHONE
from .roof import START, Roof

ACCOUNT = (
    "produced_energy",
    "energy_lost_to_shade",
    "energy_lost_to_snow",
    "energy_held_back",
    "energy_lost_to_dirt",
    "energy_lost_to_faults",
    "unexplained_energy",
)


def kwh(home, name):
    return float(home.state(f"sensor.east_{name}"))


async def stop_in_the_afternoons(home, days, source=None, unit=None, usual=None, limited=None):
    """Daylight only, and hourly, which keeps it quick."""
    roof = Roof(home, days, step="60min", sensors={})
    roof.skip_nights()
    roof.units |= {source: unit} if source else {}
    for time, values in roof.readings:
        is_stopped = 12 <= (time - START.timestamp()) / 3600 % 24 < 16
        values[source] = limited if is_stopped else usual
        if is_stopped:
            values |= {"sensor.amps": 0.0, "sensor.volts": 1.18 * values["sensor.volts"]}
    await roof.play(beats=False)
    await home.wait(300)


@pytest.fixture
async def asked(home):
    await home.set_up(sensors={}, notify_targets=[PHONE])
    log, now = home.coordinator.monitor.log, NOON.timestamp()
    log.notify(log.open("east", "no_output", now, now, "limit", cause="maybe_intended"), now)
    home.coordinator.async_flush()
    await home.hass.async_block_till_done()


async def press(home, label):
    (button,) = (each for each in home.rings[0]["data"]["actions"] if each["title"] == label)
    home.hass.bus.async_fire("mobile_app_notification_action", {"action": button["action"]})
    await home.hass.async_block_till_done()


async def test_the_owner_is_asked_once_and_the_answer_outlives_a_restart(home):
    await home.set_up(sensors={}, notify_targets=[PHONE])
    await stop_in_the_afternoons(home, 4)
    assert [ring["title"] for ring in home.rings] == ["Does East stop on purpose?"]
    assert home.state("sensor.east_status") == "checking"
    assert home.events[-1].data["question"]
    await press(home, "Yes, on purpose")
    assert (home.notifications, home.issues) == ([], [])
    assert home.state("binary_sensor.east_problem") == "off"
    await home.restart()
    assert home.coordinator.monitor.stops_are_intended is True


@pytest.mark.parametrize(
    ("role", "source"),
    [
        ("battery_soc", ("sensor.charge", "%", 60, 100)),
        ("export_price", ("sensor.price", "EUR/kWh", 0.08, -0.02)),
        ("curtailed", ("binary_sensor.limit", None, "off", "on")),
    ],
)
async def test_a_declared_limit_is_booked_as_held_back_and_the_account_adds_up(home, role, source):
    await home.set_up(sensors={role: source[0]}, notify_targets=[PHONE])
    await stop_in_the_afternoons(home, 2, *source)
    assert not home.rings
    assert kwh(home, "produced_energy") > 10
    assert 0.2 < kwh(home, "energy_held_back") / kwh(home, "produced_energy") < 1.2
    assert kwh(home, "lost_energy") == 0
    total = sum(kwh(home, name) for name in ACCOUNT)
    assert total == pytest.approx(kwh(home, "potential_energy"), abs=0.01)
    rest = home.hass.states.get("sensor.east_unexplained_energy")
    assert rest.attributes["state_class"] == "total"
    await home.restart()
    assert home.state(rest.entity_id) == rest.state


async def test_stops_that_are_not_intended_become_a_fault_without_ringing_again(home, asked):
    await press(home, "No, it is a fault")
    assert [each["title"] for each in home.notifications] == ["East keeps stopping"]
    assert (len(home.rings), home.issues) == (1, [])
    assert home.state("sensor.east_status") == "no_output"


async def test_with_no_phone_a_repair_asks_and_the_options_change_the_answer(home, hass, asked):
    assert "Settings, Repairs" in home.notifications[0]["message"]
    assert await async_setup_component(hass, "repairs", {})
    (issue,), flows = home.issues, repairs_flow_manager(hass)
    result = await flows.async_init("pv_twin", context={"issue_id": issue.issue_id})
    await Dialog(flows, result, STRINGS["issues"]["question"]["fix_flow"]).choose("intended")
    assert (home.notifications, home.issues) == ([], [])

    flows = hass.config_entries.options
    dialog = Dialog(flows, await flows.async_init(home.entry_id), STRINGS["options"])
    assert dialog.shown["stops"] == "intended"
    await dialog.submit(stops="not_intended")
    await hass.async_block_till_done(wait_background_tasks=True)
    assert home.coordinator.monitor.stops_are_intended is False
