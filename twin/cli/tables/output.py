"""Writing files without losing any."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ...errors import InputError


def print_warning(message: str) -> None:
    print(f"pv-twin: warning: {message}", file=sys.stderr)


@contextmanager
def output_file(path: Path | str, inputs: Iterable[Path | str] = ()) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` only if all goes well."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"{path}: is a folder; give a file name")
    if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
        yield path
        return
    if path.exists() and any(Path(other).exists() and path.samefile(other) for other in inputs):
        raise InputError(f"{path}: is also an input, and would be overwritten; pick another name")
    target = path.resolve()
    draft = target.with_name(f".pv-twin-{os.urandom(6).hex()}{path.suffix}")
    try:
        draft.touch(exist_ok=False)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    try:
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
