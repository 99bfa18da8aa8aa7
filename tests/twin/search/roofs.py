"""The papers' arrays, and a search on the bench in one call."""

from dataclasses import replace

from twin.plant import Array, Datasheet, DiodeParameters, Plant, Sensors
from twin.search.methods import start
from twin.simulation.bench import Bench, fitted
from twin.simulation.scenario import Episode, Scenario

CHSM6610P = Datasheet(36.88, 8.27, 29.76, 7.55, 60)
KC200GT = DiodeParameters(8.214, 9.825e-8, 0.221, 415.405, 1.3, 54, bypass_diodes=1)
JI = DiodeParameters(8.6225, 1.0728e-8, 0.07162, 246.5, 1.2, 20, bypass_diodes=1)
CHAO = DiodeParameters(1.8276, 6.0995e-9, 0.8883, 212.6, 1.2, 36, bypass_diodes=1)
NO_LIGHT_SENSOR = Sensors(air_temperature="air")


def roof(series=8, parallel=1, module=CHSM6610P, **more):
    return Array("roof", "roof", series, parallel, module, **more)


def bench_of(array, method, defects=(), *, sensors=None, hold_v=None, **scenario):
    array = fitted(array, method)
    array = replace(array, sensors=sensors or array.sensors)
    episodes = tuple(d if isinstance(d, Episode) else Episode("roof", d) for d in defects)
    return Bench(Plant("bench", (array,)), Scenario(episodes=episodes, **scenario), hold_v)


def search(array, method, defects=(), *, twin_error=0.0, options=None, **conditions):
    """The outcome and the bench. The search believes in a module that is `twin_error` off."""
    bench = bench_of(array, method, defects, **conditions)
    twin = bench.array
    if twin_error:
        ratings = {
            n: getattr(twin.module, n) * (1 + twin_error) for n in ("voc", "vmp", "isc", "imp")
        }
        twin = replace(twin, module=replace(twin.module, **ratings))
    outcome = bench.run(start(twin, method, **(options or {})))
    assert bench.restored
    return outcome, bench


def rows(modules):
    return [module.row for module in modules]


def named(defects):
    return tuple(sorted((*defect.position, defect.kind) for defect in defects))
