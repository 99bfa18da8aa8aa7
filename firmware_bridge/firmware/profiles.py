"""Which relays each setting closes. Per-module relays run down the first string, then the next."""

from .config import Config

NORMAL = "-"

# K1 to K4 of Murillo-Soto and Meza's box, K1 in the lowest bit.
_BOX_RELAYS = {"A": 0b0000, "B": 0b0111, "C": 0b1010, "D": 0b0010}
_LEADS_OFF = 0b011
_ROW_BRIDGED = 0b100


class Profile:
    def __init__(self, config: Config) -> None:
        self._kind = config.profile
        self._rows = rows = config.rows
        self._columns = columns = config.columns
        self._granularity = config.granularity
        self.has_units = self._kind == "breakers"
        self.can_keep = self._kind in ("switch_boxes", "ties")
        self.relay_count = {
            "breakers": (rows - 1) // config.granularity,
            "switch_boxes": 4 * rows * columns,
            "matrix": 1 + 3 * rows * columns,
            "ties": (rows - 1) * (columns - 1),
        }[self._kind]

    def relays(self, setting: str) -> bytearray:
        """One bit per relay, the first in the lowest bit. Raises ValueError for a bad setting."""
        bits = bytearray((self.relay_count + 7) // 8)
        if setting == NORMAL:
            return bits
        if self._kind == "breakers":
            self._activate_unit(bits, setting)
        elif self._kind == "matrix":
            self._select_block(bits, setting)
        elif self._kind == "ties":
            self._spell(bits, setting, {"0": 0, "1": 1}, 1)
        else:
            self._spell(bits, setting, _BOX_RELAYS, 4)
        return bits

    def allows(self, setting: object, lasting: bool) -> bool:
        if not isinstance(setting, str) or (lasting and not self.can_keep and setting != NORMAL):
            return False
        try:
            self.relays(setting)
        except ValueError:
            return False
        return True

    def _activate_unit(self, bits: bytearray, setting: str) -> None:
        dropped = self._rows - _count(setting, self._rows - 1)
        if dropped % self._granularity:
            raise ValueError
        _put(bits, dropped // self._granularity - 1, 1)

    def _select_block(self, bits: bytearray, setting: str) -> None:
        top, bottom, left, right = setting.split(",")
        last_row, last_column = _count(bottom, self._rows), _count(right, self._columns)
        first_row, first_column = _count(top, last_row), _count(left, last_column)
        _put(bits, 0, 1)  # from the inverter to the tracer
        at = 1
        for column in range(1, self._columns + 1):
            for row in range(1, self._rows + 1):
                if not first_row <= row <= last_row:
                    _put(bits, at, _LEADS_OFF | _ROW_BRIDGED)
                elif not first_column <= column <= last_column:
                    _put(bits, at, _LEADS_OFF)
                at += 3

    def _spell(self, bits: bytearray, setting: str, letters: dict[str, int], width: int) -> None:
        if len(setting) * width != self.relay_count:
            raise ValueError
        for index, letter in enumerate(setting):
            if letter not in letters:
                raise ValueError
            _put(bits, index * width, letters[letter])
        if not any(bits):  # that setting is spelled NORMAL, so that settings compare as text
            raise ValueError


def _count(text: str, highest: int) -> int:
    value = int(text)
    if str(value) != text or not 1 <= value <= highest:
        raise ValueError
    return value


def _put(bits: bytearray, at: int, pattern: int) -> None:
    while pattern:
        bits[at >> 3] |= (pattern & 1) << (at & 7)
        pattern >>= 1
        at += 1
