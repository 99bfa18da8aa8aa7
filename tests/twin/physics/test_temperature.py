import pytest
from pvlib import temperature

from twin.physics.temperature import cell_from_back_c, cell_temperature_c


@pytest.mark.parametrize("light", [0, 350, 1100])
def test_cell_temperature_agrees_with_pvlib(light):
    assert cell_temperature_c(12, light) == pytest.approx(temperature.faiman(light, 12))
    assert cell_temperature_c(12, light, 6) == pytest.approx(temperature.faiman(light, 12, 6))
    assert cell_from_back_c(40, light) == pytest.approx(
        temperature.sapm_cell_from_module(40, light, 3)
    )
