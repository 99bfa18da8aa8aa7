import csv
import json

import pytest

from twin.cli.main import main

MODULE = "module: {voc: 45.6, isc: 9.45, vmp: 37.2, imp: 8.88, cells: 72}\n"
SENSED = """
location: {latitude: -33.9, longitude: 151.2, time_zone: Australia/Sydney}
sensors: {irradiance: =poa, module_temperature: back}
arrays: [{name: east, series: 8, voltage: vdc, current: idc}]
"""
MINIMAL = "{irradiance: 1000, temperature: 25, noise: 0.01, seed: 1, faults: [%s]}"


def simulate(folder, capsys, plant, scenario):
    (folder / "plant.yaml").write_text(MODULE + plant)
    (folder / "scenario.yaml").write_text(scenario)
    assert main(["simulate", str(folder / "plant.yaml"), str(folder / "scenario.yaml")]) == 0
    return capsys.readouterr()


@pytest.mark.parametrize(
    ("fault", "state", "modules"), [("", "ok", 8), ("{kind: short, row: 2}", "lost_modules", 7)]
)
def test_replay_reads_what_simulate_writes(tmp_path, capsys, fault, state, modules):
    text = simulate(tmp_path, capsys, SENSED, MINIMAL % fault).out
    plant, readings, samples = (tmp_path / name for name in ("plant.yaml", "in.csv", "out.csv"))
    readings.write_text(text)
    assert main(["replay", str(plant), str(readings), "--json", "--samples", str(samples)]) == 0

    assert text.startswith("time,'=poa,back,vdc,idc\n2026-12-21T10:00:00+11:00,")
    measured_wh = json.loads(capsys.readouterr().out)["arrays"]["east"]["measured_wh"]
    assert measured_wh == pytest.approx(6 * modules * 37.2 * 8.88, rel=0.01)
    states = [row["state"] for row in csv.DictReader(samples.read_text().splitlines())]
    assert states.count(state) > 0.9 * len(states)


def test_a_plant_without_sources_gets_columns_and_is_told_their_names(tmp_path, capsys):
    output = simulate(tmp_path, capsys, "arrays: [{name: east, series: 8}]", "duration: 1min")
    (row,) = csv.DictReader(output.out.splitlines())
    assert (float(row["east_voltage"]), float(row["east_current"])) == (8 * 37.2, 8.88)
    assert "east_voltage, east_current" in output.err
