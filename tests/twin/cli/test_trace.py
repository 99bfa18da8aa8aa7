import json

import pytest

from tests.twin.cli.test_curve import CASE, write_plant
from twin.cli.main import main

POINTS = CASE["results"]["curve"]
ROWS = [f"{v},{i}" for v, i in zip(POINTS["v"], POINTS["i"], strict=True)]


def trace(folder, rows, *options, name="east"):
    path = folder / "curve.csv"
    path.write_text("\n".join(["voltage_v,current_a", *rows]))
    weather = ["--irradiance", "1000", "--temperature", "25"]
    return main(["trace", write_plant(folder, name), str(path), *weather, *options])


def test_json_holds_peaks_findings_and_notes(tmp_path, capsys):
    assert trace(tmp_path, ROWS[::-1], "--json") == 0
    output = json.loads(capsys.readouterr().out)

    assert output["findings"] == [{"kind": "line_or_ground", "count": 2}]
    expected_w = [peak["p"] for peak in CASE["results"]["peaks"]]
    assert [peak["p"] for peak in output["peaks"]] == pytest.approx(expected_w, rel=0.01)
    assert "shade" in output["notes"][0]


def test_the_report_warns_and_the_plot_keeps_the_name_as_text(tmp_path, capsys):
    plot = tmp_path / "curve.svg"
    assert trace(tmp_path, ROWS, "--plot", str(plot), name=r"$\oops$ <b>") == 0
    assert "bridges 2 panels. That is a shock and fire hazard" in capsys.readouterr().out
    assert r"$\oops$ &lt;b&gt;" in plot.read_text()


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (ROWS[:5], [], "curve.csv: a curve needs 10 to"),
        (ROWS, ["--irradiance", "nan"], "--irradiance: expected 1 to 2000"),
    ],
)
def test_bad_input_is_named(tmp_path, capsys, rows, options, message):
    assert trace(tmp_path, rows, *options) == 2
    assert message in capsys.readouterr().err
