"""Where an array's energy went: potential = produced + each cause + unexplained."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from .faults import Fault
from .numbers import DAY_S, HOUR_S

KEPT_DAYS = 60
TYPICAL_DAYS = 14
DUSK_S, DAYLIGHT_S = 17 * HOUR_S, 10 * HOUR_S  # nearly all of a day's energy comes in these hours
HEADINGS = ("potential", "produced", "shade", "snow", "limited", "dirt", "faults", "unexplained")


@dataclass
class Energy:
    """Totals that never fall. Expected energy counts only while the output is measured."""

    measured_wh: float = 0.0
    expected_wh: float = 0.0
    lost_wh: float = 0.0
    shade_wh: float = 0.0


@dataclass
class Account:
    """Watt-hours since monitoring began. Only the unexplained rest can fall, or be negative."""

    potential: float = 0.0
    produced: float = 0.0
    shade: float = 0.0
    snow: float = 0.0
    limited: float = 0.0
    dirt: float = 0.0
    faults: float = 0.0

    @property
    def unexplained(self) -> float:
        explained = self.shade + self.snow + self.limited + self.dirt + self.faults
        return self.potential - self.produced - explained

    def by_heading(self) -> dict[str, float]:
        return {heading: getattr(self, heading) for heading in HEADINGS}


@dataclass
class Page:
    """One day. `expected_wh` is the potential less the shade. The last two are its voltage and
    current over the normal ones."""

    start: float = 0.0
    produced_wh: float = 0.0
    potential_wh: float = 0.0
    expected_wh: float = 0.0
    shade_wh: float = 0.0
    unexplained_wh: float = 0.0
    voltage: float | None = None
    current: float | None = None


@dataclass
class Books:
    """`charged` has, by fault id, how much of its cost is in the account."""

    account: Account = field(default_factory=Account)
    energy: Energy = field(default_factory=Energy)
    pages: list[Page] = field(default_factory=list)
    charged: dict[str, float] = field(default_factory=dict)
    foreseen_wh: float = 0.0

    def foresee(self, expected_wh: float) -> None:
        """Count expected energy before its quarter hour is booked."""
        self.foreseen_wh += expected_wh
        self.energy.expected_wh += expected_wh

    def turn_to(self, midnight: float) -> None:
        if self.pages and not self.pages[-1].potential_wh:
            self.pages.pop()
        self.pages = [*self.pages[-KEPT_DAYS:], Page(midnight)]

    def book(
        self,
        produced_wh: float,
        potential_wh: float,
        expected_wh: float,
        shade_wh: float = 0.0,
        snow_wh: float = 0.0,
        limited_wh: float = 0.0,
    ) -> None:
        account, page = self.account, self.pages[-1]
        unforeseen_wh = expected_wh - self.foreseen_wh
        self.energy.expected_wh += unforeseen_wh if unforeseen_wh > 0.0 else 0.0
        self.foreseen_wh = -unforeseen_wh if unforeseen_wh < 0.0 else 0.0
        account.produced += produced_wh
        account.potential += potential_wh
        page.produced_wh += produced_wh
        page.potential_wh += potential_wh
        page.expected_wh += expected_wh
        page.unexplained_wh += potential_wh - produced_wh - (shade_wh + snow_wh + limited_wh)
        account.snow += snow_wh
        account.limited += limited_wh
        account.shade += shade_wh
        page.shade_wh += shade_wh
        self.energy.shade_wh += shade_wh

    def reconcile(self, faults: Iterable[Fault]) -> None:
        """Move what the faults have newly cost out of the unexplained rest.

        Shade has its own heading, and a stop that may be intended stays unexplained.
        """
        for fault in faults:
            owed_wh = (fault.energy_lost_wh or 0.0) - self.charged.get(str(fault.id), 0.0)
            if owed_wh > 0 and fault.kind != "shading" and not fault.is_question:
                self.charged[str(fault.id)] = fault.energy_lost_wh or 0.0
                if fault.kind == "low_current":
                    self.account.dirt += owed_wh
                else:
                    self.account.faults += owed_wh
                self.energy.lost_wh += owed_wh
                self.pages[-1].unexplained_wh -= owed_wh

    def transfer(self, part: Fault, whole: Fault) -> None:
        """One fault has turned out to belong to another, which takes over its cost."""
        whole.energy_lost_wh = (whole.energy_lost_wh or 0.0) + (part.energy_lost_wh or 0.0)
        part.energy_lost_wh = 0.0
        charged_wh = self.charged.pop(str(part.id), 0.0)
        self.charged[str(whole.id)] = self.charged.get(str(whole.id), 0.0) + charged_wh

    def back_date(self, start: float, share: float) -> float:
        """What a loss of that share has cost since `start`, before it was found.

        Where the array was its own light meter, the potential fell with it, and is restored.
        """
        pages = [page for page in self.pages if page.start + DAY_S > start]
        parts = [min(max((page.start + DUSK_S - start) / DAYLIGHT_S, 0), 1) for page in pages]
        produced_wh = sum(page.produced_wh * part for page, part in zip(pages, parts, strict=True))
        cost_wh = produced_wh * share / (1 - share)
        unseen_wh = max(cost_wh - max(sum(page.unexplained_wh for page in pages), 0.0), 0.0)
        self.account.potential += unseen_wh
        self.energy.expected_wh += unseen_wh
        self.pages[-1].unexplained_wh += unseen_wh
        return cost_wh

    @property
    def typical_day_wh(self) -> float | None:
        """What a healthy day has given of late. Today counts only if there is no other."""
        days = self.pages[-TYPICAL_DAYS - 1 : -1] or self.pages
        return sum(page.expected_wh for page in days) / len(days) if days else None
