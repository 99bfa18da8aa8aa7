"""PV Twin beside its peers, in processor time: `python -m benchmarks.speed`.

Needs ngspice on the path. Each figure is the best of several runs, taken in turn with the peer's.
"""

from __future__ import annotations

import os
import platform
import random
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from pvlib import pvsystem
from pvmismatch import pvsystem as mismatch_system

from tests.reference import make_reference as spice
from twin.physics.circuit import Circuit
from twin.physics.defects import Defect, OpenModule, Shade, Short
from twin.physics.diode import Floats
from twin.physics.module import model_of
from twin.plant import Array, Datasheet, DiodeParameters, all_ties

ROOT = Path(__file__).resolve().parents[1]
SHEET = Datasheet(voc=45.6, isc=9.45, vmp=37.2, imp=8.88, cells=72)
YEAR_MINUTES = 525_600
REPLAY_TARGET = 20
PLANT = """
location: {latitude: 40.4, longitude: -3.7, time_zone: Europe/Madrid}
module: {voc: 45.6, isc: 9.45, vmp: 37.2, imp: 8.88, cells: 72}
sensors: {irradiance: poa, module_temperature: back}
arrays: [{name: roof, series: 10, tilt: 30, azimuth: 180, voltage: vdc, current: idc}]
"""
SCENARIO = "{weather: outdoor, clouds: 0.4, noise: 0.005, start: 2025-01-01, duration: 365d}"
# A forked child inherits its parent's peak memory, so a small process starts the one measured.
LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""

Work = Callable[[], object]


def processor_s() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def race(works: Sequence[Work], rounds: int) -> list[float]:
    """The least time that each takes."""
    best = [float("inf")] * len(works)
    for _ in range(rounds):
        for index, work in enumerate(works):
            start = processor_s()
            work()
            best[index] = min(best[index], processor_s() - start)
    return best


def report(work: str, ours_s: float, peer: str, peer_s: float, target: int) -> None:
    ratio = peer_s / ours_s
    verdict = "met" if ratio > target else "MISSED"
    print(
        f"{work:34}{ours_s * 1e3:10.4f} ms  {peer:22}{peer_s * 1e3:10.3f} ms "
        f"{ratio:7.1f}×  target {target}×, {verdict}",
        flush=True,
    )


def pvlib_point(light: float | Floats, cell_c: float | Floats, method: str = "newton") -> object:
    light_a, dark_a, ohms, shunt_s, slope_v = model_of(SHEET).rated
    diode = pvsystem.calcparams_desoto(
        light, cell_c, 0.0047, slope_v, light_a, dark_a, 1 / shunt_s, ohms
    )
    if method == "lambertw":
        return pvsystem.singlediode(*diode)
    return pvsystem.max_power_point(*diode, method=method)


def weather(count: int) -> tuple[Floats, Floats]:
    rng = np.random.default_rng(0)
    return rng.uniform(20, 1100, count), rng.uniform(-10, 70, count)


def one_sample() -> None:
    samples = np.transpose(weather(200)).tolist()
    ours, peer = race(
        [
            lambda: [model_of(SHEET).max_power_point(*sample) for sample in samples],
            lambda: [pvlib_point(*sample) for sample in samples],
        ],
        rounds=5,
    )
    report(
        "Operating point, one sample", ours / len(samples), "pvlib newton", peer / len(samples), 20
    )


def many_samples() -> None:
    samples, methods = weather(YEAR_MINUTES), ("newton", "chandrupatla", "lambertw")
    trial = race([partial(pvlib_point, *weather(YEAR_MINUTES // 10), m) for m in methods], 2)
    _, fastest = min(zip(trial, methods, strict=True))
    ours, peer = race(
        [
            partial(model_of(SHEET).max_power_points, *samples),
            partial(pvlib_point, *samples, fastest),
        ],
        rounds=3,
    )
    report(f"The same, {YEAR_MINUTES:,} samples", ours, f"pvlib {fastest}", peer, 3)


def uneven_light(series: int, parallel: int) -> list[list[float]]:
    rng = random.Random(0)
    return [[rng.uniform(0.2, 1) for _ in range(series)] for _ in range(parallel)]


def uneven_curve(series: int, parallel: int) -> object:
    array, light = Array("roof", "roof", series, parallel, SHEET), uneven_light(series, parallel)
    shade = [Shade(row, column, light[column - 1][row - 1]) for row, column in array.positions]
    return Circuit(array, 1000, 25, shade).curve()


def mismatched_array() -> None:
    system = mismatch_system.PVsystem(numberStrs=3, numberMods=16)
    suns = {column: dict(enumerate(light)) for column, light in enumerate(uneven_light(16, 3))}
    ours, peer = race([partial(uneven_curve, 16, 3), partial(system.setSuns, suns)], rounds=7)
    report("Curve, 16 × 3, every light differs", ours, "PVMismatch", peer, 20)


def cross_tied_array() -> None:
    """Ji's four faults. ngspice is told Voc, and gives as many points as the twin."""
    case = next(case for case in spice.reference_cases() if case.name.endswith("four_faults"))
    module = DiodeParameters(**vars(case.module), bypass_diodes=1)
    array = Array("roof", "roof", 5, 5, module, ties=all_ties(5, 5))
    defects: list[Defect] = [Short(1, 1), OpenModule(2, 3), OpenModule(3, 3), Shade(5, 4, 0.5)]
    curve = Circuit(array, 1000, 25, defects).curve()
    ours, peer = race(
        [
            lambda: Circuit(array, 1000, 25, defects).curve(),
            partial(spice.sweep, case, 0.0, curve.voc_v, len(curve.v)),
        ],
        rounds=7,
    )
    report("Curve, 5 × 5 cross-tied, faults", ours, "ngspice", peer, 1)


def replay(folder: Path) -> None:
    command = [sys.executable, "-m", "twin"]
    plant, scenario, year, tenth = (folder / n for n in ("p.yaml", "s.yaml", "year.csv", "10.csv"))
    plant.write_text(PLANT)
    scenario.write_text(SCENARIO)
    year.write_bytes(subprocess.check_output([*command, "simulate", plant, scenario], cwd=ROOT))
    lines = year.read_text().splitlines(keepends=True)
    rows = len(lines) - 1
    tenth.write_text("".join(lines[: rows // 10 + 1]))
    memory_mb = {}

    def run(readings: Path) -> None:
        launch = [
            sys.executable,
            "-S",
            "-c",
            LAUNCHER,
            *command,
            "replay",
            str(plant),
            str(readings),
        ]
        peak = int(
            subprocess.check_output([*launch, "--json"], cwd=ROOT, stderr=subprocess.DEVNULL)
        )
        memory_mb[readings] = peak / (2**20 if sys.platform == "darwin" else 2**10)

    def peer() -> None:
        for sample in samples:
            pvlib_point(*sample)

    samples = np.transpose(weather(rows // REPLAY_TARGET)).tolist()  # as long, so equally disturbed
    year_s, tenth_s, peer_s = race([partial(run, year), partial(run, tenth), peer], rounds=5)
    pvlib_sample_s = peer_s / len(samples)
    report(
        f"Replay, {rows:,} rows, per row",
        year_s / rows,
        "pvlib, one sample",
        pvlib_sample_s,
        REPLAY_TARGET,
    )
    print(f"\nTen times the rows of a replay: {year_s / tenth_s:.1f}× the time")
    print(f"  peak memory: {memory_mb[tenth]:.0f} MB, then {memory_mb[year]:.0f} MB")


def scaling() -> None:
    sizes = ((16, 3), (160, 3), (16, 30))
    base, *larger = race([partial(uneven_curve, *size) for size in sizes], rounds=7)
    for (series, parallel), seconds in zip(sizes[1:], larger, strict=True):
        print(f"Ten times the modules, {series} × {parallel}: {seconds / base:.1f}× the time")
    points = model_of(SHEET).max_power_points
    few, many = race([partial(points, *weather(YEAR_MINUTES // k)) for k in (10, 1)], rounds=5)
    print(f"Ten times the samples: {many / few:.1f}× the time")


def main() -> None:
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores")
    one_sample()
    many_samples()
    mismatched_array()
    cross_tied_array()
    with tempfile.TemporaryDirectory() as folder:
        replay(Path(folder))
    scaling()


if __name__ == "__main__":
    main()
