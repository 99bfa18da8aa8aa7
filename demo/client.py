"""What a user can see and do in a running Home Assistant."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from .connection import Connection, Json, RefusedError
from .flow import Flow
from .waiting import TIMEOUT_S, T, wait_until

DOMAIN = "pv_twin"
_CONFIG_FLOWS = "/api/config/config_entries/flow"
_TIME_OF_RECORD = re.compile(r"^\d{4}-\d\d-\d\d \S+ ", re.MULTILINE)
_NOT_OUR_FAULT = (
    "has not been tested by Home Assistant",  # said of every custom integration
    "Updating state for",  # said of whichever entity is being written when the machine stalls
)


class Client:
    """Results are Home Assistant's own JSON. A refusal raises `RefusedError`."""

    connection: Connection

    def __init__(self, url: str) -> None:
        self.url = url
        self._events: dict[str, list[Json]] = {}

    def connect(self) -> None:
        self.connection = Connection(self.url)
        for event_type in self._events:
            self._subscribe(event_type)

    def command(self, kind: str, /, **fields: Any) -> Any:
        """Any WebSocket command."""
        return self.connection.command({"type": kind, **fields})

    def call(self, action: str, /, **data: Any) -> None:
        """Run an action, such as "button.press", to its end."""
        self._call(action, data, return_response=False)

    def ask(self, action: str, /, **data: Any) -> Any:
        """Run an action and return its response."""
        return self._call(action, data, return_response=True)["response"]

    def states(self) -> dict[str, Json]:
        return {state["entity_id"]: state for state in self.command("get_states")}

    def state(self, entity_id: str) -> str | None:
        state = self._state(entity_id).get("state")
        return None if state is None else str(state)

    def attributes(self, entity_id: str) -> Json:
        return dict(self._state(entity_id).get("attributes", {}))

    def set_state(self, entity_id: str, state: object, /, **attributes: Any) -> None:
        body = {"state": str(state), "attributes": attributes}
        self.connection.request("POST", f"/api/states/{entity_id}", json=body)

    def entities(self, platform: str = DOMAIN) -> list[Json]:
        """An integration's entries in the entity registry."""
        entities = self.command("config/entity_registry/list")
        return [entity for entity in entities if entity["platform"] == platform]

    def events(self, event_type: str) -> list[Json]:
        """A list that collects the data of these events from now on, across restarts."""
        if event_type not in self._events:
            self._events[event_type] = []
            self._subscribe(event_type)
        else:
            self.command("ping")  # earlier events are then in the earlier list
            self._events[event_type] = []
        return self._events[event_type]

    def notifications(self) -> list[Json]:
        """The persistent notifications: `notification_id`, `title`, `message`, `created_at`."""
        return list(self.command("persistent_notification/get"))

    def issues(self, domain: str = DOMAIN) -> list[Json]:
        """The open repairs."""
        issues = self.command("repairs/list_issues")["issues"]
        return [issue for issue in issues if issue["domain"] == domain]

    def entries(self, domain: str = DOMAIN) -> list[Json]:
        return list(self.command("config_entries/get", domain=domain))

    def subentries(self, entry_id: str) -> list[Json]:
        return list(self.command("config_entries/subentries/list", entry_id=entry_id))

    def reload_entry(self, entry_id: str) -> None:
        self.connection.request("POST", f"/api/config/config_entries/entry/{entry_id}/reload")

    def remove_entry(self, entry_id: str) -> None:
        self.connection.request("DELETE", f"/api/config/config_entries/entry/{entry_id}")

    def config_flow(self, domain: str = DOMAIN, entry_id: str | None = None) -> Flow:
        """Add an integration, or reconfigure one of its entries."""
        return self._flow(_CONFIG_FLOWS, handler=domain, entry_id=entry_id)

    def discovered_flow(self, unique_id: str) -> Flow | None:
        """The flow that waits for the owner since this bridge or tracer announced itself."""
        for flow in self.command("config_entries/flow/progress"):
            if (flow["handler"], flow["context"].get("unique_id")) == (DOMAIN, unique_id):
                step = self.connection.request("GET", f"{_CONFIG_FLOWS}/{flow['flow_id']}").json()
                return Flow(self.connection, _CONFIG_FLOWS, step)
        return None

    def options_flow(self, entry_id: str) -> Flow:
        return self._flow("/api/config/config_entries/options/flow", handler=entry_id)

    def repair_flow(self, issue_id: str, domain: str = DOMAIN) -> Flow:
        return self._flow("/api/repairs/issues/fix", handler=domain, issue_id=issue_id)

    def wait_until(
        self, condition: Callable[[], T | None], what: str, timeout_s: float = TIMEOUT_S
    ) -> T:
        """Return the first true result, or raise TimeoutError with PV Twin's situation."""
        return wait_until(condition, what, timeout_s, self.situation)

    def wait_for_state(self, entity_id: str, *wanted: str, timeout_s: float = TIMEOUT_S) -> None:
        """Wait until the entity has one of these states."""
        wait_until(
            lambda: self.state(entity_id) in wanted,
            f"{entity_id} to be {' or '.join(wanted)}",
            timeout_s,
            lambda: f"It is {self.state(entity_id)}.\n{self.situation()}",
        )

    def wait_for_entry(self, entry_id: str) -> None:
        """Wait until the entry runs with its latest configuration.

        A change reloads it in the background, so one more reload queues behind that.
        """
        self.reload_entry(entry_id)
        entry = self.command("config_entries/get_single", entry_id=entry_id)["config_entry"]
        if entry["state"] != "loaded":
            raise RefusedError(entry["state"], self.situation())

    def log(self) -> str:
        return self.connection.request("GET", "/api/error_log").text

    def complaints(self) -> list[str]:
        """The warnings and errors in the log that come from PV Twin or name it, each once."""
        return [
            record.strip()
            for record in dict.fromkeys(_TIME_OF_RECORD.split(self.log()))
            if record.startswith(("WARNING", "ERROR", "CRITICAL"))
            and DOMAIN in record
            and not any(words in record for words in _NOT_OUR_FAULT)
        ]

    def situation(self) -> str:
        """PV Twin's states and the notifications, to explain a failure."""
        states = self.states()
        ours = [entity["entity_id"] for entity in self.entities()]
        lines = [f"{name}: {states[name]['state']}" for name in ours if name in states]
        lines += [f"Notification: {note['message']}" for note in self.notifications()]
        return "\n".join(lines)

    def _call(self, action: str, data: Json, return_response: bool) -> Any:
        domain, service = action.split(".")
        return self.command(
            "call_service",
            domain=domain,
            service=service,
            service_data=data,
            return_response=return_response,
        )

    def _state(self, entity_id: str) -> Json:
        try:
            return dict(self.connection.request("GET", f"/api/states/{entity_id}").json())
        except RefusedError as error:
            if error.code != "404":
                raise
            return {}

    def _subscribe(self, event_type: str) -> None:
        self.connection.command(
            {"type": "subscribe_events", "event_type": event_type},
            lambda event: self._events[event_type].append(event["data"]),
        )

    def _flow(self, path: str, **start: object) -> Flow:
        body = {name: value for name, value in start.items() if value is not None}
        return Flow(self.connection, path, self.connection.request("POST", path, json=body).json())
