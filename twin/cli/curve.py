"""`pv-twin curve`: an array's I-V curve under a scenario."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from ..diagnosis.curve_chart import curve_chart
from ..physics.circuit import Circuit
from ..physics.curve import Curve
from .documents import load_plant, load_scenario, naming, pick_array
from .plot import plot_path, save_plot


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plant", type=Path, help="plant file (YAML)")
    parser.add_argument("scenario", type=Path, help="scenario file (YAML)")
    parser.add_argument("--array", help="which array; default: the one with faults")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--plot", type=plot_path, metavar="FILE", help="draw as PNG, SVG or PDF")


def run(arguments: argparse.Namespace) -> None:
    plant = load_plant(arguments.plant)
    scenario = load_scenario(arguments.scenario, plant)
    with naming(arguments.plant):
        array = pick_array(plant, arguments.array, scenario)
        healthy = Circuit(array, scenario.irradiance_w_m2, scenario.cell_c).curve()
    defects = scenario.defects(array.key)
    curve = Circuit(array, scenario.irradiance_w_m2, scenario.cell_c, defects).curve()
    if arguments.plot:
        save_plot(
            [curve_chart(array.name, curve, healthy, ("Scenario", "Healthy"))], arguments.plot
        )
    if arguments.json:
        points = {"v": curve.v.tolist(), "i": curve.i.tolist()}
        print(json.dumps({"array": array.name, **curve.summary(), "curve": points}))
    else:
        print(f"{array.name} at {scenario.irradiance_w_m2:g} W/m² and {scenario.cell_c:g} °C")
        print(describe_curve(curve, healthy))


def describe_curve(curve: Curve, healthy: Curve) -> str:
    best, healthy_w = curve.maximum, healthy.maximum.p
    share = f", {best.p / healthy_w:.1%} of the healthy {healthy_w:.1f} W" if healthy_w else ""
    lines = [
        f"  Open circuit   {curve.voc_v:.2f} V",
        f"  Short circuit  {curve.isc_a:.3f} A",
        f"  Maximum        {best.p:.1f} W at {best.v:.2f} V and {best.i:.3f} A{share}",
    ]
    for peak in curve.peaks:
        if peak != best:
            lines.append(f"  Lower peak     {peak.p:.1f} W at {peak.v:.2f} V and {peak.i:.3f} A")
    return "\n".join(lines)
