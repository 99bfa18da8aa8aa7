"""Where the real measurements are."""

import os
from pathlib import Path


def data_folder() -> Path:
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    return Path(os.environ.get("PV_TWIN_DATA", default))


def require(name: str) -> Path:
    """The path of a data set, or an exit that says why the benchmark is skipped."""
    path = data_folder() / name
    if not path.exists():
        print(f"Skipped: {name} is absent; set PV_TWIN_DATA to the folder that holds it.")
        raise SystemExit(0)
    return path
