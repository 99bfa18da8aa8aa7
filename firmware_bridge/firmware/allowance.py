"""A rate limit."""


class Allowance:
    """Permits a burst, then one use every `interval_ms`."""

    def __init__(self, burst: int, interval_ms: int) -> None:
        self._interval_ms = interval_ms
        self._saved_ms = self._most_ms = burst * interval_ms

    def tick(self, elapsed_ms: int) -> None:
        self._saved_ms = min(self._saved_ms + elapsed_ms, self._most_ms)

    def take(self) -> bool:
        if self._saved_ms < self._interval_ms:
            return False
        self._saved_ms -= self._interval_ms
        return True
