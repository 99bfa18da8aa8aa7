"""A real Mosquitto on a free loopback port."""

from __future__ import annotations

import getpass
import hashlib
import os
import shutil
from base64 import b64encode
from collections.abc import Mapping
from pathlib import Path
from typing import Self

from .process import HOST, Process, free_port, listens

HASH_ROUNDS = 101  # Mosquitto's own default for this kind of hash


class Broker:
    """Anonymous, unless `passwords` names its users. `acl` is the text of an ACL file.

    Retained messages do not survive a restart, as in Mosquitto's default configuration.
    """

    host = HOST

    def __init__(
        self, folder: Path, passwords: Mapping[str, str] | None = None, acl: str | None = None
    ) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.port = free_port()
        self._folder = folder
        self._process: Process | None = None
        settings = [
            f"listener {self.port} {self.host}",
            f"user {getpass.getuser()}",  # root would otherwise give up the right to these files
            f"allow_anonymous {'false' if passwords else 'true'}",
            "set_tcp_nodelay true",
        ]
        if passwords:
            lines = (f"{user}:{_hashed(password)}\n" for user, password in passwords.items())
            settings.append(f"password_file {self._write('passwords', ''.join(lines))}")
        if acl is not None:
            settings.append(f"acl_file {self._write('acl', acl)}")
        self._settings = self._write("mosquitto.conf", "\n".join(settings) + "\n")

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    @property
    def running(self) -> bool:
        return self._process is not None and self._process.running

    def start(self) -> None:
        """Start it, unless it runs. The port is the same each time."""
        if self.running:
            return
        program = shutil.which("mosquitto")
        if program is None:
            raise FileNotFoundError("mosquitto is not on the PATH; the scripts put it there")
        self._process = Process([program, "-c", self._settings], self._folder / "mosquitto.log")
        self._process.wait_until(lambda: listens(self.port), "Mosquitto to listen")

    def kill(self) -> None:
        if self._process:
            self._process.kill()
            self._process = None

    def restart(self) -> None:
        self.kill()
        self.start()

    def log(self) -> str:
        return (self._folder / "mosquitto.log").read_text(errors="replace")

    def _write(self, name: str, text: str) -> Path:
        path = self._folder.resolve() / name
        path.write_text(text)
        path.chmod(0o600)
        return path


def _hashed(password: str) -> str:
    """What `mosquitto_passwd` would write; not every Mosquitto comes with that tool."""
    salt = os.urandom(12)
    digest = hashlib.pbkdf2_hmac("sha512", password.encode(), salt, HASH_ROUNDS)
    return f"$7${HASH_ROUNDS}${b64encode(salt).decode()}${b64encode(digest).decode()}"
