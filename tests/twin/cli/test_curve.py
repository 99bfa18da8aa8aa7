import json

import pytest

from tests.twin.physics.test_circuit import CASES
from twin.cli.main import main

CASE = next(case for case in CASES if case["name"] == "nieto_4x3_la1b3")


def write_plant(folder, *names):
    arrays = [{"name": name, "series": 4, "parallel": 3, "blocking_diodes": True} for name in names]
    path = folder / "plant.yaml"
    path.write_text(json.dumps({"module": CASE["module"] | {"bypass_diodes": 1}, "arrays": arrays}))
    return str(path)


def curve(folder, names, scenario, *options):
    (folder / "scenario.yaml").write_text(json.dumps(scenario))
    return main(["curve", write_plant(folder, *names), str(folder / "scenario.yaml"), *options])


def test_json_holds_the_curve_of_the_array_with_the_faults(tmp_path, capsys):
    faults = [CASE["faults"][0] | {"array": "west"}]
    assert curve(tmp_path, ["east", "west"], {"faults": faults}, "--json") == 0
    output, expected = json.loads(capsys.readouterr().out), CASE["results"]

    for key in ("voc_v", "isc_a", "maximum"):
        assert output[key] == pytest.approx(expected[key], rel=1e-3)
    assert len(output["peaks"]) == 2
    assert output["curve"]["i"][::25] == pytest.approx(expected["curve"]["i"], abs=1e-3)


def test_the_report_compares_with_the_healthy_array(tmp_path, capsys):
    assert curve(tmp_path, ["east"], {"faults": CASE["faults"]}) == 0
    assert "69.3% of the healthy 23.3 W" in capsys.readouterr().out


def test_in_the_dark_the_curve_is_a_point(tmp_path, capsys):
    assert curve(tmp_path, ["east"], {"irradiance": 0}, "--json") == 0
    assert json.loads(capsys.readouterr().out)["maximum"] == {"v": 0, "i": 0, "p": 0}


def test_with_several_arrays_one_must_be_named(tmp_path, capsys):
    assert curve(tmp_path, ["east", "west"], {}) == 2
    assert "--array: say which array is meant; the plant has east, west" in capsys.readouterr().err
    assert curve(tmp_path, ["east", "west"], {}, "--array", "west") == 0
