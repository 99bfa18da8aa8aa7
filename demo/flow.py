"""Steps through a config, subentry, options or repair flow as the frontend does."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Self

from .connection import Connection, Json, RefusedError


class Flow:
    """`step` is Home Assistant's latest answer: a form, a menu, an abort or the new entry."""

    def __init__(self, connection: Connection, path: str, step: Json) -> None:
        self._connection = connection
        self._path = f"{path}/{step['flow_id']}"
        self.step = step

    @property
    def step_id(self) -> str | None:
        return self.step.get("step_id")

    @property
    def done(self) -> bool:
        return self.step["type"] in ("create_entry", "abort")

    def submit(self, answers: Mapping[str, Any] | None = None, /, **more: Any) -> Self:
        """Send the form as it is filled in, with these changes. None empties a field.

        Raises RefusedError if the form comes back with errors, which `step` then holds.
        """
        values = _filled(self.step.get("data_schema") or [], {**(answers or {}), **more})
        self.step = self._connection.request("POST", self._path, json=values).json()
        if errors := self.step.get("errors"):
            raise RefusedError("form", f"step {self.step_id}: {errors}")
        return self

    def choose(self, option: str) -> Self:
        """Pick from a menu."""
        choice = {"next_step_id": option}
        self.step = self._connection.request("POST", self._path, json=choice).json()
        return self


def _filled(fields: Sequence[Json], answers: Mapping[str, Any]) -> Json:
    values = dict(answers)
    for field in fields:
        name = field["name"]
        if field.get("type") == "expandable":
            values[name] = _filled(field["schema"], answers.get(name, {}))
        elif name not in answers:
            suggested = (field.get("description") or {}).get("suggested_value")
            values[name] = field.get("default") if suggested is None else suggested
    return {name: value for name, value in values.items() if value is not None}
