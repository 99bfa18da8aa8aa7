"""`pv-twin install`: copies the integration into a Home Assistant configuration."""

from __future__ import annotations

import argparse
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from ..errors import InputError

DOMAIN = "pv_twin"
ROOT = Path(__file__).resolve().parents[2]  # site-packages, or the checkout
INTEGRATION_PARENTS = ("twin_integration", "custom_components")  # in a wheel, in the checkout
SHARED = {"twin": ROOT / "twin", "protocol.py": ROOT / "firmware_bridge" / "protocol.py"}
"""What the integration links to in the checkout. Archives and Windows do not keep links."""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "config_dir",
        metavar="CONFIG_DIR",
        type=Path,
        help="the folder that holds Home Assistant's configuration.yaml",
    )


def run(arguments: argparse.Namespace) -> None:
    config_dir = arguments.config_dir.expanduser()
    target = install(config_dir)
    if not (config_dir / "configuration.yaml").exists():
        print(
            f"pv-twin: warning: {config_dir} has no configuration.yaml. "
            "Is it the folder that Home Assistant uses?",
            file=sys.stderr,
        )
    print(f"Installed PV Twin in {target}.")
    print("Restart Home Assistant, then add PV Twin under Settings > Devices & services.")


def install(config_dir: Path) -> Path:
    """Copy the integration. An earlier copy stays until the new one is complete."""
    if not config_dir.is_dir():
        cause = "is not a folder" if config_dir.exists() else "does not exist"
        raise InputError(f"{config_dir} {cause}; give the folder that holds configuration.yaml")
    if config_dir.resolve().name == "custom_components":
        raise InputError(f"{config_dir}: give the folder above it, which holds configuration.yaml")
    components = config_dir / "custom_components"
    target = components / DOMAIN
    is_source = target.resolve() == _integration_folder() or (target / "twin").is_symlink()
    if is_source and not target.is_symlink():
        raise InputError(f"{target} is PV Twin's source code; it will not be overwritten")
    for folder in (components, target):
        if folder.is_file():
            raise InputError(f"{folder} is a file, where Home Assistant needs a folder")
    components.mkdir(exist_ok=True)
    # Home Assistant would load a manifest that lay directly in a left-over staging folder.
    with TemporaryDirectory(dir=components, prefix=".pv-twin-") as staging:
        new, old = Path(staging, "new"), Path(staging, "old")
        for name, source in integration_files().items():
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, new / name)
        _swap_in(new, target, old)
    return target


def integration_files() -> dict[str, Path]:
    """Each file of the installed integration, by its name there, and where it is now."""
    top = {path.name: path for path in _integration_folder().iterdir()} | SHARED
    return dict(file for name in sorted(top) for file in _files(name, top[name]))


def _integration_folder() -> Path:
    for parent in INTEGRATION_PARENTS:
        if (ROOT / parent / DOMAIN / "manifest.json").is_file():
            return ROOT / parent / DOMAIN
    raise InputError(f"{ROOT} lacks the integration's files; install pv-twin again")


def _files(name: str, path: Path) -> Iterator[tuple[str, Path]]:
    last = name.rpartition("/")[2]
    if last.startswith(".") or last in ("__pycache__", "node_modules"):
        return
    if path.is_dir():
        for child in sorted(path.iterdir()):
            yield from _files(f"{name}/{child.name}", child)
    else:
        yield name, path


def _swap_in(new: Path, target: Path, old: Path) -> None:
    try:
        if target.exists() or target.is_symlink():
            target.rename(old)
        new.rename(target)
    except BaseException:
        if old.exists() and not target.exists():
            old.rename(target)
        raise
