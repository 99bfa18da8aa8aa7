import pytest

from tests.twin.search.roofs import bench_of, roof
from twin.plant import Inverter
from twin.search.steps import Keep, Normal, Step


def test_restored_is_false_while_a_unit_is_active():
    bench = bench_of(roof(), "tree")
    assert bench.measure(Keep(3)).voltage_v == pytest.approx(3 * 29.76, rel=0.002)
    assert not bench.restored
    bench.measure(Normal())
    assert (bench.restored, bench.measurements) == (True, 1)


def test_the_inverter_waits_at_open_circuit_after_a_move():
    bench = bench_of(roof(inverter=Inverter(restart_s=300)), "tree")
    assert bench.measure(Keep(3)).open_circuit_v == pytest.approx(3 * 36.88, rel=0.002)
    assert bench.seconds > 300


def test_a_search_that_breaks_still_leaves_the_circuit_restored():
    def broken():
        yield Step(Keep(2))
        raise ZeroDivisionError

    bench = bench_of(roof(), "tree")
    with pytest.raises(ZeroDivisionError):
        bench.run(broken())
    assert bench.restored
