"""Child processes that cannot outlive their parent, and loopback ports for them."""

from __future__ import annotations

import signal
import socket
import subprocess
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from .waiting import T, wait_until

HOST = "127.0.0.1"
START_TIMEOUT_S = 240.0
STOP_TIMEOUT_S = 30.0
LOG_TAIL_CHARACTERS = 4000

# Only the parent holds the other end of standard input. However it ends, the pipe closes and the
# watcher kills the child's process group, which is the child's own.
_WATCHED = 'exec 3<&0; (read -r _ <&3; kill -KILL 0) & exec "$@" </dev/null 3<&-'


class Process:
    """A running program, whose output is added to `log`."""

    def __init__(self, command: Sequence[str | Path], log: Path, cwd: Path | None = None) -> None:
        self._log = log
        with log.open("ab") as output:
            self._child = subprocess.Popen(
                ["/bin/sh", "-c", _WATCHED, "sh", *command],
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=subprocess.STDOUT,
                cwd=cwd,
                start_new_session=True,
            )
        self.pid = self._child.pid

    @property
    def exit_status(self) -> int | None:
        return self._child.poll()

    @property
    def running(self) -> bool:
        return self.exit_status is None

    def log_tail(self) -> str:
        return self._log.read_text(errors="replace")[-LOG_TAIL_CHARACTERS:]

    def wait_until(self, condition: Callable[[], T | None], what: str) -> T:
        """Wait for a step of the start-up, but not for a program that has ended."""

        def check() -> T | None:
            if not self.running:
                raise ChildProcessError(
                    f"Waited for {what}, but it ended with status {self.exit_status}.\n"
                    + self.log_tail()
                )
            return condition()

        return wait_until(check, what, START_TIMEOUT_S, self.log_tail)

    def stop(self) -> None:
        """Let the program end in good order."""
        self._child.send_signal(signal.SIGTERM)
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(STOP_TIMEOUT_S)
        self.kill()

    def kill(self) -> None:
        """End the program as a power cut would."""
        self._child.kill()
        self._child.wait()
        assert self._child.stdin
        self._child.stdin.close()


def listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


def free_port(wanted: int = 0) -> int:
    """A loopback port that can be bound: any, or the wanted one. Raises OSError if it cannot."""
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        probe.bind((HOST, wanted))
        return int(probe.getsockname()[1])
