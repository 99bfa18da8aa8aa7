"""Home Assistant's REST and WebSocket interfaces, made synchronous."""

from __future__ import annotations

import itertools
import json
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from typing import Any

import requests
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from .waiting import TIMEOUT_S

Json = dict[str, Any]


class RefusedError(Exception):
    """Home Assistant answered with an error. `code` is its name, or the HTTP status."""

    def __init__(self, code: str, message: str, translation_key: str | None = None) -> None:
        super().__init__(f"{code}: {message}")
        self.code = code
        self.translation_key = translation_key


class Connection:
    """The owner's connection to a running Home Assistant."""

    def __init__(self, url: str) -> None:
        self._url = url
        self._http = requests.Session()
        self._http.trust_env = False  # loopback needs no proxy
        self.token = self._log_in()
        self._http.headers["Authorization"] = f"Bearer {self.token}"
        self._ids = itertools.count(1)
        self._sending = threading.Lock()  # ids must arrive in rising order
        self._answers: dict[int, Future[Json]] = {}
        self._listeners: dict[int, Callable[[Json], None]] = {}
        self._open = ExitStack()
        address = f"{url.replace('http', 'ws', 1)}/api/websocket"
        self._socket = self._open.enter_context(
            connect(address, proxy=None, max_size=None, ping_interval=None, open_timeout=TIMEOUT_S)
        )
        self._socket.recv(TIMEOUT_S)
        self._socket.send(json.dumps({"type": "auth", "access_token": self.token}))
        self._socket.recv(TIMEOUT_S)
        threading.Thread(target=self._receive, daemon=True).start()

    def close(self) -> None:
        self._open.close()
        self._http.close()

    def request(self, method: str, path: str, **options: Any) -> requests.Response:
        response = self._http.request(method, self._url + path, timeout=TIMEOUT_S, **options)
        if not response.ok:
            raise RefusedError(str(response.status_code), f"{method} {path}: {response.text}")
        return response

    def command(
        self, message: Mapping[str, Any], listener: Callable[[Json], None] | None = None
    ) -> Any:
        """Send a command and return its result. Events that it subscribes to go to `listener`."""
        answer: Future[Json] = Future()
        with self._sending:
            number = next(self._ids)
            self._answers[number] = answer
            if listener:
                self._listeners[number] = listener
            self._socket.send(json.dumps({**message, "id": number}))
        reply = answer.result(TIMEOUT_S)
        if error := reply.get("error"):
            raise RefusedError(error["code"], error["message"], error.get("translation_key"))
        return reply.get("result")

    def _receive(self) -> None:
        with suppress(ConnectionClosed):
            for text in self._socket:
                message = json.loads(text)
                if message["type"] == "event":
                    if listener := self._listeners.get(message["id"]):
                        listener(message["event"])
                elif answer := self._answers.pop(message["id"], None):
                    answer.set_result(message)
        while self._answers:
            self._answers.popitem()[1].set_exception(ConnectionError("Home Assistant has gone"))

    def _log_in(self) -> str:
        client = {"client_id": f"{self._url}/"}
        handler = ["trusted_networks", None]
        start = {**client, "handler": handler, "redirect_uri": f"{self._url}/"}
        step = self.request("POST", "/auth/login_flow", json=start).json()
        grant = {**client, "grant_type": "authorization_code", "code": step["result"]}
        return str(self.request("POST", "/auth/token", data=grant).json()["access_token"])
