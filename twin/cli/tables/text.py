"""From bytes to lines: encodings, pipes and the limits on size."""

from __future__ import annotations

import codecs
import io
import sys
import tempfile
import weakref
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import IO

from ...errors import InputError

MAX_FILE_BYTES = 4_000_000_000  # a year of five sensors at one row a second is about half of it
MAX_LINE_CHARACTERS = 1_000_000
BLOCK = 65536

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Numbers and dates read the same in all of these, so the column names decide among them.
CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp850", "mac_roman"),
    *("gb18030", "cp932", "cp949", "cp950", "cp874", "cp1255", "cp1256"),
)
NOT_TEXT = {
    b"PK\x03\x04": "a spreadsheet or a zip archive; save the table as CSV",
    b"\xd0\xcf\x11\xe0": "a spreadsheet; save the table as CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"%PDF": "a PDF; export the table as CSV",
    b"SQLite format": "a database; export the table as CSV",
}


class TextFile:
    """A file that can be read more than once. `-` is standard input."""

    def __init__(self, path: Path | str, encoding: str | None) -> None:
        self.name = "standard input" if str(path) == "-" else str(path)
        self._path = Path(path)
        self.share_read = 0.0
        try:
            if str(path) == "-":
                start = self._keep(sys.stdin.buffer)
            else:
                with self._path.open("rb") as stream:
                    start = stream.read(BLOCK) if self._path.is_file() else self._keep(stream)
            self._size = self._path.stat().st_size
        except OSError as error:
            raise InputError(f"{self.name}: {error.strerror}") from None
        self._check_size(self._size)
        self._check_kind(start)
        self.encodings = self._named(encoding) if encoding else _encodings(start)

    def lines(self, encoding: str) -> Iterator[str]:
        return chain.from_iterable(self._blocks(encoding))

    def _blocks(self, encoding: str) -> Iterator[io.StringIO]:
        lines = 0
        with self._path.open("rb") as raw, io.TextIOWrapper(raw, encoding, "replace") as stream:
            while block := self._block(stream, lines):
                lines += block.count("\n")
                self.share_read = raw.tell() / max(self._size, 1)
                # Loggers leave NULs after a power cut, and joined files hold several marks.
                yield io.StringIO(block.replace("\0", "").replace("\ufeff", ""))

    def _block(self, stream: IO[str], lines: int) -> str:
        try:
            block = stream.read(BLOCK)
            rest = stream.readline(MAX_LINE_CHARACTERS)
        except UnicodeError as error:
            raise InputError(f"{self.name}: {error}; check --encoding") from None
        if len(block) - block.rfind("\n") + len(rest) > MAX_LINE_CHARACTERS:
            line = lines + block.count("\n") + 1
            raise InputError(
                f"{self.name}: line {line}: longer than the limit of "
                f"{MAX_LINE_CHARACTERS:,} characters"
            )
        return block + rest

    def _keep(self, stream: IO[bytes]) -> bytes:
        """Copy a pipe to a temporary file, and return its start."""
        block = start = stream.read(BLOCK)
        self._check_kind(start)
        with tempfile.NamedTemporaryFile(prefix="pv-twin-", delete=False) as copy:
            self._path = Path(copy.name)
            weakref.finalize(self, self._path.unlink, missing_ok=True)
            while block:
                copy.write(block)
                self._check_size(copy.tell())
                block = stream.read(BLOCK)
        return start

    def _check_size(self, size: int) -> None:
        if size > MAX_FILE_BYTES:
            raise InputError(f"{self.name}: larger than the limit of {MAX_FILE_BYTES / 1e9:g} GB")

    def _check_kind(self, start: bytes) -> None:
        if not start:
            raise InputError(f"{self.name}: the file is empty")
        for signature, kind in NOT_TEXT.items():
            if start.startswith(signature):
                raise InputError(f"{self.name}: this is {kind}")
        text = start[:512].decode(_encodings(start)[0], "replace")
        if sum(character < "\t" for character in text) > len(text) / 50:
            raise InputError(f"{self.name}: this is not a text file; export the table as CSV")

    def _named(self, encoding: str) -> tuple[str, ...]:
        try:
            b"\n\n\n\n".decode(encoding, "replace")
        except (LookupError, ValueError):
            raise InputError(f"--encoding: unknown encoding {encoding!r}") from None
        return (encoding,)


def _encodings(start: bytes) -> tuple[str, ...]:
    """The encodings that a file may be in, the likeliest first."""
    for mark, encoding in BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return (encoding,)
    even, odd = start[0:512:2], start[1:512:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return ("utf-16-le",)
    if even.count(0) > len(even) / 2 > odd.count(0):
        return ("utf-16-be",)
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(start)
    damaged = text.count("\ufffd")
    if not damaged:
        return ("utf-8",)
    is_stray = 2 * damaged < len(text) - len(text.encode("ascii", "ignore"))
    return ("utf-8", *CODE_PAGES) if is_stray else (*CODE_PAGES, "utf-8")
