"""Keeps the owner's names as text where the reader renders markup."""

import re

_MARKDOWN = re.compile(r"[\\`*_\[\]<>#|~&$]|:(?=//)|(?<=www)\.|@", re.IGNORECASE)
_ANGLE_QUOTES = str.maketrans("<>", "\u2039\u203a")


def escape_markdown(text: str) -> str:
    """For persistent notifications, repairs and flow descriptions."""
    return _MARKDOWN.sub(r"\\\g<0>", " ".join(text.split()))


def defuse_html(text: str) -> str:
    """For phones: Android renders tags, and iOS would show an entity such as &lt; as it is."""
    return text.translate(_ANGLE_QUOTES)
