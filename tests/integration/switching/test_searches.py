import pytest
from homeassistant.exceptions import ServiceValidationError

from .roof import BREAKERS, LEASE_S, MATRIX, STRINGS


def located(report):
    return [(module["row"], module["column"], module["kind"]) for module in report["located"]]


async def test_a_shorted_panel_is_notified_once_located_and_the_circuit_restored(top, home):
    await top.set_up()
    top.roof.break_module("short", 3)
    report = await top.search_ends()
    await top.run(40)

    assert (report["result"], located(report)) == ("located", [(3, 1, "short")])
    assert report["device_id"] == home.device_id()
    assert [(fault.kind, fault.located) for fault in top.faults] == [
        ("lost_modules", [(3, 1, "short")])
    ]
    assert home.state("sensor.east_panel_3") == "short"
    assert len(home.rings) == len(home.notifications) == 1
    assert top.roof.is_normal
    assert (top.search["state"], len(top.searches)) == ("idle", 1)


async def test_progress_shows_each_phase_and_narrows_down(top, home):
    await top.set_up()
    top.roof.break_module("short", 6)
    seen = []
    await top.until(lambda: seen.append(top.search) or top.searches)

    during = [progress for progress in seen if progress["state"] == "searching"]
    assert {"switching", "waiting", "measuring"} <= {progress["phase"] for progress in during}
    assert [p["fraction"] for p in during] == sorted(p["fraction"] for p in during)
    assert (during[0]["pending"], during[-1]["pending"]) == (list(range(1, 9)), [6])


async def test_an_inverter_that_restarts_slower_than_the_lease_is_waited_for(top):
    await top.set_up(BREAKERS | {"inverter": {"restart_s": 45}})
    await top.run(45)
    top.roof.break_module("short", 7)

    assert located(await top.search_ends()) == [(7, 1, "short")]
    assert top.commands.count("renew") >= 45 / LEASE_S * top.commands.count("test")


async def test_a_cut_wire_is_located_and_the_panels_beyond_it_are_unverified(top):
    await top.set_up()
    top.roof.break_module("cut wire", 4)
    await top.search_ends()

    [fault] = top.faults
    assert (fault.kind, fault.located) == ("no_output", [(4, 1, "open_wire")])
    assert fault.unverified == [(1, 1), (2, 1), (3, 1)]


async def test_coarse_units_name_the_group(top):
    await top.set_up(BREAKERS | {"breakers": {"granularity": 2}})
    top.roof.break_module("short", 3)
    report = await top.search_ends()

    assert "panel 3, panel 4" in report["message"].lower()
    assert (top.faults[0].located, top.faults[0].unverified) == ([], [(3, 1), (4, 1)])


async def test_ganged_strings_are_told_apart(top):
    await top.set_up(BREAKERS | STRINGS | {"blocking_diodes": True})
    top.roof.break_module("cut wire", 5, 2)

    assert located(await top.search_ends()) == [(5, 2, "open_wire")]


async def test_a_search_of_a_healthy_array_says_so_and_opens_no_fault(top):
    await top.set_up()
    await top.call("press", "button.east_start_search")

    assert (await top.search_ends())["result"] == "nothing_found"
    await top.run(30)
    assert "no faulty panel" in top.told
    assert top.faults == []


async def test_stop_restores_the_circuit_and_the_search_does_not_come_back(top):
    await top.set_up()
    await top.into_search()
    await top.call("press", "button.east_stop_search")

    assert top.roof.is_normal
    assert top.search["result"] == "stopped"
    await top.jump(hours=2)
    await top.run(20)
    assert (top.search["state"], len(top.searches)) == ("idle", 1)


async def test_a_second_search_is_refused_while_one_runs(top):
    await top.set_up()
    await top.into_search()
    with pytest.raises(ServiceValidationError, match="being switched already"):
        await top.start_search()

    assert located(await top.search_ends()) == [(3, 1, "short")]


async def test_nothing_switches_until_the_owner_allows_it(top):
    await top.set_up(switching_enabled=False)
    top.roof.break_module("cut wire", 3)
    await top.run(30)

    for refused in (top.start_search(), top.call("turn_on", "switch.east_breaker_unit_3")):
        with pytest.raises(ServiceValidationError, match="Switching is off"):
            await refused
    assert top.faults[0].notified
    assert (top.search["state"], top.commands) == ("disabled", [])


async def test_the_halving_search_finds_two_faults_at_once(top):
    await top.set_up(MATRIX)
    top.roof.break_module("short", 1, 2)
    top.roof.break_module("open inside", 3, 1)
    await top.start_search()

    assert located(await top.search_ends()) == [(1, 2, "short"), (3, 1, "open_module")]
    assert top.roof.is_normal


async def test_a_silent_tracer_ends_the_halving_search(top):
    await top.set_up(MATRIX)
    top.tracer_online = False
    await top.start_search()

    assert (await top.search_ends())["reason"] == "tracer_silent"
    assert top.roof.is_normal


@pytest.mark.parametrize(
    ("array", "hardware", "method", "reason"),
    [
        (BREAKERS, None, "ties", "wrong_method"),
        (BREAKERS, BREAKERS | {"series": 9}, "tree", "bridge_mismatch"),
        (BREAKERS, BREAKERS | {"breakers": {"granularity": 2}}, "tree", "bridge_mismatch"),
        ({k: v for k, v in MATRIX.items() if k != "tracer"}, None, "dichotomy", "needs_tracer"),
    ],
)
async def test_the_wrong_hardware_is_refused(top, array, hardware, method, reason):
    await top.set_up(array, hardware=hardware)
    with pytest.raises(ServiceValidationError) as refusal:
        await top.start_search(method=method)

    assert (refusal.value.translation_key, top.commands) == (reason, [])
