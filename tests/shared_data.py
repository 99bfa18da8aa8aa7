"""Real measurements by others, which the project may read but not hold."""

from pathlib import Path

import pytest

from benchmarks.data import data_folder


def shared(name: str) -> Path:
    path = data_folder() / name
    if not path.exists():
        pytest.skip(f"{name} is absent; set PV_TWIN_DATA to the folder that holds it")
    return path
