import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pvlib import pvsystem

from twin.physics.diode import Diode, DiodeBatch

DIODES = [
    Diode(8.214, 9.825e-8, 0.221, 1 / 415.405, 1.8036),
    Diode(0.45132, 2.7497e-7, 1.0995, 1 / 375.5, 0.4625),
    Diode(14.3, 1e-12, 0.0, 1e-6, 1.3),
    Diode(0.01, 1e-10, 0.3, 1 / 200, 1.6),  # the shunt takes most of the current
    Diode(9.0, 1e-9, 20.0, 1 / 500, 2.0),  # the series resistance takes most of the voltage
]


def for_pvlib(diode):
    return (*diode[:3], 1 / diode.shunt_s, diode.slope_v)


@pytest.mark.parametrize("diode", DIODES)
def test_current_and_voltage_agree_with_pvlib(diode):
    voc = pvsystem.v_from_i(0, *for_pvlib(diode))
    voltages = np.linspace(-0.2, 1.2, 15) * voc
    currents = np.linspace(-0.5, 0.999, 15) * diode.photocurrent_a

    assert diode.open_circuit_v() == pytest.approx(voc, rel=1e-8)
    assert [diode.current_a(v) for v in voltages] == pytest.approx(
        pvsystem.i_from_v(voltages, *for_pvlib(diode)), rel=1e-7, abs=1e-9
    )
    assert [diode.voltage_v(i) for i in currents] == pytest.approx(
        pvsystem.v_from_i(currents, *for_pvlib(diode)), abs=1e-6
    )


@pytest.mark.parametrize("diode", DIODES)
def test_maximum_power_point_agrees_with_pvlib(diode):
    expected = pvsystem.max_power_point(*for_pvlib(diode), method="brentq")
    assert diode.max_power_point() == pytest.approx((expected["v_mp"], expected["i_mp"]), rel=1e-6)


def powers_of_ten(low, high):
    return st.floats(low, high).map(lambda power: 10.0**power)


@settings(max_examples=300, deadline=None, derandomize=True)
@given(
    st.builds(
        Diode,
        powers_of_ten(-4, 2),
        powers_of_ten(-30, -3),
        powers_of_ten(-4, 2),
        powers_of_ten(-12, 1),
        powers_of_ten(-2, 2),
    )
)
def test_any_diode_peaks_on_its_curve_alone_and_in_a_batch(diode):
    v, i = diode.max_power_point()
    batch = DiodeBatch(*np.array([diode]).T).max_power_points()

    assert diode.current_a(v) == pytest.approx(i, rel=1e-4)
    assert all(v * i > near * diode.current_a(near) for near in (0.97 * v, 1.03 * v))
    assert np.ravel(batch) == pytest.approx((v, i), rel=1e-4)
