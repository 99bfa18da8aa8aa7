"""Seeded random faults for each search, on sizes that the papers do not use.

python -m benchmarks.searches [--cases N] [--seed FIRST] [NAME ...]
"""

from __future__ import annotations

import argparse
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from random import Random

from twin.physics.defects import (
    Defect,
    Ground,
    OpenModule,
    OpenWire,
    SeriesResistance,
    Shade,
    Short,
)
from twin.plant import Array, Datasheet, Inverter, Plant, Position, Sensors, all_ties
from twin.search.methods import start
from twin.search.steps import Method
from twin.search.ties import Patterns, Tracker
from twin.simulation.bench import Bench, fitted
from twin.simulation.scenario import DAY_S, Episode, Scenario

MODULES = (
    Datasheet(36.88, 8.27, 29.76, 7.55, 60),
    Datasheet(45.6, 9.45, 37.2, 8.88, 72),
    Datasheet(37.1, 13.8, 31.0, 12.9, 108),
)
DEFECTS: dict[str, Callable[[Position, Random], Defect]] = {
    "short": lambda at, _: Short(*at),
    "third": lambda at, _: Short(*at, substrings=1),
    "open": lambda at, _: OpenModule(*at),
    "cut": lambda at, _: OpenWire(*at),
    "shade": lambda at, random: Shade(*at, light=random.uniform(0.2, 0.8)),
    "ground": lambda at, _: Ground(Position(at.row - 1, at.column), 0.001),
    "resistance": lambda at, random: SeriesResistance(*at, ohms=random.uniform(1.0, 2.0)),
}


@dataclass(frozen=True)
class Trial:
    """A family of cases. `twin_error` bounds how far the search's datasheet is from the truth."""

    method: Method
    kinds: tuple[str, ...]
    rows: tuple[int, ...]
    columns: tuple[int, ...] = (1,)
    faults: tuple[int, ...] = (1,)
    noise: float = 0.003
    clouds: float = 0.0
    twin_error: float = 0.0
    limited: bool = False
    sensors: Sensors | None = None
    patterns: Patterns = "candidates"
    tracker: Tracker = "inverter"


TREE = Trial("tree", ("short", "open", "third"), (6, 10, 13, 20, 32), faults=(1, 2, 3))
PARALLEL = Trial("tree", ("short", "open"), (6, 10, 13), (2, 3), (1, 2))
VOLTAGES = Trial(
    "module-voltages",
    ("short", "open", "cut", "ground", "resistance"),
    (6, 8, 12, 20),
    (1, 2, 4),
    noise=0.01,
)
HALVING = Trial("dichotomy", ("short", "open", "shade"), (3, 4, 6, 8), (2, 4, 7), (1, 2, 3, 4))
TIES = Trial("ties", ("shade",), (3, 5, 6), (2, 4, 5))
TRIALS = {
    "tree": TREE,
    "tree, 1 % noise, twin 5 % off": replace(TREE, noise=0.01, twin_error=0.05),
    "tree, inverter limits": replace(TREE, limited=True),
    "tree, no light sensor": replace(TREE, sensors=Sensors(air_temperature="air")),
    "tree, broken cloud": replace(TREE, clouds=0.4),
    "tree, parallel strings": PARALLEL,
    "tree, parallel strings, inverter limits": replace(PARALLEL, limited=True),
    "tree, shade": replace(PARALLEL, kinds=("shade",), columns=(1, 2, 3), faults=(1,)),
    "tree, healthy": replace(TREE, faults=(0,), twin_error=0.05),
    "module-voltages": VOLTAGES,
    "module-voltages, 2-3 faults": replace(VOLTAGES, faults=(2, 3)),
    "dichotomy": HALVING,
    "dichotomy, twin 5 % off": replace(HALVING, twin_error=0.05),
    "ties": TIES,
    "ties, swarm for patterns": replace(TIES, patterns="swarm"),
    "ties, swarm for the maximum": replace(TIES, tracker="swarm"),
}


def run_case(trial: Trial, seed: int) -> Counter[str]:
    random = Random(seed)
    module, rows, columns = (
        random.choice(MODULES),
        random.choice(trial.rows),
        random.choice(trial.columns),
    )
    array = Array("roof", "roof", rows, columns, module)
    if trial.method == "dichotomy":
        array = replace(array, ties=all_ties(rows, columns))
    elif columns > 1:
        array = replace(array, blocking_diodes=random.random() < 0.5)
    if trial.limited:
        cap_w = rows * module.vmp * module.imp * random.uniform(0.3, 0.8)
        array = replace(array, inverter=Inverter(rows * module.vmp * 0.4, cap_w, 60.0))
    array = fitted(array, trial.method)
    array = replace(array, sensors=trial.sensors or array.sensors)
    places = random.sample(array.positions, random.choice(trial.faults))
    defects = {at: DEFECTS[random.choice(trial.kinds)](at, random) for at in places}
    scenario = Scenario(
        random.uniform(400, 1000),
        random.uniform(10, 60),
        trial.noise,
        seed,
        tuple(Episode(array.key, defect) for defect in defects.values()),
        clouds=trial.clouds,
        start=seed * DAY_S,
    )
    volts, amperes = (1 + random.uniform(-1, 1) * trial.twin_error for _ in range(2))
    believed = replace(
        module,
        voc=module.voc * volts,
        vmp=module.vmp * volts,
        isc=module.isc * amperes,
        imp=module.imp * amperes,
    )
    bench = Bench(Plant("bench", (array,)), scenario)
    twin = replace(array, module=believed)
    outcome = bench.run(
        start(twin, trial.method, patterns=trial.patterns, tracker=trial.tracker, seed=seed)
    )
    found = {module.position: module.kind for module in outcome.located}
    return Counter(
        placed=found.keys() == defects.keys(),
        named=found == {at: defect.kind for at, defect in defects.items()},
        blamed=bool(found.keys() - defects.keys()),
        missed=bool(defects.keys() - found.keys() - set(outcome.unverified)),
        measurements=bench.measurements,
        unrestored=not bench.restored,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="run only the rows that begin so")
    parser.add_argument("--cases", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0, help="of the first case")
    arguments = parser.parse_args()
    print("| Search | Placed | Named | Healthy blamed | Missed | Measurements | Not restored |")
    print("| --- " * 7 + "|")
    for name, trial in TRIALS.items():
        if name.startswith(tuple(arguments.names) or ""):
            total: Counter[str] = Counter()
            for seed in range(arguments.seed, arguments.seed + arguments.cases):
                total.update(run_case(trial, seed))
            keys = ("placed", "named", "blamed", "missed")
            rates = " | ".join(f"{100 * total[key] / arguments.cases:.0f} %" for key in keys)
            mean = total["measurements"] / arguments.cases
            print(f"| {name} | {rates} | {mean:.1f} | {total['unrestored']} |", flush=True)


if __name__ == "__main__":
    main()
