import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from .roof import BOXES

PANEL_W = 235  # 330 W in 800 W/m² at 40 °C, less a margin


@pytest.fixture
def moves(hass):
    events = async_capture_events(hass, "pv_twin_module_switched")
    return lambda: [(e.data["panel"], e.data["move"], e.data["cause"]) for e in events]


async def isolate(top, moves, how="cut wire"):
    await top.set_up(BOXES, isolation_enabled=True)
    top.roof.break_module(how, 3)
    await top.until(moves)
    await top.run(15)


async def test_a_cut_wire_is_bridged_and_the_panel_returns_once_mended(top, home, moves):
    await isolate(top, moves)
    assert top.roof.setting == "AABAAAAA"
    assert home.hass.states.get("sensor.east_switch_boxes").attributes["isolated"] == [3]
    assert float(home.state("sensor.east_power")) > 7 * PANEL_W
    assert float(home.state("sensor.east_power_recovered")) > 7 * PANEL_W

    await top.run(90)
    assert moves() == [(3, "isolated", "open_wire")]

    top.roof.mend()
    await top.until(lambda: len(moves()) == 2)
    await top.run(40)
    assert moves()[1] == (3, "returned", "open_wire")
    assert top.roof.is_normal
    assert home.state("sensor.east_power_recovered") == "0"
    assert (home.state("binary_sensor.east_problem"), len(home.rings)) == ("off", 1)


async def test_a_ground_fault_still_calls_for_an_electrician_once_isolated(top, moves):
    await isolate(top, moves, "ground")
    await top.run(60)

    assert moves() == [(3, "isolated", "ground")]
    assert "electrician" in top.told


async def test_nothing_is_isolated_until_the_owner_allows_it(top, home):
    await top.set_up(BOXES)
    top.roof.break_module("cut wire", 3)
    await top.run(60)

    assert top.faults[0].located == [(3, 1, "open_wire")]
    assert (home.state("sensor.east_switch_boxes"), top.commands) == ("disabled", [])


async def test_an_isolated_panel_stays_out_through_restarts_of_both_ends(top, home, moves):
    await isolate(top, moves)
    relay_moves = top.board.moves
    await top.during(home.restart())
    top.reset_chip()
    await top.run(60)
    assert (top.roof.setting, top.board.moves, len(moves())) == ("AABAAAAA", relay_moves, 1)

    top.roof.mend()
    await top.until(lambda: top.roof.is_normal)


async def test_a_grounded_panel_stays_out_when_the_record_of_it_is_lost(
    top, home, moves, hass_storage
):
    await isolate(top, moves, "ground")
    relay_moves = top.board.moves
    await top.during(home.stop())
    del hass_storage["pv_twin.home.switching"]
    await home.start()
    await top.run(45)
    assert (top.board.moves, len(moves())) == (relay_moves, 1)

    top.roof.mend()
    await top.until(lambda: top.roof.is_normal)


async def test_a_loose_contact_does_not_make_the_box_chatter(top, moves):
    await isolate(top, moves)
    for _ in range(12):
        top.roof.mend()
        await top.run(6)
        top.roof.break_module("cut wire", 3)
        await top.run(6)

    assert len(moves()) == 1


async def test_the_owner_can_return_every_panel(top, moves):
    await isolate(top, moves)
    await top.call("press", "button.east_return_all_panels")

    assert top.roof.is_normal
    assert moves()[-1] == (3, "returned", "open_wire")


async def test_a_move_that_fails_is_told_and_not_repeated_at_once(top, moves):
    await top.set_up(BOXES, isolation_enabled=True)
    top.lose = lambda action: action == "keep"
    top.roof.break_module("cut wire", 3)
    await top.run(100)
    assert (moves(), top.commands.count("open")) == ([], 1)
    assert "cannot be reached" in top.told

    top.lose = lambda action: False
    await top.jump(minutes=5)
    await top.until(moves, within_s=20)
    assert "cannot be reached" not in top.told
