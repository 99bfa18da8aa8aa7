"""One thing that the owner is told, and how far the telling has got."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self


class Message(NamedTuple):
    """Plain text. `buttons` has a label for each action; `urgent` ignores quiet hours.

    `gist` is what matters of the message: phones get an update only when it changes.
    `confirmed` is when its fault was notified. It tells a new alarm under an old topic from a
    relapse: an accepted fault that has grown, or one that took the number of a deleted array's.
    """

    title: str
    text: str
    urgent: bool = False
    buttons: Mapping[str, str] = {}
    gist: str = ""
    confirmed: float = 0.0


@dataclass
class Notice:
    """`ring` has the targets that have yet to hear of it, `refresh` the apps due a silent update,
    and `told` the apps that show it. A notice is hidden once withdrawn, or snoozed until `wake_at`.
    """

    message: Message
    ring: list[str] = field(default_factory=list)
    refresh: list[str] = field(default_factory=list)
    told: list[str] = field(default_factory=list)
    hidden_at: float | None = None
    wake_at: float | None = None
    failures: int = 0

    @classmethod
    def restore(cls, raw: Mapping[str, Any]) -> Self:
        title, text, urgent, buttons, gist, confirmed = raw["message"]
        ring, refresh, told = (list(map(str, raw[name])) for name in ("ring", "refresh", "told"))
        hidden_at, wake_at = (raw[name] and float(raw[name]) for name in ("hidden_at", "wake_at"))
        message = Message(
            str(title), str(text), bool(urgent), dict(buttons), str(gist), float(confirmed)
        )
        return cls(message, ring, refresh, told, hidden_at, wake_at, int(raw["failures"]))

    def dump(self) -> dict[str, Any]:
        return vars(self) | {"message": list(self.message)}


def restore_notices(stored: Mapping[str, Any]) -> dict[str, Notice]:
    return {topic: Notice.restore(raw) for topic, raw in stored.items()}
