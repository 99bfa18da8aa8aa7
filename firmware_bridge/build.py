"""Builds the files that go onto the chip."""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
from pathlib import Path

from .firmware.config import Config

SOURCE = Path(__file__).with_name("firmware")
MPY_VERSION = 6  # MicroPython 1.19 and later; the minor version matters only to native code
MAIN = "from firmware.chip import run\n\nrun()\n"


def build(folder: Path) -> None:
    """Write main.py and firmware/*.mpy. The chip has too little heap to compile the source."""
    (folder / "firmware").mkdir(parents=True, exist_ok=True)
    for stale in (folder / "firmware").glob("*.mpy"):
        stale.unlink()
    for source in sorted(SOURCE.glob("*.py")):
        target = folder / "firmware" / f"{source.stem}.mpy"
        subprocess.run([_compiler(), "-s", source.name, "-o", target, source], check=True)
        if (version := target.read_bytes()[1]) != MPY_VERSION:
            raise ValueError(f"mpy-cross wrote .mpy version {version}, not {MPY_VERSION}")
    (folder / "main.py").write_text(MAIN)


def _compiler() -> str:
    try:
        import mpy_cross
    except ImportError:
        raise ValueError("the firmware's compiler is missing: pip install mpy-cross") from None
    return str(mpy_cross.mpy_cross)


def _checked(path: Path) -> bytes:
    try:
        raw = json.loads(path.read_bytes())
        Config(raw)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return json.dumps(raw, ensure_ascii=False).encode()  # the chip misreads some \u escapes


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="scripts/firmware", description=__doc__)
    parser.add_argument("config", nargs="?", type=Path, help="a config.json to check and include")
    parser.add_argument("--out", type=Path, default=Path("build/firmware"), help="output folder")
    arguments = parser.parse_args(argv)
    try:
        config = _checked(arguments.config) if arguments.config else None
        build(arguments.out)
        if config:
            (arguments.out / "config.json").write_bytes(config)
    except (OSError, ValueError) as error:
        print(error, file=sys.stderr)
        return 2
    print(f"Built {arguments.out} for MicroPython's .mpy version {MPY_VERSION}.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
