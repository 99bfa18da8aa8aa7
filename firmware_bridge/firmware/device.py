"""The whole bridge, but for its clock and its network."""

import json

from .allowance import Allowance
from .commands import VERSION, Command, Session
from .config import Config
from .controller import Controller
from .profiles import Profile
from .registers import Registers
from .store import Flash, Store

HEARTBEAT_MS = 3000
REFRESH_MS = 5000  # rewriting the registers mends a bit that interference has flipped
COMMAND_BURST = 20
COMMAND_INTERVAL_MS = 50


class Device:
    def __init__(self, config: Config, registers: Registers, flash: Flash) -> None:
        self._config = config
        self._registers = registers
        self._profile = Profile(config)
        self._controller = Controller(config, self._profile, Store(flash, self._profile))
        self._commands = Allowance(COMMAND_BURST, COMMAND_INTERVAL_MS)
        self._session = Session("")
        self._written = (0, "")
        self._refresh_in_ms = self._report_in_ms = 0
        self._drive()

    def tick(self, elapsed_ms: int, current_flows: bool) -> None:
        self._commands.tick(elapsed_ms)
        self._session.tick(elapsed_ms)
        self._refresh_in_ms -= elapsed_ms
        self._report_in_ms = max(self._report_in_ms - elapsed_ms, 0)
        before = self._controller.public_phase
        self._controller.tick(elapsed_ms, current_flows)
        self._drive()
        if self._controller.public_phase != before:
            self._report_in_ms = 0

    def connected(self, session: str) -> str:
        """Begin a session under a random name of 16 hex digits. Returns the announcement."""
        self._session = Session(session)
        self._report_in_ms = 0
        config = self._config
        return json.dumps(
            {
                "v": VERSION,
                "id": config.id,
                "name": config.name,
                "profile": config.profile,
                "rows": config.rows,
                "columns": config.columns,
                "granularity": config.granularity,
                "dwell_s": config.dwell_ms / 1000,
                "lease_s": config.lease_ms / 1000,
                "current_detect": config.detect_pin is not None,
                "tracer": config.tracer,
            }
        )

    def receive(self, payload: bytes, retained: bool) -> None:
        """Within the rate limit every message gets the state back. A freeze is never limited."""
        try:
            command = None if retained else Command(payload)
        except ValueError:
            command = None
        session = self._session
        if command and not session.is_new(command):
            command = None
        if not (self._commands.take() or (command and command.action == "freeze")):
            return
        if command:
            session.ack = command.id
            session.result = self._controller.command(
                command.action, command.setting, command.opening
            )
            self._drive()
        self._report_in_ms = 0

    def take_state(self) -> str | None:
        """The state message, if one is due."""
        if self._report_in_ms:
            return None
        self._report_in_ms = HEARTBEAT_MS
        controller, session = self._controller, self._session
        return json.dumps(
            {
                "v": VERSION,
                "ticket": session.ticket(controller.openings),
                "phase": controller.public_phase,
                "setting": None if controller.phase == "pulse" else controller.setting,
                "lasting": controller.lasting,
                "frozen": controller.frozen,
                "ack": session.ack,
                "result": session.result,
            }
        )

    def _drive(self) -> None:
        control, setting = outputs = (self._controller.control, self._controller.driven)
        if outputs != self._written or self._refresh_in_ms <= 0:
            self._registers.write(control, self._profile.relays(setting))
            self._written = outputs
            self._refresh_in_ms = REFRESH_MS
