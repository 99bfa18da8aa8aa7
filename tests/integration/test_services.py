from pathlib import Path

import numpy as np
import pytest
import voluptuous as vol
from homeassistant.core import Context
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError, Unauthorized
from homeassistant.util.yaml import load_yaml_dict
from pvlib.ivtools.sdm import fit_desoto
from pvlib.pvsystem import i_from_v

from custom_components.pv_twin import services

from .home import BENCH, PHONE


async def refusal(call):
    with pytest.raises(ServiceValidationError) as raised:
        await call
    return raised.value.translation_key


def test_the_descriptions_match_the_schemas():
    described = load_yaml_dict(Path(services.__file__).with_suffix(".yaml"))
    assert {name: set((text or {}).get("fields", ())) for name, text in described.items()} == {
        name: set(map(str, action.fields)) for name, action in services.ACTIONS.items()
    }


async def test_a_pause_survives_a_restart_and_ends_by_itself(home):
    await home.set_up(**BENCH)
    await home.call("pause", duration={"minutes": 10})
    await home.restart()
    await home.run(500, modules=0)
    assert (home.state("sensor.east_status"), home.events) == ("paused", [])
    assert home.state("sensor.east_lost_energy") == "0.0"
    await home.run(200)
    assert home.state("sensor.east_status") == "ok"


async def test_resume_ends_a_pause(home):
    await home.set_up(**BENCH)
    await home.call("pause")
    await home.call("resume")
    await home.break_panel()
    assert len(home.rings) == 1


async def test_an_accepted_fault_is_no_problem_any_more(home):
    await home.set_up(**BENCH)
    await home.break_panel()
    assert await refusal(home.call("accept", fault_id=99)) == "no_such_fault"
    await home.call("accept")
    await home.restart()
    await home.run(200, modules=7)
    assert home.state("binary_sensor.east_problem") == "off"
    assert home.state("sensor.east_status") == "ok"
    assert (len(home.rings), home.notifications) == (1, [])


async def test_reset_learning_drops_the_faults_measured_against_it(home):
    await home.set_up(**BENCH)
    await home.break_panel()
    await home.call("reset_learning")
    assert home.state("binary_sensor.east_problem") == "off"
    assert not home.notifications


async def test_analyze_curve_answers_with_its_findings(home):
    """pvlib's curve for seven of the eight modules."""
    fitted, _ = fit_desoto(37.2, 8.88, 45.6, 9.45, 0.0047, -0.137, 72, root_kwargs={"method": "lm"})
    diode = [fitted[name] for name in ("I_L_ref", "I_o_ref", "R_s", "R_sh_ref", "a_ref")]
    volts = np.linspace(0, 45.6, 100)
    await home.set_up()
    answer = await home.call(
        "analyze_curve",
        response=True,
        voltage=(7 * volts).tolist(),
        current=i_from_v(volts, *diode).tolist(),
        irradiance=1000,
        temperature=25,
    )
    assert answer["findings"] == [{"kind": "line_or_ground", "count": 1}]


async def test_a_hazard_cannot_be_accepted(home):
    await home.set_up(**BENCH)
    await home.break_panel()
    home.coordinator.monitor.log.current[0].cause = "ground"
    assert await refusal(home.call("accept")) == "hazard"


async def test_snooze_takes_a_duration(home):
    await home.set_up(**BENCH)
    await home.break_panel()
    await home.call("snooze", duration={"minutes": 2})
    assert not home.notifications
    await home.run(200, modules=7)
    assert len(home.notifications) == 1


async def test_get_faults_answers_with_the_open_ones_or_all(home):
    await home.set_up(**BENCH)
    await home.break_panel()
    (fault,) = (await home.call("get_faults", key=None, response=True))["faults"]
    assert (fault["kind"], fault["array_name"], fault["end"]) == ("lost_modules", "East", None)
    assert fault["modules_lost"] == pytest.approx(1, abs=0.1)
    assert fault["start"].startswith("2026-06-10T14:16:")
    await home.run(200)
    assert await home.call("get_faults", response=True) == {"faults": []}
    assert (await home.call("get_faults", response=True, include_cleared=True))["faults"][0]["end"]


async def test_a_test_notification_ignores_quiet_hours_and_names_a_bad_target(home):
    quiet = {"quiet_start": "00:00:00", "quiet_end": "23:59:00"}
    await home.set_up(notify_targets=["notify.gone", PHONE], **quiet)
    with pytest.raises(HomeAssistantError, match=r"notify\.gone"):
        await home.call("test_notification", key=None)
    assert (len(home.rings), len(home.notifications)) == (1, 1)


@pytest.mark.parametrize("action", ["search", "stop_search", "reset_learning"])
async def test_only_administrators_switch_or_reset(home, hass_read_only_user, action):
    await home.set_up()
    with pytest.raises(Unauthorized):
        await home.call(action, context=Context(user_id=hass_read_only_user.id))


async def test_bad_calls_are_refused_with_a_reason(home):
    await home.set_up()
    assert await refusal(home.call("resume", key=None, device_id="nope")) == "not_an_array"
    assert await refusal(home.call("search"))
    with pytest.raises(vol.Invalid):
        await home.call("analyze_curve", voltage=[1, "nan"], current=[1, 2])
    with pytest.raises(vol.Invalid):
        await home.call("pause", duration={"days": 365})
    await home.stop()
    assert await refusal(home.call("resume")) == "not_loaded"
