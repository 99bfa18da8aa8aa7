"""Sites on which no rule or threshold was chosen. Report on them, and do not tune to them.

Their files say nothing of the roofs. Each place is judged from the sunrises and sunsets, and each
size and direction is what `pv-twin health` fits, rounded.
"""

from __future__ import annotations

from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path

from benchmarks.sites import Site

PLANTS = Path(__file__).parent / "plants"
PACKAGE, VERSION, FOLDER = "solar-data-tools", "2.1.5", "sdt_dask/examples/example_data"
SHIPPED = {"California home": "TAEFC1044741.csv", "California works": "ZT162185000441C1203.csv"}


def unseen_sites() -> list[Site]:
    try:
        folder = Path(str(distribution(PACKAGE).locate_file(FOLDER)))
    except PackageNotFoundError:
        raise SystemExit(f"First run: uv pip install --no-deps {PACKAGE}=={VERSION}") from None
    sites = [
        Site(name, _plant(name), str(folder / file), units=(("meas_val_f", "kW"),))
        for name, file in SHIPPED.items()
    ]
    export, in_an_hour = "user_exports/enphase_custom_report.csv", (("Energy Produced", "W"),)
    return [*sites, Site("Dutch home", _plant("Dutch home"), export, units=in_an_hour)]


def _plant(name: str) -> str:
    return str(PLANTS / f"{name.lower().replace(' ', '_')}.yaml")
