"""Each method on an array of its own. All break at once, so that they run side by side."""

import shutil
from xml.etree import ElementTree

import pytest
import requests

from .rooftops import array, places, rooftops

TIED = {"series": 4, "parallel": 3, "string_current": [f"sensor.tied_{n}" for n in (1, 2, 3)]}
ARRAYS = [
    array("Tree", "breakers", bridge={"id": "tree", "profile": "breakers", "micropython": True}),
    array("Boxed", "switch_boxes", module_voltage=[f"sensor.boxed_{n}" for n in range(1, 9)]),
    array("Traced", series=6, parallel=3, blocking_diodes=True, tracer="traced"),
    array("Matrix", "matrix", series=4, parallel=3, wiring="total_cross_tied"),
    array("Tied", "ties", **TIED),
]


@pytest.fixture(scope="module")
def site(shared_home, shared_broker):
    if not shutil.which("micropython"):
        pytest.skip("micropython is not on the PATH")
    with rooftops(shared_home, shared_broker, ARRAYS) as running:
        running.changes = shared_home.events("pv_twin_fault")
        running.searches = shared_home.events("pv_twin_search_ended")
        running.moves = shared_home.events("pv_twin_module_switched")
        running.healthy_w = float(shared_home.state("sensor.boxed_power"))
        running.roofs["Tree"].break_module("short", 6)
        running.roofs["Boxed"].break_module("cut wire", 3)
        running.roofs["Matrix"].break_module("short", 3, 2)
        running.roofs["Tied"].break_module("shade", 2, 3)
        yield running
        assert running.home.complaints() == []
        assert [r.board.hazards for r in running.roofs.values() if r.has_bridge] == [[]] * 4


def notified(site, name):
    return [e["kind"] for e in site.changes if (e["array_name"], e["type"]) == (name, "notified")]


def test_a_cut_wire_is_isolated_and_the_mended_panel_returns(site):
    home, roof = site.home, site.roofs["Boxed"]
    move = site.wait_for_event(site.moves, "Boxed")
    assert (move["panel"], move["move"], move["cause"]) == (3, "isolated", "open_wire")
    seven_panels = pytest.approx(site.healthy_w * 7 / 8, rel=0.02)
    for sensor in ("sensor.boxed_power", "sensor.boxed_power_recovered"):
        home.wait_until(lambda s=sensor: site.value(s) == seven_panels, f"{sensor} to return")

    roof.mend()
    assert site.wait_for_event(site.moves, "Boxed", count=2)["move"] == "returned"
    all_panels = pytest.approx(site.healthy_w, rel=0.02)
    home.wait_until(lambda: site.value("sensor.boxed_power") == all_panels, "full power")
    home.wait_for_state("binary_sensor.boxed_problem", "off")
    assert roof.is_normal
    assert len(notified(site, "Boxed")) == 1


def test_a_shorted_panel_is_notified_once_and_located_by_the_firmware_under_micropython(site):
    home, roof = site.home, site.roofs["Tree"]
    assert places(site.wait_for_event(site.searches, "Tree")["located"]) == [(6, 1, "short")]
    home.wait_for_state("sensor.tree_panel_6", "short")

    [notice] = site.notices("Tree")
    assert "Panel 6" in notice["message"]
    assert notified(site, "Tree") == ["lost_modules"]
    assert roof.is_normal
    assert roof.board.moves > 0
    assert roof.bridge.crashes == 0


def test_a_tracers_curve_is_analysed_and_drawn(site):
    home = site.home
    home.call("button.press", entity_id="button.traced_trace_curve")
    assert home.attributes("image.traced_curve")["findings"] == []

    site.roofs["Traced"].break_module("cut wire", 2, 3)
    home.call("button.press", entity_id="button.traced_trace_curve")
    shown = home.attributes("image.traced_curve")
    assert shown["findings"] == [{"kind": "open_strings", "count": 1}]
    picture = requests.get(home.url + shown["entity_picture"], timeout=60)
    assert picture.headers["Content-Type"] == "image/svg+xml"
    assert {"Measured", "Expected"} <= set(ElementTree.fromstring(picture.content).itertext())


def test_the_halving_search_finds_a_short_in_a_cross_tied_array(site):
    assert places(site.wait_for_event(site.searches, "Matrix")["located"]) == [(3, 2, "short")]
    site.home.wait_for_state("sensor.matrix_panel_7", "short")
    assert site.roofs["Matrix"].is_normal


def test_ties_close_around_a_shaded_panel_and_gain_power(site):
    home, board = site.home, site.roofs["Tied"].board
    assert places(site.wait_for_event(site.searches, "Tied")["located"]) == [(2, 3, "shade")]

    assert board.wiring.switches(board.relays).ties == {(1, 1), (1, 2), (2, 1), (2, 2)}
    assert home.state("switch.tied_tie_below_row_2_strings_2_3") == "on"
    assert home.state("switch.tied_tie_below_row_3_strings_2_3") == "off"
    home.wait_until(lambda: site.value("sensor.tied_tie_gain") > 50, "the gain")
