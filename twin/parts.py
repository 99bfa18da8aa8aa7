"""Folders in which a new file is a new part, with no list to keep."""

from __future__ import annotations

from importlib import import_module
from pkgutil import iter_modules
from typing import Any


def offered(package: str, name: str) -> list[Any]:
    """What each of a package's files has under that name, in the order of the alphabet."""
    files = sorted(each.name for each in iter_modules(import_module(package).__path__))
    modules = (import_module(f"{package}.{file}") for file in files)
    return [getattr(module, name) for module in modules if hasattr(module, name)]
