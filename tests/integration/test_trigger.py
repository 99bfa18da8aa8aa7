import shutil
from pathlib import Path

import pytest
from homeassistant.helpers.trigger import async_get_all_descriptions
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import async_mock_service

from custom_components.pv_twin.twin.faults import Located

from .home import BENCH, EAST, NOON

ARRAYS = {"East": EAST, "West": EAST | {"voltage": "sensor.volts_2", "current": "sensor.amps_2"}}


@pytest.fixture
def hass_config_dir(tmp_path):
    shutil.copytree(Path(__file__).parents[2] / "blueprints", tmp_path / "blueprints")
    return str(tmp_path)


async def automate(home, *automations):
    assert await async_setup_component(home.hass, "automation", {"automation": list(automations)})
    return async_mock_service(home.hass, "test", "record")


def on(name, **more):
    record = {"action": "test.record", "data": {"seen": name + " {{ trigger.fault.kind }}"}}
    return {"triggers": {"trigger": f"pv_twin.fault_{name}", **more}, "actions": record}


async def live_through(home, key, kind, notified=True, **facts):
    log, now = home.coordinator.monitor.log, NOON.timestamp()
    fault = log.open(key, kind, now, now, **facts)
    for step in (
        lambda: notified and log.notify(fault, now),
        lambda: log.locate(fault, [Located(3, 1, "short")]),
        lambda: log.clear(fault, now),
    ):
        step()
        home.coordinator.async_flush()
        await home.hass.async_block_till_done()


async def test_each_trigger_fires_once_for_a_notified_fault(home):
    await home.set_up()
    calls = await automate(home, on("opened"), on("located"), on("cleared"))
    await live_through(home, "east", "shading", notified=False)
    await live_through(home, "east", "lost_modules")
    assert [call.data["seen"] for call in calls] == [
        "opened lost_modules",
        "located lost_modules",
        "cleared lost_modules",
    ]
    assert "pv_twin.fault_opened" in await async_get_all_descriptions(home.hass)


async def test_a_trigger_takes_a_target_and_recorded_faults(home):
    await home.set_up(ARRAYS)
    calls = await automate(
        home,
        on("opened", target={"device_id": home.device_id()}, options={"include_recorded": True}),
        on("cleared", target={"entity_id": "event.west_fault"}),
    )
    await live_through(home, "east", "snow", notified=False)
    await live_through(home, "west", "no_output")
    assert [call.data["seen"] for call in calls] == ["opened snow", "cleared no_output"]


async def test_the_blueprint_filters_by_stage_array_and_severity(home):
    await home.set_up(ARRAYS)
    inputs = {
        "arrays": [home.device_id()],
        "stages": ["opened", "cleared"],
        "severity": "moderate",
        "actions": [{"action": "test.record", "data": {"seen": "{{ stage }}: {{ title }}"}}],
    }
    calls = await automate(home, {"use_blueprint": {"path": "pv_twin/fault.yaml", "input": inputs}})
    await live_through(home, "west", "open_string")
    await live_through(home, "east", "lost_modules", loss_fraction=0.03)
    await live_through(home, "east", "open_string")
    assert [call.data["seen"] for call in calls] == [
        "opened: East has lost a string",
        "cleared: East had lost a string",
    ]


async def test_the_blueprint_passes_a_template_in_a_name_on_as_text(home):
    await home.set_up({"{{ 6 * 7 }}": EAST}, **BENCH)
    inputs = {"actions": [{"action": "test.record", "data": {"seen": "{{ message }}"}}]}
    calls = await automate(home, {"use_blueprint": {"path": "pv_twin/fault.yaml", "input": inputs}})
    await home.break_panel()
    assert [call.data["seen"][:20] for call in calls] == ["{{ 6 * 7 }} has lost"]
