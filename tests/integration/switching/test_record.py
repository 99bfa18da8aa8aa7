import json
from pathlib import Path

import pytest

from custom_components.pv_twin.switching.record import VERSION

from .roof import BOXES, BREAKERS

SAMPLES = [Path(__file__).with_name(f"version_{n + 1}.json") for n in range(VERSION)]


@pytest.fixture
def hass_storage():
    """Real files, not the test plugin's stand-in."""
    return {}


@pytest.fixture
def hass_config_dir(tmp_path):
    return str(tmp_path)


@pytest.fixture
def file(tmp_path):
    (tmp_path / ".storage").mkdir(exist_ok=True)
    return tmp_path / ".storage" / "pv_twin.home.switching"


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.stem)
async def test_every_released_format_still_loads(home, file, sample):
    file.write_bytes(sample.read_bytes())
    await home.set_up({"East": BREAKERS})
    found = home.hass.states.get("sensor.east_search").attributes["located"]
    assert (found, home.issues) == ([{"row": 3, "column": 1, "kind": "short"}], [])
    await home.stop()
    assert json.loads(file.read_bytes())["data"]["isolations"]["east"]["testing"] == [3, 1]


@pytest.mark.parametrize(
    "damage", [{"arrays": {"east": {"plans": 3}}}, {"isolations": {"east": {"boxes": [{}]}}}]
)
async def test_a_damaged_file_is_kept_and_a_repair_says_so(home, file, damage):
    stored = json.loads(SAMPLES[-1].read_bytes())
    content = json.dumps(stored | {"data": stored["data"] | damage})
    file.write_text(content)
    await home.set_up({"East": BOXES})
    await home.stop()
    (kept,), (repair,) = file.parent.glob(f"{file.name}.*"), home.issues
    assert kept.read_text() == content
    assert repair.translation_key == "store_damaged"
    assert repair.translation_placeholders == {"path": str(kept)}
