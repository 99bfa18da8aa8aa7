"""Waits for a condition, and says what was seen instead."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")
TIMEOUT_S = 90.0  # generous, for a loaded machine: only a failure waits this long
POLL_S = 0.1


def wait_until(
    condition: Callable[[], T | None],
    what: str,
    timeout_s: float = TIMEOUT_S,
    explain: Callable[[], object] | None = None,
) -> T:
    """Return the first true result. `what` completes the sentence "Waited 90 s for ..."."""
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        if time.monotonic() > deadline:
            details = f"\n{explain()}" if explain else ""
            raise TimeoutError(f"Waited {timeout_s:g} s for {what}.{details}")
        time.sleep(POLL_S)
    return result
