"""The entry point. Each command is a module with `configure(parser)` and `run(arguments)`."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from ..errors import InputError

BAD_INPUT = 2
INTERRUPTED = 130
COMMANDS = {
    "demo": "simulate a day with a fault, diagnose it and locate it",
    "replay": "run the monitor over recorded readings",
    "health": "look back over years of readings: ageing, past losses, and where the energy went",
    "simulate": "write the readings of a simulated plant as CSV",
    "curve": "compute an array's I-V curve under a scenario",
    "locate": "run a search on a simulated plant",
    "trace": "diagnose a measured I-V curve",
    "install": "copy the integration into a Home Assistant configuration",
}


def main(argv: Sequence[str] | None = None) -> int:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # on small matrices, threads only spin
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="pv-twin", description="Finds failed solar panels, and what they cost."
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary.capitalize() + ".")
        if words[:1] == [name]:  # importing only the chosen command keeps start-up short
            module = import_module(f".{name}", __package__)
            module.configure(command)
            command.set_defaults(run=module.run)
    arguments = parser.parse_args(words)
    try:
        arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(f"pv-twin: {error}", file=sys.stderr)
        return BAD_INPUT
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        print(f"pv-twin: {error.filename or 'output'}: {error.strerror}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0
