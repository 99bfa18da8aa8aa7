"""Where to split a span whose number of faults is known.

Each measurement counts the faults on one side of the split. The least worst case of such a plan
has a closed form, which the tests check by exhaustion.
"""

from __future__ import annotations

from functools import lru_cache


def worst_case(size: int, faults: int) -> int:
    """The measurements that the best plan needs, at most, to place every fault."""
    faults = min(faults, size - faults)
    if faults <= 0:
        return 0
    level = (-(-size // faults) - 1).bit_length() - 1
    return level * faults + -(-size // (1 << level)) - 1


@lru_cache(maxsize=1024)
def best_split(size: int, faults: int) -> int:
    """The size of one part: the most even split that keeps the worst case least."""
    faults = min(max(faults, 1), size - 1)

    def cost(part: int) -> int:
        shares = range(max(0, faults - (size - part)), min(faults, part) + 1)
        return 1 + max(worst_case(part, n) + worst_case(size - part, faults - n) for n in shares)

    return next(part for part in range(size // 2, 0, -1) if cost(part) <= worst_case(size, faults))
