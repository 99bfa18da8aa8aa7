"""`pv-twin replay`: the monitor over recorded readings."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import replace
from datetime import datetime
from math import inf
from pathlib import Path
from typing import TextIO
from zoneinfo import ZoneInfo

from ..errors import InputError
from ..faults import Fault
from ..messages import LANGUAGES
from ..monitor import Monitor
from ..numbers import DAY_S, HOUR_S
from ..plant import Plant
from ..readings import Assessment, Doubt, Reading
from .documents import load_plant, naming, spreadsheet_text
from .plot import plot_path, save_plot
from .progress import Progress
from .replay_summary import Span, as_json, as_text, warnings_of
from .tables import add_read_options, output_file, print_warning, read_options, read_readings

CHORES_EVERY_S, DOUBTS_EVERY_S = HOUR_S, DAY_S  # of the readings' time
LASTING_DOUBTS = ("changed", "kilowatts")  # these are worth a warning after they have passed

Observer = Callable[[Reading, Mapping[str, Assessment]], None]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plant", metavar="PLANT", help="the plant file (YAML)")
    parser.add_argument(
        "readings",
        metavar="READINGS",
        nargs="+",
        help="CSV, .csv.gz, workbooks or Home Assistant's history; - is standard input",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument(
        "--samples", type=Path, metavar="OUT.csv", help="write the state of every reading"
    )
    parser.add_argument(
        "--plot", type=plot_path, metavar="OUT.png", help="draw expected against measured"
    )
    parser.add_argument(
        "--report", type=Path, metavar="OUT.html", help="write a page for the installer"
    )
    parser.add_argument(
        "--stops",
        choices=("intended", "faults"),
        help="your answer on stops that look deliberate, as with a full battery",
    )
    parser.add_argument(
        "--predictor", choices=("physics", "narx"), help="in place of the plant file's"
    )
    parser.add_argument("--language", choices=LANGUAGES, default="en", help="of the reports")
    add_read_options(parser, times=True)


def run(arguments: argparse.Namespace) -> None:
    plant = load_plant(arguments.plant)
    if arguments.predictor:
        arrays = tuple(replace(array, predictor=arguments.predictor) for array in plant.arrays)
        plant = replace(plant, arrays=arrays)
    with naming(arguments.plant):
        monitor = Monitor(plant)
    if arguments.stops:
        monitor.answer(arguments.stops == "intended")
    with ExitStack() as stack:
        drafts = _drafts(arguments, stack)
        observers: list[Observer] = []
        if drafts.keys() - {"samples"}:
            from .replay_charts import Recording  # with the reports, which are slow to import

            recording = Recording(plant, monitor, arguments.language)
            observers.append(recording.add)
        if "samples" in drafts:
            stream = drafts["samples"].open("w", encoding="utf-8", newline="")
            observers.append(_samples_writer(plant, stack.enter_context(stream)))
        progress = Progress()
        stack.callback(progress.erase)
        options = read_options(arguments)
        readings = read_readings(arguments.readings, plant, options, progress.warn, progress.show)
        span = replay(monitor, readings, observers)
        if "plot" in drafts:
            save_plot(recording.charts(), drafts["plot"])
        if "report" in drafts:
            drafts["report"].write_text(recording.page(), encoding="utf-8")
    for warning in warnings_of(plant, monitor, arguments.language, span):
        print_warning(warning)
    if arguments.json:
        print(json.dumps(as_json(plant, monitor, span, arguments.language), indent=2))
    else:
        encoding = sys.stdout.encoding or "utf-8"
        text = as_text(plant, monitor, span, arguments.language)
        print(text.encode(encoding, "replace").decode(encoding))


def replay(monitor: Monitor, readings: Iterable[Reading], observers: Iterable[Observer]) -> Span:
    """Without observers no single reading is assessed, which is quicker and finds the same."""
    observers, faults, doubts = list(observers), dict[int, Fault](), dict[tuple[str, str], Doubt]()
    count, first, last, chores_at, doubts_at = 0, 0.0, 0.0, -inf, -inf
    for count, reading in enumerate(readings, 1):
        if observers:
            assessments = monitor.update(reading)
            for observe in observers:
                observe(reading, assessments)
        else:
            monitor.feed(reading)
        last = reading.time
        if last >= chores_at:
            first = last if count == 1 else first
            chores_at = last + CHORES_EVERY_S
            faults.update((fault.id, fault) for _, fault in monitor.log.take_events())
            for train in monitor.pending_training():
                train()
            if last >= doubts_at:
                doubts_at = last + DOUBTS_EVERY_S
                doubts.update(_lasting_doubts(monitor))
    monitor.flush()
    faults.update((fault.id, fault) for fault in monitor.log.history)
    passed = [(key, doubt) for (key, _), doubt in doubts.items()]
    return Span(count, first, last, list(faults.values()), passed)


def _lasting_doubts(monitor: Monitor) -> Iterator[tuple[tuple[str, str], Doubt]]:
    for key, array in monitor.arrays.items():
        if (doubt := array.doubt) and doubt.cause in LASTING_DOUBTS:
            yield (key, doubt.cause), doubt


def _drafts(arguments: argparse.Namespace, stack: ExitStack) -> dict[str, Path]:
    """Where to write each output that was asked for. A bad name fails before the work starts."""
    paths = {
        name: path for name in ("samples", "plot", "report") if (path := vars(arguments)[name])
    }
    if len({path.resolve() for path in paths.values()}) < len(paths):
        raise InputError(f"--{' and --'.join(paths)} each need a file of their own")
    inputs = (arguments.plant, *arguments.readings)
    return {name: stack.enter_context(output_file(path, inputs)) for name, path in paths.items()}


def _samples_writer(plant: Plant, stream: TextIO) -> Observer:
    zone = ZoneInfo(plant.time_zone)
    cells = {array.key: _csv_cell(array.name) for array in plant.arrays}
    stream.write("time,array,state,expected_power_w,expected_voltage_v\n")

    def write(reading: Reading, assessments: Mapping[str, Assessment]) -> None:
        moment = datetime.fromtimestamp(reading.time, zone).isoformat()
        for key, assessment in assessments.items():
            power, voltage = assessment.expected_power_w, assessment.expected_voltage_v
            stream.write(
                f"{moment},{cells[key]},{assessment.state},"
                f"{'' if power is None else f'{power:.2f}'},"
                f"{'' if voltage is None else f'{voltage:.2f}'}\n"
            )

    return write


def _csv_cell(text: str) -> str:
    """Quoted also for the separators that a spreadsheet in another language splits at."""
    cell = spreadsheet_text(text)
    return '"{}"'.format(cell.replace('"', '""')) if set(cell) & set(',;"\t\r\n') else cell
