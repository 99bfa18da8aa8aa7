"""Halving search in a cross-tied array (Ji and others 2017): trace a block, split it if faulty."""

from __future__ import annotations

from ..faults import Located
from ..plant import Array, Position
from .conditions import GaveUpError, look
from .steps import Block, Outcome, Search, Step
from .traces import DEAD, FAINTEST_LOSS, Trace, read_trace

SUSPECT_CURRENT = 0.05  # modules' worth missing from a block, beyond noise, that splits it
SUSPECT_VOLTAGE = 0.12
SUSPECT_DENT = 0.004
FAULTY_CURRENT = 0.09  # missing from one module: healthy ones differ by less
FAULTY_VOLTAGE = 0.2  # most of a substring
FAULTY_DENT = 0.04
MAX_TWIN_ERROR = 0.15
STEADY = 0.03  # two traces of one block this close were taken in the same light


def halving_search(array: Array) -> Search[Outcome]:
    """Each pass judges every trace against the best so far, until no block needs tracing."""
    halving = _Halving(array)
    whole = Block(range(1, array.series + 1), range(1, array.parallel + 1))
    traced = -1
    while traced != len(halving.traces):
        traced = len(halving.traces)
        suspects = yield from halving.narrow(whole)
        if traced == len(halving.traces) and halving.needs_a_reference(whole):
            yield from halving.trace(Block(range(1, 2), range(1, 2)))
    if all(trace.current < DEAD for trace in halving.traces.values()):
        raise GaveUpError("no_voltage")  # night, or a tracer that is not connected
    located = []
    for block in suspects:
        kind = halving.kind(block)
        if kind in ("shade", "open_module") and not halving.traces[block].sensed:
            yield from halving.confirm_light(block)
        if kind:
            located.append(Located(*block.positions[0], kind))
    return Outcome(tuple(sorted(located)))


def halves(block: Block) -> tuple[Block, Block]:
    """By rows while there are several, then by columns."""
    rows, columns = block.rows, block.columns
    if len(rows) > 1:
        return Block(rows[: len(rows) // 2], columns), Block(rows[len(rows) // 2 :], columns)
    return Block(rows, columns[: len(columns) // 2]), Block(rows, columns[len(columns) // 2 :])


def _is_module(block: Block) -> bool:
    return len(block.rows) == len(block.columns) == 1


class _Halving:
    def __init__(self, array: Array) -> None:
        self.array = array
        self.traces: dict[Block, Trace] = {}
        self.pending: set[Position] = set(array.positions)
        self.healthy = Trace(1.0, 1.0)

    def narrow(self, block: Block, faulty: bool = False) -> Search[list[Block]]:
        """The suspect modules of a block. One that must hold a fault is split untraced."""
        if not faulty or _is_module(block):
            if block not in self.traces:
                yield from self.trace(block)
            faulty = self._is_abnormal(block)
            if _is_module(block) or not (faulty or self._is_too_large(block)):
                self.pending.difference_update(block.positions)
                return [block] if faulty else []
        first, second = halves(block)
        found = yield from self.narrow(first)
        by_elimination = faulty and not found and second not in self.traces
        return found + (yield from self.narrow(second, by_elimination))

    def trace(self, block: Block) -> Search[Trace]:
        done = 1 - len(self.pending) / (self.array.series * self.array.parallel)
        measured = yield from look(Step(block, 0.95 * done, frozenset(self.pending)))
        trace = read_trace(self.array, block, measured)
        self.traces.setdefault(block, trace)
        self._calibrate()
        return trace

    def needs_a_reference(self, whole: Block) -> bool:
        """An array that beats the twin may be hiding a fault in the difference."""
        trace = self.traces[whole]
        return not any(map(_is_module, self.traces)) and (
            (trace.current - 1) * len(whole.columns) > 2 * SUSPECT_CURRENT
            or (trace.voltage - 1) * len(whole.rows) > SUSPECT_VOLTAGE
        )

    def kind(self, module: Block) -> str | None:
        """Current first: an open module shows no voltage either."""
        trace, healthy = self.traces[module], self.healthy
        if trace.current < DEAD * healthy.current:
            return "open_module"
        if trace.voltage < (1 - FAULTY_VOLTAGE) * healthy.voltage:
            return "short"
        if trace.current < (1 - FAULTY_CURRENT - 3 * trace.noise) * healthy.current:
            return "shade"
        if trace.dent > healthy.dent + FAULTY_DENT + trace.dent_noise:
            return "series_resistance" if trace.tilted else "shade"
        return None

    def confirm_light(self, module: Block) -> Search[None]:
        """With no light sensor, trace a weak module again between two of the strongest block."""
        strongest = max(self.traces, key=lambda block: self.traces[block].current)
        for block in (strongest, module, strongest):
            again = yield from self.trace(block)
            if abs(again.current - self.traces[block].current) > STEADY * self.healthy.current:
                raise GaveUpError("unsteady_light")

    def _calibrate(self) -> None:
        """The best trace is the standard, once a lone module has shown what the twin is worth."""
        live = {block: t for block, t in self.traces.items() if min(t.current, t.voltage) > DEAD}
        if not live:
            return
        traces = live.values()
        current = max(trace.current - trace.noise for trace in traces)
        voltage = max(trace.voltage for trace in traces)
        modules = [trace for block, trace in live.items() if _is_module(block)]
        if not any(t.current > 1 - MAX_TWIN_ERROR or not t.sensed for t in modules):
            current = max(current, 1.0)
        if not any(trace.voltage > 1 - MAX_TWIN_ERROR for trace in modules):
            voltage = max(voltage, 1.0)
        dents = [trace.dent - trace.dent_noise for trace in traces if trace.voltage > 0.8]
        dent = min(dents) if modules and dents and len(self.array.positions) > 1 else 0.0
        self.healthy = Trace(current, voltage, dent=max(dent, 0.0))

    def _is_abnormal(self, block: Block) -> bool:
        trace, healthy = self.traces[block], self.healthy
        missing_a = 1 - trace.current / healthy.current - 3 * trace.noise
        return (
            missing_a * len(block.columns) > SUSPECT_CURRENT
            or (1 - trace.voltage / healthy.voltage) * len(block.rows) > SUSPECT_VOLTAGE
            or trace.dent > healthy.dent + SUSPECT_DENT + trace.dent_noise
        )

    def _is_too_large(self, block: Block) -> bool:
        """A faint fault in it would be lost in the noise or the twin's error."""
        trace = self.traces[block]
        hidden = self.healthy.dent + SUSPECT_DENT + trace.dent_noise
        if len(block.rows) > 1:
            return trace.faintest_dent < hidden
        return 4 * trace.noise * len(block.columns) + SUSPECT_CURRENT > FAINTEST_LOSS
