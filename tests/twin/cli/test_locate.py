import json

import pytest

from twin.cli.main import main

PLANT = """
module: {voc: 36.88, isc: 8.27, vmp: 29.76, imp: 7.55, cells: 60}
arrays:
  - {name: east, series: 8, inverter: {min_voltage: 80, restart_s: 60}}
  - {name: west, series: 5, parallel: 3}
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
    for faults, located in ((fault, [{"row": 2, "column": 3, "kind": "short"}]), ("", [])):
        status, out, _ = locate(faults, "--method", method, "--array", "west", "--json")
        result = json.loads(out)
        assert (status, result["located"], result["unverified"]) == (0, located, [])
        assert result["restored"] is True


def test_seconds_include_each_restart_of_the_inverter(locate):
    fault = "{kind: short, row: 3, column: 1, array: east}"
    result = json.loads(locate(fault, "--method", "tree", "--json")[1])
    assert result["measurements"] == 3
    assert 4 * 60 < result["seconds"] < 8 * 60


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
