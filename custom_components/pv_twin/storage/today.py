"""Today's measured and expected power, for the card's chart."""

from collections.abc import Mapping, Sequence

from homeassistant.util import dt as dt_util

from ..twin.plant import Plant
from ..twin.readings import Assessment

SLOT_S = 300
BENCH_SLOT_S = 5  # a demo is watched for minutes, not for a day
MAX_SLOTS = 25 * 3600 // SLOT_S  # the longest day has a clock change

type Point = tuple[float, float | None, float | None]


class Today:
    """Five-minute means. A slot holds the sum and the count of each of the two powers."""

    def __init__(self, plant: Plant, stored: Mapping[str, Sequence[Sequence[float]]]) -> None:
        self._slot_s = BENCH_SLOT_S if plant.bench_confirm_s else SLOT_S
        self._slots = {
            key: {
                int(start): [float(measured), int(count), float(expected), int(expected_count)]
                for start, measured, count, expected, expected_count in stored.get(key, ())
            }
            for key in (array.key for array in plant.arrays)
        }

    def add(self, time: float, assessments: Mapping[str, Assessment]) -> None:
        start = int(time // self._slot_s * self._slot_s)
        for key, assessment in assessments.items():
            slots = self._slots[key]
            slot = slots.setdefault(start, [0.0, 0, 0.0, 0])
            for index, power_w in ((0, assessment.power_w), (2, assessment.expected_power_w)):
                if power_w is not None:
                    slot[index] += power_w
                    slot[index + 1] += 1
            if len(slots) > MAX_SLOTS:
                del slots[next(iter(slots))]

    def points(self, key: str) -> list[Point]:
        """The slot's start, measured W and expected W, since local midnight."""
        midnight, now = dt_util.start_of_local_day().timestamp(), dt_util.utcnow().timestamp()
        return [
            (start, _mean(*slot[:2]), _mean(*slot[2:]))
            for start, slot in sorted(self._slots[key].items())
            if midnight <= start <= now
        ]

    def dump(self) -> dict[str, list[list[float]]]:
        return {
            key: [[start, round(m), n, round(e), k] for start, (m, n, e, k) in slots.items()]
            for key, slots in self._slots.items()
        }


def _mean(total: float, count: float) -> float | None:
    return round(total / count, 1) if count else None
