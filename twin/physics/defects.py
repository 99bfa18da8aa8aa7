"""What can be wrong with a circuit: the fault kinds of a scenario.

Node (r, c) is the point of column c with r modules above it. `substrings` limits a defect to
that many of the module's substrings, counted from its positive end; None is the whole module.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from ..plant import Position


@dataclass(frozen=True)
class ModuleDefect:
    kind: ClassVar[str]
    row: int
    column: int

    @property
    def position(self) -> Position:
        return Position(self.row, self.column)


@dataclass(frozen=True)
class Short(ModuleDefect):
    """The terminals are joined, as by a failed bypass diode."""

    kind = "short"
    substrings: int | None = None


@dataclass(frozen=True)
class Shade(ModuleDefect):
    """`light` is the fraction that remains."""

    kind = "shade"
    light: float
    substrings: int | None = None


@dataclass(frozen=True)
class OpenModule(ModuleDefect):
    """The cells are disconnected; the bypass diodes stay."""

    kind = "open_module"
    substrings: int | None = None


@dataclass(frozen=True)
class OpenWire(ModuleDefect):
    """A lead is cut, so cells and bypass diodes both leave the circuit."""

    kind = "open_wire"


@dataclass(frozen=True)
class SeriesResistance(ModuleDefect):
    """Added to the cells' own, inside the bypass diodes."""

    kind = "series_resistance"
    ohms: float


@dataclass(frozen=True)
class LineToLine:
    kind: ClassVar[str] = "line_to_line"
    from_node: Position
    to_node: Position
    ohms: float = 0.0


@dataclass(frozen=True)
class Ground:
    """A path from a node to the negative terminal."""

    kind: ClassVar[str] = "ground"
    node: Position
    ohms: float = 0.0


Defect = Short | Shade | OpenModule | OpenWire | SeriesResistance | LineToLine | Ground
