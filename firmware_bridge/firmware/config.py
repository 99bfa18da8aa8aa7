"""config.json: what the installer says about this bridge."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

VERSION = 1
PROFILES = ("breakers", "switch_boxes", "matrix", "ties")
MAX_ROWS = 64
MAX_COLUMNS = 16
MAX_MODULES = 128
SPARE_PINS = (4, 5, 12, 13, 14)  # quiet at boot, and able to pull up


class Config:
    """Raises ValueError, which names the key."""

    def __init__(self, raw: "Any") -> None:
        if not isinstance(raw, dict) or raw.get("v") != VERSION:
            raise ValueError("v: must be 1")
        left = dict(raw)
        del left["v"]
        self.id = _device_id(left, "id")
        self.name = _text(left, "name", 1, self.id)
        self.tracer = _device_id(left, "tracer") if "tracer" in left else None
        self.profile = _text(left, "profile", 1, None)
        if self.profile not in PROFILES:
            raise ValueError("profile: must be one of " + ", ".join(PROFILES))
        self.rows = _whole(left, "rows", 1, MAX_ROWS, None)
        self.columns = _whole(left, "columns", 1, MAX_COLUMNS, 1)
        if self.profile != "breakers" and self.rows * self.columns > MAX_MODULES:
            raise ValueError(f"columns: at most {MAX_MODULES} modules")
        self.granularity = _whole(left, "granularity", 1, self.rows, 1)
        self.dwell_ms = _whole(left, "dwell_ms", 10, 5000, 500)
        self.lease_ms = _whole(left, "lease_ms", 1000, 120_000, 30_000)
        self.detect_pin = left.pop("detect_pin", None)
        if self.detect_pin is not None and not (
            type(self.detect_pin) is int and self.detect_pin in SPARE_PINS
        ):
            raise ValueError(f"detect_pin: must be one of {SPARE_PINS}")
        self.wifi_name = _text(left, "wifi_name", 1, None)
        self.wifi_password = _text(left, "wifi_password", 0, "")
        self.broker = _address(left)
        self.port = _whole(left, "port", 1, 65535, 1883)
        self.username = _text(left, "username", 0, "")
        self.password = _text(left, "password", 0, "")
        for key in left:
            raise ValueError(f"{key}: unknown key")

    def topic(self, channel: str) -> str:
        return f"pv_twin/{self.id}/{channel}"


def _whole(left: "dict[str, Any]", key: str, low: int, high: int, default: int | None) -> int:
    value = left.pop(key, default)
    if type(value) is not int or not low <= value <= high:
        raise ValueError(f"{key}: must be a whole number from {low} to {high}")
    return value


def _text(left: "dict[str, Any]", key: str, shortest: int, default: str | None) -> str:
    value = left.pop(key, default)
    if not isinstance(value, str) or not shortest <= len(value) <= 64:
        raise ValueError(f"{key}: must be text of {shortest} to 64 characters")
    if any(letter < " " or letter == "\x7f" for letter in value):
        raise ValueError(f"{key}: must not hold control characters")
    return value


def _device_id(left: "dict[str, Any]", key: str) -> str:
    value = _text(left, key, 1, None)
    if len(value) > 32 or not all(
        letter < "\x7f" and (letter.isalpha() or letter in "0123456789-_") for letter in value
    ):
        raise ValueError(f"{key}: must be 1 to 32 letters, digits, '-' or '_'")
    return value


def _address(left: "dict[str, Any]") -> str:
    """Looking a name up would block for longer than the watchdog waits."""
    value = _text(left, "broker", 1, None)
    parts = value.split(".")
    if len(parts) != 4 or not all(p.isdigit() and str(int(p) % 256) == p for p in parts):
        raise ValueError("broker: must be an IPv4 address, not a name")
    return value
