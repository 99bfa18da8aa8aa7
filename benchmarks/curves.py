"""How often P-V curve analysis is right.

python -m benchmarks.curves [--cases N] [--seed FIRST]
"""

from __future__ import annotations

import argparse
import csv
import random
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from twin.diagnosis.curve import CurveAnalysis, analyze_curve
from twin.diagnosis.curve_shape import clean_curve, find_steps
from twin.errors import InputError
from twin.physics.circuit import Circuit
from twin.physics.defects import Defect, Ground, LineToLine, OpenWire, Shade
from twin.physics.diode import Floats
from twin.plant import Array, Datasheet, Position

from .data import require

NOISE = 0.003
MODULES = (
    Datasheet(22.05, 5.116, 17.63, 4.66, 36, -0.34, bypass_diodes=2),
    Datasheet(38.28, 8.714, 29.98, 7.986, 60, -0.336),
    Datasheet(45.6, 9.45, 37.2, 8.88, 72, -0.31),
    Datasheet(39.2, 14.2, 32.7, 13.46, 108, -0.25),
)
PAPER_SIZES = {(4, 3), (7, 4)}

Truth = tuple[list[Defect], dict[str, int]]
Injection = Callable[[random.Random, Array], Truth]


def healthy(rng: random.Random, array: Array) -> Truth:
    return [], {}


def open_strings(rng: random.Random, array: Array) -> Truth:
    count = rng.randint(1, array.parallel - 1)
    cuts = [OpenWire(rng.randint(1, array.series), column + 1) for column in range(count)]
    return [*cuts], {"open_strings": count}


def ground(rng: random.Random, array: Array) -> Truth:
    count = rng.randint(1, array.series - 1)
    node = Position(array.series - count, array.parallel)
    return [Ground(node, rng.uniform(0, 0.5))], {"line_or_ground": count}


def line_to_line(rng: random.Random, array: Array) -> Truth:
    upper, lower = sorted(rng.sample(range(array.series), 2))
    fault = LineToLine(Position(upper, 1), Position(lower, 2), rng.uniform(0, 0.5))
    return [fault], {"line_or_ground": lower - upper}


def resistive(rng: random.Random, array: Array) -> Truth:
    count = rng.randint(2, array.series - 1)
    node = Position(array.series - count, 1)
    return [Ground(node, rng.uniform(1, 10))], {"line_or_ground": count}


def shade(rng: random.Random, array: Array) -> Truth:
    light, count = rng.uniform(0.2, 0.8), rng.randint(1, array.series // 2)
    return [Shade(row + 1, 1, light) for row in range(count)], {}


def random_case(
    seed: int, inject: Injection, blocking_diodes: bool
) -> tuple[CurveAnalysis, dict[str, int]]:
    """A noisy, shuffled sweep, short of both ends, of an array that is off its datasheet."""
    rng = random.Random(seed)
    size = (4, 3)
    while size in PAPER_SIZES:
        size = (rng.randint(3, 14), rng.randint(2, 6))
    sheet = rng.choice(MODULES)
    array = Array("roof", "roof", *size, sheet, blocking_diodes=blocking_diodes)
    volts, amps = rng.uniform(0.98, 1.02), rng.uniform(0.95, 1.04)
    real = replace(
        sheet,
        voc=sheet.voc * volts,
        vmp=sheet.vmp * volts * rng.uniform(0.97, 1),
        isc=sheet.isc * amps,
        imp=sheet.imp * amps * rng.uniform(0.98, 1),
    )
    light, cell_c = rng.uniform(300, 1100), rng.uniform(5, 65)
    defects, truth = inject(rng, array)
    circuit = Circuit(replace(array, module=real), light, cell_c + rng.uniform(-3, 3), defects)
    span = np.linspace(rng.uniform(0, 0.03), rng.uniform(0.98, 1), rng.randint(100, 400))
    v = span * circuit.open_circuit_v
    noise = np.random.default_rng(seed)
    points = np.array([v, circuit.currents_a(v)]) * noise.normal(1, NOISE, (2, len(v)))
    v, i = noise.permutation(points, axis=1)
    return analyze_curve(array, v, i, light, cell_c), truth


def read_curves(path: Path) -> dict[str, tuple[Floats, Floats]]:
    """The curves of a file whose first column names them."""
    points = defaultdict(list)
    with path.open(newline="") as file:
        for name, v, i in list(csv.reader(file))[1:]:
            points[name].append((float(v), float(i)))
    return {name: (np.array(p)[:, 0], np.array(p)[:, 1]) for name, p in points.items()}


def count_steps(v: Floats, i: Floats) -> int | None:
    """None for a curve that is refused."""
    try:
        return len(find_steps(clean_curve(v, i)))
    except InputError:
        return None


def simulated(cases: int, first_seed: int) -> None:
    print(f"Simulated, {cases} cases a line, {NOISE:.1%} noise, one sweep each")
    print(f"{'':14}{'blocking diodes':>16}{'right kind':>12}{'and count':>11}{'notes shade':>13}")
    for blocking in (True, False):
        for inject in (healthy, open_strings, ground, line_to_line, resistive, shade):
            kinds = counts = shades = 0
            for seed in range(first_seed, first_seed + cases):
                analysis, truth = random_case(seed, inject, blocking)
                found: dict[str, int] = {f.kind: f.count for f in analysis.findings}
                kinds += found.keys() == truth.keys()
                counts += found == truth
                shades += "shade" in " ".join(analysis.notes).lower()
            shares = f"{kinds / cases:12.1%}{counts / cases:11.1%}{shades / cases:13.1%}"
            print(f"{inject.__name__:14}{'yes' if blocking else 'no':>16}{shares}", flush=True)


def scaled_up(curves: dict[str, tuple[Floats, Floats]]) -> None:
    """Sandia's healthy curves as whole arrays, against ratings regressed from its key points."""
    table = np.genfromtxt(require("sandia_outdoor_iv/key_points.csv"), delimiter=",", names=True)
    suns, cell_c = table["irradiance_w_m2"] / 1000, table["cell_temp_c"]
    terms = np.array([np.ones_like(suns), np.log(suns), cell_c - 25]).T
    rated = np.array([table["voc_v"], table["isc_a"] / suns, table["vmp_v"], table["imp_a"] / suns])
    (voc, isc, vmp, imp), _, per_c = np.linalg.lstsq(terms, rated.T)[0].tolist()
    sheet = Datasheet(voc, isc, vmp, imp, 36, 100 * per_c[0] / voc, 100 * per_c[1] / isc)
    for series, parallel, blocking in ((12, 1, False), (12, 3, False), (12, 3, True)):
        array = Array("roof", "roof", series, parallel, sheet, blocking_diodes=blocking)
        alarms = 0
        for name, (v, i) in curves.items():
            weather = 1000 * suns[int(name) - 1], cell_c[int(name) - 1]
            alarms += bool(analyze_curve(array, v * series, i * parallel, *weather).findings)
        diodes = ", blocking diodes" if blocking else ""
        print(f"  as {series} × {parallel}{diodes}: {alarms} of {len(curves)} have a finding")


def measured() -> None:
    for name, curve in read_curves(require("sdle_iv_steps/curves.csv")).items():
        steps = [
            f"{s.current_a:.2f} A at {s.voltage_v:.1f} V" for s in find_steps(clean_curve(*curve))
        ]
        print(f"sdle_iv_steps {name}: {', '.join(steps) or 'no step'}")

    curves = read_curves(require("sandia_outdoor_iv/curves_every_10th.csv"))
    plain = sum(count_steps(*curve) == 0 for curve in curves.values())
    print(f"sandia_outdoor_iv: {plain} of {len(curves)} curves show no step")
    scaled_up(dict(list(curves.items())[::4]))

    curves = read_curves(require("masked_cell_iv/curves_2024_11_04.csv"))
    steps_at = {name[11:16]: count_steps(*curve) for name, curve in curves.items()}
    tally = Counter(
        "refused" if n is None else "stepped" if n else "plain" for n in steps_at.values()
    )
    print(f"masked_cell_iv: {dict(tally)}")
    print("  stepped:", *(time for time, count in steps_at.items() if count))
    print("  refused:", *(time for time, count in steps_at.items() if count is None))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0, help="of the first case")
    arguments = parser.parse_args()
    simulated(arguments.cases, arguments.seed)
    measured()
