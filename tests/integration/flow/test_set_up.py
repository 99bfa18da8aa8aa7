import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from custom_components.pv_twin import config

from .owner import DATASHEET, ROOF

WEST = {"name": "West roof", "current": "sensor.west_amps"}


async def test_a_panel_count_and_watts_are_enough(owner):
    await owner.set_up()
    (array,) = owner.arrays
    assert (array.name, array.series, array.tilt, array.azimuths) == ("East roof", 8, 30, (180,))
    assert array.module.estimated
    assert array.module.vmp * array.module.imp == pytest.approx(330, abs=1)
    assert array.sensors.air_temperature == "weather.home"
    options = config.options_of(owner.entry)
    assert not options.switching_enabled
    assert not options.isolation_enabled


@pytest.mark.parametrize(
    ("answers", "azimuths"),
    [
        ({"direction": "n"}, (0,)),
        ({"direction": "wsw"}, (247.5,)),
        ({"direction": "e", "second_direction": "w"}, (90, 270)),
    ],
)
async def test_the_compass_gives_the_azimuth(owner, answers, azimuths):
    await owner.set_up(**answers)
    assert owner.arrays[0].azimuths == azimuths


async def test_south_of_the_equator_north_is_proposed(owner, hass):
    hass.config.latitude = -33.9
    assert (await owner.open_form()).shown["direction"] == "n"


@pytest.mark.parametrize(
    ("unit", "role"), [("lx", "illuminance"), ("W/m²", "horizontal_irradiance")]
)
async def test_the_light_sensors_unit_tells_its_kind(owner, hass, unit, role):
    hass.states.async_set("sensor.sky", 500, {"unit_of_measurement": unit})
    dialog = await (await owner.open_form()).submit(**ROOF)
    assert (await dialog.submit(air_temperature="sensor.sky")).error == "wrong_unit"
    await dialog.submit(air_temperature="weather.home", light="sensor.sky")
    assert dialog.step == "ready_string_light"
    await dialog.choose("finish")
    assert getattr(owner.arrays[0].sensors, role) == "sensor.sky"


async def test_the_end_says_what_one_more_sensor_would_add(owner):
    dialog = await (await owner.open_form()).submit(**ROOF | {"name": "<b>East</b>"})
    await dialog.submit()
    assert "a failed panel" in dialog.text
    assert "light sensor would add" in dialog.text
    assert "<b>" not in dialog.text


async def test_phones_are_asked_for_once(owner, hass):
    async_mock_service(hass, "notify", "mobile_app_pixel")
    dialog = await owner.open_form("modules")
    await dialog.submit(name="Shed", module_power=owner.has_sensors("shed_{}", 2, "W"))
    await dialog.submit(notify_targets=["notify.mobile_app_pixel"])
    await (await (await dialog.choose("another")).submit()).choose("string")
    await (await (await dialog.submit(**ROOF)).submit()).choose("finish")
    assert [array.name for array in owner.arrays] == ["Shed", "East roof"]
    assert config.options_of(owner.entry).notify_targets == ("notify.mobile_app_pixel",)


async def test_a_home_is_set_up_once_even_from_two_windows(owner):
    other_window = await (await (await owner.open_form()).submit(**ROOF)).submit()
    await owner.set_up()
    assert (await other_window.choose("finish")).result["reason"] == "already_set_up"
    assert (await owner.open()).result["reason"] == "already_set_up"


async def test_the_weather_can_be_changed(owner, hass):
    await owner.set_up()
    hass.states.async_set("sensor.sky", 500, {"unit_of_measurement": "lx"})
    dialog = await owner.open("reconfigure", entry_id=owner.entry.entry_id)
    assert (await dialog.submit(light="weather.home")).error == "wrong_unit"
    await dialog.submit(air_temperature="sensor.garden", light="sensor.sky")
    assert owner.arrays[0].sensors.light == "sensor.sky"
    await (await owner.open("reconfigure", entry_id=owner.entry.entry_id)).submit(light=None)
    assert owner.arrays[0].sensors.light is None
    assert owner.arrays[0].sensors.air_temperature == "sensor.garden"


async def test_a_later_array_needs_its_own_name_and_current(owner):
    await owner.set_up()
    dialog = await (await (await owner.add_array()).submit()).choose("string")
    assert (await dialog.submit(**ROOF | {"name": "east ROOF"})).error == "name_taken"
    assert (await dialog.submit(name="West roof")).error == "sensor_taken"
    await dialog.submit(**WEST)
    assert dialog.result["description"] == "string"
    assert [array.current for array in owner.arrays] == ["sensor.amps", "sensor.west_amps"]


async def test_a_home_that_began_without_weather_is_asked_for_it(owner, hass):
    dialog = await owner.open_form("modules")
    await dialog.submit(name="Shed", module_power=owner.has_sensors("shed_{}", 2, "W"))
    await dialog.choose("finish")
    dialog = await (await (await owner.add_array()).submit()).choose("string")
    await dialog.submit(**ROOF)
    assert (await dialog.submit(light="sensor.shed_1")).error == "wrong_unit"
    await dialog.submit(light=None)
    assert owner.arrays[1].sensors.air_temperature == "weather.home"


async def test_the_number_of_arrays_is_limited(owner, monkeypatch):
    await owner.set_up()
    monkeypatch.setattr("custom_components.pv_twin.flow.subentry.MAX_ARRAYS", 1)
    assert (await owner.add_array()).result["reason"] == "too_many_arrays"


async def test_changing_one_answer_keeps_all_the_others(owner):
    details = DATASHEET | {
        "voc_percent_per_c": -0.31,
        "bypass_diodes": 2,
        "parallel": 2,
        "second_direction": "w",
        "max_power": 2500,
        "cross_tied": True,
        "blocking_diodes": True,
        "irradiance": "sensor.plane",
        "module_temperature": "sensor.back",
        "string_current": owner.has_sensors("string_{}", 2, "A"),
    }
    await owner.set_up(**details)
    (before,) = owner.arrays
    assert (before.series, before.parallel, len(before.ties)) == (4, 2, 3)
    assert (before.module.bypass_diodes, before.inverter.max_power) == (2, 2500)

    dialog = await owner.change_array()
    assert (ROOF | details).items() <= dialog.shown.items()
    await dialog.submit(name="Garage")
    assert vars(owner.arrays[0]) == vars(before) | {"name": "Garage"}


async def test_a_home_whose_last_array_is_deleted_has_an_empty_plant(owner, hass):
    await owner.set_up()
    hass.config_entries.async_remove_subentry(owner.entry, owner.arrays[0].key)
    assert owner.arrays == ()
