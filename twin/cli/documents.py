"""Plant and scenario files in, and text that is safe in a spreadsheet out."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

import yaml

from ..errors import InputError
from ..physics.module import model_of
from ..plant import Array, Plant
from ..plant_schema import parse_plant
from ..simulation.scenario import Scenario, choose_array, parse_scenario

MAX_BYTES = 1_000_000
MAX_VALUES = 200_000  # with every alias written out
MAX_DEPTH = 20
PASTED_SPACE = re.compile(r"(?:^|[:,-])[ \xa0]+", re.MULTILINE)  # web pages give no-break spaces
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def load_plant(path: str | PathLike[str]) -> Plant:
    """Read a plant file, and check that each of its modules can exist."""
    with naming(path):
        plant = parse_plant(read_yaml(Path(path)))
        for array in plant.arrays:
            with naming(f"module of {array.name}"):
                if array.module:
                    model_of(array.module)
        return plant


def load_scenario(path: str | PathLike[str], plant: Plant) -> Scenario:
    with naming(path):
        return parse_scenario(read_yaml(Path(path)), plant)


def pick_array(plant: Plant, name: str | None, scenario: Scenario | None = None) -> Array:
    """The array that `--array` names; else the only one with faults; else the only one."""
    faulty = {episode.array for episode in scenario.episodes} if scenario else set()
    if name is None and len(faulty) == 1:
        return plant.array(faulty.pop())
    try:
        return choose_array(plant, name)
    except InputError as error:
        raise InputError(f"--{error}") from None


def spreadsheet_text(text: str) -> str:
    """A CSV cell that no spreadsheet takes for a formula."""
    is_formula = text.startswith(FORMULA_STARTS) or text.lstrip().startswith(FORMULA_STARTS)
    return f"'{text}" if is_formula else text


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put a file's name, or a place in it, before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def read_yaml(path: Path) -> object:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(error.strerror) from None
    if len(data) > MAX_BYTES:
        raise InputError(f"larger than the limit of {MAX_BYTES // 1_000_000} MB")
    text = PASTED_SPACE.sub(lambda found: found[0].replace("\xa0", " "), _decoded(data))
    try:
        document = yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        place = f"line {mark.line + 1}, column {mark.column + 1}: " if mark else ""
        cause = ", ".join(filter(None, (error.context, error.problem))).replace("'\\t'", "tab")
        raise InputError(place + cause) from None
    except (ValueError, OverflowError):
        raise InputError("an escape in double quotes names no character") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"line {line}: a control character; is this a YAML file?") from None
    if document is None:
        raise InputError("the file is empty")
    return document


def _decoded(data: bytes) -> str:
    encoding = next((name for mark, name in BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if encoding is None and 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        if encoding:
            raise InputError("not text; save it as UTF-8") from None
        return data.decode("cp1252", errors="replace")


class _Loader(yaml.SafeLoader):
    """Refuses repeated keys, deep nesting and aliases that multiply; leaves dates as text."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._depth = self._values = 0
        self._sizes: dict[yaml.Node | None, int] = {}

    def compose_node(self, parent: yaml.Node | None, index: Any) -> yaml.Node | None:
        event = self.peek_event()  # type: ignore[no-untyped-call]
        before = self._values
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise _refusal(f"nested more than {MAX_DEPTH} deep", event.start_mark)
        node = super().compose_node(parent, index)
        self._depth -= 1
        if isinstance(event, yaml.AliasEvent):
            self._values += self._sizes.get(node, MAX_VALUES)  # unknown if it holds itself
        else:
            self._values += 1
            self._sizes[node] = self._values - before
            if isinstance(node, yaml.MappingNode):
                _check_keys(node)
        if self._values > MAX_VALUES:
            raise _refusal(f"more than {MAX_VALUES:,} values, aliases included", event.start_mark)
        return node

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        if isinstance(node, yaml.ScalarNode) and _is_misread(node):
            return node.value
        try:
            return super().construct_object(node, deep)
        except (ValueError, KeyError, IndexError, AttributeError):
            raise _refusal("cannot read this value", node.start_mark) from None


def _is_misread(node: yaml.ScalarNode) -> bool:
    """YAML 1.1 reads 045 as 37 and 12:30 as 750. The schemas take such text as it is meant."""
    digits = node.value.lstrip("+-")
    is_number = node.tag.endswith((":int", ":float"))
    padded = len(digits) > 1 and digits[0] == "0" and digits.isdigit()
    return node.tag.endswith(":timestamp") or (is_number and (padded or ":" in digits))


def _check_keys(node: yaml.MappingNode) -> None:
    seen = set()
    for key, value in node.value:
        if isinstance(key, yaml.ScalarNode):
            if node.flow_style and key.value.isdigit() and value.value == "":
                raise _refusal("write numbers with a decimal point, not a comma", key.start_mark)
            if key.value in seen:
                raise _refusal(f"the key {key.value[:40]!r} is given twice", key.start_mark)
            seen.add(key.value)


def _refusal(problem: str, mark: Any) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=mark)
