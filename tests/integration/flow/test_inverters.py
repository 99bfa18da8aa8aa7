"""The names are those that each inverter's integration gives its sensors."""

from unittest.mock import patch

import pytest
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from .owner import ROOF, inverter_with

DISABLED = {"disabled_by": er.RegistryEntryDisabler.INTEGRATION}


@pytest.mark.parametrize(
    ("voltage", "current", "labels"),
    [
        pytest.param("PV Voltage {}", "PV Current {}", "AB", id="sma"),
        pytest.param("PV {} Voltage", "PV {} Current", "12", id="huawei"),
        pytest.param("PV{} Voltage", "PV{} Current", "12", id="goodwe and deye"),
        pytest.param("DC Voltage PV{}", "DC Current PV{}", "12", id="solis cloud"),
        pytest.param("DC Voltage {}", "DC Current {}", "12", id="solis modbus"),
        pytest.param("DC{} Voltage", "DC{} Current", "12", id="kostal"),
        pytest.param("MPPT{} Spannung", "MPPT{} Strom", "12", id="german"),
        pytest.param("vpv{}", "ipv{}", ["9", "10"], id="register names"),
    ],
)
async def test_each_array_is_offered_the_next_free_input(owner, voltage, current, labels):
    device, inputs = inverter_with(owner, voltage, current, labels)
    dialog = await owner.open()
    assert dialog.shown == {"inverter": device.id}
    await dialog.submit()
    assert inputs[0].items() <= dialog.shown.items()
    await dialog.submit(name="East", panels=8, watts=400)
    await (await (await dialog.submit()).choose("another")).submit()
    assert inputs[1].items() <= dialog.shown.items()
    await dialog.submit(name="West", panels=6, watts=400)
    await dialog.choose("another")
    assert dialog.shown == {}
    assert (await dialog.submit(inverter=device.id)).step == "method"


async def test_fronius_leaves_its_first_input_unnumbered_and_its_battery_looks_alike(owner):
    fronius = owner.has_integration("fronius")
    storage, symo = owner.has_device(fronius, "BYD HVS"), owner.has_device(fronius, "Symo")
    owner.has_sensor(fronius, storage, "battery", "State of charge")
    sensors = {
        (device.name, quantity, suffix): owner.has_sensor(
            fronius, device, quantity, f"DC {quantity}", f"{device.name}77-{quantity}_dc{suffix}"
        )
        for device, suffix in ((storage, ""), (symo, "_2"), (symo, ""))
        for quantity in ("voltage", "current")
    }
    dialog = await owner.open()
    assert dialog.shown == {"inverter": symo.id}
    await dialog.submit()
    assert dialog.shown["voltage"] == sensors["Symo", "voltage", ""]
    assert dialog.shown["current"] == sensors["Symo", "current", ""]


async def test_of_two_sensors_for_one_input_the_enabled_one_is_proposed(owner):
    fronius = owner.has_integration("fronius")
    symo = owner.has_device(fronius, "Symo")
    for kind in ("voltage", "current"):
        owner.has_sensor(fronius, symo, kind, f"MPPT 1 DC {kind}", **DISABLED)
        enabled = owner.has_sensor(fronius, symo, kind, f"DC {kind}")
    assert (await (await owner.open()).submit()).shown["current"] == enabled


async def test_disabled_sensors_of_a_child_device_are_enabled_after_asking(owner, hass):
    fronius = owner.has_integration("fronius")
    inverter = owner.has_device(fronius, "Gen24")
    tracker = dr.async_get(hass).async_get_or_create_child(
        config_entry_id=fronius.entry_id,
        identifiers={("fronius", "mppt-1")},
        parent_device_id=inverter.id,
        name="MPPT 1",
    )
    sensors = {
        kind: owner.has_sensor(
            fronius, tracker, kind, f"DC {kind}", f"77-modbus-mppt_1_{kind}_dc", **DISABLED
        )
        for kind in ("voltage", "current")
    }
    dialog = await owner.open()
    assert dialog.shown == {"inverter": inverter.id}
    await dialog.submit()
    assert sensors["voltage"] in dialog.text
    assert er.async_get(hass).async_get(sensors["voltage"]).disabled
    with patch.object(hass.config_entries, "async_reload") as reload:
        await dialog.submit()
    reload.assert_awaited_once_with(fronius.entry_id)
    assert not any(er.async_get(hass).async_get(sensor).disabled for sensor in sensors.values())
    assert sensors.items() <= dialog.shown.items()


async def test_an_input_without_panels_is_passed_over_by_day(owner, hass):
    _, (empty, connected) = inverter_with(owner, "PV{} Voltage", "PV{} Current")
    hass.states.async_set(empty["voltage"], 1.2, {"unit_of_measurement": "V"})
    hass.states.async_set(connected["voltage"], 310, {"unit_of_measurement": "V"})
    dialog = await (await owner.open()).submit()
    assert connected.items() <= dialog.shown.items()


async def test_an_inverter_with_only_its_power_is_watched_by_that(owner):
    integration = owner.has_integration("inverter")
    device = owner.has_device(integration, "Balcony")
    power = owner.has_sensor(integration, device, "power", "PV Power")
    dialog = await (await owner.open()).submit()
    await (await dialog.submit(name="Balcony", panels=2, watts=400)).submit()
    assert "DC voltage" in dialog.text
    await dialog.choose("finish")
    assert (owner.arrays[0].power, owner.arrays[0].voltage) == (power, None)


async def test_a_meter_is_not_taken_for_an_inverter(owner):
    integration = owner.has_integration("shelly")
    plug = owner.has_device(integration, "Plug")
    for quantity in ("voltage", "current", "power"):
        owner.has_sensor(integration, plug, quantity, quantity, f"DC:12:34:56:78:90-{quantity}")
    dialog = await owner.open()
    assert dialog.shown == {}
    await (await dialog.submit(inverter=plug.id)).choose("string")
    assert "voltage" not in dialog.shown


async def test_a_grid_sensor_is_questioned_once(owner):
    dialog = await owner.open_form()
    assert (await dialog.submit(**ROOF | {"voltage": "sensor.grid_voltage"})).error == "not_dc"
    assert (await dialog.submit()).step == "home"
