"""Steep roofs in the north, which the monitor watched into December with version 2 of its state.

To write the samples again, run this file with a checkout of `8e1bc8e` as PYTHONPATH. Only the
rounding of numbers differs from what that commit stores.
"""

import gzip
import json
from pathlib import Path

from tests.twin.monitor.roof import Quick, plant, roof

FOLDER = Path(__file__).with_name("version_2")
LATITUDE, UPGRADE = 52.0, 45
STEEP, FLAT = {"tilt": 60, "azimuth": 180}, {"tilt": 10, "azimuth": 180}
SHED = {"name": "shed", "voltage": "v2", "current": "i2", **FLAT}
PLANTS = {
    "alone": plant({"air_temperature": "air"}, LATITUDE, **STEEP),
    "pair": plant({"air_temperature": "air"}, LATITUDE, [SHED], **STEEP),
}


def weather():
    frame, shed = (
        roof(UPGRADE + 20, "2025-10-20", 1800, latitude=LATITUDE, **face) for face in (STEEP, FLAT)
    )
    return frame.assign(v2=shed.v, i2=shed.i)


def stored(name):
    return json.loads(gzip.decompress((FOLDER / f"{name}.json.gz").read_bytes()))


if __name__ == "__main__":
    for name, of in PLANTS.items():
        dumped = Quick(weather().query(f"day < {UPGRADE}"), of).monitor.dump()
        state = json.loads(json.dumps(dumped), parse_float=lambda x: round(float(x), 4))
        assert state["version"] == 2
        text = json.dumps(state, separators=(",", ":"))
        (FOLDER / f"{name}.json.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
