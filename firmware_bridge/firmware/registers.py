"""The chain of 74HC595s. The first holds the control outputs, the rest one output per relay."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# ESP-01 pins. GPIO0 to 2 toggle during boot, so the quiet GPIO3 is the output enable.
DATA = 0
LATCH = 1
CLOCK = 2
DISABLE = 3


class Registers:
    """`output(number)` claims a pin, leaves it high, and returns the function that sets it."""

    def __init__(self, output: "Callable[[int], Callable[[int], object]]") -> None:
        self._disable = output(DISABLE)
        self._data = output(DATA)
        self._clock = output(CLOCK)
        self._latch = output(LATCH)

    def write(self, control: int, relays: bytearray) -> None:
        """Outputs are enabled last: until the first write the registers hold noise."""
        self._latch(0)
        for index in range(len(relays) - 1, -1, -1):
            self._shift(relays[index])
        self._shift(control)
        self._latch(1)
        self._disable(0)

    def disable(self) -> None:
        self._disable(1)

    def _shift(self, byte: int) -> None:
        data, clock = self._data, self._clock
        for bit in range(7, -1, -1):
            clock(0)
            data(byte >> bit & 1)
            clock(1)
