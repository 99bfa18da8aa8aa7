import json

import pytest

from twin.cli.main import main

PLANT = """
module: {voc: 36.88, isc: 8.27, vmp: 29.76, imp: 7.55, cells: 60}
arrays:
  - {name: east, series: 8, inverter: {min_voltage: 80, restart_s: 60}}
  - {name: west, series: 5, parallel: 3}
  - {name: barn, series: 8, breakers: {granularity: 2}}
"""


@pytest.fixture
def locate(tmp_path, capsys):
    def run(faults, *options):
        (tmp_path / "plant.yaml").write_text(PLANT)
        (tmp_path / "scenario.yaml").write_text(f"noise: 0.003\nfaults: [{faults}]")
        files = [str(tmp_path / name) for name in ("plant.yaml", "scenario.yaml")]
        return main(["locate", *files, *options]), *capsys.readouterr()

    return run


@pytest.mark.parametrize("method", ["tree", "module-voltages", "dichotomy", "ties"])
def test_each_method_gets_its_hardware_and_finds_the_fault_or_nothing(locate, method):
    fault = "{kind: short, row: 2, column: 3, array: west}"
    found = {"row": 2, "column": 3, "kind": "short", "suspect": False}
    for faults, located in ((fault, [found]), ("", [])):
        status, out, _ = locate(faults, "--method", method, "--array", "west", "--json")
        result = json.loads(out)
        assert (status, result["located"], result["unverified"]) == (0, located, [])
        assert result["restored"] is True


def test_seconds_include_each_restart_of_the_inverter(locate):
    fault = "{kind: short, row: 3, column: 1, array: east}"
    result = json.loads(locate(fault, "--method", "tree", "--json")[1])
    assert result["measurements"] == 3
    assert 4 * 60 < result["seconds"] < 8 * 60


def test_a_faulty_group_is_located_as_suspects(locate):
    fault = "{kind: open_wire, row: 5, column: 1, array: barn}"
    result = json.loads(locate(fault, "--method", "tree", "--json")[1])
    suspects = [{"row": row, "column": 1, "kind": "open_wire", "suspect": True} for row in (5, 6)]
    assert result["located"] == suspects
    assert [module["row"] for module in result["unverified"]] == [1, 2, 3, 4]
    assert "Panels 5-6 are suspects" in locate(fault, "--method", "tree")[1]


def test_shade_is_named_without_a_stated_restart_delay(locate):
    fault = "{kind: shade, row: 3, column: 1, light: 0.3, array: barn}"
    result = json.loads(locate(fault, "--method", "tree", "--json")[1])
    assert {module["kind"] for module in result["located"]} == {"shade"}


def test_a_short_of_the_last_module_is_said_to_look_like_a_ground_fault(locate):
    fault = "{kind: short, row: 8, column: 1, array: east}"
    out = locate(fault, "--method", "module-voltages")[1]
    assert "Panel 8: ground fault" in out
    assert "A short circuit of panel 8 alone would look the same" in out


@pytest.mark.parametrize("method", ["module-voltages", "ties"])
def test_a_fault_between_strings_is_neither_pinned_on_a_module_nor_cleared(locate, method):
    fault = "{kind: line_to_line, from_node: [1, 1], to_node: [4, 2], ohms: 0, array: west}"
    result = json.loads(locate(fault, "--method", method, "--json")[1])
    assert result["located"] == []
    assert result["unverified"]


def test_the_report_for_a_person(locate):
    _, out, _ = locate("{kind: open_wire, row: 4, column: 1, array: east}", "--method", "tree")
    assert "Panel 4: its lead is cut." in out
    assert "Could not be judged: 1-3." in out
    assert "the circuit is restored" in out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--method", "ties"], "plant.yaml: east: ties need at least two strings"),
        (["--method", "tree", "--hold", "200"], "--hold"),
        (["--method", "module-voltages", "--hold", "nan"], "--hold"),
    ],
)
def test_bad_input_is_named(locate, options, cause):
    status, out, error = locate("", "--array", "east", *options)
    assert (status, out) == (2, "")
    assert cause in error


def test_the_demo_notices_its_fault_and_locates_it(capsys):
    assert main(["demo"]) == 0
    out = capsys.readouterr().out
    assert "panel 3 fails" in out
    assert "has lost about one panel" in out
    assert "Panel 3: short-circuited" in out
