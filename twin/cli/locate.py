"""`pv-twin locate`: a search on the simulated plant."""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterable
from dataclasses import replace
from operator import itemgetter
from pathlib import Path
from typing import Any, get_args

from ..errors import InputError
from ..plant import Array, Position
from ..search.methods import METHODS, start
from ..search.steps import Outcome, Reason, Ties
from ..search.ties import Patterns, Tracker
from ..simulation.bench import Bench, fitted
from .documents import load_plant, load_scenario, naming, pick_array

MAX_HOLD_V = 100_000.0
SHORTEST_RESTART_S = 10.0  # every inverter starts from open circuit, which tells shade from damage
KINDS = {
    "short": "short-circuited, wholly or in part",
    "open_module": "open inside, or in deep shade",
    "open_wire": "its lead is cut",
    "shade": "shaded",
    "series_resistance": "weak, as with a bad contact",
    "ground": "ground fault at its positive terminal; call an electrician",
}
REASONS: dict[Reason, str] = {
    "low_light": "There was too little light.",
    "unsteady_light": "The light kept changing.",
    "no_readings": "A measurement lacked a reading that the search needs.",
    "no_voltage": "No setting gave any voltage: check the return cable and the DC switch too.",
    "changed": "The fault came or went during the search.",
    "inconclusive": "The readings do not single out a panel.",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plant", type=Path, help="plant file (YAML)")
    parser.add_argument("scenario", type=Path, help="scenario file (YAML)")
    parser.add_argument("--method", choices=METHODS, required=True, help="which search")
    parser.add_argument("--array", help="which array; default: the one with faults")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument(
        "--patterns",
        choices=get_args(Patterns),
        default="candidates",
        help="ties: try one pattern for each row (default), or let a particle swarm choose",
    )
    parser.add_argument(
        "--tracker",
        choices=get_args(Tracker),
        default="inverter",
        help="ties: who finds each pattern's global maximum (default: inverter)",
    )
    parser.add_argument(
        "--hold", type=float, metavar="VOLTS", help="module-voltages: hold the array at a voltage"
    )


def run(arguments: argparse.Namespace) -> None:
    if arguments.hold is not None and arguments.method != "module-voltages":
        raise InputError("--hold: only module-voltages works at a fixed voltage")
    if arguments.hold is not None and not 0 < arguments.hold < MAX_HOLD_V:
        raise InputError(f"--hold: expected a voltage above 0, got {arguments.hold:g}")
    plant = load_plant(arguments.plant)
    scenario = load_scenario(arguments.scenario, plant)
    with naming(arguments.plant):
        array = fitted(pick_array(plant, arguments.array, scenario), arguments.method)
        search = start(
            array,
            arguments.method,
            is_exact=True,
            patterns=arguments.patterns,
            tracker=arguments.tracker,
            seed=scenario.seed,
        )
    if arguments.method == "tree":
        restart_s = max(array.inverter.restart_s, SHORTEST_RESTART_S)
        array = replace(array, inverter=replace(array.inverter, restart_s=restart_s))
    bench = Bench(replace(plant, arrays=(array,)), scenario, arguments.hold)
    outcome = bench.run(search)
    if arguments.json:
        print(json.dumps({"method": arguments.method, **as_json(outcome, bench)}))
    else:
        print(f"{array.name}: {arguments.method} search")
        print("\n".join(f"  {line}" for line in describe_search(outcome, bench)))


def as_json(outcome: Outcome, bench: Bench) -> dict[str, Any]:
    lasting = outcome.lasting
    ties = lasting.closed if isinstance(lasting, Ties) else ()
    isolated = lasting.isolated if lasting and not isinstance(lasting, Ties) else ()
    grouped = {module.position for module in outcome.suspects}
    located = [module._asdict() | {"suspect": False} for module in outcome.located]
    located += [module._asdict() | {"suspect": True} for module in outcome.suspects]
    return {
        "array": bench.array.name,
        "located": sorted(located, key=itemgetter("row", "column")),
        "unverified": [p._asdict() for p in outcome.unverified if p not in grouped],
        "groups": [[position._asdict() for position in group] for group in outcome.groups],
        "reason": outcome.reason,
        "notes": _notes(outcome, bench.array),
        "ties": sorted(ties),
        "isolated": [position._asdict() for position in sorted(isolated)],
        "gain_w": outcome.gain_w,
        "gain": outcome.gain,
        "measurements": bench.measurements,
        "seconds": round(bench.seconds),
        "restored": bench.restored,
    }


def describe_search(outcome: Outcome, bench: Bench) -> list[str]:
    array, lasting = bench.array, outcome.lasting
    lines = []
    for module in outcome.located:
        place = f" (row {module.row}, string {module.column})" if array.parallel > 1 else ""
        lines.append(f"Panel {array.number(module.position)}{place}: {KINDS[module.kind]}.")
    lines += _notes(outcome, array)
    if others := set(outcome.unverified).difference(*outcome.groups):
        lines.append(f"Could not be judged: {_numbers(array, others)}.")
    if outcome.reason:
        lines.append(REASONS[outcome.reason])
    if not lines:
        lines.append("No faulty panel was found.")
    gain = f"{outcome.gain_w:.0f} W" + (f" ({outcome.gain:.1%})" if outcome.gain else "")
    if isinstance(lasting, Ties):
        ties = ", ".join(f"[{row}, {column}]" for row, column in sorted(lasting.closed))
        lines.append(f"Closing the ties {ties} gains {gain}.")
    elif lasting:
        lines.append(f"Isolating panel {_numbers(array, lasting.isolated)} wins back {gain}.")
    minutes, seconds = divmod(round(bench.seconds), 60)
    count = f"{bench.measurements} measurement{'' if bench.measurements == 1 else 's'}"
    circuit = "restored" if bench.restored else "NOT restored"
    return [*lines, f"{count} in {minutes} min {seconds} s; the circuit is {circuit}."]


def _notes(outcome: Outcome, array: Array) -> list[str]:
    """Where the evidence says less than a list of modules and kinds seems to."""
    notes = [
        f"Panels {_numbers(array, group)} are suspects: at least one is faulty, "
        "and the search cannot tell which."
        for group in outcome.groups
    ]
    return notes + [
        f"A short circuit of panel {array.number(module.position)} alone would look the same as "
        "this ground fault, since it is the last of its string."
        for module in outcome.located
        if module.kind == "ground" and module.row == array.series
    ]


def _numbers(array: Array, positions: Iterable[Position]) -> str:
    """Panel numbers, with runs written as 3-7."""
    numbers = {array.number(position) for position in positions}
    firsts = sorted(number for number in numbers if number - 1 not in numbers)
    lasts = sorted(number for number in numbers if number + 1 not in numbers)
    return ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True))
