"""`pv-twin trace`: diagnose a measured I-V curve."""

from __future__ import annotations

import argparse
import json
import textwrap
from pathlib import Path

from ..diagnosis.curve import CurveAnalysis, Finding, analyze_curve, check_conditions
from ..diagnosis.curve_chart import curve_chart
from ..errors import InputError
from ..plant import Quantity
from .curve import describe_curve
from .documents import load_plant, naming, pick_array
from .plot import plot_path, save_plot
from .tables import add_read_options, read_columns, read_options

COLUMNS: dict[str, Quantity] = {"voltage_v": "voltage", "current_a": "current"}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plant", type=Path, help="plant file (YAML)")
    parser.add_argument("curve", type=Path, help="CSV with columns voltage_v and current_a")
    parser.add_argument(
        "--irradiance", type=float, required=True, metavar="G", help="in-plane, W/m²"
    )
    parser.add_argument(
        "--temperature", type=float, required=True, metavar="T", help="of the cells, °C"
    )
    parser.add_argument("--array", help="which array, where the plant has several")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--plot", type=plot_path, metavar="FILE", help="draw as PNG, SVG or PDF")
    add_read_options(parser, times=False)


def run(arguments: argparse.Namespace) -> None:
    try:
        check_conditions(arguments.irradiance, arguments.temperature)
    except InputError as error:
        raise InputError(f"--{error}") from None
    plant = load_plant(arguments.plant)
    with naming(arguments.plant):
        array = pick_array(plant, arguments.array)
        if array.module is None:
            raise InputError(f"{array.name}: give the module's datasheet")
    columns = read_columns(arguments.curve, COLUMNS, read_options(arguments))
    with naming(arguments.curve):
        analysis = analyze_curve(
            array,
            columns["voltage_v"],
            columns["current_a"],
            arguments.irradiance,
            arguments.temperature,
        )
    if arguments.plot:
        save_plot([curve_chart(array.name, analysis.measured, analysis.expected)], arguments.plot)
    if arguments.json:
        print(json.dumps({"array": array.name, **analysis.as_json()}))
    else:
        print(f"{array.name} at {arguments.irradiance:g} W/m² and {arguments.temperature:g} °C")
        print(_report(analysis))


def _report(analysis: CurveAnalysis) -> str:
    lines = [describe_curve(analysis.measured, analysis.expected)]
    lines += [
        f"  Step           down to {step.current_a:.3f} A at {step.voltage_v:.2f} V"
        for step in analysis.steps
    ]
    lines += ["", *(map(_sentence, analysis.findings) if analysis.findings else ["No findings."])]
    lines += [textwrap.fill(f"Note: {note}", 90, subsequent_indent="  ") for note in analysis.notes]
    return "\n".join(lines)


def _sentence(finding: Finding) -> str:
    count, is_one = finding.count, finding.count == 1
    if finding.kind == "open_strings":
        return "1 string is open." if is_one else f"{count} strings are open."
    return (
        f"A line-to-line or ground fault bridges {count} panel{'' if is_one else 's'}. "
        "That is a shock and fire hazard: call an electrician."
    )
