"""The words of the reports."""

from __future__ import annotations

from .wording import Wording


def say(words: Wording, phrase: str, **values: object) -> str:
    return words.say_in("report", phrase, **values)
