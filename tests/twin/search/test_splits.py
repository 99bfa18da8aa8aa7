from functools import cache

import pytest

from twin.search.splits import best_split, worst_case

BEST_POSSIBLE = {
    8: (3, 5, 6, 7, 6),
    12: (4, 6, 8, 9, 10),
    16: (4, 7, 9, 11, 12),
    24: (5, 8, 11, 13, 15),
}


def after(plan, size, faults, part):
    shares = range(max(0, faults - size + part), min(faults, part) + 1)
    return 1 + max(plan(part, n) + plan(size - part, faults - n) for n in shares)


@cache
def exhaustive(size, faults):
    if faults in (0, size):
        return 0
    return min(after(exhaustive, size, faults, part) for part in range(1, size))


@cache
def planned(size, faults):
    return 0 if faults in (0, size) else after(planned, size, faults, best_split(size, faults))


@pytest.mark.parametrize("size", BEST_POSSIBLE)
def test_the_plan_needs_the_best_possible_number_of_measurements(size):
    assert tuple(planned(size, faults) for faults in range(1, 6)) == BEST_POSSIBLE[size]


def test_the_closed_form_and_the_plan_agree_with_exhaustion():
    for size in range(1, 36):
        for faults in range(size + 1):
            assert worst_case(size, faults) == planned(size, faults) == exhaustive(size, faults)
