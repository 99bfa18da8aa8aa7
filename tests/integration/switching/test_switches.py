import pytest
from homeassistant.core import Context
from homeassistant.exceptions import Unauthorized
from pytest_homeassistant_custom_component.common import MockUser

from .roof import BOXES, BREAKERS, MATRIX, TIES

UNIT = "switch.east_breaker_unit_{}"
TIE = "switch.east_tie_below_row_{}_strings_{}"


def closed_ties(home):
    return {
        state.entity_id for state in home.hass.states.async_all("switch") if state.state == "on"
    }


def ties_around(*rows):
    return {TIE.format(row, strings) for row in rows for strings in ("1_2", "2_3")}


async def test_a_unit_test_ends_by_itself_and_raises_no_fault(top, home):
    await top.set_up()
    await top.call("turn_on", UNIT.format(5))
    assert (top.roof.setting, home.state(UNIT.format(5))) == ("5", "on")

    assert 295 < await top.until(lambda: top.roof.is_normal) < 315
    await top.run(30)
    assert home.state(UNIT.format(5)) == "off"
    assert (top.faults, home.notifications) == ([], [])


async def test_one_unit_replaces_another_and_off_restores(top, home):
    await top.set_up()
    await top.call("turn_on", UNIT.format(5))
    await top.call("turn_on", UNIT.format(2))
    await top.call("turn_off", UNIT.format(5))
    assert top.roof.setting == "2"

    await top.call("turn_off", UNIT.format(2))
    assert top.roof.is_normal


@pytest.mark.parametrize(
    ("array", "action", "entity_id"),
    [
        (BREAKERS, "press", "button.east_start_search"),
        (BREAKERS, "press", "button.east_stop_search"),
        (BREAKERS, "turn_on", UNIT.format(3)),
        (BREAKERS, "toggle", UNIT.format(3)),
        (TIES, "turn_on", TIE.format(1, "1_2")),
        (MATRIX, "press", "button.east_trace_curve"),
        (BOXES, "press", "button.east_return_all_panels"),
    ],
)
async def test_only_administrators_can_switch(top, hass, array, action, entity_id):
    await top.set_up(array)
    user = MockUser().add_to_hass(hass)
    user.mock_policy({"entities": True})
    with pytest.raises(Unauthorized):
        await top.call(action, entity_id, Context(user_id=user.id))

    assert top.commands == []


async def test_an_administrator_can_switch(top, hass_admin_user):
    await top.set_up()
    await top.call("turn_on", UNIT.format(3), Context(user_id=hass_admin_user.id))

    assert top.roof.setting == "3"


async def test_a_tie_that_the_owner_closes_stays_closed(top, home):
    await top.set_up(TIES)
    await top.call("turn_on", TIE.format(2, "2_3"))
    top.reset_chip()
    await top.run(40)
    await top.jump(hours=2)

    assert closed_ties(home) == {TIE.format(2, "2_3")}
    assert top.board.wiring.switches(top.board.relays).ties == {(2, 2)}
    assert home.state("sensor.east_tie_gain") == "unknown"


async def test_ties_are_closed_around_a_shaded_panel_and_the_gain_is_shown(top, home):
    await top.set_up(TIES)
    top.roof.break_module("shade", 2, 3)
    await top.run(3)
    shaded_w = float(home.state("sensor.east_power"))
    report = await top.search_ends()
    await top.run(15)

    assert report["located"] == [{"row": 2, "column": 3, "kind": "shade"}]
    assert closed_ties(home) == ties_around(1, 2)
    gained_w = float(home.state("sensor.east_power")) - shaded_w
    assert gained_w > 0.03 * shaded_w
    assert float(home.state("sensor.east_tie_gain")) == pytest.approx(gained_w, rel=0.2)


async def test_the_owner_can_choose_the_swarm(top, home):
    await top.set_up(TIES, tie_strategy="swarm")
    top.roof.break_module("shade", 2, 3)
    report = await top.search_ends()

    assert (report["method"], report["result"]) == ("swarm", "located")
    assert top.commands.count("test") > 4  # the candidates are one for each row
    assert closed_ties(home)


async def test_ties_stay_closed_while_they_gain_and_open_when_the_shade_has_gone(top, home):
    await top.set_up(TIES)
    top.roof.break_module("shade", 4, 1)
    await top.search_ends()
    await top.run(15)
    await top.jump(minutes=61)
    await top.search_ends()
    assert closed_ties(home) == ties_around(3)

    top.roof.mend()
    await top.search_ends()
    assert top.roof.is_normal
    assert home.state("sensor.east_tie_gain") == "0"
