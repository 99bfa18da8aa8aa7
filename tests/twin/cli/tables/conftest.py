import pytest

from twin.cli.tables import ReadOptions, read_readings
from twin.plant import Array, Plant, Sensors


@pytest.fixture
def warnings():
    return []


@pytest.fixture
def read(tmp_path, warnings):
    """Reads text or bytes for a plant in Berlin, whose sources are `v` and `i` unless named."""

    def read(content, sources=None, **options):
        path = tmp_path / "readings.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        named = dict(sources or {"voltage": "v", "current": "i"})
        sensors = Sensors(air_temperature=named.pop("air", None))
        array = Array("a", "a", 1, sensors=sensors, **named)
        plant = Plant("", (array,), time_zone="Europe/Berlin")
        return list(read_readings(path, plant, ReadOptions(**options), warnings.append))

    return read
