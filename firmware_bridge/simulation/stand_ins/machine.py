"""MicroPython's `machine` for the Unix port. The pins lead over standard output to the board."""

import sys
from time import ticks_ms  # type: ignore[attr-defined]


class Outside:
    """What the simulator answered when the watchdog was last fed."""

    wifi = False
    current = False


class Pin:
    IN = 0
    OUT = 1
    PULL_UP = 2

    def __init__(self, number: int, mode: int, pull: int = 0, value: int | None = None) -> None:
        self._number = number
        self(value)

    def __call__(self, level: int | None = None) -> bool:
        if level is not None:
            sys.stdout.write(f"pin {self._number} {level} {ticks_ms()}\n")
        return Outside.current


class WDT:
    def feed(self) -> None:
        sys.stdout.write(f"feed {ticks_ms()}\n")
        answer = sys.stdin.read(2)
        if not answer:
            sys.exit()
        Outside.wifi, Outside.current = answer[0] == "1", answer[1] == "1"
