"""What share of the twin's power the roof really gives, by the sun's position."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..physics.sky import Sun

CELL_DEG = 5.0
CLOCK_CELL_S = 1200  # without a location, the time of day stands in for the sun
DIM_STEP_W_M2, DIM_STEPS = 40.0, 6
MEMORY = 0.8  # the weight that a cell's earlier visits keep at each new day's
RECURRING_DAYS = 1.7  # two visits
SHADED = 0.93
LEVEL_NOISE = 0.03
PRIOR_DAYS = 0.3  # one odd visit does not set a cell's share alone


@dataclass
class Cell:
    measured_wh: float = 0.0
    unshaded_wh: float = 0.0
    days: float = 0.0


def sun_cell(sun: Sun | None, time: float) -> str:
    if sun is None:
        return f"clock {int(time % 86400 // CLOCK_CELL_S)}"
    return f"{int(sun.azimuth_deg // CELL_DEG)} {int(sun.elevation_deg // CELL_DEG)}"


def dim_cell(light_w_m2: float) -> str:
    """Without direct sun there is no shade, but an inverter starts late and tracks poorly."""
    return f"dim {min(int(light_w_m2 // DIM_STEP_W_M2), DIM_STEPS)}"


@dataclass
class ShadeMap:
    cells: dict[str, Cell] = field(default_factory=dict)
    today: dict[str, Cell] = field(default_factory=dict)

    def share(self, key: str) -> tuple[float, bool]:
        """The expected share there, and whether it is recurring shade."""
        cell = self.cells.get(key) or self._neighbour(key)
        if cell is None:
            return 1.0, False
        share = cell.measured_wh / cell.unshaded_wh
        shaded = share < SHADED and cell.days > RECURRING_DAYS and key[0] != "d"
        return 1 + (share - 1) * cell.days / (cell.days + PRIOR_DAYS), shaded

    def add(self, key: str, measured_wh: float, unshaded_wh: float) -> None:
        if unshaded_wh > 0:
            cell = self.today.get(key) or self.today.setdefault(key, Cell())
            cell.measured_wh += measured_wh
            cell.unshaded_wh += unshaded_wh

    def close_day(self, healthy: bool, level: float) -> None:
        """`level` is the whole day's share of normal, which is not shade's doing."""
        level = min(level + LEVEL_NOISE, 1.0)
        for key, visit in self.today.items() if healthy else ():
            cell = self.cells.setdefault(key, Cell())
            cell.measured_wh = MEMORY * cell.measured_wh + visit.measured_wh
            cell.unshaded_wh = MEMORY * cell.unshaded_wh + visit.unshaded_wh * level
            cell.days = MEMORY * cell.days + 1
        self.today = {}

    def _neighbour(self, key: str) -> Cell | None:
        """The season moves the sun into new cells, from the one above or below."""
        column, row = key.split()
        if not column.isdigit():
            return None
        above, below = f"{column} {int(row) + 1}", f"{column} {int(row) - 1}"
        return self.cells.get(above) or self.cells.get(below)
